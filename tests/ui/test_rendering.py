"""Colours and words that carry a meaning."""

import numpy as np
import pytest

import denoise_core as dc
from denoise_ui.clean.words import removed_levels
from denoise_ui.experiment.scene import Scene, Source
from denoise_ui.experiment.settings import Experiment
from denoise_ui.rendering import maps, panes
from denoise_ui.rendering.scores import headline_scores
from denoise_ui.rendering.text import file_size, verdict


@pytest.fixture
def layers():
    """The maps of a result whose error grows from 0 at the left to 64 at the right."""
    clean = np.full((16, 65), 100, np.uint8)
    scene = Scene(Experiment({"noise.gaussian.sigma": 0}), Source("flat", dc.Picture(clean)))
    result = panes.picture(scene, "result", "Result", clean + np.arange(65, dtype=np.uint8))
    return {each.name: each.make() for each in maps.comparing(scene, panes.inputs(scene), result)}


def test_the_error_map_runs_from_black_to_pale_yellow_as_its_scale_says(layers):
    row, scale = layers["error"].as_rgb()[0], layers["error"].scale
    assert row[0].max() < 10 and row[-1].tolist() == [252, 255, 164]
    assert (np.diff(dc.to_gray(row[None])[0].astype(int)) >= 0).all()
    assert [f"#{bytes(row[at]).hex()}" for at in (0, -1)] == [scale.colours[0], scale.colours[-1]]
    assert scale.labels == ["0", "±64"]


def test_the_ssim_map_is_yellow_where_the_pictures_agree(layers):
    red, green, blue = layers["ssim_map"].palette[200]
    assert layers["ssim_map"].shown[8, 0] >= 198 and min(red, green) > 220 and blue < 60


def test_method_noise_is_noisy_minus_result_around_mid_grey(layers):
    assert layers["method_noise"].shown[0, [0, 10, 64]].tolist() == [128, 108, 0]


@pytest.mark.parametrize(("step", "is_better"), [(1, True), (-1, False), (0, None)])
def test_higher_scores_and_less_noise_are_better(step, is_better):
    scores = headline_scores({"psnr": 30 + step, "ssim": 0.5 + step / 10}, {"psnr": 30, "ssim": 0.5})
    grain, _ = headline_scores({"grain": 5 - step, "removed": 1}, {"grain": 5})
    assert [each.is_better for each in (*scores, grain)] == [is_better] * 3


@pytest.mark.parametrize(
    ("noise", "text"),
    [("poisson", "photons at white = 50"), ("periodic", "amplitude = 50"), ("gaussian", "σ = 50")],
)
def test_a_level_is_named_in_full(noise, text):
    assert dc.support.level_text(noise, 50) == text


def test_a_few_impulses_are_not_rounded_to_none():
    assert verdict(dc.Diagnosis("pepper", 0.0004, "")).endswith("0.04%")


def test_what_was_removed_is_split_into_brightness_and_colour():
    before = np.full((4, 4, 3), 100, np.uint8)
    assert removed_levels(before, before - 3) == pytest.approx((3, 0), abs=0.01)
    assert removed_levels(before, before + np.array([6, 0, -6])) == pytest.approx((0, 24**0.5), abs=0.01)


def test_file_sizes():
    assert list(map(file_size, (80, 391_200, 999_600, 12_340_000))) == ["1 kB", "391 kB", "1.0 MB", "12.3 MB"]
