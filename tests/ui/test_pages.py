import numpy as np
import pytest

import denoise_core as dc
from denoise_core.support import Method
from denoise_ui.experiment import compute
from denoise_ui.experiment.scene import Scene, Source
from denoise_ui.experiment.settings import Experiment
from denoise_ui.server import cache

from pictures import random_picture
from screens import (
    figures_on,
    open_tab,
    pictures_on,
    press,
    session_of,
    tabs_on,
    type_into,
    viewer_on,
    words_on,
)

PAGES = ["Start", "Noise", "Filters", "Compare", "NLM"]


@pytest.fixture
def small(face):
    return face[60:124, 60:140]


@pytest.mark.parametrize("page", PAGES)
def test_every_page_shows_pictures_with_no_click(visit, page, camera):
    app = visit(page, tab="Pictures" if page == "Compare" else None)
    assert not app.error and not app.warning
    assert pictures_on(app)["noisy"].shape == (dc.sample("chelsea") if page == "Start" else camera).shape


@pytest.mark.parametrize("name", dc.FILTERS)
def test_every_filter_shows_its_true_result_and_scores(visit, small, name):
    app = visit("Filters", {"filter": name, "noise": "mixed", "why": "true"}, small)
    result = dc.denoise(dc.add_noise(small, "mixed"), name)
    np.testing.assert_array_equal(pictures_on(app)["result"], result)
    assert figures_on(app)["PSNR"] == f"{dc.psnr(small, result):.2f} dB"
    assert figures_on(app)["SSIM"] == f"{dc.ssim(small, result):.3f}"
    assert (dc.NO_WINDOW in words_on(app)) != dc.can_explain(name)


@pytest.mark.parametrize("name", dc.NOISES)
def test_every_noise_shows_alone_around_mid_grey(visit, small, name):
    shown = pictures_on(visit("Noise", {"noise": name, "seed": "3", "view.left": "noise"}, small))
    noisy = dc.add_noise(small, name, seed=3)
    np.testing.assert_array_equal(shown["noisy"], noisy)
    np.testing.assert_array_equal(shown["noise"], np.clip(128 + noisy.astype(int) - small, 0, 255))


def test_density_asked_and_reached(visit):
    query = {
        "noise": "salt_pepper",
        "noise.salt_pepper.density": "0.5",
        "noise.salt_pepper.sampling": "with_replacement",
    }
    figures = figures_on(visit("Noise", query))
    assert figures["Density asked"] == "50%"
    assert float(figures["reached"].rstrip("%")) == pytest.approx(100 * (1 - np.exp(-0.5)), abs=0.3)


AWKWARD = {
    "1x1": np.full((1, 1), 9, np.uint8),
    "1x500": random_picture((1, 500, 3)),
    "black": np.zeros((20, 20), np.uint8),
    "white": np.full((20, 20), 65535, np.uint16),
    "float with alpha": dc.Picture(
        random_picture((12, 30, 3), np.float32), random_picture((12, 30), np.float32)
    ),
}


@pytest.mark.parametrize("page", ["Noise", "Filters", "NLM"])
@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize(
    "query",
    [{"noise.gaussian.sigma": "0", "compare.gaussian.from": "0"}, {"already_noisy": "true", "auto": "true"}],
    ids=["no noise", "already noisy"],
)
@pytest.mark.slow
def test_awkward_pictures(visit, page, kind, query):
    app = visit(page, query | {"why": "true", "view.left": "spectrum", "view.rings": "true"}, AWKWARD[kind])
    assert not app.error and pictures_on(app)
    if "auto" not in query:
        assert ("11×11 window does not fit" in words_on(app)) == kind.startswith("1x")
    for tab in tabs_on(app):
        assert not open_tab(app, tab).error


def test_identical_pictures_score_infinity(visit):
    assert figures_on(visit("Noise", {"noise.gaussian.sigma": "0"}))["PSNR"] == "∞ (identical)"


def test_a_narrow_deep_picture_is_stretched_for_display_only(visit):
    deep = np.linspace(291, 694, 400).round().astype(np.uint16).reshape(20, 20)
    app = visit("Filters", {"noise.gaussian.sigma": "0.05", "filter": "median"}, deep)
    assert pictures_on(app)["clean"][[0, -1], [0, -1]].tolist() == [0, 255]
    assert (
        figures_on(app)["PSNR"]
        == f"{dc.psnr(deep, dc.denoise(dc.add_noise(deep, 'gaussian', sigma=0.05), 'median')):.2f} dB"
    )


def test_a_control_changes_the_result_and_the_link(visit, small):
    app = visit("Filters", {"filter": "median"}, small)
    app.slider("median.size").set_value(7).run()
    np.testing.assert_array_equal(
        pictures_on(app)["result"], dc.denoise(dc.add_noise(small, "gaussian"), "median", size=7)
    )
    assert session_of(app).query == {"filter": "median", "median.size": "7", "picture": "upload"}
    type_into(app, "Window size", "1×7")
    assert session_of(app).query["median.size"] == "1x7"


def test_settings_that_clash_are_named_and_can_be_mended(visit, small):
    app = visit("Filters", {"filter": "alpha_trimmed_mean"}, small)
    app.slider("alpha_trimmed_mean.d").set_value(10).run()
    assert "d must be less than the window's 9 values" in words_on(app)
    app.slider("alpha_trimmed_mean.size").set_value(5).run()
    assert not app.error and "PSNR" in figures_on(app)


def test_bad_values_in_a_link_fall_back_with_a_notice(visit):
    app = visit(
        "Filters",
        {
            "filter": "median",
            "median.size": "4",
            "seed": "<b>",
            "adaptive_median.min_window": "99",
            "noize": "salt",
        },
    )
    for part in ("median.size must be an odd", "seed must be", "must not exceed", "Did you mean 'noise'"):
        assert part in words_on(app)
    assert session_of(app).experiment.changed == {"filter": "median"}


def test_a_link_to_an_upload_says_that_the_picture_is_missing(visit, small):
    assert "Links and recipes do not carry" in words_on(visit("Noise", {"picture": "upload"}))
    assert "does not carry your picture" in words_on(visit("Noise", {}, small, tab="Save and share"))


def test_the_adaptive_median_counts_what_it_caught(visit):
    flat = np.full((40, 40), 100, np.uint8)
    app = visit("Filters", {"filter": "adaptive_median", "noise": "salt_pepper"}, flat, tab="Counts")
    assert app.table[1].value.iloc[0].tolist() == ["320", "0", "0"]
    assert {"window_size", "replaced", "error", "ssim_map", "method_noise"} <= {
        each["name"] for each in viewer_on(app)["catalogue"]
    }


def test_find_the_best_settings(visit, small):
    app = visit("Filters", {"filter": "gaussian", "gaussian.sigma_space": "6"}, small, tab="Vary")
    press(app, "Find the best")
    press(app, "Use these settings")
    best = dc.tune(small, dc.add_noise(small, "gaussian"), "gaussian", sigma_space=6)
    assert figures_on(app)["PSNR"] == f"{best.score:.2f} dB" and best.score > best.start_score + 3


@pytest.mark.parametrize("page", ["Noise", "Filters", "NLM"])
def test_an_already_noisy_picture_has_scores_only_with_a_reference(visit, small, page):
    noisy = dc.add_noise(small, "salt_pepper")
    for reference in (None, small):
        app = visit(page, {"already_noisy": "true"}, noisy, reference)
        np.testing.assert_array_equal(pictures_on(app)["noisy"], noisy)
        headings = {*figures_on(app), *(name.split()[0] for table in app.table for name in table.value)}
        assert ("PSNR" in headings) == ("SSIM" in headings) == (reference is not None)


def test_clean_it_for_me(visit, face):
    noisy = dc.add_noise(face, "gaussian", sigma=20)
    app = visit("Filters", {"already_noisy": "true"}, noisy)
    press(app, "Clean it for me")
    assert dc.diagnose(noisy).evidence in words_on(app)
    app.slider("strength").set_value(0.5).run()
    expected = dc.auto_denoise(noisy, 0.5).image
    np.testing.assert_array_equal(pictures_on(app)["result"], expected)
    press(app, "Choose by hand")
    np.testing.assert_array_equal(pictures_on(app)["result"], expected)


def test_a_large_photo_is_shown_by_region(visit, camera):
    large = np.tile(camera, (2, 3))
    app = visit("Filters", {"already_noisy": "true", "filter": "median", "top": "100", "left": "9999"}, large)
    np.testing.assert_array_equal(pictures_on(app)["noisy"], large[100:612, -512:])


def test_the_cache_sees_every_pixel_and_stays_bounded(monkeypatch):
    monkeypatch.setattr(cache, "PICTURES", cache.LRUCache(3 * 2**20))
    cache.get_or_compute("a score", lambda: {"psnr": 30.0})
    copy, picture, keys = cache.cached(np.copy), dc.sample("astronaut"), []
    for row in range(0, 512, 16):
        picture[row, row, 1] ^= 1
        np.testing.assert_array_equal(copy(picture), picture)
        keys.append(copy.key(picture))
    assert list(map(cache.has, keys)) == [False] * 29 + [True] * 3
    assert cache.has("a score")


@pytest.mark.parametrize("name", [name for name, each in dc.FILTERS.items() if each.strengths])
def test_a_remembered_estimate_is_the_librarys_whatever_else_is_set(small, name):
    noisy, params = dc.add_noise(small, "gaussian"), {}
    for each in dc.FILTERS[name].params:
        if each.shown and each.default is not None and each.kind not in ("choice", "points", "any"):
            params[each.name] = (
                min(each.default + 2, 0.9 * each.high) if each.kind != "flag" else not each.default
            )
    np.testing.assert_equal(
        compute.resolve(noisy, Method.of(name, params)).params, dc.resolve_params(noisy, name, **params)
    )


@pytest.mark.parametrize("noise", [name for name, each in dc.NOISES.items() if each.family != "impulse"])
def test_no_noise_swamps_a_narrow_picture_unless_asked_to(camera, noise):
    dim = 1300 + camera[::4, ::4].astype(np.uint16) * 2
    dim[3, 3], dim[9, 9] = 65535, 0
    source = Source("dim.png", dc.Picture(dim))
    scene = Scene(Experiment({"noise": noise}), source)
    assert 1300 <= scene.stretch[0] < 1310 and 1800 < scene.stretch[1] <= 1810
    assert 5 < np.median(np.abs(scene.noisy.astype(int) - dim)) < 100


def test_a_level_that_was_asked_for_is_kept_and_its_swamping_is_said(visit, camera):
    dim = 300 + camera[::4, ::4].astype(np.uint16) * 2
    app = visit("Noise", {"noise.gaussian.sigma": "25"}, dim)
    assert figures_on(app)["PSNR"] == f"{dc.psnr(dim, dc.add_noise(dim, 'gaussian', sigma=25)):.2f} dB"
    assert "larger than the picture's whole range" in words_on(app)
    assert np.mean(pictures_on(app)["noisy"] == 255) < 0.03


def test_start_leaves_an_upload_alone(visit, small):
    shown = pictures_on(visit("Start", {}, small))
    np.testing.assert_array_equal(shown["noisy"], pictures_on(visit("Start"))["noisy"])


def test_coming_back_to_an_upload_asks_again_before_adding_noise(visit, small):
    app = visit("Filters", {"already_noisy": "true"}, small)
    app.selectbox("picture").select("coins").run()
    app.selectbox("picture").select("upload").run()
    np.testing.assert_array_equal(pictures_on(app)["given"], small)
    press(app, "It is noisy already")
    np.testing.assert_array_equal(pictures_on(app)["noisy"], small)


def test_closed_tabs_and_unseen_maps_are_not_computed(visit, small, monkeypatch):
    for name in ("ssim_map", "spectrum", "layers", "plain_call"):
        monkeypatch.setattr(dc, name, None)
    app = visit("Filters", {"filter": "adaptive_median", "seed": "77"}, small)
    assert set(pictures_on(app)) == {"clean", "noisy", "result"} and not app.table and not app.code


def test_a_filter_registered_later_gets_controls(visit, small):
    @dc.register
    def dimmed(image, share: float = 0.5):
        """Darker."""
        return image * share

    try:
        app = visit("Filters", {"filter": "dimmed"}, small)
        app.slider("dimmed.share").set_value(0.25).run()
        expected = dc.denoise(dc.add_noise(small, "gaussian"), "dimmed", share=0.25)
        np.testing.assert_array_equal(pictures_on(app)["result"], expected)
    finally:
        del dc.FILTERS["dimmed"]


def test_a_new_session_pushes_its_estimate_over_what_the_browser_still_shows(visit):
    slider = visit("Filters").slider(key="bilateral.sigma_range")
    assert slider.proto.set_value and slider.proto.value[0] == pytest.approx(62.1)
