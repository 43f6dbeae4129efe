"""The Clean page, and the whole picture on the other pages."""

import base64
import gc
import io
import threading
import weakref
import zipfile
from itertools import pairwise

import numpy as np
import pytest
import tifffile
from PIL import Image

import denoise_core as dc
from denoise_ui.clean.upload import SAMPLE
from denoise_ui.components import saving
from denoise_ui.experiment import cleaning, scene
from denoise_ui.experiment.settings import Cleaning
from denoise_ui.server import cache

from formats import p3_profile
from pictures import saved
from screens import open_tab, pictures_on, press, session_of, viewer_on, words_on

PATIENCE = 120


@pytest.fixture(autouse=True)
def small_is_large(monkeypatch):
    """Anything over 200×200 is worked on as a photo is."""
    monkeypatch.setattr(scene, "_WHOLE_UP_TO", 200 * 200)
    monkeypatch.setattr("denoise_ui.clean.download._REST", 0)


@pytest.fixture
def offered(monkeypatch):
    """The name and the bytes of the file that the download button gives, or None while it is off."""
    last, draw = {}, saving.download

    def download(label, name, make, **style):
        last.update(name=name, make=None if style["disabled"] else make)
        draw(label, name, make, **style)

    monkeypatch.setattr(saving, "download", download)
    return lambda: last["make"] and (last["name"], last["make"]())


@pytest.fixture
def gate(monkeypatch):
    """Holds whole-picture work at its start until it is set, and counts the starts."""
    event, denoise = threading.Event(), dc.denoise_tiled
    event.starts = 0

    def held(*arguments, progress, **params):
        event.starts += 1
        while not event.wait(0.02):
            progress(0.25)
        return denoise(*arguments, progress=progress, **params)

    monkeypatch.setattr(dc, "denoise_tiled", held)
    yield event
    event.set()


@pytest.fixture
def noisy(face):
    return dc.add_noise(face, "gaussian", sigma=15)


@pytest.fixture
def photo():
    return dc.add_noise(dc.sample("astronaut")[:208, 100:340], "gaussian", sigma=15)


def slot_of(app):
    return app.session_state["denoise_ui.components.uploads.Uploads"].slots["picture"]


def upload(app, files):
    chosen = [(name, data, "application/octet-stream") for name, data in files]
    box = app.file_uploader[0]
    assert not box.set_value(chosen if box.accept_multiple_files else chosen[0]).run().exception
    return app


def finish(app):
    while job := slot_of(app).jobs.running():
        job.wait(PATIENCE)
    assert not app.run().exception
    return app


def slide(app, label, value):
    assert (
        not next(each for each in app.slider if each.label.startswith(label)).set_value(value).run().exception
    )


def tiff(values, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, values, **options)
    return file.getvalue()


def test_with_no_upload_it_cleans_a_sample_and_says_that_the_noise_is_simulated(visit):
    app, clean = visit("Clean"), dc.sample(SAMPLE)
    shown = pictures_on(finish(app))
    assert "sample with simulated camera noise" in words_on(app)
    assert dc.psnr(clean, shown["after"]) > dc.psnr(clean, shown["before"]) + 1


def test_an_upload_gets_no_noise_and_what_is_shown_is_what_is_downloaded(visit, offered, noisy):
    app = upload(visit("Clean", {"noise": "salt"}), [("../my face.png", dc.encode_image(noisy))])
    shown, (name, data), expected = pictures_on(app), offered(), dc.auto_denoise(noisy)
    np.testing.assert_array_equal(shown["before"], noisy)
    np.testing.assert_array_equal(shown["after"], expected.image)
    np.testing.assert_array_equal(dc.read_image(data).pixels, expected.image)
    assert name == f"{dc.safe_name('my face')}-clean.png" and expected.diagnosis.evidence in words_on(app)
    removed = noisy.astype(float) - expected.image
    assert f"The file has {round(len(data) / 1000)} kB." in words_on(app)
    assert app.subheader[0].value == "Strong noise, removed"
    assert f"{np.sqrt(np.mean(removed.mean(axis=2) ** 2)):.3g} of brightness" in words_on(app)


@pytest.mark.parametrize("is_large", [False, True])
def test_a_wide_gamut_is_cleaned_in_its_own_values_and_shown_in_srgb(visit, offered, noisy, photo, is_large):
    values = photo if is_large else noisy
    app = finish(upload(visit("Clean"), [("p3.png", data := saved(values, icc_profile=p3_profile()))]))
    shown, result = pictures_on(app), Image.open(io.BytesIO(download := offered()[1]))
    assert dc.psnr(dc.auto_denoise(values).image, np.asarray(result)) > 60
    assert result.info["icc_profile"] == p3_profile()
    for name, file in (("before", data), ("after", download)):
        np.testing.assert_array_equal(shown[name], dc.read_image(file).pixels)


def test_noise_in_the_black_ink_alone_is_named_and_removed(visit, offered, face):
    inks = np.dstack([face // 4, dc.add_noise(face[..., 1], "gaussian", sigma=20)])
    app = upload(visit("Clean"), [("print.tif", tiff(inks, photometric="separated"))])
    result = tifffile.imread(io.BytesIO(download := offered()[1]))
    assert dc.psnr(face[..., 1], result[..., 3]) > 30 and app.subheader[0].value.endswith("removed")
    np.testing.assert_array_equal(pictures_on(app)["after"], dc.read_image(download).pixels)


def test_a_jpeg_that_is_left_as_it_is_comes_back_as_it_was(visit, offered):
    app = finish(upload(visit("Clean"), [("a.jpg", data := saved(dc.sample("coffee"), "JPEG", quality=80))]))
    assert offered() == ("a-clean.jpg", data), words_on(app)


def test_a_gif_stays_one_and_can_become_an_animated_png(visit, offered, noisy):
    first, second = (Image.fromarray(each[:64, :64]) for each in (noisy, noisy[::-1]))
    first.save(file := io.BytesIO(), "GIF", save_all=True, append_images=[second], duration=80)
    app = finish(upload(visit("Clean"), [("a.gif", file.getvalue())]))
    for format in ("GIF", "PNG"):
        app.button_group[0].set_value(format).run()
        result = Image.open(io.BytesIO(offered()[1]))
        assert (result.format, result.n_frames) == (format, 2)


def test_each_strength_is_offered_where_it_changes_the_result(visit, noisy, face):
    app = visit("Clean", upload=noisy)
    slide(app, "Brightness", 0.5)
    slide(app, "Colour", 1.5)
    np.testing.assert_array_equal(
        pictures_on(app)["after"], dc.auto_denoise(noisy, 0.5, colour_strength=1.5).image
    )
    assert len(visit("Clean", upload=dc.to_gray(noisy)).slider) == 1
    assert session_of(app).experiment.to_query() == {
        "picture": "upload",
        "strength": "0.5",
        "colour_strength": "1.5",
    }
    filters = visit(
        "Filters", {"already_noisy": "true", "auto": "true"} | session_of(app).experiment.to_query(), noisy
    )
    np.testing.assert_array_equal(pictures_on(filters)["result"], pictures_on(app)["after"])


@pytest.mark.parametrize("noise", [None, "salt_pepper", "periodic", "camera"])
def test_both_ends_of_the_strength_change_the_picture(visit, face, noise):
    grey = dc.to_gray(face)
    app, results = visit("Clean", upload=dc.add_noise(grey, noise) if noise else grey), []
    for strength in dict.fromkeys([app.slider[0].min, 1.0, 2.0]):
        slide(app, "Brightness", strength)
        results.append(pictures_on(app)["after"])
    assert all(dc.psnr(one, other) < 45 for one, other in pairwise(results))


def test_another_treatment_is_previewed_and_picked_and_a_new_picture_forgets_it(visit, offered, noisy):
    app = visit("Clean", upload=noisy)
    assert not any(each.label == "Regular stripes" for each in app.button)
    app.session_state["clean-treatments"] = True
    previews = [each.proto.body for each in app.run().get("html") if "Preview" in each.proto.body]
    shown = dc.read_image(base64.b64decode(previews[0].split(",")[1].split('"')[0])).pixels
    expected = dc.auto_denoise(noisy, treatment="general").image
    assert len(previews) == len(dc.TREATMENTS) and dc.psnr(expected[32:160, 32:160], shown) > 50
    app.session_state["clean-treatments"] = True
    press(app, "Any noise")
    np.testing.assert_array_equal(dc.read_image(offered()[1]).pixels, expected)
    assert "Treated as: Any noise" in words_on(app)
    upload(app, [("next.png", dc.encode_image(noisy[:64]))])
    assert session_of(app).experiment.cleaning == Cleaning()


def test_after_a_reload_it_says_that_the_picture_is_gone(visit):
    app = visit("Clean", {"picture": "upload"})
    assert "Your picture is gone" in words_on(app) and not app.get("download_button")
    press(app, "Show the sample")
    assert "sample with simulated camera noise" in words_on(app) and app.get("download_button")


def test_a_dim_stack_can_be_saved_as_a_jpeg_of_the_plane_shown(visit, offered, camera):
    stack = np.stack([400 + 2 * camera[top : top + 96, 200:296].astype(np.uint16) for top in (60, 180)])
    app = finish(upload(visit("Clean"), [("dim.tif", tiff(stack, photometric="minisblack"))]))
    app.selectbox[0].select_index(1).run()
    finish(app).button_group[0].set_value("JPEG").run()
    name, data = offered()
    assert name == "dim-clean.jpg" and "contrast is stretched" in words_on(app)
    assert dc.psnr(pictures_on(app)["after"], dc.read_image(data).pixels) > 35


def test_another_format_does_not_clean_the_files_again(visit, offered, gate, noisy):
    gate.set()
    app = finish(
        upload(visit("Clean"), [(f"{top}.png", dc.encode_image(noisy[top:, :64])) for top in (0, 9)])
    )
    starts = gate.starts
    app.button_group[0].set_value("JPEG").run()
    archive = zipfile.ZipFile(io.BytesIO(finish(app) and offered()[1]))
    assert archive.namelist() == ["0-clean.jpg", "9-clean.jpg", "what-happened.txt"] and gate.starts == starts


def test_the_viewer_gets_an_overview_of_the_result_only_once_that_exists(visit, gate, photo):
    app = visit("Clean", upload=photo)
    assert [bool(each["overview"]) for each in viewer_on(app)["panes"]] == [True, False]
    gate.set()
    assert [bool(each["overview"]) for each in viewer_on(finish(app))["panes"]] == [True, True]


def test_a_photo_comes_back_whole_as_the_file_it_was(visit, offered, photo):
    file, exif = io.BytesIO(), Image.Exif()
    exif[0x0132], exif[0x8825] = "2020:02:02 02:02:02", {1: "N", 2: (1.0, 2.0, 3.0)}
    Image.fromarray(photo).save(file, "JPEG", quality=98, dpi=(300, 300), exif=exif)
    app = finish(upload(visit("Clean"), [("photo.jpeg", file.getvalue())]))
    name, data = offered()
    saved = Image.open(io.BytesIO(data))
    assert (name, saved.format, saved.size) == ("photo-clean.jpg", "JPEG", (240, 208))
    assert saved.info["dpi"] == (300, 300) and saved.getexif()[0x0132] == exif[0x0132]
    assert not dc.read_image(data).has_location and "location (GPS) is left out" in words_on(app)

    app.checkbox[0].check().run()
    app.button_group[0].set_value("PNG").run()
    name, data = offered()
    expected = dc.auto_denoise(dc.read_image(file.getvalue()).pixels).image
    assert name == "photo-clean.png" and dc.read_image(data).has_location
    assert dc.psnr(expected, dc.read_image(data).pixels) > 50


def test_a_part_of_a_photo_is_previewed_as_the_whole_will_be():
    source = scene.Source("photo", dc.Picture(dc.add_noise(dc.sample("astronaut"), "camera")))
    subject, region = cleaning.subject_of(source), np.s_[203:290, 229:300]
    choice = subject.method(Cleaning())
    whole = dc.denoise_tiled(source.picture.pixels, choice.name, **choice.params)
    assert dc.psnr(whole[region], subject.cleaned(Cleaning(), region).picture.pixels) > 50
    assert dc.psnr(whole[region], source.picture.pixels[region]) < 45


def test_cancel_stops_the_work_and_a_result_survives_a_slider_moved_there_and_back(
    visit, offered, gate, photo
):
    app = visit("Clean", upload=photo)
    assert app.get("progress") and offered() is None
    press(app, "Cancel")
    assert not slot_of(app).jobs.running() and offered() is None and not app.get("progress")
    press(app, "Clean the whole picture")
    gate.set()
    first = finish(app) and offered()
    gate.clear()
    for strength in (1.1, 1.2, 1.3, 1.4, 1.3):
        slide(app, "Brightness", strength)
        assert offered() is None
    slide(app, "Brightness", 1.0)
    assert offered() == first and not slot_of(app).jobs.running()


def test_several_files_give_a_zip_and_a_bad_one_is_named(visit, offered, noisy):
    pictures = [noisy[:64, :64], noisy[64:128, :80], noisy[128:, :96]]
    files = [
        ("a.png", dc.encode_image(pictures[0])),
        ("A.png", dc.encode_image(pictures[1])),
        ("broken.jpg", b"no picture"),
        ("..\\b.jpg", dc.encode_image(pictures[2], "JPEG")),
    ]
    app = finish(upload(visit("Clean"), files))
    archive = zipfile.ZipFile(io.BytesIO(offered()[1]))
    assert archive.namelist() == ["a-clean.png", "A-clean-2.png", "b-clean.jpg", "what-happened.txt"]
    assert "broken.jpg" in words_on(app)
    for name, picture in zip(archive.namelist()[:2], pictures, strict=False):
        np.testing.assert_array_equal(
            dc.read_image(archive.read(name)).pixels, dc.auto_denoise(picture).image
        )
    app.selectbox[0].select_index(1).run()
    np.testing.assert_array_equal(pictures_on(app)["before"], pictures[1])
    assert offered() and not slot_of(app).jobs.running()


def test_a_stack_is_cleaned_slice_by_slice_in_its_own_values(visit, offered, camera):
    truth = np.stack([camera[top : top + 96, 200:296] for top in (60, 120, 180)]).astype(np.int16) * 8 - 1000
    stack = (truth + np.random.default_rng(0).normal(0, 120, truth.shape)).astype(np.int16)
    app = finish(upload(visit("Clean"), [("ct.tif", tiff(stack, photometric="minisblack"))]))
    first = pictures_on(app)["before"]
    app.selectbox[0].select_index(2).run()
    assert not np.array_equal(pictures_on(app)["before"], first)
    result = tifffile.imread(io.BytesIO(offered()[1]))
    assert result.dtype == np.int16 and result.shape == stack.shape
    assert (np.abs(result - truth).mean(axis=(1, 2)) < 0.7 * np.abs(stack - truth).mean()).all()


@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (500, 2, 3), (5, 5, 3)])
def test_the_smallest_pictures_work(visit, offered, shape):
    app = finish(visit("Clean", upload=np.random.default_rng(0).integers(0, 256, shape, np.uint8)))
    assert not app.error and dc.read_image(offered()[1]).pixels.shape == shape


def test_a_bad_file_never_displaces_a_good_one(visit, noisy):
    app = upload(visit("Clean", upload=noisy), [("notes.txt", b"words")])
    assert "notes.txt" in words_on(app) and app.error
    np.testing.assert_array_equal(pictures_on(app)["before"], noisy)


def test_what_memory_cannot_hold_is_refused_in_words(visit, photo, monkeypatch):
    monkeypatch.setenv("DENOISE_LAB_MEMORY_MB", "1")
    app = visit("Clean", upload=photo)
    assert "MB of memory" in app.error[0].value and any(
        each.label.startswith("Forget") for each in app.button
    )
    app = visit("Filters", upload=photo, tab="Whole picture")
    press(app, "Process the whole picture")
    assert "MB of memory" in finish(app).error[0].value


@pytest.mark.parametrize("page", ["Filters", "NLM"])
def test_the_whole_picture_goes_on_through_other_changes(visit, offered, gate, photo, page):
    query = {"filter": "median", "already_noisy": "true", "region": "64"}
    app = visit(page, query, photo, tab="Whole picture")
    label, usual = app.slider[-1].label, app.slider[-1].value
    filter = "median" if page == "Filters" else "nlm"
    if page == "NLM":
        label, usual = "Patch", 7
    press(app, "Process the whole picture")
    slide(app, label, usual + 2)
    assert "earlier settings" in app.get("progress")[0].proto.text
    gate.set()
    slide(finish(app), label, usual)
    name, data = offered()
    params = dc.resolve_params(pictures_on(app)["noisy"], filter)
    assert name == "mine-full.png" and gate.starts == 1
    np.testing.assert_array_equal(dc.read_image(data).pixels, dc.denoise(photo, filter, **params))


@pytest.mark.parametrize("page", ["Clean", "Filters"])
def test_forgetting_leaves_no_pixels_behind(visit, photo, page, monkeypatch):
    for store in ("PICTURES", "NUMBERS"):
        monkeypatch.setattr(cache, store, cache.LRUCache(2**26))
    app = visit(page)
    of_samples = set(cache.PICTURES.entries)
    upload(app, [("photo.png", dc.encode_image(photo))])
    if page == "Filters":
        press(app, "Add noise to it")
        press(open_tab(app, "Whole picture"), "Process the whole picture")
    finish(app)
    (job,) = slot_of(app).jobs._jobs.values()
    result = job.result.planes[0] if page == "Clean" else job.result.picture
    traces = [weakref.ref(each) for each in (slot_of(app).source.picture.pixels, result.pixels)]
    of_upload = set(cache.PICTURES.entries) - of_samples
    del job, result
    press(app, "Forget my picture")
    gc.collect()
    assert of_upload and not any(map(cache.has, of_upload))
    assert [trace() is None for trace in traces] == [True, True]
