"""Typing, errors and what stands in view."""

import base64

from playwright.sync_api import expect
from scipy import ndimage

import denoise_core as dc

from tab import IS_IN_VIEW


def test_a_typed_number_and_its_slider_follow_each_other(open_tab, camera):
    tab = open_tab("Filters?filter=median").type("Standard deviation σ", "8.06").type("Window size", "3x5")
    result = ndimage.median_filter(dc.noises.gaussian(camera, 8.06), (3, 5))
    assert tab.psnr == f"{dc.psnr(camera, result):.2f} dB"
    expect(tab.nudge("Window size").page.get_by_role("textbox", name="Window size")).to_have_value("7")
    tab.open("Vary")
    for canvas in tab.page.locator(".st-key-tab-panel canvas").all()[:5]:
        assert canvas.evaluate(IS_IN_VIEW)


def test_a_number_without_enter_gives_way_to_its_slider_and_comes_before_a_button(open_tab):
    tab = open_tab("Filters?picture=text")
    field = tab.page.get_by_role("textbox", name="Standard deviation σ")
    field.click()
    tab.page.keyboard.type("12")
    expect(field).to_have_value("12")
    tab.page.locator('[data-testid="stSlider"] > div').first.click(delay=300)
    assert tab.settled().query["noise.gaussian.sigma"] == field.input_value() == "50"
    tab.go("Compare?picture=text&compare.steps=2&compare.filters=bilateral").select("Edit", "Bilateral 7×7")
    apply = tab.page.get_by_role("button", name="Apply")
    expect(apply).to_be_in_viewport(ratio=1)
    tab.page.get_by_role("textbox", name="Brightness σr").fill("0.1 of 1")
    apply.click(delay=300)
    assert tab.settled().query["compare.filters"] == "bilateral:sigma_range=25.5"


def test_typed_filters_get_their_labels(open_tab):
    tab = open_tab("Compare?picture=text&compare.steps=2&compare.filters=maximum")
    for typed in ("average", "median:size=5"):
        tab.page.locator(".st-key-folded [data-testid=stMultiSelect] input").first.fill(typed)
        tab.page.get_by_role("option", name=typed).wait_for()
        tab.page.keyboard.press("Enter")
        tab.settled()
    tags = tab.page.locator(".st-key-folded [data-testid=stMultiSelect]").first.locator("[data-tag]")
    expect(tags).to_have_text(["Maximum 3×3", "Arithmetic mean 3×3", "Median 5×5"])


def test_settings_that_clash_leave_no_old_number_and_the_error_stands_for_the_result(open_tab):
    tab = open_tab("Filters?filter=adaptive_median&noise=salt_pepper&picture=text").open("Counts")
    result = tab.canvas(1).bounding_box()
    expect(tab.page.get_by_role("table")).to_have_count(2)
    for _ in range(3):
        tab.nudge("Smallest window")
    expect(tab.page.get_by_role("table")).to_have_count(0)
    error = tab.page.get_by_test_id("stAlert")
    assert error.inner_text() == "Smallest window (9) must not exceed Largest window (7)."
    assert error.bounding_box()["x"] > result["x"] and "dB" not in tab.viewer.inner_text()
    expect(tab.nudge("Largest window").page.get_by_role("table")).to_have_count(2)


def test_start_has_a_chart_and_opens_a_dropped_picture(open_tab, face):
    tab = open_tab()
    assert tab.page.locator(".way b").all_inner_texts() == [
        f"{each} →" for each in ("Noise", "Filters", "Compare", "NLM", "Clean")
    ]
    chart, cat = tab.page.get_by_test_id("stVegaLiteChart"), dc.sample("chelsea")
    expect(chart).to_be_in_viewport(ratio=1)
    score = dc.psnr(cat, ndimage.median_filter(dc.noises.salt_pepper(cat, 0.5), (7, 7, 1)))
    expect(chart.locator(f'[aria-label*="Median 7×7"][aria-label*="{score:.2f}"]').first).to_be_attached()
    tab.page.evaluate(
        """(data) => {
            const dataTransfer = new DataTransfer();
            const bytes = Uint8Array.from(atob(data), (each) => each.charCodeAt(0));
            dataTransfer.items.add(new File([bytes], "mine.png"));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        base64.b64encode(dc.encode_image(face)).decode(),
    )
    tab.click("It is noisy already")
    assert "/Filters" in tab.page.url and tab.query["picture"] == "upload"
    for words in ("Clean reference, if you have one", "Grey"):
        assert tab.page.get_by_text(words, exact=True).evaluate(IS_IN_VIEW)


def test_save_and_share_shows_three_things(open_tab):
    panel = open_tab("Filters?picture=text").open("Save and share").page.locator(".st-key-tab-panel")
    shown = panel.locator("button, summary, input").filter(visible=True).all_inner_texts()
    assert [each.partition("\n")[0] for each in shown] == ["Save figure", "Copy link", "More"]
