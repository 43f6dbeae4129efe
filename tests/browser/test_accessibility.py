"""axe-core on every page, and what it cannot see: names, keys and zoom."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tab import IS_IN_VIEW

AXE = Path(__file__).parents[2] / "node_modules" / "axe-core" / "axe.min.js"
FINDINGS = """async () => (await axe.run()).violations
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => [id, html, failureSummary].join(" ")))
"""
SMALL = "picture=text&noise=salt_pepper&compare.filters=median;maximum&compare.noises=salt&compare.steps=2"


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_nothing_serious_on_any_page_or_tab(open_tab, theme):
    if not AXE.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Run: npm install --no-save axe-core")
    tab = open_tab(f"?{SMALL}&filter=adaptive_median&identify=true", color_scheme=theme)
    tab.page.evaluate(AXE.read_text(encoding="utf-8"))
    found = {}

    def look(place):
        tab.page.mouse.move(0, 0)
        found[place] = tab.page.evaluate(FINDINGS)

    look("Start")
    for page in ("Clean", "Noise", "Filters", "Compare", "NLM"):
        tab.switch_to(page)
        look(page)
        for title in tab.page.get_by_role("tab").all_inner_texts()[1:]:
            tab.more() if title == "Save and share" else tab.open(title)
            look(f"{page}: {title}")
    tab.click("Add to report").switch_to("Report").page.locator(".entry img").first.wait_for()
    look("Report")
    for card in ("Lab 1", "Why the window must grow"):
        tab.switch_to("Start").page.get_by_role("link", name=card).click()
        tab.settled()
        look(card)
    tab.go("Filters?filter=perona_malik&why=true").page.evaluate(AXE.read_text(encoding="utf-8"))
    look("Cells of middle grey")
    assert {place: own for place, own in found.items() if own} == {} and len(found) > 30
    tab.page.evaluate("document.querySelector('.bar').append(document.createElement('button'))")
    assert "button-name" in tab.page.evaluate(FINDINGS)[0], "the check itself must work"


def test_a_screen_reader_hears_each_slider_once_and_what_a_chart_shows(open_tab):
    tab = open_tab("Filters?picture=text&filter=median&vary=size").nudge("Window size")
    heard = tab.page.locator(".st-key-column").aria_snapshot()
    assert 'slider "Window size"' in heard and 'group "Window size"' not in heard
    expect(tab.page.get_by_label("PSNR of Median against Window size.", exact=True)).to_be_visible()
    assert " 3 5 7 " not in tab.page.locator(".st-key-tab-panel").aria_snapshot()


def test_a_button_at_the_start_skips_to_the_tabs(open_tab):
    tab = open_tab("Filters?picture=text")
    skip = tab.page.get_by_role("button", name="Skip to the tabs")
    for _ in range(4):
        tab.page.keyboard.press("Tab")
        if skip.evaluate("button => button === document.activeElement"):
            break
    assert skip.evaluate(IS_IN_VIEW)
    tab.page.keyboard.press("Enter")
    expect(tab.page.get_by_role("tab", name="In short")).to_be_focused()


def test_at_200_percent_zoom_the_picture_stays_large_beside_its_controls(open_tab):
    tab = open_tab("Filters", width=640, height=360, device_scale_factor=2)
    assert tab.painted().shape[1] >= 450 and tab.canvas().evaluate(IS_IN_VIEW)
    fields = tab.page.locator(".st-key-column").locator("input[type=text], input[role=combobox]").all()
    assert sum(each.evaluate(IS_IN_VIEW) for each in fields) >= 5


def test_a_clicker_moves_through_the_lessons_and_their_answers_fit(open_tab):
    tab = open_tab("Filters?lesson=1&present=true")
    fits = "each => each.scrollHeight <= each.clientHeight"
    for number in range(2, 8):
        tab.page.get_by_role("slider").first.press("PageDown")  # which the slider would take otherwise
        expect(tab.page.locator(".steps span")).to_have_text(f"{number} of 14")
        if number in (2, 6, 7):
            tab.settled().page.get_by_text("Answer", exact=True).click()
            expect(tab.settled().page.locator(".st-key-shown-answer")).to_be_in_viewport(ratio=1)
            expect(tab.viewer).to_be_in_viewport(ratio=1)
            assert all(tab.page.locator(each).evaluate(fits) for each in (".working", ".st-key-column"))
            assert tab.canvas().bounding_box()["width"] >= 450
    tab.page.keyboard.press("PageUp")
    expect(tab.page.locator(".steps span")).to_have_text("6 of 14")
