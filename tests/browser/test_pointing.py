"""Dragging, clicking and copying, and what the inspector and the readout show."""

import io

import numpy as np

import denoise_core as dc

from tab import Tab

SCRAMBLE = """for (const kind of [OffscreenCanvasRenderingContext2D, CanvasRenderingContext2D]) {
  kind.prototype.getImageData = (x, y, width, height) =>
    new ImageData(new Uint8ClampedArray(4 * width * height).map(() => 255 * Math.random()), width);
}"""


def test_a_dragged_rectangle_is_identified(open_tab):
    tab = open_tab("Noise?picture=three_greys&noise=uniform&view.left=noisy")
    tab.tool("Fit")
    tab.drag(tab.point(0, 0.42, 0.44), tab.point(0, 0.58, 0.56))
    top, left, height, width = (
        int(tab.settled().query[f"area.{each}"]) for each in ("top", "left", "height", "width")
    )
    assert abs(top + height / 2 - 192) < 3 and abs(left + width / 2 - 192) < 3
    region = dc.noises.uniform(dc.sample("three_greys"))[top : top + height, left : left + width]
    assert "Best fit: Uniform" in tab.text and f"Mean {region.mean():.5g}," in tab.text
    chart = tab.page.locator(".st-key-identified .vega-embed").bounding_box()
    assert chart["y"] + chart["height"] < 720 and chart["x"] > tab.point(0, 1, 0)[0]


def test_a_click_on_a_peak_adds_its_notch_and_a_second_removes_it(open_tab):
    tab = open_tab("Filters?noise=periodic&filter=median&view.left=spectrum&view.zoom=1")
    x, y = tab.point(0, 0.5, 0.5)
    tab.page.mouse.click(x + 58, y + 29)
    peak = np.array(tab.settled().query["notch.peaks"].split(","), float)
    assert np.abs(peak - (0.0625, 0.10825)).max() < 1e-4 and float(tab.psnr.split()[0]) > 40
    tab.page.mouse.click(x - 55, y - 32)
    assert tab.settled().query["notch.peaks"] == "none"


def test_a_copied_link_opens_the_same_view(open_tab):
    tab = open_tab("Filters?filter=median", permissions=["clipboard-read", "clipboard-write"])
    tab.show_map("Error")
    tab.settled().tool("Wipe")
    tab.page.mouse.move(*tab.point(0, 0.4, 0.3))
    tab.page.mouse.wheel(0, -480)
    tab.more().page.get_by_label("Its answer").fill("👩\u200d🏫")
    tab.click("Copy link")
    other = open_tab(tab.page.evaluate("navigator.clipboard.readText()").removeprefix(f"{tab.url}/"))
    views = [each.viewer.evaluate("root => root.viewer.linkSettings") for each in (tab, other)]
    assert views[0] == views[1] and (views[0]["left"], views[0]["mode"]) == ("error", "wipe")
    assert views[0]["zoom"] > 2 and other.query["answer"] == "👩\u200d🏫"


def test_a_double_click_keeps_a_ready_made_comparison(open_tab):
    tab = open_tab("Compare?picture=text&compare.steps=1&compare.seeds=1&compare.filters=median")
    tab.page.get_by_text("Impulse filters", exact=True).dblclick()
    assert "acwm" in tab.settled().query["compare.filters"]


def test_the_answer_leaves_a_large_window_and_a_sorted_row_in_view(open_tab):
    tab = open_tab("Filters?lesson=2")
    assert tab.viewer.locator(".cells span").first.bounding_box()["height"] > 44
    tab.page.get_by_text("Answer", exact=True).click()
    answer = tab.settled().page.locator(".st-key-shown-answer").bounding_box()
    cells = [each.bounding_box() for each in tab.viewer.locator(".cells span").all()]
    assert len(cells) == 18 and len({each["y"] for each in cells[9:]}) == 1
    assert all(answer["y"] + answer["height"] < each["y"] < 660 - each["height"] for each in cells)


def test_where_the_canvas_is_scrambled_the_readout_is_true_and_hides_no_button(browser, server):
    tab = Tab(browser, server.url)
    tab.page.add_init_script(SCRAMBLE)
    tab.go("Filters?picture=chelsea&filter=adaptive_median&row=40&col=50&why=false&view.left=ssim_map")
    clean = dc.sample("chelsea")
    result = dc.filters.adaptive_median(dc.noises.gaussian(clean))
    values = (" ".join(map(str, each[40, 50])) for each in (clean, result))
    ssim = dc.ssim_map(clean, result)[40, 50]
    readout = tab.viewer.locator(".readout")
    assert readout.inner_text() == "Row 40, column 50 · Clean {} · Result {} · SSIM map {:.2f}".format(
        *values, ssim
    )
    last = tab.viewer.locator(".chips > *").last.bounding_box()
    assert last["x"] + last["width"] <= readout.bounding_box()["x"]
    assert not tab.close()


def test_the_readout_gives_a_checked_results_fractions_and_missing_values(open_tab):
    tab = open_tab("Filters?picture=text&filter=median").open("Check my work")
    theirs = dc.filters.median(dc.noises.gaussian(dc.sample("text"))).astype(float)
    theirs[60, 100:102] = np.nan, 300.25
    np.save(file := io.BytesIO(), theirs)
    readout = tab.upload("Your result", "mine.npy", file.getvalue(), None).viewer.locator(".readout")
    assert "Row 60, column 100 · Your result none" in readout.inner_text()
    assert "Row 60, column 101 · Your result 300.25" in tab.click("Next differing pixel").viewer.inner_text()
