"""What is saved, copied and linked is what the screen shows."""

import base64
import re

import numpy as np
from playwright.sync_api import expect
from scipy import ndimage

import denoise_core as dc

from shown import holds, pictures_in, texts_in, words_in
from tab import IS_IN_VIEW

GALLERY = "Compare?compare.filters=median;minimum&view.tab=Pictures"


def crop_of(svg):
    found = re.search(r"(\d+)×(\d+) pixels at row (\d+), column (\d+)", words_in(svg))
    width, height, top, left = map(int, found.groups())
    return np.s_[top : top + height, left : left + width]


def zoom_in(tab):
    tab.page.mouse.move(*tab.point(1, 0.45, 0.3))
    for _ in range(4):
        tab.page.mouse.wheel(0, -240)
    return tab.settled()


def test_a_zoomed_gallery_is_saved_with_the_pixels_that_are_on_the_screen(open_tab, camera):
    tab = open_tab(GALLERY)
    tab.tool("1:1")
    tab.drag(tab.point(1, 0.5, 0.5), tab.point(1, 0.7, 0.8))
    svg, screen = tab.figure("SVG").decode(), [tab.painted(index) for index in range(4)]
    noisy, crop = dc.noises.gaussian(camera), crop_of(svg)
    expected = [camera, noisy, ndimage.median_filter(noisy, 3), ndimage.minimum_filter(noisy, 3)]
    np.testing.assert_array_equal(screen, [each[crop] for each in expected])
    np.testing.assert_array_equal(pictures_in(svg, screen[0].shape[1])[:4], screen)
    assert texts_in(svg)[:2] == ["Clean", "Noisy"] and crop[0].start < 256 - len(screen[0]) / 2
    assert holds(dc.read_image(tab.figure("PNG")).pixels, screen[2]) and tab.figure("PDF")[:4] == b"%PDF"


def test_a_figure_is_copied(open_tab):
    tab = open_tab("Filters?filter=median&picture=text", permissions=["clipboard-read", "clipboard-write"])
    tab.page.get_by_role("button", name="Save figure").click()
    tab.page.get_by_role("button", name="Copy", exact=True).click()
    expect(tab.page.get_by_role("button", name="Copied")).to_be_visible()
    address = tab.page.evaluate("""async () => {
        const picture = await (await navigator.clipboard.read())[0].getType("image/png");
        const reader = new FileReader();
        reader.readAsDataURL(picture);
        return new Promise((resolve) => (reader.onload = () => resolve(reader.result)));
    }""")
    result = ndimage.median_filter(dc.noises.gaussian(dc.sample("text")), 3)
    assert holds(dc.read_image(base64.b64decode(address.split(",")[1])).pixels, result)


def test_the_link_and_the_report_keep_compares_tab_and_zoom(open_tab):
    tab = zoom_in(open_tab(GALLERY.partition("&")[0] + "&compare.steps=2").open("Pictures"))
    crop = crop_of(tab.figure("SVG").decode())
    tab.open("Save and share").click("Add to report")
    expect(tab.page.get_by_text("Added to the Report page")).to_be_visible()
    assert crop_of(tab.figure("SVG").decode()) == crop
    tab.click("Copy link")
    link = tab.page.get_by_label("Link to this view").input_value()
    assert crop_of(open_tab(link.removeprefix(f"{tab.url}/")).figure("SVG").decode()) == crop
    image = tab.switch_to("Report").page.locator(".preview img").get_attribute("src")
    assert crop_of(base64.b64decode(image.split(",")[1]).decode()) == crop
    assert tab.page.get_by_role("button", name="Save the report").evaluate(IS_IN_VIEW)


def test_a_click_on_a_cell_of_the_heat_map_shows_its_picture(open_tab, camera):
    tab = open_tab("Compare?compare.filters=median;minimum&compare.noises=pepper;salt")
    cell = tab.page.locator(".heat tbody tr", has_text="Minimum").get_by_role("button").last
    score = cell.inner_text()
    cell.click()
    expect(tab.viewer).to_contain_text(f"{score} dB")
    shown = pictures_in(tab.settled().figure("SVG", 1).decode())[-1]
    np.testing.assert_array_equal(shown, ndimage.minimum_filter(dc.noises.salt(camera), 3))
