"""Many waves, and offsets in columns or rows: removing them, and telling them from the scene."""

import numpy as np
import pytest
from scipy import ndimage, stats

import denoise_core as dc
from benchmarks.patterns import with_waves
from denoise_core import support
from denoise_core.estimation.stripes import line_steps

from pictures import printed_page, random_picture

pytestmark = pytest.mark.slow

CLEAN = dc.sample("camera")[60:284, 130:386]
ROWS, COLS = np.indices(CLEAN.shape)


def gain(clean, noisy, result):
    return dc.psnr(clean, result) - dc.psnr(clean, noisy)


def test_the_typical_step_is_scipys_trimmed_mean_of_the_known_ones():
    plane = random_picture((41, 9))
    known = (plane > 0) & (plane < 255)
    pairs = (np.diff(plane[known[:, x] & known[:, x + 1], x : x + 2].astype(float)).ravel() for x in range(8))
    np.testing.assert_allclose(line_steps(plane, known), [stats.trim_mean(each, 0.25) for each in pairs])


def test_on_a_flat_picture_destripe_is_a_gaussian_blur_across_the_stripes():
    offsets = 0.02 * np.cos(2 * np.pi * (np.arange(120) + 0.5) / 10) + 0.02 * np.cos(
        np.pi * (np.arange(120) + 0.5) / 2
    )
    image = np.tile(0.5 + offsets, (9, 1))
    expected = ndimage.gaussian_filter1d(image, 2, axis=1, radius=5)
    np.testing.assert_allclose(dc.filters.destripe(image, "columns", 2), expected, atol=1e-9)
    np.testing.assert_allclose(dc.filters.destripe(image.T, width=2), expected.T, atol=1e-9)


def test_destripe_keeps_a_horizon_and_a_frame():
    clean = np.where(ROWS < 100, 200, 60).astype(np.uint8)
    clean[0] = 10
    noisy = dc.noises.stripes(clean, 5, "rows")
    assert np.abs(dc.filters.destripe(noisy, width=12) - clean.astype(int))[1:].max() <= 5
    assert dc.filters.destripe(noisy, width=12)[0, 0] < 30


def test_clipped_pixels_are_restored_or_kept():
    noisy = with_waves(CLEAN, 3, 3, 90)
    assert (
        sum(dc.count_extremes(noisy)) > noisy.size / 4 and len(dc.resolve_params(noisy, "notch")["peaks"]) < 6
    )
    restored, kept, plain = (
        dc.filters.notch(noisy, clipped=each) for each in ("restore", "keep", "subtract")
    )
    assert dc.psnr(CLEAN, restored) > max(dc.psnr(CLEAN, plain) + 6, 28)
    assert (kept == noisy)[np.isin(noisy, (0, 255))].all()


def test_harmonics_and_close_waves_are_found():
    square = np.sign(np.sin(2 * np.pi * (0.031 * ROWS + 0.052 * COLS)))
    close = sum(np.sin(2 * np.pi * each * COLS + 1.3 * ROWS) for each in (0.3, 0.3 + 4 / 256))
    peaks = np.array(dc.resolve_params(CLEAN / 510 + 0.25 + 0.1 * (square + close), "notch")["peaks"])
    wanted = [
        (0.031, 0.052),
        (0.093, 0.156),
        (0.155, 0.26),
        (1.3 / 2 / np.pi, 0.3),
        (1.3 / 2 / np.pi, 0.3156),
    ]
    assert all(support.are_near(each, peaks, 1e-3).any() for each in wanted)


def fading_stripes():
    offsets = np.random.default_rng(0).normal(0, 8, 256) * (0.2 + 1.8 * ROWS / len(ROWS))
    return support.quantize(CLEAN + offsets, np.uint8)


NOISY = {
    "four waves": (lambda: with_waves(CLEAN, 0), ["notch"], 15),
    "columns": (lambda: dc.noises.stripes(CLEAN), ["destripe"], 6),
    "both": (lambda: dc.noises.stripes(dc.noises.stripes(CLEAN), 8, "rows", seed=1), ["destripe"], 6),
    "fading": (fading_stripes, ["destripe"], 5),
    "a wave and rows": (
        lambda: with_waves(dc.noises.stripes(CLEAN, 8, "rows"), 1, 1),
        ["notch", "destripe"],
        10,
    ),
    "waves and grain": (lambda: dc.noises.gaussian(with_waves(CLEAN, 0), 15), ["notch", "network"], 10),
    "columns and specks": (
        lambda: dc.noises.salt_pepper(dc.noises.stripes(CLEAN), 0.03),
        ["destripe", "impulse_inpaint"],
        12,
    ),
}


@pytest.mark.parametrize("name", NOISY)
def test_the_pattern_goes_before_other_noise(name):
    make, filters, least = NOISY[name]
    result = dc.auto_denoise(noisy := make())
    steps = [each.name for each in support.Method.of(result.filter, result.params).steps]
    assert result.filter in dc.FILTERS and [each.removeprefix("blind_") for each in steps] == filters
    assert gain(CLEAN, noisy, result.image) > least
    np.testing.assert_array_equal(dc.denoise(noisy, result.filter, **result.params), result.image)


@pytest.mark.parametrize("name", ["four waves", "columns"])
def test_the_strength_is_the_share_that_is_removed(name):
    noisy = NOISY[name][0]()
    none, half, whole = (dc.auto_denoise(noisy, each).image.astype(int) for each in (0, 0.5, 1))
    assert (none == noisy).all() and np.quantile(np.abs(2 * half - none - whole), 0.95) <= 1


def behind(bars, shade):
    bars = ndimage.gaussian_filter(1.0 * bars, 0.7)
    return support.quantize(CLEAN * (1 - bars) + shade * bars, np.uint8)


def brick_wall():
    shifted = COLS + 15 * (ROWS // 14 % 2)
    shades = np.random.default_rng(0).normal(110, 8, (20, 20))[ROWS // 14, shifted // 30]
    return support.quantize(np.where((ROWS % 14 < 2) | (shifted % 30 < 2), 190, shades), np.uint8)


SCENES = {
    "print": printed_page,
    "noisy print": lambda: dc.noises.gaussian(printed_page() // 2 + 90, 6),
    "bricks": lambda: dc.sample("brick"),
    "regular bricks": brick_wall,
    "soft bricks": lambda: ndimage.gaussian_filter(brick_wall(), 1.5) + (COLS // 12).astype(np.uint8),
    "pickets": lambda: behind(COLS % 12 < 6, 230),
    "bars": lambda: behind(COLS % 9 < 2, 20),
    "wire": lambda: behind(((COLS + ROWS) % 16 < 2) | ((COLS - ROWS) % 16 < 2), 190),
    "blinds": lambda: behind(ROWS % 6 < 3, 60),
    "bar code": lambda: np.uint8(20 + 215 * np.random.default_rng(0).integers(2, size=256))[COLS],
}


@pytest.mark.parametrize("name", SCENES)
def test_a_regular_scene_is_not_noise(name):
    assert dc.diagnose(SCENES[name]()).family != "periodic"


@pytest.mark.parametrize("name", ["four waves", "columns"])
def test_a_pattern_in_a_narrow_range_is_found_and_given_at_its_true_size(name):
    noisy = NOISY[name][0]()
    clean, deep = (7000 + 4 * each.astype(np.uint16) for each in (CLEAN, noisy))
    result = dc.auto_denoise(deep)
    assert gain(clean, deep, result.image) > 6
    assert result.diagnosis.level * 257 / 4 == pytest.approx({"columns": 10}.get(name, 26), rel=0.3)


@pytest.mark.parametrize("wave", [np.sign, lambda sine: sine + 0.5 * (2 * sine**2 - 1)])
def test_a_wave_with_harmonics_is_noise_too(wave):
    noisy = support.quantize(CLEAN + 20 * wave(np.sin(0.3 * ROWS + 0.41 * COLS)), np.uint8)
    assert gain(CLEAN, noisy, dc.auto_denoise(noisy).image) > 10
