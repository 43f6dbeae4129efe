"""Quality floors for automatic cleaning, on generated pictures of every kind that people bring.

The floors lie below what is measured, so that only a change that loses a kind of picture fails.
"""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from scenes import code_2d, figure, lettering, phone_photo, resized, star_field, with_margin
from scipy import ndimage

import denoise_core as dc
from denoise_core.automatic import overview
from denoise_core.estimation.noise_classifier import CELL_CLASSES, Cells

from pictures import printed_page

pytestmark = pytest.mark.slow

NOISES = {"gaussian": {"sigma": 20}, "salt_pepper": {"density": 0.08}}


@pytest.fixture(scope="module")
def photo():
    return dc.sample("coffee")[100:292, 150:406]


def gain(clean, noisy, result):
    return dc.psnr(clean, result) - dc.psnr(clean, noisy)


def cleaned(noisy):
    """The automatic result, which its filter and parameters must give again."""
    auto = dc.auto_denoise(noisy)
    np.testing.assert_array_equal(dc.denoise(noisy, auto.filter, **auto.params), auto.image)
    return auto.image


def small_print(size, pitch, stroke):
    page = Image.new("L", (256, 256), 255)
    sentence = "21:43:08 total, due: 1,250.75; email billing. The quick brown fox"
    for line, top in enumerate(range(4, 250, pitch)):
        text = " ".join(np.random.default_rng(line).permutation(sentence.split() * 4))
        ImageDraw.Draw(page).text((2, top), text, 0, ImageFont.load_default(size), stroke_width=stroke)
    return np.asarray(page)


def screenshot():
    page = Image.new("RGB", (320, 200), (246, 246, 240))
    draw = ImageDraw.Draw(page)
    draw.rectangle((0, 0, 320, 24), (40, 60, 120))
    for top in range(30, 190, 13):
        words = "def median(image, size=3): return sorted(window)[4]  # 0123456789"[top % 11 :]
        draw.text((4, top), words, (top, 20, 90), ImageFont.load_default(11))
    return np.asarray(page)


def table_of_contents():
    page = Image.new("L", (320, 240), 255)
    for line, top in enumerate(range(6, 230, 16)):
        draw, font = ImageDraw.Draw(page), ImageFont.load_default(12)
        draw.text((4, top), ["Noise", "Filters", "Results"][line % 3], 0, font)
        for left in range(60, 310, 12):
            draw.text((left, top), ".", 0, font)
    return np.asarray(page)


def subpixel_text():
    """As a screen draws it: the red, green and blue of a pixel each show a third of its width."""
    thirds = np.asarray(Image.fromarray(small_print(12, 17, 0)).resize((768, 256), Image.Resampling.BILINEAR))
    return ndimage.uniform_filter1d(thirds, 3).reshape(256, 256, 3)


def heat_map():
    values = np.random.default_rng(0).random((36, 36, 1))
    return resized(np.uint8([68, 1, 84] + values * [185, 230, -47]), 7, "NEAREST")


def scatter_plot():
    canvas = np.full((300, 400, 3), 255, np.uint8)
    rows, cols = np.random.default_rng(0).normal([[150], [200]], 35, (2, 2000)).astype(int)
    canvas[rows.clip(0, 299), cols] = (31, 119, 180)
    return canvas


def page_with(picture):
    """A page of print, with the picture in a gap. Also the picture's place."""
    page = np.dstack([np.tile(small_print(13, 18, 0), (2, 2))] * 3)
    page[90 : 110 + len(picture), 190 : 210 + picture.shape[1]] = 255
    page[inside := np.s_[100 : 100 + len(picture), 200 : 200 + picture.shape[1]]] = picture
    return page, inside


GRAPHICS = {
    "table of contents": table_of_contents,
    "subpixel text": subpixel_text,
    "resized 2D code": lambda: resized(code_2d(4), 0.6, "BICUBIC"),
    "heat map": heat_map,
    "scatter plot": scatter_plot,
    "colour dither": lambda: np.asarray(
        Image.fromarray(dc.sample("coffee")[:256]).convert("P").convert("RGB")
    ),
    "grating": lambda: np.uint8(128 + 100 * np.sin(np.indices((256, 256))[1] / 1.3)),
    "small photo on a page": lambda: page_with(dc.sample("coffee")[100:196, 150:246])[0],
    "screenshot": screenshot,
    "print": printed_page,
    "small print": lambda: small_print(10, 14, 0),
    "small bold print": lambda: small_print(10, 16, 0.5),
    "dense small print": lambda: small_print(12, 14, 0.5),
    "2D code of single pixels": lambda: code_2d(1),
    "2D code": lambda: code_2d(3),
    "error diffusion": lambda: np.asarray(
        Image.fromarray(dc.sample("camera")[:256]).convert("1").convert("L")
    ),
}


@pytest.mark.parametrize("name", GRAPHICS)
def test_clean_graphics_come_back_unchanged(name):
    picture = GRAPHICS[name]()
    assert dc.diagnose(picture).kind == "none"
    np.testing.assert_array_equal(cleaned(picture), picture)


def test_lines_of_print_paint_no_bands_across_the_paper():
    page = np.pad(ndimage.gaussian_filter(printed_page() * 0.7 + 40, 0.6), ((0, 0), (0, 60)), "maximum")
    page[:, -60:] = page.max()
    clean = page.round().astype(np.uint8)
    noisy = dc.add_noise(clean, "gaussian", sigma=8)
    result = cleaned(noisy)
    assert result[:, -40:].mean(axis=1).std() < 1
    assert gain(clean, noisy, result) > 5


@pytest.mark.parametrize(("noise", "least_gain"), [("gaussian", 8), ("salt_pepper", 16)])
@pytest.mark.parametrize("ink", [255, 0])
def test_a_timestamp_on_a_noisy_photo_is_kept(photo, noise, least_gain, ink):
    letters = lettering(photo.shape[:2], "2019-07-14 18:42:05")[..., None]
    clean = np.where(letters, ink, photo).astype(np.uint8)
    noisy = np.where(letters, ink, dc.add_noise(photo, noise, **NOISES[noise])).astype(np.uint8)
    result = cleaned(noisy)
    assert np.mean(np.abs(result[letters[..., 0]].astype(int) - ink) < 40) > 0.93
    assert gain(clean, noisy, result) > least_gain


@pytest.mark.parametrize(("count", "sigma", "width"), [(300, 6, 0.7), (600, 3, 0.5), (300, 6, 0)])
def test_stars_are_kept_and_the_sky_is_cleaned(count, sigma, width):
    clean, stars = star_field(count, width)
    noisy = dc.add_noise(clean, "gaussian", sigma=sigma)
    result = cleaned(noisy)
    assert dc.diagnose(noisy).kind == "gaussian" and dc.psnr(clean, result) > 43.5
    assert np.quantile(result[stars] / clean[stars], 0.02) > 0.7
    sky = clean == clean.min()
    assert result[sky].std() < noisy[sky].std() / 2


@pytest.mark.parametrize("sigma", [5, 10])
def test_sharp_stars_that_are_counted_as_impulses_are_kept(sigma):
    rng, points = np.random.default_rng(0), np.zeros((256, 256))
    points[tuple(rng.integers(256, size=(2, 200)))] = 180 * (1 + rng.pareto(1.5, 200))
    clean = dc.quantize(10 + ndimage.gaussian_filter(points, 0.3), np.uint8)
    noisy = dc.add_noise(clean, "gaussian", sigma=sigma)
    assert gain(clean, noisy, cleaned(noisy)) > 6


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("shade", [0, 128, 255])
def test_a_margin_is_untouched_and_costs_little(photo, noise, shade):
    noisy = dc.add_noise(photo, noise, **NOISES[noise])
    framed, inside = with_margin(noisy, shade)
    result = cleaned(framed)
    assert dc.psnr(photo, result[inside]) > dc.psnr(photo, cleaned(noisy)) - 2
    is_photo = np.zeros(framed.shape[:2], bool)
    is_photo[inside] = True
    margin = ~ndimage.binary_dilation(is_photo, np.ones((3, 3)))  # the first pixel of a margin is in doubt
    assert np.abs(result.astype(int) - framed)[margin].max() <= 4


@pytest.mark.parametrize(("noise", "least_gain"), [("gaussian", 6), ("salt_pepper", 10)])
def test_a_figure_is_cleaned_and_keeps_its_labels(photo, noise, least_gain):
    noisy, inside = figure(dc.add_noise(photo, noise, **NOISES[noise]))
    clean, _ = figure(photo)
    result = cleaned(noisy)
    assert gain(clean, noisy, result) > least_gain
    changes = np.abs(result.astype(int) - noisy)
    changes[inside] = 0
    assert np.mean(changes[noisy < 128] > 20) < 0.001


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize(
    ("factor", "method"), [(0.8, "LANCZOS"), (1.4, "BILINEAR"), (2, "NEAREST"), (4, "NEAREST")]
)
def test_a_resized_picture_is_cleaned(photo, noise, factor, method):
    clean = resized(photo, factor, method)
    noisy = resized(dc.add_noise(photo, noise, **NOISES[noise]), factor, method)
    assert gain(clean, noisy, cleaned(noisy)) > {"gaussian": 4, "salt_pepper": 9}[noise]


def test_a_small_noisy_photo_on_a_page_is_named_and_cleaned(photo):
    clean = photo[:80, :80]
    noisy, inside = page_with(dc.add_noise(clean, "gaussian", sigma=20))
    noisy[:120, 330:] = photo[:120, :182]  # a larger, clean photo must not outvote it
    result = cleaned(noisy)
    assert dc.diagnose(noisy).kind == "gaussian"
    assert gain(clean, noisy[inside], result[inside]) > 6
    assert dc.psnr(noisy[220:], result[220:]) > 50


@pytest.mark.parametrize("density", [0.002, 0.01])
@pytest.mark.parametrize("name", ["table of contents", "small print"])
def test_specks_on_print_are_removed(name, density):
    clean = GRAPHICS[name]()
    noisy = dc.add_noise(clean, "salt_pepper", density=density)
    assert dc.diagnose(noisy).level < 2 * density
    assert gain(clean, noisy, cleaned(noisy)) > 4


@pytest.mark.parametrize("density", [0.0004, 0.001])
def test_sparse_impulses_are_inpainted(camera, density):
    clean = camera[60:316, 130:386]
    assert dc.psnr(clean, cleaned(dc.add_noise(clean, "salt_pepper", density=density))) > 58


@pytest.mark.parametrize("sigmas", [(0, 0, 20), (5, 4, 15), 12], ids=["blue", "mostly blue", "shared"])
def test_noise_that_differs_between_colours_is_removed(photo, sigmas):
    noise = np.random.default_rng(0).standard_normal((*photo.shape[:2], np.size(sigmas))) * sigmas
    noisy = dc.quantize(photo + noise, np.uint8)
    assert gain(photo, noisy, cleaned(noisy)) > 4


def test_noisy_cells_are_no_graphics_even_if_the_classifier_says_so(monkeypatch):
    """It can say so of fine stripes under noise, and the specialised filter would then not be used."""
    classes = np.zeros((8, 8, len(CELL_CLASSES)), np.float32)
    classes[..., -1] = 1
    monkeypatch.setattr(overview, "classify", lambda _: Cells(classes, np.zeros((8, 8, 2))))
    levels = np.random.default_rng(0).normal(128, 40, (64, 64)).round().astype(np.float32)
    levels[48:] = 255
    assert overview.overview_of(levels, None).graphics == 0.25


def test_a_dark_and_very_noisy_phone_photo_is_not_pepper(photo):
    clean, noisy = phone_photo(photo)
    assert np.mean(noisy == 0) > 0.1
    assert dc.diagnose(noisy).family == "grain"
    assert gain(clean, noisy, cleaned(noisy)) > 7.5


def test_speckle_as_in_an_oct_scan_becomes_smooth():
    rng = np.random.default_rng(0)
    rows, cols = np.mgrid[:192, :256]
    layers = 60 + 70 * (np.sin(rows / 9 + np.sin(cols / 50)) > 0.2) * (rows > 50)
    clean = ndimage.gaussian_filter(layers.astype(float), 1.5)
    field = ndimage.gaussian_filter(rng.standard_normal((2, 192, 256)), (0, 0.8, 0.4))
    speckle = np.log((field**2).sum(axis=0))
    noisy = dc.quantize(clean + 24 * (speckle - speckle.mean()), np.uint8)
    assert gain(dc.quantize(clean, np.uint8), noisy, cleaned(noisy)) > 12


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize(("background", "peak"), [(0.05, 2), (1, 8)])
def test_a_few_photons_keep_their_total(dtype, background, peak):
    light = background + peak * ndimage.gaussian_filter(dc.sample("coins")[:192, :256] > 140, 2, output=float)
    counts = np.random.default_rng(0).poisson(light).astype(dtype)
    result = cleaned(counts)
    assert result.mean() == pytest.approx(counts.mean(), rel=0.015)
    assert np.std(result - light) < 0.6 * np.std(counts - light)


@pytest.mark.parametrize("gain_and_type", [np.uint16(100), np.float32(1 / 65535)])
def test_under_one_photon_a_pixel_is_not_pepper(gain_and_type):
    light = 0.3 * dc.sample("camera")[:256, 100:356] / 255
    counts = (np.random.default_rng(0).poisson(light) * gain_and_type).astype(gain_and_type.dtype)
    result = cleaned(counts)
    assert dc.diagnose(counts).family == "grain"
    assert result.mean() == pytest.approx(counts.mean(), rel=0.015)
    assert np.std(result / gain_and_type - light) < 0.25 * np.std(counts / gain_and_type - light)


@pytest.mark.parametrize("photons", [0.02, 0.07, 0.2])
@pytest.mark.parametrize("form", ["uint8", "floats to 1", "raw floats"])
def test_very_sparse_counts_keep_their_total(photons, form):
    scene = dc.sample("camera")[:256, 100:356]
    counts = np.random.default_rng(0).poisson(photons * scene / scene.mean()).clip(0, 2)
    noisy = {"uint8": np.uint8(counts), "floats to 1": counts / counts.max(), "raw floats": counts * 1.0}[
        form
    ]
    assert dc.diagnose(noisy).family == "grain"
    assert cleaned(noisy).mean() == pytest.approx(noisy.mean(), rel=0.03)


def test_a_border_of_zeros_does_not_hide_the_noise_of_a_narrow_range(camera):
    clean = 30_000 + 2 * camera[60:252, 130:386].astype(np.uint16)
    noisy = dc.quantize(clean + np.random.default_rng(0).normal(0, 30, clean.shape), np.uint16)
    result = cleaned(np.pad(noisy, 20))
    assert gain(clean, noisy, result[20:-20, 20:-20]) > 4
    assert result[:16].max() < 10


@pytest.mark.parametrize(
    ("noise", "params", "filter", "least_psnr"),
    [
        ("gaussian", {"sigma": 25}, "network", 32),
        ("poisson", {"peak": 30}, "network", 31.5),
        ("camera", {"sigma": 5, "jpeg": 90}, "network", 35),
        ("salt_pepper", {"density": 0.3}, "impulse_inpaint", 35.5),
        ("mixed", {"density": 0.1, "sigma": 15}, "impulse_inpaint", 32.5),
    ],
)
def test_a_specialised_filter_beats_the_blind_network(photo, noise, params, filter, least_psnr):
    noisy = dc.add_noise(photo, noise, **params)
    auto = dc.auto_denoise(noisy)
    assert auto.filter == filter
    assert dc.psnr(photo, auto.image) > max(least_psnr, dc.psnr(photo, dc.filters.blind_network(noisy)))


@pytest.mark.parametrize("treatment", dc.TREATMENTS)
def test_the_strength_has_a_visible_effect_under_every_treatment(photo, treatment):
    noisy = dc.add_noise(photo[:96, :96], "mixed", density=0.05, sigma=15)
    weak, usual, strong = (dc.auto_denoise(noisy, each, treatment=treatment).image for each in (0.5, 1, 3))
    assert dc.psnr(usual, strong) < 44
    if treatment not in ("none", "stripes"):  # these remove nothing here, so there is nothing to put back
        assert dc.psnr(usual, weak) < 44
