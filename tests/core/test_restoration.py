"""Pictures that are already noisy: the strongest filters, the diagnosis, and the automatic choice."""

import numpy as np
import pytest

import denoise_core as dc

from pictures import printed_page, through_jpeg, with_camera_noise

pytestmark = pytest.mark.slow


@pytest.fixture
def grey(face):
    return dc.to_gray(face)


def psnr_after(clean, noisy, name, **params):
    return dc.psnr(clean, dc.denoise(noisy, name, **params))


def best_median(clean, noisy):
    return max(
        psnr_after(clean, noisy, "median"),
        *(psnr_after(clean, noisy, "adaptive_median", max_window=side) for side in (7, 39)),
    )


@pytest.mark.parametrize("density", [0.2, 0.5, 0.9])
def test_inpainting_keeps_clean_pixels_and_beats_the_medians(face, grey, density):
    for clean in (grey, face):
        noisy = dc.add_noise(clean, "salt_pepper", density=density)
        result, untouched = dc.denoise(noisy, "impulse_inpaint"), (noisy > 0) & (noisy < 255)
        np.testing.assert_array_equal(result[untouched], noisy[untouched])
        assert dc.psnr(clean, result) > best_median(clean, noisy) + 4
        assert dc.psnr(clean, result) > psnr_after(clean, noisy, "impulse_inpaint", rounds=0) + 0.3


@pytest.mark.parametrize("density", [0.05, 0.3, 0.7, 0.9])
def test_real_black_and_white_survive_inpainting(camera, density):
    burnt = np.clip(camera[::2, ::2] * 1.5 - 30, 0, 255).astype(np.uint8)
    for clean in (printed_page(), burnt):
        noisy = dc.add_noise(clean, "salt_pepper", density=density)
        assert psnr_after(clean, noisy, "impulse_inpaint") > best_median(clean, noisy)
    np.testing.assert_array_equal(dc.denoise(burnt, "impulse_inpaint"), burnt)


def test_a_threshold_finds_impulses_after_jpeg(grey):
    noisy = through_jpeg(dc.add_noise(grey, "salt_pepper", density=0.1), 90)
    assert (
        psnr_after(grey, noisy, "impulse_inpaint", threshold=30)
        > psnr_after(grey, noisy, "impulse_inpaint") + 8
    )


def test_acwm_beats_the_median_on_random_impulses(camera):
    noisy = dc.add_noise(camera, "random_impulse", density=0.1)
    assert psnr_after(camera, noisy, "acwm") > psnr_after(camera, noisy, "median") + 2


def test_bm3d_beats_nlm_and_gains_from_colour(face):
    noisy = dc.add_noise(face, "gaussian", sigma=25)
    by_channel = np.dstack([dc.denoise(noisy[..., channel], "bm3d", sigma=25) for channel in range(3)])
    assert (
        psnr_after(face, noisy, "bm3d", sigma=25)
        > max(psnr_after(face, noisy, "nlm"), dc.psnr(face, by_channel)) + 1
    )


NOISY = [
    ("gaussian", {"sigma": 10}, {"rel": 0.15}),
    ("gaussian", {"sigma": 50}, {"rel": 0.15}),
    ("poisson", {"peak": 30}, {"rel": 0.25}),
    ("speckle", {"sigma": 40}, {"rel": 0.15}),
    ("camera", {"sigma": 12}, {"rel": 0.45}),
    ("periodic", {"amplitude": 20}, {"rel": 0.15}),
    ("salt", {"density": 0.05}, {"abs": 0.02}),
    ("pepper", {"density": 0.3}, {"abs": 0.02}),
    ("salt_pepper", {"density": 0.6}, {"abs": 0.02}),
    ("random_impulse", {"density": 0.2}, {"abs": 0.02}),
    ("mixed", {"density": 0.1, "sigma": 20}, {"abs": 0.02}),
]


@pytest.mark.parametrize(("kind", "params", "tolerance"), NOISY, ids=str)
def test_diagnosis_and_automatic_choice(grey, kind, params, tolerance):
    noisy = dc.add_noise(grey, kind, **params)
    auto = dc.auto_denoise(noisy)
    assert (auto.diagnosis.kind, auto.diagnosis.level) == (
        kind,
        pytest.approx(next(iter(params.values())), **tolerance),
    )
    np.testing.assert_array_equal(dc.denoise(noisy, auto.filter, **auto.params), auto.image)
    rivals = ("median", "adaptive_median", "acwm", "nlm", "bm3d", "impulse_inpaint", "network")
    assert dc.psnr(grey, auto.image) > max(psnr_after(grey, noisy, name) for name in rivals) - 0.2


@pytest.mark.parametrize("name", dc.SAMPLES)
def test_a_clean_picture_is_left_alone(name):
    clean = dc.sample(name)
    auto = dc.auto_denoise(clean)
    assert (auto.diagnosis.kind, auto.filter) == ("none", "none")
    np.testing.assert_array_equal(auto.image, clean)


@pytest.mark.parametrize(
    "image",
    [np.zeros((1, 1)), np.zeros((40, 40)), np.ones((40, 40, 3)), np.zeros((1, 500)), printed_page()],
    ids=lambda x: x.shape,
)
def test_blank_tiny_and_printed_pictures_have_no_noise(image):
    assert dc.diagnose(image).kind == "none"


def test_camera_noise_fools_the_finest_scale_but_not_the_diagnosis(face, grey):
    for clean in (grey, face):
        noisy = with_camera_noise(clean, 14)
        auto = dc.auto_denoise(noisy)
        assert auto.diagnosis.correlated and dc.estimate_sigma(noisy) < auto.diagnosis.level / 2
        assert dc.psnr(clean, auto.image) > psnr_after(clean, noisy, "bm3d") + 2


def test_strength_scales_what_is_removed(grey):
    noisy = dc.add_noise(grey, "gaussian", sigma=15)
    removed = [
        np.std(dc.auto_denoise(noisy, strength).image - noisy.astype(float)) for strength in (0, 0.5, 1, 2)
    ]
    assert removed[0] == 0 and removed == sorted(set(removed))


def test_grain_in_deep_data_with_a_narrow_range(grey):
    clean = 300 + 2 * grey.astype(np.uint16)
    noisy = dc.add_noise(clean, "gaussian", sigma=30 / 257)
    auto = dc.auto_denoise(noisy)
    assert auto.diagnosis.level * 257 == pytest.approx(30, rel=0.15)
    assert dc.psnr(clean, auto.image) > dc.psnr(clean, noisy) + 6
