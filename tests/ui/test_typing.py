"""Typed numbers, units, Vary, and Compare's list of filters."""

import re

import numpy as np
import pytest
from scipy import ndimage

import denoise_core as dc
from denoise_ui.experiment import compute, varying
from denoise_ui.experiment.settings import single_filters

from screens import open_tab, pictures_on, press, session_of, tabs_on, type_into, viewer_on, words_on
from shown import scene_of

SMALL = dc.sample("camera")[100:148, 200:256]
QUICK = {"compare.steps": "2", "compare.seeds": "1", "compare.noises": "salt"}
SIGMA = "Standard deviation σ"


@pytest.mark.parametrize(
    ("typed", "sigma", "said"),
    [
        ("8.06", 8.06, ""),
        (" 8,06 ", 8.06, ""),
        ("255", 255, ""),
        ("var 0.001", 8.06381, "Variance 0.001 on the 0–1 scale is σ 8.06381 in grey levels."),
        ("Variance = 1e-2", 25.5, "is σ 25.5 in"),
        ("var 400", 20, "Variance 400 is σ 20 in grey levels."),
        ("var 0.25 of 255", 0.5, "Variance 0.25 is σ 0.5 in"),
        ("0,1 of 1", 25.5, "0.1 on the 0–1 scale is 25.5 in grey levels."),
    ],
)
def test_a_strength_is_typed_in_any_unit(visit, typed, sigma, said):
    app = type_into(visit("Noise", {}, SMALL), SIGMA, typed)
    np.testing.assert_array_equal(pictures_on(app)["noisy"], dc.noises.gaussian(SMALL, sigma))
    assert app.slider[0].value == sigma and said in words_on(app) and not app.error
    assert "in grey levels." not in words_on(app.slider[0].set_value(30).run())


@pytest.mark.parametrize(
    ("label", "typed", "message"),
    [
        (SIGMA, "256", "Standard deviation σ must be a number from 0 to 255"),
        (SIGMA, "", "needs a number"),
        (SIGMA, "var -1", "0 or more"),
        (SIGMA, "var 1,000", "comma"),
        (SIGMA, "1e999 of 1", "must be a number"),
        pytest.param(SIGMA, "1" * 10**5, "too long", id="long"),
        ("Search window", "20", "Search window must be an odd number"),
        ("Strength h", "var 0.1", "no standard deviation"),
    ],
)
def test_a_number_that_cannot_be_taken_is_named_and_changes_nothing(visit, label, typed, message):
    app = type_into(visit("NLM", {}, SMALL), label, typed)
    assert message in words_on(app) and session_of(app).experiment.changed == {"picture": "upload"}


@pytest.mark.filterwarnings("ignore:.* is in grey levels")
def test_a_tiny_strength_offers_its_other_readings(visit):
    app = type_into(visit("Noise", {}, SMALL), SIGMA, "0.01")
    assert app.slider[0].value == 0.01
    press(app, "Variance 0.01, as in MATLAB")
    assert app.slider[0].value == 25.5
    app = type_into(visit("NLM", {}, SMALL, tab="Vary"), "Values", "0.04, 0.1")
    press(app, "0.04, 0.1 on the 0–1 scale")
    assert session_of(app).query["vary.values"] == "10.2;25.5"


def test_windows_and_ranges_as_matlab_writes_them(visit):
    app = visit("Filters", {"filter": "median"}, SMALL, tab="Vary")
    type_into(type_into(app, "Window size", "[3 5]"), "Values", "3:2:9")
    assert {"median.size": "3x5", "vary.values": "3;5;7;9"}.items() <= session_of(app).query.items()


def test_numbers_beyond_a_slider_percentages_and_estimates(visit):
    app = type_into(visit("Filters", {"noise": "salt"}, SMALL), "Distance σs", "500")
    type_into(type_into(app, "Density", "12.5 %"), "Brightness σr", "0.2 of 1")
    noisy = dc.noises.salt(SMALL, 0.125)
    np.testing.assert_array_equal(pictures_on(app)["result"], dc.filters.bilateral(noisy, 7, 500, 51))
    type_into(app, "Brightness σr", "")
    np.testing.assert_array_equal(pictures_on(app)["result"], dc.filters.bilateral(noisy, 7, 500))


@pytest.mark.parametrize("page", ["Clean", "Noise", "Filters", "Compare", "NLM"])
def test_every_slider_has_a_field(visit, page):
    app = visit(page, QUICK | {"filter": "adaptive_median", "then1": "wiener"}, SMALL)
    sliders = [each.label for each in (*app.slider, *app.select_slider)]
    assert sliders and sorted(sliders) == sorted(
        each.label.partition(", as a number")[0] for each in app.text_input if ", as a number" in each.label
    )


def test_lists_take_units_too(visit):
    app = type_into(visit("Compare", QUICK, SMALL), f"{SIGMA}\\: levels", "var 0.001, 0.01")
    assert session_of(app).experiment.levels("gaussian") == [8.06381, 25.5]
    app = type_into(visit("NLM", {}, SMALL, tab="Vary"), "Values", "0.04, 0.1 of 1")
    assert session_of(app).query["vary.values"] == "10.2;25.5"


def test_a_link_opens_vary_and_a_later_step_can_be_varied(visit):
    query = {"filter": "minimum", "then1": "median", "vary": "then1.size", "vary.values": "3;7;1x5"}
    app = visit("Filters", query, SMALL)
    first = ndimage.minimum_filter(dc.noises.gaussian(SMALL), 3)
    expected = [ndimage.median_filter(first, size) for size in (3, 7, (1, 5))]
    np.testing.assert_array_equal(list(pictures_on(app, 1).values())[2:], expected)
    press(app, "Use this value")
    best = max(expected, key=lambda each: dc.psnr(SMALL, each))
    np.testing.assert_array_equal(pictures_on(app)["result"], best)


def test_a_perfect_result_has_no_unit_after_its_score(visit):
    query = {"filter": "median", "noise.gaussian.sigma": "0"}
    app = visit("Filters", query, np.full_like(SMALL, 90), tab="Vary")
    assert "has the highest PSNR: ∞ (identical)." in words_on(app)


def test_values_that_clash_are_named_in_the_controls_words(visit):
    query = {"filter": "adaptive_median", "vary": "min_window", "vary.values": "3;9"}
    assert "Smallest window (9) must not exceed Largest window (7)." in words_on(
        visit("Filters", query, SMALL)
    )


@pytest.mark.parametrize("name", single_filters())
def test_the_usual_values_can_be_run_and_hold_the_one_in_use(name):
    scene = scene_of(SMALL)
    asked = scene.experiment.method_of(name)
    run = compute.Run(compute.resolve(scene.noisy, asked), SMALL, 0, asked)
    for each in varying.variable([asked]).values():
        values, in_use = varying.values_around(scene, run, each), varying.value_in(run.method, each.name)
        assert len(values) > 1 and not any(varying.varied(asked, each.name, one).problem for one in values)
        assert in_use in values or not isinstance(in_use, int | float), each.name


def filters_of(app):
    return session_of(app).experiment["compare.filters"]


def test_filters_are_typed_on_compare(visit):
    app = visit("Compare", QUICK | {"compare.filters": "median"}, SMALL)
    app.multiselect[0].set_value(["median", "median:size=5", "Box:size=7"]).run()
    assert filters_of(app) == ("median", "median:size=5", "arithmetic_mean:size=7")
    app.multiselect[0].set_value(["median", "medain"]).run()
    assert "Did you mean 'median'" in words_on(app) and len(filters_of(app)) == 3


@pytest.mark.parametrize(
    ("button", "filters"),
    [
        ("Apply", ("median:size=9", "maximum")),
        ("Add as new", ("median:size=5", "maximum", "median:size=9")),
        ("Cancel", ("median:size=5", "maximum")),
    ],
)
def test_a_chosen_filter_is_edited_and_the_filters_page_keeps_its_own(visit, button, filters):
    own = {"filter": "wiener", "then1": "median", "median.size": "7"}
    app = visit("Compare", QUICK | own | {"compare.filters": "median:size=5;maximum"}, SMALL)
    next(each for each in app.selectbox if each.label == "Edit").set_value("median:size=5").run()
    press(type_into(app, "Window size", "9"), button)
    assert filters_of(app) == filters and own.items() <= session_of(app).query.items()


def test_compare_has_one_control_for_the_levels_in_its_column(visit):
    app = visit("Compare", QUICK, SMALL, tab="Table")
    assert SIGMA not in [each.label for each in app.slider]
    for tab in ("Scores", "Pictures"):
        assert [each.label for each in open_tab(app, tab).slider].count(SIGMA) == 1


def test_nlm_opens_with_its_weights_and_filters_does_not(visit):
    assert "Search window" in viewer_on(visit("NLM", {}, SMALL))["why"]["html"]
    assert not viewer_on(visit("Filters", {}, SMALL))["why"]["html"]


@pytest.mark.parametrize("page", ["Noise", "Filters", "Compare", "NLM"])
def test_no_tab_shows_code_or_a_second_name(visit, page):
    query = {"noise": "salt_pepper", "identify": "true", "why": "true", "bilateral.sigma_space": "10"}
    app = visit(page, QUICK | query | {"compare.filters": "bilateral:size=5,sigma_space=10"}, SMALL)
    for tab in (each for each in tabs_on(app) if each != "Formula and code"):
        open_tab(app, tab)
        words = words_on(app) + " ".join(each.value.to_csv().replace("\\", "") for each in app.table)
        assert not re.findall(r"[a-z]{2}=\S+|[a-z]_[a-z]{2}|Specks left|[Rr]estored", words), tab
