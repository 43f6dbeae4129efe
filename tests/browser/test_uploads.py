"""No file of a batch vanishes, no choice carries over, and no click is lost."""

import io
import zipfile

import cv2
import numpy as np
import tifffile
from PIL import Image
from playwright.sync_api import expect

import denoise_core as dc

from pictures import saved

NOISY = dc.add_noise(dc.sample("astronaut")[:96, 200:328], "gaussian")
GOOD = dc.encode_image(NOISY)


def cut_stack(**options):
    with tifffile.TiffWriter(file := io.BytesIO(), **options) as writer:
        stack = np.stack([dc.to_gray(NOISY)] * 8)
        for part in [stack] if options else stack:
            writer.write(part, **{} if options else {"metadata": None})
    return file.getvalue()[:55_000]


def test_every_file_is_named_on_the_page_and_in_the_zip(open_tab):
    tab, jpeg = open_tab("Clean"), dc.encode_image(NOISY, "JPEG")
    tab.page.route(
        "**/upload_file/**",
        lambda route: (
            route.abort() if b'"lost.png"' in (route.request.post_data_buffer or b"") else route.continue_()
        ),
    )
    files = {
        "cut_pages.tif": cut_stack(),
        "cut_stack.tif": cut_stack(imagej=True),
        "corrupt.jpg": jpeg[:4000] + jpeg[4100:],
        "words.png": b"no picture",
        "lost.png": GOOD,
        "good.png": GOOD,
    }
    tab.page.evaluate(
        """(chosen) => {
            const list = new DataTransfer();
            for (const [name, bytes] of chosen) list.items.add(new File([new Uint8Array(bytes)], name));
            const input = document.querySelector("input[type=file]");
            input.files = list.files;
            input.dispatchEvent(new Event("change", { bubbles: true }));
        }""",
        [*([name, list(data)] for name, data in files.items()), ["huge.tif", 100_000_001]],
    )
    archive = zipfile.ZipFile(io.BytesIO(tab.download("Download all 4")))
    lines = {
        each.split()[0].rstrip(":"): each for each in archive.read("what-happened.txt").decode().splitlines()
    }
    reasons = {
        "cut_pages.tif": "damaged in page 5",
        "cut_stack.tif": "It has 1 of its 8",
        "corrupt.jpg": "is corrupt",
        "words.png": "not in the ZIP",
        "lost.png": "Its upload failed",
        "huge.tif": "the limit is 100 MB",
    }
    assert lines.pop("good.png") == "good.png is saved as good-clean.png." and lines.keys() == reasons.keys()
    assert len(dc.read_image(archive.read("cut_pages-clean.tif")).planes) == 4
    tab.select("File shown", "4. good.png")
    shown = tab.page.locator(".st-key-clean-trouble li").all_inner_texts()
    assert len(shown) == 6 and all(reason in lines[name] for name, reason in reasons.items())
    assert all(any(name in each and reason in each for each in shown) for name, reason in reasons.items())


def test_the_sound_pages_around_a_damaged_one_are_shown_and_saved(open_tab):
    pages = [np.full((32, 32), 40 * number, np.uint8) for number in range(4)]
    with tifffile.TiffWriter(file := io.BytesIO()) as writer:
        for page in pages:
            writer.write(page, compression="zlib", metadata=None)
    data, start = (
        bytearray(file.getvalue()),
        tifffile.TiffFile(io.BytesIO(file.getvalue())).pages[1].dataoffsets[0],
    )
    data[start : start + 8] = bytes(8)
    tab = open_tab("Clean").upload("Drop or paste", "pages.tif", bytes(data))
    saved_pages = dc.every_plane(dc.read_image(tab.download("Download (TIFF)")))
    assert [each.pixels[0, 0] for each in saved_pages] == [0, 80, 120]
    expect(tab.page.locator(".st-key-clean-trouble")).to_contain_text("Only 3 of its parts could be read")
    assert "damaged in page 2" in tab.text
    tab.select("Part of the file", "Page 3").page.get_by_text("JPEG", exact=True).click()
    assert dc.read_image(tab.settled().download("Download (JPEG)")).pixels[0, 0] == 80


def test_the_list_names_a_result_that_is_uncertain(open_tab):
    tiny = dc.encode_image(NOISY[:8, :8])
    tab = open_tab("Clean")
    tab.page.locator("input[type=file]").set_input_files(
        [
            {"name": name, "mimeType": "image/png", "buffer": data}
            for name, data in (("a.png", GOOD), ("b.png", tiny))
        ]
    )
    listed = zipfile.ZipFile(io.BytesIO(tab.download("Download all 2"))).read("what-happened.txt").decode()
    assert ["uncertain" in line for line in listed.splitlines()] == [False, True]


def test_a_failed_upload_can_be_repeated(open_tab):
    tab = open_tab("Filters")
    tab.page.route("**/upload_file/**", lambda route: route.abort())
    file = {"name": "a.png", "mimeType": "image/png", "buffer": GOOD}
    tab.page.locator("input[type=file]").first.set_input_files(file)
    expect(tab.page.get_by_text("a.png: Its upload failed.")).to_be_visible()
    expect(tab.page.get_by_test_id("stFileChip")).to_have_count(0)
    tab.page.unroute("**/upload_file/**")
    with tab.page.expect_file_chooser() as chooser:
        tab.page.locator(".st-key-picture-row").get_by_role("button", name="Upload").last.click()
    chooser.value.set_files(file)
    assert "upload failed" not in tab.click("It is noisy").text


def click_download(tab):
    """With the mouse, and at once: Playwright's own click would wait for the button."""
    button = tab.page.get_by_role("button", name="Download all").or_(
        tab.page.get_by_role("button", name="Download (")
    )
    expect(tab.page.get_by_text("sample with simulated")).to_have_count(0)
    button.scroll_into_view_if_needed()
    box = button.bounding_box()
    with tab.page.expect_download(timeout=120_000) as saving:
        tab.page.mouse.click(box["x"] + 20, box["y"] + 10)
    return saving.value.path().read_bytes()


def test_a_dropped_folder_is_opened(open_tab, tmp_path):
    tab = open_tab("Clean")
    (tmp_path / "more").mkdir()
    for name in ("a.png", "more/b.png", ".DS_Store"):
        (tmp_path / name).write_bytes(GOOD)
    browser = tab.page.context.new_cdp_session(tab.page)
    for event in ("dragEnter", "dragOver", "drop"):
        data = {"items": [], "files": [str(tmp_path)], "dragOperationsMask": 1}
        browser.send("Input.dispatchDragEvent", {"type": event, "x": 800, "y": 400, "data": data})
    names = zipfile.ZipFile(io.BytesIO(tab.download("Download all 2"))).namelist()
    assert names == ["a-clean.png", "more_b-clean.png", "what-happened.txt"] and "Axios" not in tab.text


def test_the_next_picture_does_not_inherit_the_location_or_the_format(open_tab):
    exif = Image.Exif()
    exif.get_ifd(34853).update({1: "N", 2: (1.0, 2.0, 3.0)})
    tab, photo = open_tab("Clean"), saved(NOISY, "JPEG", exif=exif)
    tab.upload("Drop or paste", "first.jpg", photo).page.get_by_text("Keep where it was taken").click()
    tab.settled().page.get_by_text("TIFF", exact=True).click()
    assert dc.read_image(tab.settled().download("Download (TIFF)")).has_location
    tab.upload("Drop or paste", "second.jpg", photo)
    expect(tab.page.get_by_role("checkbox", name="Keep where")).not_to_be_checked()
    assert not dc.read_image(tab.download("Download (JPEG)")).has_location


def test_a_click_just_after_a_slider_move_saves_the_new_result(open_tab):
    large = np.tile(dc.to_gray(NOISY), (9, 7))
    tab = open_tab("Clean").upload("Drop or paste", "large.png", dc.encode_image(large))
    assert not np.array_equal(dc.read_image(click_download(tab)).pixels, large)
    tab.page.get_by_role("slider", name="Brightness noise").press("Home")
    np.testing.assert_array_equal(dc.read_image(click_download(tab)).pixels, large)


def test_a_verdict_belongs_to_its_file_and_its_picture(open_tab):
    tab = open_tab("Filters?filter=median&colour=false").upload("Or open", "a.png", GOOD, "It is noisy")
    theirs = dc.encode_image(cv2.medianBlur(cv2.imdecode(np.frombuffer(GOOD, np.uint8), 0), 3))
    assert (
        "right, up to the grey conversion"
        in tab.open("Check my work").upload("Your result", "b.png", theirs).text
    )
    assert "Your result is right" not in tab.upload("Your result", "c.png", b"no picture").text
    assert (
        "c.png: The file is not" in tab.text and "Your result is right" in tab.click("Check b.png again").text
    )
    assert (
        "Your result differs" not in tab.select("Picture", "Coins").text and "Check b.png again" in tab.text
    )


def test_the_pages_show_the_hint_about_grey_levels(open_tab):
    tab = open_tab("Noise?noise=gaussian")
    assert "is in grey levels" not in tab.text and "give 20.4" in tab.type("σ", "0.08").text
    assert "is in grey levels" not in tab.type("σ", "20").text
    for page in ("NLM?nlm.h=0.08", "Filters?filter=nlm&nlm.h=0.08", "Compare?compare.filters=nlm:h=0.08"):
        expect(tab.go(page).page.get_by_text("h is in grey levels")).to_be_visible()
