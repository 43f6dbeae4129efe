"""What a user does from start to finish, in Chromium."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import denoise_core as dc
from benchmarks.harness import serve

from pictures import random_picture, saved

OWN = "Or open your own"


@pytest.fixture
def photo(face):
    return face[40:160, 20:180]


def test_an_upload_goes_through_all_four_pages_pixel_for_pixel(open_tab, photo):
    tab = open_tab("Noise").upload(OWN, "我的 photo.JPG", saved(photo))
    before = tab.psnr
    tab.nudge("Deviation σ").nudge("Deviation σ")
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
        tab.tool("1:1")
        assert (tab.painted(2) != result).any(axis=2).sum() < 300  # the chosen pixel's marker
    tab.click("Save pictures")
    np.testing.assert_array_equal(dc.read_image(tab.download("Result (PNG)")).pixels, result)
    tab.page.keyboard.press("Escape")
    tab.switch_to("Compare").tool("1:1")
    np.testing.assert_array_equal(tab.painted(0), noisy)
    assert len(zipfile.ZipFile(io.BytesIO(tab.download("pictures (ZIP)"))).namelist()) == 9 * 20 + 2


def test_a_bad_upload_keeps_the_picture_and_names_stay_text(open_tab, photo):
    tab = open_tab("Noise").upload(OWN, "<b>x<b> [a](b) :smile: $x$.png", saved(photo))
    before = tab.psnr
    for name in ("<b>y<b> **[a](b)** :smile: :red[x] $x$ www.a.com -> a@b.com.png", "empty.png"):
        tab.upload(OWN, name, b"" if name == "empty.png" else b"no picture")
        alert = tab.page.get_by_test_id("stAlertContentError")
        assert alert.inner_text().replace("\u2060", "").startswith(f"{name}: The file is")
        assert alert.locator("a, b, strong, .katex").count() == 0 and tab.psnr == before


def test_an_outside_result_is_ranked(open_tab, photo):
    tab = open_tab("Compare?compare.filters=median").upload(OWN, "photo.png", saved(photo))
    noisy = dc.read_image(tab.download("Noisy picture (PNG)")).pixels
    tab.upload("other tool", "small.png", saved(noisy[::2, ::2]))
    assert "It has 80×60 pixels, but the noisy picture has 160×120" in tab.text
    cleaned = dc.denoise(noisy, "dct")
    tab.upload("other tool", "=1+1 <i>.png", saved(cleaned))
    first = tab.page.get_by_test_id("stTable").locator("tbody tr").first.locator("td").all_inner_texts()
    assert [each.strip() for each in first[:3]] == [
        "1",
        "Outside: =1+1 <i>.png",
        f"{dc.psnr(photo, cleaned):.2f}",
    ]
    assert "made from another noisy picture" in tab.nudge("Deviation σ").text


def test_the_legend_singles_out_a_filter(open_tab):
    tab = open_tab("Compare?picture=text&compare.filters=median;maximum")
    chart = tab.page.get_by_test_id("stVegaLiteChart").first
    faded = chart.locator(".mark-line path[opacity='0.125']")
    expect(faded).to_have_count(0)
    chart.locator(".role-legend-label text").filter(has_text="Median").click(force=True)
    expect(faded).to_have_count(2)
    assert set(pd.read_csv(io.BytesIO(tab.download("CSV")))["filter"]) == {"none", "median", "maximum"}
    assert b"<svg" in tab.download("SVG")


def test_a_lesson_its_link_its_recipe_and_its_report(open_tab, tmp_path):
    tab = open_tab()
    tab.page.get_by_role("link", name="Why the window must grow").click()
    before = tab.settled().psnr
    tab.nudge("Largest window")
    tab.page.mouse.click(*tab.point(1, 0.5, 0.5))
    after, steps = tab.settled().psnr, tab.page.locator(".step").all_inner_texts()
    assert float(after.split()[0]) > float(before.split()[0]) + 5 and "Stage A" in steps[0]

    fresh = open_tab(tab.page.url.removeprefix(tab.url + "/"))
    assert (fresh.psnr, fresh.page.locator(".step").all_inner_texts()) == (after, steps)
    np.testing.assert_array_equal(fresh.painted(2), tab.painted(2))

    fresh.go("Noise").page.get_by_text("Open a recipe").click()
    fresh.upload("Recipe file", "recipe.json", tab.download("Recipe (JSON)"))
    assert (fresh.psnr, fresh.page.locator(".step").all_inner_texts()) == (after, steps)

    (tmp_path / "report.html").write_bytes(tab.download("Lab report"))
    fresh.page.context.set_offline(True)
    fresh.page.goto((tmp_path / "report.html").as_uri())
    assert after in fresh.text and "max_window=5" in fresh.text and "Stage A" in fresh.text
    assert (
        fresh.page.evaluate("[...document.images].filter(image => image.naturalWidth).length")
        == fresh.page.locator("img").count()
        >= 9
    )
    assert fresh.page.locator("math").count() == 3


def test_a_region_is_dragged_and_long_work_is_cancelled(open_tab, camera):
    large = np.tile(camera, (3, 4))
    tab = open_tab("Filters?already_noisy=true&filter=median&region=128").upload(
        OWN, "large.png", saved(large)
    )
    tab.page.locator(".overview").click(position={"x": 2, "y": 2})
    assert "128×128 region at row 0, column 0 of the 2048×1536 picture" in tab.settled().viewer.inner_text()
    tab.click("Process the whole picture")
    np.testing.assert_array_equal(
        dc.read_image(tab.download("Full size (PNG)")).pixels, dc.denoise(large, "median")
    )

    tab.go("Compare?picture=text&compare.filters=bm3d&compare.steps=25&compare.seeds=30")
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


@pytest.mark.parametrize("page", ["Noise", "Filters", "Compare", "NLM"])
def test_a_deep_link_on_a_cold_server_fits_a_projector(open_tab, page):
    with serve() as cold:
        tab = open_tab(f"{page}?picture=text&seed=5", cold.url)
        assert (
            tab.page.get_by_test_id("stTopNavLink").count() == 5
            and OWN in tab.text
            and "seed=5" in tab.page.url
        )
        tab.page.get_by_text("Present", exact=True).click()
        expect(tab.settled().page.get_by_test_id("stSidebar")).to_be_hidden()
        tab.go(f"{page}?present=true&compare.seeds=1")
        parts = (
            [tab.page.get_by_test_id("stVegaLiteChart").first]
            if page == "Compare"
            else [tab.viewer, tab.page.get_by_test_id("stMetric").first]
        )
        assert all(0 < (box := part.bounding_box())["y"] < box["y"] + box["height"] <= 720 for part in parts)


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
