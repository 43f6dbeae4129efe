"""What fits a projector, a phone and a keyboard."""

from playwright.sync_api import expect

from denoise_ui.experiment.lessons import LESSONS

from tab import IS_IN_VIEW

PHONE = {"width": 390, "height": 740, "has_touch": True, "is_mobile": True}


def in_view(*locators):
    """The page may still be drawing, so it may take a moment."""
    for _ in range(50):
        if all(each.evaluate(IS_IN_VIEW) for each in locators):
            return True
        locators[0].page.wait_for_timeout(100)
    return False


def slider(tab, label):
    return tab.page.get_by_test_id("stSlider").filter(has_text=label)


def assert_two_pictures(tab, side):
    for index in (0, 1):
        assert min(tab.painted(index).shape[:2]) >= side and in_view(tab.canvas(index))
    assert in_view(tab.viewer.locator(".scores"), *tab.page.get_by_test_id("stSlider").all())


def test_pictures_scores_and_controls_fit_a_projector(open_tab):
    tab = open_tab("Noise")
    for _ in ("as usual", "presenting"):
        assert tab.switch_to("NLM").painted(1).shape[1] >= 450 and in_view(tab.viewer.locator(".step").last)
        for page in ("Filters", "Noise"):
            assert_two_pictures(tab.switch_to(page), 450)
        tab.page.get_by_role("switch", name="Present").click()
        tab.settled()
    tab.go("Filters?lesson=3&present=true")
    assert_two_pictures(tab, 450)
    before = tab.psnr
    assert tab.select("Picture", "Coins").psnr != before


def test_a_click_shows_the_arithmetic_beside_the_pictures_and_controls(open_tab):
    tab = open_tab("Filters")
    tab.page.mouse.click(*tab.point(1, 0.4, 0.3))
    steps = tab.settled().viewer.locator(".step")
    assert in_view(tab.canvas(0), tab.canvas(1), steps.first, steps.last, slider(tab, "Brightness σr"))
    before = steps.last.inner_text()
    assert tab.nudge("Distance σs").viewer.locator(".step").last.inner_text() != before
    tab.viewer.press("Escape")
    assert_two_pictures(tab.settled(), 400)


def test_the_picker_is_an_early_stop_and_searches_its_families(open_tab):
    tab = open_tab("Filters")
    picker = tab.page.get_by_role("combobox", name="Filter", exact=True)
    for _ in range(12):
        tab.page.keyboard.press("Tab")
        if picker.evaluate("input => input.matches(':focus')"):
            break
    tab.page.keyboard.type("median")
    assert "Adaptive median" in tab.page.get_by_role("group", name="Adaptive").inner_text()
    expect(tab.page.get_by_role("option", name="Bilateral")).to_have_count(0)
    for key in ("ArrowDown", "Enter"):
        tab.page.keyboard.press(key)
    assert tab.settled().query == {"filter": "threshold_median"}
    expect(picker).to_have_value("Threshold median")
    for word in ("box", "average"):
        assert tab.pick("median").pick(word).query["filter"] == "arithmetic_mean"
    picker.click()
    expect(tab.page.get_by_role("option", name="Chain")).to_have_count(0)


def test_an_opened_tab_comes_into_view_follows_the_keys_and_is_left_with_its_page(open_tab):
    tab = open_tab("Filters").open("Counts")
    assert in_view(tab.page.get_by_test_id("stTable"), slider(tab, "Distance σs"))
    chosen = tab.page.get_by_role("tab", selected=True)
    assert tab.nudge("Distance σs").page.get_by_role("tabpanel", name="Counts").is_visible()
    for key, title in (
        ("ArrowLeft", "Formula and code"),
        ("End", "Save and share"),
        ("ArrowRight", "In short"),
    ):
        chosen.press(key)
        expect(tab.settled().page.get_by_role("tabpanel", name=title)).to_have_css("opacity", "1")
        expect(chosen).to_be_focused()
    chosen.dispatch_event("keydown", {"key": "ArrowLeft", "altKey": True})  # this is the browser's Back
    assert "Method noise is what" in tab.settled().text and "Recipe (JSON)" not in tab.text
    tab.open("Counts").switch_to("Report").switch_to("Filters")
    expect(chosen).to_have_text("In short")


def test_on_a_phone_the_picture_stays_while_a_slider_moves(open_tab):
    tab = open_tab("Filters", **PHONE)
    links = tab.page.get_by_role("navigation").get_by_role("link").all()
    assert in_view(*links, tab.page.get_by_role("button", name="Upload").last)
    before, main = tab.psnr, tab.page.get_by_test_id("stMain")
    last = slider(tab, "Brightness σr")
    last.evaluate("slider => slider.scrollIntoView({ block: 'end' })")
    box = last.bounding_box()
    tab.page.touchscreen.tap(box["x"] + 0.8 * box["width"], box["y"] + box["height"] - 16)
    assert tab.settled().psnr != before and main.evaluate("main => main.scrollTop") > 0
    assert in_view(tab.canvas(), tab.viewer.locator(".scores"), last)
    table = tab.open("Counts").page.get_by_test_id("stTable").locator("table").bounding_box()
    assert table["x"] + table["width"] <= 390 and main.evaluate("main => main.scrollWidth") <= 390


def test_lessons_follow_each_other_and_open_on_their_evidence(open_tab):
    tab = open_tab("?lesson=4")
    assert "/Filters?lesson=4" in tab.page.url and LESSONS[3].question in tab.text
    tab.page.get_by_role("link", name="Next").click()
    assert LESSONS[4].question in tab.settled().text and tab.viewer.locator(".zoom").inner_text() == "900%"
    # The frame itself is in view: the pane's top is margin, and the row under it has black specks.
    assert len(tab.painted(1)) < tab.canvas(1).bounding_box()["height"] - 20
    assert (tab.painted(1)[4] == 0).all(axis=1).sum() > 50
    assert "Padding with zeros" not in tab.text
    tab.page.get_by_text("Answer", exact=True).click()
    assert "Padding with zeros" in tab.settled().text
    tab.page.get_by_role("link", name="Previous").click()
    assert LESSONS[3].question in tab.settled().text


def test_a_teachers_question_stays_text(open_tab):
    question = "Why <b>so</b> [dark](x)? :smile: $x$ & <img src=x>"
    tab = open_tab("Noise").more()
    tab.page.get_by_label("A question of your own").fill(question)
    tab.page.keyboard.press("Enter")
    assert tab.settled().query == {"question": question}
    tab.page.reload()
    assert tab.settled().page.locator(".question").inner_text() == question
