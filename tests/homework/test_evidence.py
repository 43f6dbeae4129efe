"""The checker names no cause that the evidence does not single out."""

import io

import cv2
import numpy as np
import pytest
from PIL import Image
from PIL.PngImagePlugin import PngInfo
from scipy import ndimage
from skimage.color import rgb2gray

import denoise_core as dc
from denoise_homework import check_in_grey

from pictures import saved

COLOUR = dc.add_noise(dc.sample("astronaut")[50:210, 150:330], "salt_pepper", density=0.1)
GREY = dc.to_gray(COLOUR)
READERS = {
    "imread": lambda data: cv2.imdecode(np.frombuffer(data, np.uint8), 0),
    "Pillow": lambda data: np.array(Image.open(io.BytesIO(data)).convert("L")),
    "rgb2gray": lambda data: rgb2gray(np.array(Image.open(io.BytesIO(data)))),
}


def checked(format, reader, program, filter):
    data = dc.encode_image(COLOUR, format)
    theirs = dc.Picture(dc.convert(program(READERS[reader](data)), np.uint8))
    return check_in_grey(dc.read_image(data, as_stored=True), theirs, filter)


@pytest.mark.parametrize("filter", ["median", "adaptive_median", "arithmetic_mean"])
@pytest.mark.parametrize(("format", "reader"), [("JPEG", "imread"), *(("PNG", each) for each in READERS)])
def test_a_right_filter_after_another_grey_is_right(format, reader, filter):
    found = checked(format, reader, lambda grey: dc.denoise(grey, filter), filter)
    assert (found.verdict, found.mistakes) == ("convention", ["grey"]) and not found.differs.any()


@pytest.mark.parametrize("reader", READERS)
def test_another_grey_does_not_hide_a_mistake(reader):
    found = checked("PNG", reader, lambda grey: ndimage.median_filter(grey, 5), "median")
    assert (found.verdict, found.mistakes) == ("mistake", ["grey", "parameter"])


@pytest.mark.parametrize("kind", ["16 bits", "gamma", "turned"])
def test_opencvs_grey_of_unusual_files(kind):
    exif, chunks = Image.Exif(), PngInfo()
    exif[274] = 6
    chunks.add(b"gAMA", (45455).to_bytes(4))
    data = {
        "16 bits": dc.encode_image(dc.add_noise(dc.convert(COLOUR, np.uint16), "gaussian", sigma=2)),
        "gamma": saved(COLOUR, pnginfo=chunks),
        "turned": saved(COLOUR, "JPEG", exif=exif),
    }[kind]
    theirs = dc.Picture(ndimage.median_filter(READERS["imread"](data), 3))
    found = check_in_grey(dc.read_image(data, as_stored=True), theirs, "median")
    assert (found.verdict, found.mistakes) == ("convention", ["grey"])


@pytest.mark.parametrize("filter", ["harmonic_mean", "minimum", "median"])
def test_a_black_result_is_not_blamed_on_the_window(filter):
    noisy = dc.add_noise(GREY, "pepper", density=0.3)
    assert dc.check_work(noisy, np.zeros_like(noisy), filter).mistakes == ["constant"]


def test_without_the_colours_no_cause_is_invented():
    theirs = ndimage.median_filter(READERS["imread"](dc.encode_image(COLOUR)), 3)
    found = dc.check_work(GREY, theirs, "median")
    assert found.verdict == "unknown" and "conversion to grey" in found.likely


@pytest.mark.parametrize(
    "filter", ["median", "adaptive_median", "conservative", "arithmetic_mean", "minimum"]
)
@pytest.mark.parametrize("count", [1, 5, 40])
def test_stray_pixels_get_no_cause(filter, count):
    right = dc.denoise(GREY, filter)
    places = np.random.default_rng(0).choice(np.flatnonzero(right > 9), count, replace=False)
    for values in (0, right.flat[places] ^ 64):
        theirs = right.copy()
        theirs.flat[places] = values
        found = dc.check_work(GREY, theirs, filter)
        assert (found.verdict, found.differs.sum()) == ("unknown", count)


def test_a_measurement_that_holds_for_the_right_result_too_does_not_count():
    """Every value of an adaptive median comes from its window, at a rank that varies."""
    theirs = dc.filters.adaptive_median(GREY)
    theirs[::2] = GREY[::2, np.arange(GREY.shape[1]) - 1]
    assert "rank" not in dc.check_work(GREY, theirs, "adaptive_median").mistakes


@pytest.mark.parametrize(
    ("epsilon", "is_right"), [(0.5, True), (1, True), (25.5, False), (255, False), (1e10, False)]
)
def test_only_a_small_epsilon_is_a_convention(epsilon, is_right):
    theirs = 9 / ndimage.correlate(1 / (GREY + float(epsilon)), np.ones((3, 3)))
    found = dc.check_work(GREY, theirs, "harmonic_mean")
    assert found.verdict == ("convention" if is_right else "mistake")
    assert ("small number" in found.explanation) == is_right


@pytest.mark.parametrize("grey", [np.dot(COLOUR, [0.299, 0.587, 0.114]), COLOUR.mean(axis=2)])
def test_a_grey_that_is_cut_off_in_any_order_of_terms_is_right(grey):
    theirs = dc.Picture(ndimage.median_filter(grey.astype(np.uint8), 3))
    found = check_in_grey(dc.Picture(COLOUR), theirs, "median")
    assert (found.verdict, found.mistakes) == ("convention", ["grey"])


def window_sums(values):
    return ndimage.convolve(values, np.ones((3, 3)))


@pytest.mark.parametrize(
    ("filter", "theirs", "words"),
    [
        ("harmonic_mean", lambda x: 9 / window_sums(1 / (x + 1e10)), "1e+10 is added to every value"),
        (
            "harmonic_mean",
            lambda x: 9 / (window_sums(1 / x.clip(1e-9)) + 0.01),
            "0.01 is added to the denominator",
        ),
        (
            "contraharmonic_mean",
            lambda x: window_sums(x**2.5) / (window_sums(x**1.5) + 100),
            "to the denominator",
        ),
    ],
)
def test_a_large_epsilon_is_named_wherever_it_stands(filter, theirs, words):
    found = dc.check_work(GREY, theirs(GREY * 1.0), filter)
    assert found.verdict == "mistake" and words in found.explanation


def test_a_kernel_that_fits_only_roughly_is_not_named():
    noisy = dc.add_noise(dc.sample("cell")[:96, :96], "salt_pepper", density=0.2)
    theirs = window_sums(np.float64(noisy) ** 2.5) / (window_sums(np.float64(noisy) ** 1.5) + 150)
    found = dc.check_work(noisy, theirs, "contraharmonic_mean")
    assert "kernel" not in found.mistakes and not found.matches


@pytest.mark.parametrize(
    ("first", "second"), [("median", "median"), ("median", "minimum"), ("maximum", "median")]
)
def test_a_second_filter_is_no_fault_of_sorting(first, second):
    found = dc.check_work(GREY, dc.denoise(dc.denoise(GREY, first, size=5), second), first, size=5)
    assert found.mistakes == ["filter"] and f"once more: {dc.FILTERS[second].label}" in found.explanation


def test_one_wrong_stretch_of_the_frame_is_no_border_rule():
    theirs = dc.filters.median(GREY)
    theirs[0, 10:40] = GREY[1, 10:40]
    assert dc.check_work(GREY, theirs, "median").verdict == "mistake"
