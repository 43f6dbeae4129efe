"""The viewer, driven as a user drives it."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

import denoise_core as dc

from pictures import random_picture

OWN = "Or open your own"


def chosen(tab):
    return tuple(
        map(int, re.match(r"Row (\d+), column (\d+)", tab.viewer.locator(".outcome").inner_text()).groups())
    )


def zoom_of(tab):
    return int(tab.viewer.locator(".zoom").inner_text().rstrip("%"))


@pytest.mark.parametrize(("filter", "is_green"), [("median", True), ("maximum", False)])
def test_a_better_score_is_green_and_a_worse_one_is_red(open_tab, filter, is_green):
    change = open_tab(f"Filters?noise=salt_pepper&filter={filter}").viewer.locator(".change").first
    expect(change).to_contain_text("+" if is_green else re.compile("[-−]"))
    colour = change.evaluate("element => getComputedStyle(element).color")
    red, green, _ = map(int, re.findall(r"\d+", colour)[:3])
    assert (green > red) == is_green and abs(green - red) > 50


def test_zoom_and_pan_move_all_panes_without_a_rerun_and_survive_one(open_tab, camera):
    tab = open_tab("Filters?filter=median&median.size=1&noise.gaussian.sigma=0")
    tab.sent.clear()
    tab.tool("1:1")
    tab.page.mouse.move(*tab.point(0, 0.5, 0.5))
    tab.page.mouse.wheel(0, -480)
    expect(tab.viewer.locator(".zoom")).to_have_text("400%")
    before = tab.painted(0)
    tab.drag(start := tab.point(1, 0.5, 0.5), (start[0] + 40, start[1] + 20))
    after = tab.painted(0)
    np.testing.assert_array_equal(after[20:, 40:], before[:-20, :-40])
    np.testing.assert_array_equal(tab.painted(1), after)
    # Never smoothed: the pane is a piece of the picture with each pixel repeated four times.
    large = camera.repeat(4, 0).repeat(4, 1)
    height, width = after.shape
    top, left = 1024 - 20 - height // 2, 1024 - 40 - width // 2
    assert any(
        np.array_equal(large[top + y :, left + x :][:height, :width], after)
        for y in range(-4, 5)
        for x in range(-4, 5)
    )
    assert tab.settled().sent == []

    tab.nudge("Window size")
    np.testing.assert_array_equal(tab.painted(0), after)
    assert not np.array_equal(tab.painted(1), after)
    tab.tool("Fit")
    assert zoom_of(tab) < 100


def test_wipe_flip_and_rings(open_tab, face):
    clean = face[:100, :100, 0].clip(1, 254)
    noisy = dc.add_noise(clean, "salt", density=0.01)
    tab = open_tab("Noise?noise=salt&noise.salt.density=0.01").upload(OWN, "a.png", dc.encode_image(clean))
    tab.tool("1:1")
    for key, expected in (("1", clean), ("2", noisy)):
        tab.page.keyboard.press(key)
        np.testing.assert_array_equal(tab.painted(), expected)
    tab.tool("Rings")
    assert (tab.settled().painted() == (255, 122, 0)).all(axis=2).sum() > 10 * 100
    tab.tool("Rings")
    tab.tool("Wipe")
    tab.viewer.get_by_label("Left picture").select_option(label="Clean")
    for start, end, expected in ((0.5, 0.2, noisy), (0.2, 0.8, clean)):
        tab.drag(tab.point(0, start, 0.5), tab.point(0, end, 0.5))
        picture = dc.to_gray(tab.painted())
        part = picture[:, -100:] if expected is noisy else picture[:, :100]
        top = (len(part) - 99) // 2
        np.testing.assert_array_equal(part[top : top + 100], expected)


def test_a_click_and_the_arrow_keys_choose_a_pixel(open_tab, camera):
    tab = open_tab("NLM?nlm.h=12&why=false")
    tab.page.mouse.click(*tab.point(1, 0.25, 0.5))
    row, col = chosen(tab.settled())
    assert (row, col) == pytest.approx((256, 128), abs=4)
    for key in ("ArrowDown", "ArrowLeft", "ArrowLeft"):
        tab.page.keyboard.press(key)
    assert chosen(tab.settled()) == (row + 1, col - 2)
    noisy = dc.add_noise(camera, "gaussian")
    explanation = dc.explain(noisy, "nlm", row + 1, col - 2, h=12)
    assert f"In effect {explanation.details['effective_pixels']:.1f} of the 441" in tab.viewer.inner_text()
    assert chosen(tab.click("Texture")) == dc.landmarks(camera)["texture"]
    row, col = chosen(tab)
    tab.page.set_viewport_size({"width": 1600, "height": 720})  # room for the whole readout
    expect(tab.viewer.locator(".readout")).to_contain_text(
        f"Row {row}, column {col} · Clean {camera[row, col]} · Noisy {noisy[row, col]}"
    )


def test_deep_values_are_printed_on_the_pixels(open_tab):
    deep = np.array([[291, 400], [500, 694]], np.uint16)
    tab = open_tab("Noise")
    tab.page.evaluate(
        "window.printed = new Set(); "
        "CanvasRenderingContext2D.prototype.fillText = text => "
        "printed.add(text); 0"
    )
    tab.upload(OWN, "deep.png", dc.encode_image(deep))
    assert {"291", "400", "500", "694"} <= set(tab.page.evaluate("[...printed]"))
    assert "291 is shown as black and 694 as white" in tab.viewer.inner_text()


def test_transparency_shows_the_stated_background(open_tab):
    pixels, alpha = random_picture((40, 40, 3)), np.zeros((40, 40), np.uint8)
    alpha[:20] = 255
    tab = open_tab("Noise").upload(OWN, "a.png", dc.encode_image(pixels, "PNG", alpha))
    tab.tool("1:1")
    np.testing.assert_array_equal(tab.painted()[:20], pixels[:20])
    assert set(np.unique(tab.painted()[20:])) == {0x99, 0xCC} and "checkerboard" in tab.viewer.inner_text()


def test_full_screen_in_the_dark_theme(open_tab):
    tab = open_tab("Noise", color_scheme="dark")
    tab.tool("Full screen")
    tab.page.wait_for_function("document.fullscreenElement")
    expect(tab.canvas()).not_to_have_js_property("height", 0)
    assert (
        tab.settled().viewer.bounding_box()["width"] == 1280 and tab.canvas().bounding_box()["height"] > 400
    )
    assert tab.viewer.evaluate("viewer => getComputedStyle(viewer).backgroundColor") == "rgb(16, 21, 27)"


def test_pinching_on_a_phone(open_tab):
    tab = open_tab("Filters", width=390, height=800, has_touch=True, is_mobile=True)
    assert tab.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") <= 390
    before, (x, y) = zoom_of(tab), tab.point(0, 0.3, 0.5)
    touch = tab.page.context.new_cdp_session(tab.page)
    for kind, gap in (("touchStart", 20), ("touchMove", 40), ("touchMove", 60), ("touchEnd", 0)):
        fingers = [{"x": x + side * gap, "y": y, "id": side + 1} for side in (-1, 1) if gap]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    assert zoom_of(tab.settled()) == pytest.approx(3 * before, rel=0.1)


def test_a_map_is_in_the_menu_and_its_scale_is_true(open_tab, camera):
    tab = open_tab("Filters?filter=median&picture=text")
    clean = dc.sample("text")
    errors = np.abs(dc.denoise(dc.add_noise(clean, "gaussian"), "median").astype(int) - clean)
    tab.tool("1:1")
    tab.tool("Clean")
    np.testing.assert_array_equal(tab.painted(0), clean)
    tab.show_map("Error")
    scale = tab.settled().viewer.locator(".scale")
    assert scale.inner_text().split() == ["0", "±64"]
    ramp = re.findall(r"rgb\((\d+), (\d+), (\d+)\)", scale.locator(".ramp").get_attribute("style"))
    for error, colour in zip((0, 16, 32, 48), ramp, strict=False):
        assert np.unique(tab.painted(0)[errors == error], axis=0).tolist() == [list(map(int, colour))]
    tab.page.keyboard.press("5")
    assert tab.settled().viewer.locator(".scale").inner_text().split() == ["0", "1"]
    assert tab.canvas().get_attribute("aria-label") == "SSIM map"


def test_no_message_relies_on_a_cache_that_a_slow_browser_may_have_emptied(open_tab):
    tab = open_tab("Filters").open("Counts").open("In short").open("Counts")
    kinds = {ForwardMsg.FromString(frame).WhichOneof("type") for frame in tab.received}
    assert "delta" in kinds and "ref_hash" not in kinds


def test_a_picture_is_sent_once_and_again_if_the_browser_lost_it(open_tab, camera):
    tab = open_tab("Filters?filter=median")
    tab.received.clear()
    tab.nudge("Window size")
    assert sum(frame.count(b"\x89PNG") for frame in tab.received) == 1
    tab.viewer.evaluate("""({ viewer }) => {
        const receive = viewer.receive;
        viewer.receive = () => (viewer.receive = receive);  // the next message goes astray
    }""")
    tab.nudge("Standard deviation σ").nudge("Window size").tool("1:1")
    height, width = tab.painted(0).shape
    top, left = 256 - height // 2, 256 - width // 2
    noisier = dc.add_noise(camera, "gaussian", sigma=26)
    assert any(
        np.array_equal(noisier[top : top + height, x : x + width], tab.painted(0)) for x in (left - 1, left)
    )
