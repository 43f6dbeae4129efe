"""Faults that only a browser shows: races between widgets, history, and what is left on screen."""

import numpy as np
from playwright.sync_api import expect

import denoise_core as dc

OWN = "Or open your own"


def press(tab, slider, pause):
    tab.page.get_by_role("slider", name=slider).press("ArrowRight")
    tab.page.wait_for_timeout(pause)


def test_sliders_moved_in_turn_lose_no_move_and_pin_no_estimate(open_tab, camera):
    tab = open_tab("Filters")
    for pause in (0, 30, 100, 200, 300, 600):
        press(tab, "Standard deviation σ", pause)
        press(tab, "Distance σs", pause)
    assert tab.settled().query == {"noise.gaussian.sigma": "31", "bilateral.sigma_space": "2.4"}
    expect(tab.page.get_by_role("textbox", name="Brightness σr")).to_have_value("")
    noisy = dc.add_noise(camera, "gaussian", sigma=31)
    assert tab.psnr == f"{dc.psnr(camera, dc.denoise(noisy, 'bilateral', sigma_space=2.4)):.2f} dB"
    strength = tab.page.get_by_role("slider", name="Brightness σr")
    assert (
        float(strength.get_attribute("aria-valuetext"))
        == dc.resolve_params(noisy, "bilateral")["sigma_range"]
    )

    # The estimate is on its way to this slider just as the user moves it.
    press(tab, "Standard deviation σ", 0)
    strength.press("End")
    assert tab.settled().query["bilateral.sigma_range"] == strength.get_attribute("aria-valuetext") == "200"
    expect(tab.page.get_by_role("textbox", name="Brightness σr")).to_have_value("200")
    assert "bilateral.sigma_range" not in tab.click("Estimate it again").query


def test_back_undoes_each_change_and_each_page_switch(open_tab):
    tab = open_tab("Filters")
    seen = [(tab.page.url, tab.psnr)]
    for step in (
        lambda: tab.nudge("Standard deviation σ"),
        lambda: tab.switch_to("Noise"),
        lambda: tab.nudge("Standard deviation σ"),
    ):
        step()
        seen.append((tab.page.url, tab.psnr))
    assert len({psnr for _, psnr in seen}) == 4
    for expected in reversed(seen[:-1]):
        tab.page.go_back()
        assert (tab.settled().page.url, tab.psnr) == expected
    expect(tab.page.get_by_role("slider", name="Standard deviation σ")).to_have_value("25")
    tab.page.go_forward()
    assert (tab.settled().page.url, tab.psnr) == seen[1]


def test_a_wipe_after_a_flip_still_compares_noisy_with_the_result(open_tab):
    tab = open_tab("Filters")
    tab.viewer.press("1")
    assert tab.canvas().get_attribute("aria-label") == "Clean"
    tab.tool("Wipe")
    assert tab.canvas().get_attribute("aria-label") == "Noisy and Result"


def test_a_narrow_deep_upload_gets_noise_in_proportion(open_tab, camera):
    dim = 300 + camera[::2, ::2].astype(np.uint16) * 2
    dim[5, 5] = 65535
    tab = open_tab("Filters").upload(OWN, "dim.png", dc.encode_image(dim), answer=None)
    assert "is it noisy already?" in tab.text and "PSNR" not in tab.text
    tab.click("Add noise to it").tool("1:1")
    for index, least_psnr in ((0, 18), (1, 25)):
        assert dc.psnr(camera[::2, ::2], tab.painted(index)) > least_psnr
    assert tab.query == {"picture": "upload"}


def test_tracking_parameters_pass_in_silence_and_the_theme_follows_a_link(open_tab):
    tab = open_tab("Noise?utm_source=mail&fbclid=abc&gclid=1&seed=5")
    assert tab.page.get_by_test_id("stAlert").count() == 0
    tab.page.get_by_role("button", name="Main menu").click()
    tab.page.get_by_role("menuitemradio", name="Dark").click()
    background = tab.settled().go("Filters").page.get_by_test_id("stApp")
    expect(background).to_have_css("background-color", "rgb(16, 21, 27)")


def test_older_results_look_stale_and_a_newer_move_overtakes_slow_work(open_tab):
    tab = open_tab("NLM?picture=astronaut&nlm.search=3&nlm.patch=3")
    search, label = tab.page.get_by_role("slider", name="Search window"), tab.viewer.locator(".updating")
    tab.tool("1:1")
    expect(label).to_have_css("opacity", "0")
    tab.page.evaluate("""() => {
        history.pushState({}, "", "NLM?picture=astronaut&nlm.search=201&nlm.patch=3");
        dispatchEvent(new PopStateEvent("popstate"));
    }""")
    expect(tab.page.get_by_role("button", name="Cancel")).to_be_visible(timeout=30_000)
    expect(label).to_have_css("opacity", "1")
    expect(tab.viewer.locator(".scores")).to_have_css("opacity", "0.3")
    loads = int(tab.viewer.get_attribute("data-loads"))
    search.press("Home")
    assert int(tab.settled().query["nlm.search"]) < 10
    assert int(tab.viewer.get_attribute("data-loads")) == loads + 1  # the slow result never came
    expect(label).to_have_css("opacity", "0")
    assert tab.viewer.locator(".zoom").inner_text() == "100%"
