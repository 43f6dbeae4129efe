"""Each lesson opens on its evidence, and each sentence of its answer is measured."""

import re

import numpy as np
import pytest
from scipy import ndimage

import denoise_core as dc
from denoise_ui.experiment.lesson_pictures import LessonPictures
from denoise_ui.experiment.lessons import LESSONS
from denoise_ui.experiment.settings import SETTINGS, Experiment, from_query

from screens import session_of, viewer_on, words_on

NUMBERS = range(1, len(LESSONS) + 1)


def lesson(title):
    """Its pictures, and the figures that its answer quotes."""
    (found,) = (each for each in LESSONS if each.title == title)
    quoted = re.findall(r"\*\*(\d[\d,.]*)", found.answer())
    return LessonPictures(found.settings), [float(each.replace(",", "")) for each in quoted]


def in_window(mask, side=3, **border):
    return ndimage.convolve(mask.astype(int), np.ones((side, side), int), **border)


def effective_pixels(pictures, filter, at=None, **params):
    return dc.explain(pictures.noisy, filter, *at or pictures.pixel, **params).details["effective_pixels"]


@pytest.mark.parametrize("number", NUMBERS)
def test_its_number_alone_sets_a_lesson_up(visit, number):
    opened = LESSONS[number - 1]
    app = visit(opened.page, {"lesson": str(number)})
    assert session_of(app).experiment.changed == Experiment(opened.settings | {"lesson": number}).changed
    assert not app.warning and opened.question in words_on(app) and opened.answer() not in words_on(app)
    viewer = viewer_on(app)
    assert viewer["opening"]["zoom"] >= 1
    assert {viewer["opening"]["left"], viewer["opening"]["right"]} <= {
        pane["name"] for pane in viewer["panes"]
    }
    controls = {each.key for kind in (app.slider, app.select_slider, app.selectbox) for each in kind}
    assert opened.control in {*controls, "filter_picker"}


def test_start_asks_every_question_and_answers_none(visit):
    words = words_on(visit("Start"))
    assert all(each.question in words and each.answer()[:30] not in words for each in LESSONS)


def test_older_links_keep_their_own_settings_and_page(visit):
    old = {"noise": "salt_pepper", "compare.filters": "median", "compare.steps": "1", "picture": "text"}
    app = visit("Compare", old | {"lesson": "1"})
    assert session_of(app).experiment.to_query() == old | {"lesson": "1"}
    assert LESSONS[0].question in words_on(app)


def test_a_lesson_put_back_to_the_defaults_has_a_link_that_says_so():
    plain = Experiment({"lesson": 6})
    assert from_query(plain.to_query())[0].changed == plain.changed


def test_links_count_the_lessons_that_there_are():
    assert SETTINGS["lesson"].high == len(LESSONS)
    assert "lesson must be" in from_query({"lesson": str(len(LESSONS) + 1)})[1][0]


def test_the_mean_smears_the_speck_that_the_median_removes():
    b, (mean, median) = lesson("Mean against median")
    near = np.s_[b.pixel[0] - 1 : b.pixel[0] + 2, b.pixel[1] - 1 : b.pixel[1] + 2]
    assert "view.left" not in LESSONS[0].settings  # so the noisy picture is in view, with the speck
    assert b.noisy[b.pixel] == 0 and np.count_nonzero(b.noisy[near] != b.clean[near]) == 1
    assert (b.clean[near].astype(int) - b.run("arithmetic_mean")[near]).min() > 15
    assert np.abs(b.clean[near].astype(int) - b.run("median")[near]).max() <= 2
    assert median > mean + 5


def test_a_median_is_an_impulse_when_five_are_of_one_colour():
    b, (share, stopped, grown) = lesson("Why the window must grow")
    fails = np.isin(b.run("median"), (0, 255))
    np.testing.assert_array_equal(fails, (in_window(b.noisy == 0) >= 5) | (in_window(b.noisy == 255) >= 5))
    mostly_noise = in_window(b.noisy != b.clean) >= 5
    assert share == round(100 * fails[mostly_noise].mean()) < 50
    half_one_colour = [(in_window(b.noisy == 0, side) > side**2 / 2).mean() for side in (3, 5, 7)]
    assert half_one_colour == sorted(half_one_colour, reverse=True) and stopped > 1000 * grown
    assert in_window(b.noisy == 0)[b.pixel] == 5 and b.run("adaptive_median", max_window=3)[b.pixel] == 0
    assert abs(int(b.run("adaptive_median", max_window=5)[b.pixel]) - b.clean[b.pixel].item()) < 6


def test_the_sign_of_q_decides_which_colour_goes():
    b, (noisy, positive, negative) = lesson("The sign of q")
    assert positive > noisy + 10 and negative < noisy - 5 and b.noisy[b.pixel] == 0
    assert abs(int(b.run("contraharmonic_mean", q=1.5)[b.pixel]) - b.clean[b.pixel].item()) < 4
    assert not b.run("contraharmonic_mean", q=-1.5)[in_window(b.noisy == 0) > 0].any()
    salted = dc.add_noise(b.clean, "salt")
    scores = [dc.psnr(b.clean, dc.denoise(salted, "contraharmonic_mean", q=q)) for q in (1.5, -1.5)]
    assert scores[0] < dc.psnr(b.clean, salted) < scores[1]


def test_exactly_the_specks_with_a_like_neighbour_survive():
    b, (before, plain, adaptive) = lesson("Clusters shield each other")
    result = b.run("conservative")
    for colour in (0, 255):
        specks = b.noisy == colour
        shielded = in_window(specks, mode="constant") > 1
        np.testing.assert_array_equal((result == colour)[specks], shielded[specks])
    assert result[b.pixel] == b.noisy[b.pixel] == 0 != b.clean[b.pixel]
    window = dc.explain(b.noisy, "conservative", *b.pixel).steps[0].grids[0]
    assert window.values[window.picked].tolist() == [0]
    assert before > plain > before / 4 and plain > 100 * adaptive


def test_padding_and_three_specks_blacken_the_frame():
    b, (zero, mirrored) = lesson("Zero padding's black frame")
    beyond = 25 - in_window(np.ones(b.noisy.shape), 5, mode="constant")
    assert (beyond[b.pixel], beyond[0, 0]) == (10, 16)
    padded = b.run("median", size=5, border="zero")
    pepper = in_window(b.noisy == 0, 5, mode="constant")
    np.testing.assert_array_equal(padded[0, 2:-2] == 0, pepper[0, 2:-2] >= 3)
    assert b.noisy[b.pixel] == b.clean[b.pixel] and padded[b.pixel] == 0 < b.run("median", size=5)[b.pixel]
    window, ordered = dc.explain(b.noisy, "median", *b.pixel, size=5, border="zero").steps[0].grids
    assert window.padded.sum(axis=1).tolist() == [5, 5, 0, 0, 0] and (window.values[2:] == 0).sum() >= 3
    assert np.flatnonzero(ordered.padded).tolist() == list(range(10))
    assert zero > 50 * mirrored


def test_each_of_bilaterals_sigmas_has_its_own_way_to_fail():
    b, (timid, right, blurring, short) = lesson("Bilateral's two sigmas")
    assert right > max(timid, blurring, short) + 1
    assert (
        right > max(dc.psnr(b.clean, b.run("bilateral", sigma_range=each)) for each in (40, 50, 70, 80)) - 0.2
    )
    assert dc.psnr(b.noisy, b.run("bilateral", sigma_range=10)) > 30  # the noise stays
    assert dc.psnr(b.run("bilateral", sigma_range=1e6), b.run("bilateral", sigma_range=200)) > 38
    assert effective_pixels(b, "bilateral", sigma_range=60, sigma_space=0.5) < 3
    pictures = (b.noisy, *(b.run("bilateral", sigma_range=each) for each in (10, 60, 200)))
    noisy, *errors = (abs(int(each[b.pixel]) - int(b.clean[b.pixel])) for each in pictures)
    assert errors[1] <= 3 and min(noisy, errors[0], errors[2]) > 20


def test_h_sets_how_many_patches_pass():
    b, (low, right, high) = lesson("What h does")
    few, some, many = (effective_pixels(b, "nlm", h=h, sigma=0) for h in (8, 22, 60))
    assert few < 1.1 and 3 < some < 21 and many > 3 * some
    assert low < dc.psnr(b.clean, b.noisy) + 1 and right > max(low, high) + 2
    weights = dc.explain(b.noisy, "nlm", *b.pixel, h=22, sigma=0).details["weights"]
    around = b.clean[b.pixel[0] - 10 : b.pixel[0] + 11, b.pixel[1] - 10 : b.pixel[1] + 11].astype(int)
    gaps = np.abs(around - around[10, 10])
    assert np.average(gaps, weights=weights) < gaps.mean() / 3  # the matches are true ones


def test_edges_lose_the_psnr_and_the_sky_wins_the_ssim():
    b, (psnr_before, ssim_before, psnr_after, ssim_after) = lesson("PSNR and SSIM disagree")
    assert psnr_after < psnr_before - 1 and ssim_after > ssim_before + 0.1
    blurred, sky = b.run("arithmetic_mean", size=9), np.s_[10:50, 20:490]
    assert dc.ssim(b.clean[sky], b.noisy[sky]) < 0.4 and dc.ssim(b.clean[sky], blurred[sky]) > 0.9
    errors = (blurred.astype(float) - b.clean) ** 2
    at_edges = ndimage.morphological_gradient(b.clean, 9) > 60
    assert errors[at_edges].sum() > 0.85 * errors.sum()
    small = b.run("arithmetic_mean", size=3)
    assert dc.psnr(b.clean, small) > psnr_before and dc.ssim(b.clean, small) > ssim_before


def test_stripes_are_two_opposite_points():
    b, (noisy, notched, blurred) = lesson("Stripes in the spectrum")

    def distances(period):
        striped = dc.add_noise(b.clean, "periodic", period=period)
        added = 10 ** dc.spectrum(striped) - 10 ** dc.spectrum(b.clean)
        spots, count = ndimage.label(added > added.max() / 3)
        first, second = np.subtract(ndimage.maximum_position(added, spots, (1, 2)), 256)
        assert count == 2 and (first == -second).all()
        assert 10 ** dc.spectrum(b.clean)[tuple(first + 256)] < added.max() / 20
        return np.hypot(*first)

    assert distances(4) == pytest.approx(2 * distances(8), rel=0.03)
    assert distances(4) * LESSONS[8].settings["view.zoom"] < 200  # within a pane at 1280×720
    assert len(dc.resolve_params(b.noisy, "notch")["peaks"]) == 1  # so two rings are drawn
    assert notched > noisy + 12 and notched > blurred + 10


def test_the_network_averages_along_the_edge():
    b, (*quoted, _, _, _) = lesson("What the network learnt")

    def weights(filter):
        steps = dc.explain(b.noisy, filter, *b.pixel).steps
        return [grid.values for step in steps for grid in step.grids if grid.kind == "weights"][-1]

    shares = [
        100 * (w := weights(name))[:, len(w) // 2].sum() / w.sum() for name in ("network", "nlm", "bilateral")
    ]
    assert quoted == pytest.approx(shares, abs=8) and min(shares[:2]) > 85 and shares[2] < 35
    near = b.clean[b.pixel[0] - 10 : b.pixel[0] + 11, b.pixel[1] - 3 : b.pixel[1] + 4]
    assert near[:, 3].std() < near[10].std() / 4  # the edge runs down the column
    assert weights("network").min() < 0 <= min(weights("nlm").min(), weights("bilateral").min())
    flat = dc.landmarks(b.clean)["flat"]
    assert effective_pixels(b, "network", flat) > 2 * effective_pixels(b, "bilateral", flat)
    network, nlm, bilateral = (dc.psnr(b.clean, b.run(each)) for each in ("network", "nlm", "bilateral"))
    assert network > max(nlm, bilateral) + 0.3


def test_no_strength_rescues_the_network_from_impulses():
    b, (network, median) = lesson("Noise that it never saw")
    assert median > network + 3
    specks = (b.noisy == 0) & (b.clean > 150)
    assert np.mean(b.clean[specks].astype(int) - b.run("network")[specks] > 50) > 0.25
    assert all(dc.psnr(b.clean, b.run("network", sigma=sigma)) < median - 1 for sigma in (25, 50, 75, 100))
    grainy = dc.add_noise(b.clean, "gaussian")
    assert (
        dc.psnr(b.clean, dc.denoise(grainy, "network")) > dc.psnr(b.clean, dc.denoise(grainy, "median")) + 2
    )


def test_the_histogram_in_the_marked_area_is_skewed_and_named():
    b, (below, above) = lesson("Name that noise")
    area = np.s_[8:64, 96:288]
    assert [LESSONS[11].settings[f"area.{name}"] for name in ("top", "left", "height", "width")] == [
        8,
        96,
        56,
        192,
    ]
    assert np.ptp(b.clean[area]) == 0 and b.noisy[area].min() > 0 and above > 2 * below
    assert (dc.fit_noise(b.noisy[area]).name, dc.fit_noise(b.noisy[area]).rivals) == ("rayleigh", [])


def test_specks_must_go_before_they_are_smeared():
    b, (median, nlm, right, wrong) = lesson("One filter after another")
    assert right > max(median, nlm, wrong) + 3
    specks = dc.impulse_mask(b.clean, "mixed")
    assert np.isin(b.run("nlm")[specks], (0, 255)).mean() < 0.5
    orders = ("adaptive_median then nlm", "nlm then adaptive_median")
    errors = [np.abs(b.run(each)[specks] - b.clean[specks].astype(int)).mean() for each in orders]
    assert errors[0] < errors[1] and specks[b.pixel]
    right_error, wrong_error = (abs(int(b.run(each)[b.pixel]) - 213) for each in orders)
    assert b.clean[b.pixel] == 213 and right_error < 4 and wrong_error > 40


def test_only_a_sudden_cut_rings():
    b, (ideal, butterworth) = lesson("The ideal filter rings")
    assert (
        ideal >= 3 * butterworth > 0 and b.run("lowpass", **b.method.params)[b.pixel] < b.clean[b.pixel] - 3
    )
    point = np.pad([[1.0]], 40, constant_values=-1e-9)
    kernels = {kind: dc.filters.lowpass(point, 0.05, kind) for kind in ("ideal", "gaussian")}
    assert kernels["ideal"].min() < -0.1 * kernels["ideal"].max() and kernels["gaussian"].min() > -1e-8
    smooth = dc.filters.lowpass(b.clean, 0.05, "gaussian")
    assert (smooth.min(), smooth.max()) == (b.clean.min(), b.clean.max())
