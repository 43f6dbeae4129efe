"""The Clean page in a real browser."""

import io
import zipfile

import numpy as np
import pytest
from playwright.sync_api import expect

import denoise_core as dc

from tab import IS_IN_VIEW


def choose(tab, *files):
    chosen = [{"name": name, "mimeType": "application/octet-stream", "buffer": data} for name, data in files]
    tab.page.get_by_test_id("stFileUploader").locator("input[type=file]").set_input_files(chosen)
    expect(tab.page.get_by_text(f"{files[0][0]}, ")).to_be_visible(timeout=120_000)


def ready(tab, button="Download"):
    expect(tab.page.get_by_role("button", name=button)).to_be_enabled(timeout=120_000)
    expect(tab.settled().page.locator(".viewer.loading")).to_have_count(0)
    return tab.settled()


def painted(tab):
    return dc.to_gray(tab.painted())


def hand_over(tab, event, name, data):
    """Drop a file on the viewer, or paste it."""
    script = """(element, [event, name, bytes]) => {
        const files = new DataTransfer();
        files.items.add(new File([new Uint8Array(bytes)], name));
        const options = { bubbles: true, cancelable: true, composed: true };
        Object.assign(options, { dataTransfer: files, clipboardData: files });
        element.dispatchEvent(new (event === "drop" ? DragEvent : ClipboardEvent)(event, options));
    }"""
    tab.canvas().evaluate(script, [event, name, list(data)])
    expect(tab.page.get_by_text(f"{name}, ")).to_be_visible(timeout=120_000)


@pytest.fixture(scope="module")
def photo():
    return dc.add_noise(np.tile(dc.sample("camera"), (2, 3))[:800, :1300], "gaussian", sigma=15)


def test_the_wipe_moves_over_a_photo_pixel_for_pixel_and_one_click_saves_all_of_it(open_tab, photo):
    tab = open_tab("Clean")
    choose(tab, ("photo.png", dc.encode_image(photo)))
    tab.canvas().click(position={"x": 40, "y": 80})  # which must not cancel the work
    saved = dc.read_image(ready(tab).download("Download")).pixels
    assert dc.psnr(dc.auto_denoise(photo).image, saved) > 50
    assert tab.page.get_by_role("button", name="Download").bounding_box()["y"] < 680

    tab.drag(tab.point(1, 0.5, 0.5), tab.point(1, 1.05, 1.05))  # the map's frame, to the far corner
    x, y = tab.point(0, 0.5, 0.3)
    tab.drag((x, y), (x - 100, y))
    shown = painted(ready(tab))
    height, width = shown.shape
    line, corner = round(width / 2) - 100, np.s_[-height:, -width:]
    assert height >= 550 and width >= 700
    np.testing.assert_array_equal(shown[:, : line - 25], photo[corner][:, : line - 25])
    np.testing.assert_array_equal(shown[:, line + 25 :], saved[corner][:, line + 25 :])

    tab.viewer.get_by_role("combobox", name="Right picture").select_option("Removed")
    removed = (photo[corner].astype(float) - saved[corner])[:, line + 25 :]
    assert np.corrcoef(painted(ready(tab))[:, line + 25 :].ravel(), removed.ravel())[0, 1] > 0.99


def test_fit_shows_the_whole_photo_before_and_after(open_tab, photo):
    tab = open_tab("Clean")
    choose(tab, ("photo.png", dc.encode_image(photo)))
    ready(tab).tool("Fit")
    shown = painted(ready(tab))
    height, width = shown.shape
    assert width / height == pytest.approx(1300 / 800, abs=0.05)  # the line of the wipe is a little taller
    left, right = (shown[: height // 12, side] for side in (np.s_[: width // 8], np.s_[-width // 8 :]))
    assert np.diff(left * 1.0).std() > 10 > 3 > np.diff(right * 1.0).std()  # both are sky


def test_a_file_is_dropped_or_pasted_anywhere_and_a_reload_says_that_it_is_gone(open_tab, photo):
    tab = open_tab("Clean")
    hand_over(tab, "drop", "dropped.png", dc.encode_image(photo[:64, :64]))
    hand_over(ready(tab), "paste", "pasted.png", dc.encode_image(photo[:80, :64]))
    assert dc.read_image(ready(tab).download("Download")).pixels.shape == (80, 64)
    tab.page.reload()
    expect(tab.page.get_by_text("Your picture is gone")).to_be_visible()
    assert not tab.page.get_by_role("button", name="Download").count()


def test_on_a_phone_several_files_give_a_zip_and_the_picture_stays_beside_its_slider(open_tab, photo):
    tab = open_tab("Clean", width=390, height=800, has_touch=True, is_mobile=True)
    assert tab.page.get_by_test_id("stFileUploader").bounding_box()["y"] < 100
    choose(tab, *((f"{top}.jpg", dc.encode_image(photo[top : top + 320, :200], "JPEG")) for top in (0, 1, 2)))
    archive = zipfile.ZipFile(io.BytesIO(ready(tab, "Download all 3").download("Download all 3")))
    assert archive.namelist() == ["0-clean.jpg", "1-clean.jpg", "2-clean.jpg", "what-happened.txt"]

    before = painted(tab)
    slider = tab.page.get_by_role("slider", name="Brightness noise")
    slider.press("Home")
    assert not np.array_equal(painted(ready(tab)), before)
    picture = tab.canvas().bounding_box()
    assert slider.bounding_box()["y"] - picture["y"] < 600 and picture["x"] + picture["width"] <= 390


@pytest.mark.parametrize("size", [(1280, 720), (390, 844)])
def test_every_treatment_is_in_view_when_the_menu_opens(open_tab, size):
    tab = open_tab("Clean")
    tab.page.set_viewport_size({"width": size[0], "height": size[1]})
    ready(tab).page.get_by_role("button", name="Not right?").click()
    for treatment in dc.TREATMENTS.values():
        button = tab.page.get_by_role("button", name=treatment.label, exact=True)
        expect(button).to_be_in_viewport(ratio=0.99, timeout=120_000)


def test_on_a_phone_download_is_in_view_and_the_menu_can_be_used_and_left(open_tab):
    tab = open_tab("Clean", width=390, height=664, has_touch=True)
    assert tab.page.get_by_role("button", name="Download").evaluate(IS_IN_VIEW)
    close = tab.click("Not right?").page.get_by_role("button", name="Close")
    assert close.evaluate(IS_IN_VIEW)
    expect(tab.click("Close").page.get_by_role("img", name="Preview:")).to_have_count(0)
    box = tab.click("Not right?").page.get_by_role("img", name="Preview: Fine grain").bounding_box()
    tab.page.touchscreen.tap(box["x"] + 30, box["y"] + 30)
    expect(tab.page.get_by_text("Treated as: Fine grain")).to_be_visible()


def test_removed_covers_all_of_a_large_photo(open_tab, photo):
    tab = open_tab("Clean")
    choose(tab, ("photo.png", dc.encode_image(np.tile(photo, (2, 2)))))
    ready(tab).tool("Flip")
    tab.tool("Fit")
    tab.viewer.get_by_role("button", name="Removed").click()
    corner = painted(ready(tab))[:100, :100]  # the sky, far from the part that was in view
    assert abs(corner.mean() - 128) < 5 and corner.std() > 5
