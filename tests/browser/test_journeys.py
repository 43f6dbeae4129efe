"""What a user does from start to finish, in Chromium."""

import numpy as np
import pytest

import denoise_core as dc
from benchmarks.harness import serve

from pictures import random_picture, saved
from shown import svg_in, words_in

OWN = "Or open your own"


@pytest.fixture
def photo(face):
    return face[40:160, 20:180]


def test_an_upload_goes_through_the_pages_pixel_for_pixel(open_tab, photo):
    tab = open_tab("Noise").upload(OWN, "我的 photo.JPG", saved(photo))
    before = tab.psnr
    tab.nudge("Standard deviation σ").nudge("Standard deviation σ")
    noisy = dc.add_noise(photo, "gaussian", sigma=27)
    assert before != tab.psnr == f"{dc.psnr(photo, noisy):.2f} dB"
    tab.tool("1:1")
    np.testing.assert_array_equal(tab.painted(1), noisy)
    # The screen itself, not only the canvas behind it.
    screen = dc.read_image(tab.canvas(1).screenshot()).pixels
    top, left = np.argwhere(
        (screen[:-1, :-1] == noisy[0, 0]).all(axis=2) & (screen[1:, 1:] == noisy[1, 1]).all(axis=2)
    )[0]
    np.testing.assert_array_equal(screen[top : top + 120, left : left + 160], noisy)

    for page, filter in (("Filters", "bilateral"), ("NLM", "nlm")):
        result = dc.denoise(noisy, filter)
        assert tab.switch_to(page).psnr == f"{dc.psnr(photo, result):.2f} dB"
        tab.viewer.press("Escape")  # NLM opens with a marked pixel
        tab.settled().tool("1:1")
        np.testing.assert_array_equal(tab.painted(1), result)
    tab.more()
    np.testing.assert_array_equal(dc.read_image(tab.download("Result (PNG)")).pixels, result)
    tab.switch_to("Start").switch_to("Noise").tool("1:1")
    np.testing.assert_array_equal(tab.painted(1), noisy)


def test_a_bad_upload_keeps_the_picture_and_names_stay_text(open_tab, photo):
    tab = open_tab("Noise").upload(OWN, "<b>x<b> [a](b) :smile: $x$.png", saved(photo))
    before = tab.psnr
    for name in ("<b>y<b> **[a](b)** :smile: :red[x] $x$ www.a.com -> a@b.com.png", "empty.png"):
        tab.upload(OWN, name, b"" if name == "empty.png" else b"no picture")
        alert = tab.page.get_by_test_id("stAlertContentError")
        assert alert.inner_text().replace("\u2060", "").startswith(f"{name}: The file is")
        assert alert.locator("a, b, strong, .katex").count() == 0 and tab.psnr == before


def test_a_lesson_its_link_its_recipe_and_its_report(open_tab, tmp_path):
    tab = open_tab()
    tab.page.get_by_role("link", name="Why the window must grow").click()
    before = tab.settled().psnr
    tab.nudge("Largest window")
    tab.page.mouse.click(*tab.point(1, 0.4, 0.5))
    after, steps = tab.settled().psnr, tab.page.locator(".working .step").all_inner_texts()
    assert float(after.split()[0]) > float(before.split()[0]) + 5 and "Stage A" in steps[0]

    fresh = open_tab(tab.page.url.removeprefix(tab.url + "/"))
    assert (fresh.psnr, fresh.page.locator(".working .step").all_inner_texts()) == (after, steps)

    tab.more()
    fresh.go("Noise").more().upload("Open a recipe", "recipe.json", tab.download("Recipe (JSON)"))
    assert (fresh.psnr, fresh.page.locator(".working .step").all_inner_texts()) == (after, steps)

    (tmp_path / "report.html").write_text(tab.report_of_the_page(), encoding="utf-8")
    fresh.page.context.set_offline(True)
    fresh.page.goto((tmp_path / "report.html").as_uri())
    images = fresh.page.evaluate("[...document.images].map(image => image.naturalWidth && image.src)")
    words = " ".join([fresh.text, *(words_in(svg_in({"image": each})) for each in images)])
    # The tabs that were never opened are there too.
    for part in (after, "max_window=5", "Stage A", "Impulses caught", "along row", "def adaptive_median"):
        assert part in words
    assert fresh.page.locator("math").count() == 1 + 6  # the filter and the scores


def test_a_region_is_dragged_and_long_work_is_cancelled(open_tab, camera):
    large = np.tile(camera, (3, 4))
    tab = open_tab("Filters?already_noisy=true&filter=median&region=128").upload(
        OWN, "large.png", saved(large)
    )
    tab.page.locator(".overview").click(position={"x": 2, "y": 2})
    assert "128×128 region at row 0, column 0 of the 2048×1536 picture" in tab.settled().viewer.inner_text()
    with tab.more().page.expect_download() as saving:
        tab.page.get_by_role("button", name="Result, 128×128 region only (PNG)").click()
    assert saving.value.suggested_filename == "large-region-128x128-at-0-0-result.png"
    np.testing.assert_array_equal(
        dc.read_image(saving.value.path()).pixels, dc.denoise(large[:128, :128], "median")
    )

    tab.go("NLM?nlm.search=255&nlm.patch=63&picture=astronaut")
    assert "would take about" in tab.text
    tab.page.get_by_role("button", name="Start", exact=True).click()
    assert "was cancelled" in tab.click("Cancel").text


def test_the_kernel_table_can_be_edited(open_tab, camera):
    tab = open_tab("Filters?filter=kernel")
    box = tab.page.get_by_test_id("stDataFrame").bounding_box()
    tab.page.mouse.dblclick(box["x"] + 20, box["y"] + 52)
    tab.page.locator(".gdg-input").fill("40")
    tab.page.keyboard.press("Enter")
    result = dc.denoise(
        dc.add_noise(camera, "gaussian"), "kernel", weights=[[40, 2, 1], [2, 4, 2], [1, 2, 1]]
    )
    assert tab.settled().psnr == f"{dc.psnr(camera, result):.2f} dB"


def test_a_deep_link_on_a_cold_server_has_the_whole_frame(open_tab):
    with serve() as cold:
        tab = open_tab("Filters?picture=text&seed=5", cold.url)
        assert tab.page.get_by_role("navigation").get_by_role("link").count() == 7 and tab.psnr
        assert tab.switch_to("NLM").query == {"picture": "text", "seed": "5"} and "Patch size" in tab.text


def test_uploads_never_touch_the_disk(open_tab, tmp_path):
    # A spooled file has no name, but making one changes its folder's time.
    with serve(env={"TMPDIR": str(tmp_path)}) as own:
        tab = open_tab("Noise?region=64", own.url)
        own.wait_for_compiler()
        before = tmp_path.stat().st_mtime_ns
        assert (
            "1000×900"
            in tab.upload(OWN, "big.bmp", saved(random_picture((900, 1000, 3)), "BMP")).viewer.inner_text()
        )
        assert tmp_path.stat().st_mtime_ns == before
