"""The automatic choice on the kinds of picture that people have."""

import numpy as np
import pytest
from scipy import ndimage

import denoise_core as dc

from pictures import through_jpeg, with_camera_noise

pytestmark = pytest.mark.slow


def gain(clean, noisy, result):
    return dc.psnr(clean, result) - dc.psnr(clean, noisy)


def dim(grey):
    return 400 + 3 * grey.astype(np.uint16)


@pytest.mark.parametrize(("sigma", "jpeg"), [(8, 0), (8, 80), (15, 90)])
def test_camera_noise_is_found_and_removed_better_than_by_the_textbook(sigma, jpeg):
    clean = dc.sample("chelsea")[60:252, 120:312]
    noisy = dc.add_noise(clean, "camera", sigma=sigma, jpeg=jpeg)
    auto = dc.auto_denoise(noisy)
    assert (auto.diagnosis.kind, auto.diagnosis.correlated, auto.filter) == ("camera", True, "network")
    rival = max(dc.psnr(clean, dc.denoise(noisy, name)) for name in ("median", "nlm", "bm3d"))
    assert dc.psnr(clean, auto.image) > rival + 0.5
    np.testing.assert_array_equal(dc.denoise(noisy, auto.filter, **auto.params), auto.image)


def test_the_choice_for_a_whole_picture_serves_a_region_of_it():
    noisy = with_camera_noise(dc.sample("coffee")[:64], 8)
    auto = dc.auto_denoise(noisy)
    region = dc.denoise(noisy[:, 160:480], auto.filter, **auto.params)
    np.testing.assert_array_equal(region[:, 120:200], auto.image[:, 280:360])


def test_white_noise_that_was_compressed_is_not_taken_for_impulses(face):
    noisy = through_jpeg(dc.add_noise(face, "gaussian", sigma=25), 80)
    auto = dc.auto_denoise(noisy)
    assert auto.diagnosis.family == "grain" and gain(face, noisy, auto.image) > 4


@pytest.mark.parametrize(
    ("photon", "offset", "read", "dtype"), [(12, 4, 0, np.uint8), (9, 600, 14, np.uint16)]
)
def test_a_sensor_with_an_offset_is_poisson_and_not_speckle(camera, photon, offset, read, dtype):
    rng = np.random.default_rng(0)
    light = (ndimage.gaussian_filter(camera[:320, 100:420] / 255, 1.5) ** 3) * (
        9 if dtype == np.uint8 else 200
    )
    clean = dc.quantize(offset + photon * light, dtype)
    noisy = dc.quantize(offset + photon * rng.poisson(light) + read * rng.standard_normal(light.shape), dtype)
    auto = dc.auto_denoise(noisy)
    assert (auto.diagnosis.kind, auto.diagnosis.level) == (
        "poisson",
        pytest.approx(dc.white_of(dtype) / photon, rel=0.2),
    )
    assert gain(clean, noisy, auto.image) > 10


@pytest.mark.parametrize("name", ["camera", "astronaut", "cell"])
@pytest.mark.parametrize(("density", "quality"), [(0.03, 75), (0.25, 95)])
def test_impulses_after_jpeg_come_out_better_than_from_a_median(name, density, quality):
    clean = dc.sample(name)[100:260, 150:310]
    noisy = through_jpeg(dc.add_noise(clean, "salt_pepper", density=density), quality)
    auto = dc.auto_denoise(noisy)
    assert (auto.diagnosis.kind, auto.diagnosis.level) == ("salt_pepper", pytest.approx(density, abs=0.04))
    median = max(dc.psnr(clean, dc.denoise(noisy, "median", size=size)) for size in (3, 5))
    assert dc.psnr(clean, auto.image) > median + 1


@pytest.mark.parametrize("name", ["coffee", "chelsea"])
def test_impulses_on_strong_colours_after_a_mild_jpeg(name):
    clean = dc.sample(name)[40:232, 140:332]
    noisy = through_jpeg(dc.add_noise(clean, "salt_pepper", density=0.1), 95)
    assert dc.psnr(clean, dc.auto_denoise(noisy).image) > 30


def test_impulses_in_single_channels_after_jpeg(face):
    noisy = through_jpeg(dc.add_noise(face, "salt_pepper", density=0.1, per_channel=True), 85)
    auto = dc.auto_denoise(noisy)
    assert (auto.diagnosis.params, auto.diagnosis.level) == (
        {"per_channel": True},
        pytest.approx(0.1, rel=0.4),
    )
    assert dc.psnr(face, auto.image) > dc.psnr(face, dc.denoise(noisy, "median")) + 1


def test_a_hot_pixel_hides_nothing_and_casts_no_halo(face):
    clean = dim(dc.to_gray(face))
    control = dc.add_noise(clean, "gaussian", sigma=60 / 257)
    hot = control.copy()
    hot[70, 90] = 65535
    expected, found = (dc.auto_denoise(each).image.astype(float) for each in (control, hot))
    assert gain(clean, control, expected.astype(np.uint16)) > 6
    differences = np.abs(found - expected)
    differences[66:75, 86:95] = 0
    assert differences.max() < 40


def test_many_hot_pixels_in_a_dim_noisy_frame(face):
    clean = dim(dc.to_gray(face))
    grainy = dc.add_noise(clean, "gaussian", sigma=100 / 257)
    auto = dc.auto_denoise(dc.add_noise(grainy, "salt", density=0.02))
    assert auto.diagnosis.kind == "mixed" and gain(clean, grainy, auto.image) > 5


@pytest.mark.parametrize("white", [1023, 4095, 16383, 65520])
@pytest.mark.parametrize("noise", ["salt_pepper", "pepper", "random_impulse"])
def test_impulses_in_deep_data_with_a_white_of_its_own(face, white, noise):
    clean = dc.to_gray(face)[:96, 40:136]
    noisy = dc.add_noise(clean, noise, density=0.1)
    deep = np.rint(noisy * (white / 255)).astype(np.uint16)
    auto = dc.auto_denoise(deep)
    assert auto.diagnosis.kind == noise
    assert dc.psnr(clean, auto.image / white) > dc.psnr(clean, dc.auto_denoise(noisy).image) - 1


@pytest.mark.parametrize("name", ["grass", "gravel", "brick", "text", "chelsea"])
def test_clean_texture_stays_clean(name):
    whole = dc.sample(name)
    for crop, least in ((whole[-256:, :256], 38), (whole[:128, -128:], 35), (whole[40:104, 200:264], 35)):
        assert dc.psnr(crop, dc.auto_denoise(crop).image) >= least


@pytest.mark.parametrize(
    ("name", "step", "density"), [("grass", 2, 0.4), ("gravel", 3, 0.4), ("chelsea", 3, 0.1)]
)
def test_texture_under_impulses_is_not_taken_for_grain(name, step, density):
    clean = dc.sample(name)[::step, ::step]  # so fine that its spectrum is as flat as that of noise
    noisy = dc.add_noise(clean, "salt_pepper", density=density)
    auto = dc.auto_denoise(noisy)
    assert auto.diagnosis.kind == "salt_pepper"
    np.testing.assert_array_equal(
        auto.image[noisy == clean][(clean[noisy == clean] % 255) > 0],
        clean[(noisy == clean) & (clean % 255 > 0)],
    )


def test_a_pattern_in_part_of_the_picture_is_not_periodic_noise(camera):
    fenced = camera[:256, :256].copy()
    fenced[128:] = dc.add_noise(fenced, "periodic", amplitude=30)[128:]
    assert dc.diagnose(fenced).kind != "periodic"


def test_tiles_and_dithering_are_no_noise(camera):
    tiled = dc.add_noise(np.full((256, 256), 90, np.uint8), "camera", sigma=5)
    tiled[::16] += 60
    assert dc.diagnose(tiled).kind != "periodic"
    dithered = np.full((128, 128), 192, np.uint8)
    dithered[:, :96] = np.where(
        camera[100:228, 200:296] > np.tile([[32, 160], [224, 96]], (64, 48)), 255, 128
    )
    assert dc.diagnose(dithered).threshold == 0


def test_a_strength_above_one_smooths_even_a_clean_picture(face):
    removed = [np.std(dc.auto_denoise(face, strength).image - face.astype(float)) for strength in (1, 2, 4)]
    assert removed[0] < removed[1] < removed[2] < 6
    with pytest.raises(ValueError, match="colour_strength must be a number from 0 to 4"):
        dc.auto_denoise(face, colour_strength=5)


def test_noise_that_a_camera_has_smoothed_is_not_underestimated():
    clean = dc.quantize(
        ndimage.gaussian_filter(dc.sample("coffee")[50:306, 150:406] * 1.0, (2, 2, 0)), np.uint8
    )
    smoothed = dc.filters.bilateral(with_camera_noise(clean, 8), sigma_range=10)
    noisy = through_jpeg(smoothed, 80)
    assert gain(clean, noisy, dc.auto_denoise(noisy, treatment="camera").image) > 3.15


def test_a_sensors_noise_is_shared_a_little_between_neighbours(camera):
    rng = np.random.default_rng(0)
    light = ndimage.gaussian_filter(camera[:320, 100:420] / 255, 3) ** 3 * 9
    clean = dc.quantize(4 + 12 * light, np.uint8)
    noisy = dc.quantize(4 + 12 * ndimage.correlate1d(rng.poisson(light) * 1.0, [0.08, 0.84, 0.08]), np.uint8)
    assert gain(clean, noisy, dc.filters.network(noisy, noise="poisson")) > 15.5
