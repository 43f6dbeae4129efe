"""Automatic cleaning reduces false colour, and judges each treatment by what it removes."""

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy import ndimage

import denoise_core as dc
from denoise_core.automatic.diagnosis import reviewed
from denoise_core.automatic.evidence import evidence_in
from denoise_core.automatic.method_noise import MethodNoise

pytestmark = pytest.mark.slow

CLEAN = (dc.sample("cell")[200:392, 200:392] * 0.7).astype(np.uint8) + 20
NOISY = dc.add_noise(CLEAN, "poisson", peak=40)


def mapped(code):
    return lambda grey: cv2.applyColorMap(grey, code)[..., ::-1].copy()


def with_scale_bar(grey):
    picture = Image.fromarray(np.dstack([grey, 0 * grey, 0 * grey]))
    ImageDraw.Draw(picture).rectangle((140, 180, 180, 184), "white")
    return np.array(picture)


FALSE_COLOURS = {
    "green": lambda grey: np.dstack([0 * grey, grey, 0 * grey]),
    "magenta in 16 bits": lambda grey: np.dstack([grey, 0 * grey, grey]) * np.uint16(257),
    "two dyes": lambda grey: np.dstack([grey, grey.T, 0 * grey]),
    "a scale bar": with_scale_bar,
    "hot": mapped(cv2.COLORMAP_HOT),
    "viridis": mapped(cv2.COLORMAP_VIRIDIS),
}


@pytest.mark.parametrize("name", FALSE_COLOURS)
def test_false_colour_is_cleaned_as_well_as_grey(name):
    clean, noisy, as_grey = map(FALSE_COLOURS[name], (CLEAN, NOISY, dc.auto_denoise(NOISY).image))
    auto, loss = dc.auto_denoise(noisy), 1 if name == "a scale bar" else 0.5  # a bar needs the blind network
    assert auto.filter == "by_intensity" and dc.psnr(clean, auto.image) > dc.psnr(clean, as_grey) - loss
    is_empty = ~noisy.any(axis=(0, 1))
    assert not auto.image[..., is_empty].any()
    np.testing.assert_array_equal(dc.denoise(noisy, auto.filter, **auto.params), auto.image)


def test_false_colour_keeps_its_brightness_where_it_is_clipped():
    dark = dc.add_noise(CLEAN // 8, "gaussian", sigma=60)
    green = FALSE_COLOURS["green"](dark)
    assert dc.auto_denoise(green).image[..., 1].mean() == pytest.approx(dark.mean(), rel=0.1)
    assert dc.auto_denoise(dark).image.mean() < dark.mean() - 10  # in grey, the clipping is undone


@pytest.mark.parametrize("name", ["green", "viridis"])
def test_sparse_specks_on_false_colour_are_no_label(name):
    clean = FALSE_COLOURS[name](CLEAN)
    noisy = dc.add_noise(clean, "salt_pepper", density=0.005)
    assert dc.psnr(clean, dc.auto_denoise(noisy).image) > dc.psnr(clean, noisy) + 20


@pytest.mark.parametrize("sigma", [15, 20, 30])
def test_noisy_black_and_white_text_is_not_harmed_in_confidence(sigma):
    page = Image.new("L", (256, 256), 255)
    for top in range(0, 256, 20):
        ImageDraw.Draw(page).text((2, top), "The quick brown fox jumps over"[top % 7 :] * 2, 0, font_size=16)
    clean = np.where(np.array(page) > 127, 255, 0).astype(np.uint8)
    auto = dc.auto_denoise(noisy := dc.add_noise(clean, "gaussian", sigma=sigma))
    assert dc.psnr(clean, auto.image) > dc.psnr(clean, noisy) or not auto.diagnosis.is_sure


def test_a_colour_map_is_undone_exactly():
    """The median picks values, so it commutes with any map that keeps their order."""
    viridis = FALSE_COLOURS["viridis"]
    result = dc.filters.by_intensity(viridis(NOISY), "median")
    assert np.abs(result.astype(int) - viridis(ndimage.median_filter(NOISY, 3))).max() <= 2


def test_a_photo_with_few_colours_is_no_colour_map(face):
    assert not dc.diagnose(np.array(Image.fromarray(face).quantize(256).convert("RGB"))).reduction


def test_pixel_art_is_left_alone():
    rng = np.random.default_rng(0)
    palette = np.uint8([[0, 0, 0], [0, 160, 0], [255, 255, 255], [20, 40, 255], [90, 90, 90]])
    tiles = [palette[rng.choice([0, 0, each], (16, 16))] for each in range(1, 5)]
    art = np.vstack([np.hstack([tiles[at] for at in row]) for row in rng.integers(4, size=(12, 12))])
    np.testing.assert_array_equal(dc.auto_denoise(art).image, art)


@pytest.mark.parametrize("peak", [2, 5, 12])
def test_a_few_photons_are_no_drawing(peak):
    clean = dc.sample("text")[:160, :224]
    noisy = dc.add_noise(clean, "poisson", peak=peak)
    assert dc.psnr(clean, dc.auto_denoise(noisy).image) > dc.psnr(clean, noisy) + 6


def test_a_filter_that_takes_thin_lines_along_gives_way(camera):
    clean = camera[::2, ::2]
    noisy = dc.add_noise(clean, "random_impulse", density=0.03)
    forced = dc.auto_denoise(noisy, treatment="random_impulses").image
    assert dc.psnr(clean, dc.auto_denoise(noisy).image) > dc.psnr(clean, forced) + 2


def removed(noisy, result):
    return MethodNoise(noisy, result, (0, 255))


def test_strokes_have_a_direction_and_noise_has_none():
    rng, grey = np.random.default_rng(0), np.full((192, 192), 128.0)
    noise = rng.normal(0, 30, grey.shape)
    along = [3 * ndimage.gaussian_filter(noise, sigmas) for sigmas in ((0, 2), (2, 0))]
    strokes = np.where(np.indices(grey.shape).sum(axis=0) // 48 % 2, *along)

    def holds_picture(values, result):
        picture = dc.quantize(result + values, np.uint8)
        claim, evidence = dc.Diagnosis("camera", 30, ""), evidence_in(picture, None, False)
        evidence = evidence._replace(overview=evidence.overview._replace(obvious=0))
        return removed(picture, result / 255).holds_picture(claim, evidence)

    # One direction all over is a sensor's, and streaks that the result does not share are CT's.
    painting = grey + strokes
    assert [holds_picture(each, grey) for each in (noise, along[0], strokes)] == [False] * 3
    assert [holds_picture(each, painting) for each in (noise, noise + strokes / 2)] == [False, True]


@pytest.mark.parametrize(
    "change",
    [
        lambda part: cv2.resize(part, None, fx=4, fy=4, interpolation=cv2.INTER_CUBIC),
        lambda part: np.tile(part, (3, 3, 1)),
    ],
)
def test_noise_that_was_enlarged_or_tiled_is_still_noise(change):
    part = dc.sample("coffee")[::4, ::4][:80, 30:110]
    clean, noisy = change(part), change(dc.add_noise(part, "gaussian", sigma=18))
    assert dc.psnr(clean, dc.auto_denoise(noisy).image) > dc.psnr(clean, noisy) + 2


def test_tiles_that_repeat_are_no_grain():
    rng = np.random.default_rng(0)
    tile = ndimage.gaussian_filter(rng.normal(128, 90, (24, 24)), 0.8, mode="wrap")
    tiles = dc.quantize(np.tile(tile, (8, 8)), np.uint8) // 5 * 5
    claim, evidence = dc.Diagnosis("camera", 30, ""), evidence_in(tiles, None, False)
    assert not evidence.has_few_colours
    assert removed(tiles, np.full_like(tiles, 128)).holds_picture(claim, evidence)


def screen():
    page = Image.new("RGB", (288, 288), (192, 192, 192))
    for top in range(4, 200, 18):
        ImageDraw.Draw(page).text(
            (4, top), "File Edit View Help Tools Window"[top % 5 :], (0, 0, 90), font_size=14
        )
    return np.array(page)


def test_dither_beside_specks_is_kept():
    clean = screen()
    clean[220:280, 200:280] = np.where(np.indices((60, 80)).sum(axis=0)[..., None] % 2, 255, (0, 160, 160))
    noisy = dc.add_noise(clean, "salt_pepper", density=0.01)
    assert dc.psnr(clean, dc.auto_denoise(noisy).image) > dc.psnr(clean, noisy) + 2


def test_fireflies_that_are_not_white_are_removed_too():
    rng, clean = np.random.default_rng(0), dc.sample("coffee")[60:316, 150:406]
    noisy = dc.quantize(
        clean + (rng.random((256, 256, 1)) < 0.01) * rng.exponential(150, (256, 256, 1)), np.uint8
    )
    assert dc.psnr(clean, dc.auto_denoise(noisy).image) > dc.psnr(clean, noisy) + 8


def test_nearly_grey_text_is_no_colour_map():
    grey = dc.to_gray(screen())
    tinted = np.dstack([grey, grey, grey + 5])
    assert "colours" not in dc.diagnose(tinted).reduction


def test_a_screenshot_gets_every_round_of_inpainting(face):
    def rounds(clean):
        noisy = dc.add_noise(clean, "salt_pepper", density=0.1)
        return dc.choose_filter(noisy, dc.diagnose(noisy))[1].get("rounds", 20)

    assert (rounds(screen()), rounds(face)) == (20, 12)


@pytest.mark.parametrize("peak", [4, 8, 16])
def test_a_few_photons_in_false_colour_are_cleaned_or_doubted(peak):
    clean = dc.sample("cell")[200:456, 150:406]
    noisy, clean = map(FALSE_COLOURS["viridis"], (dc.add_noise(clean, "poisson", peak=peak), clean))
    auto = dc.auto_denoise(noisy)
    assert dc.psnr(clean, auto.image) > dc.psnr(clean, noisy) + 6 or not auto.diagnosis.is_sure


@pytest.mark.parametrize("density", [0.01, 0.3, 0.8])
def test_real_impulses_fall_as_a_binomial_does(camera, density):
    noisy = dc.add_noise(camera, "salt_pepper", density=density)
    assert removed(noisy, camera).clustering(False) == pytest.approx(1, abs=0.15)
    in_bands = np.where(np.indices(camera.shape)[0] // 32 % 3, camera, dc.add_noise(camera, "salt_pepper"))
    assert removed(in_bands, camera).clustering(False) > 5


def test_only_clipping_explains_a_change_of_brightness():
    grey, dark = np.full((128, 128), 128, np.uint8), np.full((128, 128), 5, np.uint8)
    noisy, clipped = (dc.add_noise(each, "gaussian", sigma=30) for each in (grey, dark))
    assert not removed(noisy, grey).changes_brightness(False)
    assert removed(noisy, grey + 12).changes_brightness(False)
    assert not removed(clipped, dark).changes_brightness(False)


def test_a_result_that_is_half_cleaned_is_called_uneven():
    clean = np.full((256, 256), 128, np.uint8)
    noisy = dc.add_noise(clean, "gaussian")
    sure, half = dc.diagnose(noisy), np.hstack([clean[:, :128], noisy[:, 128:]])
    assert sure.is_sure and reviewed(sure, noisy, clean) == sure
    found = reviewed(sure, noisy, half)
    assert found.is_uneven and not found.is_sure and "uneven" in found.evidence


@pytest.mark.parametrize("horizon", [128, 200])
def test_a_clean_sky_keeps_its_brightness_above_noisy_ground(horizon):
    rng, clean = np.random.default_rng(0), np.full((256, 256, 3), (150, 110, 70), np.uint8)
    clean[:horizon] = np.linspace(245, 215, horizon)[:, None, None]
    noisy = clean.copy()
    noisy[horizon:] = dc.quantize(clean[horizon:] * rng.gamma(3, 1 / 3, (256 - horizon, 256, 1)), np.uint8)
    result = dc.auto_denoise(noisy).image
    assert abs(result[:112].mean() - clean[:112].mean()) < 1
    assert dc.psnr(clean, result) > dc.psnr(clean, noisy) + 3


@pytest.mark.parametrize(
    ("kind", "fields", "filter"),
    [
        ("gaussian", {}, "network"),
        ("camera", {}, "network"),
        ("mixed", {"params": {"sigma": 9}}, "impulse_inpaint"),
        ("salt", {"threshold": 50}, "jpeg_impulses"),
        ("none", {}, "none"),
    ],
)
def test_a_diagnosis_made_by_hand_needs_only_its_kind(kind, fields, filter):
    assert dc.choose_filter(NOISY, dc.Diagnosis(kind, 0.9, "", **fields))[0] == filter
