"""What `check_work` measures when no listed mistake reproduces a result."""

import io

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageFilter
from scipy import ndimage, signal
from skimage import morphology, restoration
from students import homework

import denoise_core as dc
from denoise_homework import search

from pictures import through_jpeg

SCENE = dc.sample("camera")[110:174, 210:290]
GRAIN = dc.add_noise(SCENE, "gaussian", sigma=15)
SPECKS = dc.add_noise(SCENE, "mixed", density=0.08, sigma=10)
COLOUR = dc.add_noise(dc.sample("astronaut")[60:124, 170:250], "gaussian", sigma=15)
EXACT = SPECKS.astype(float)
MEAN, MEDIAN = ndimage.uniform_filter(EXACT, 3), ndimage.median_filter(SPECKS, 3)
BILATERAL = {"size": 5, "sigma_space": 2, "sigma_range": 30}
NLM = {"patch": 5, "search": 11, "h": 15, "sigma": 0}


def rounded(values):
    return np.clip(np.rint(values), 0, 255).astype(np.uint8)


def stretched(values):
    return ((values - values.min()) / np.ptp(values.astype(float)) * 255).astype(np.uint8)


def weighted_nlm(image, patch, search, h):
    """From the 2005 paper, with the centre's weight from the 2011 article."""
    reach, half = search // 2 + patch // 2, search // 2
    padded = np.pad(image.astype(float), reach, "symmetric")
    curve = np.exp(-0.5 * (np.arange(patch) - patch // 2) ** 2)
    kernel, out = np.outer(curve, curve) / curve.sum() ** 2, np.empty(image.shape)
    for row, col in np.ndindex(image.shape):
        area = padded[row : row + 2 * reach + 1, col : col + 2 * reach + 1]
        patches = np.lib.stride_tricks.sliding_window_view(area, (patch, patch))
        weights = np.exp(-(kernel * (patches - patches[half, half]) ** 2).sum(axis=(2, 3)) / h**2)
        weights[half, half] = 0
        weights[half, half] = weights.max()
        out[row, col] = (weights * patches[..., patch // 2, patch // 2]).sum() / weights.sum()
    return out


SOUND = {
    "GaussianBlur": (GRAIN, lambda: cv2.GaussianBlur(GRAIN, (5, 5), 1), "gaussian", {}, "size=5"),
    "GaussianBlur in colour": (
        COLOUR,
        lambda: cv2.GaussianBlur(COLOUR, (7, 7), 1.5),
        "gaussian",
        {"size": 7, "sigma_space": 1.5},
        "within 1.",
    ),
    "binomial": (GRAIN, lambda: cv2.GaussianBlur(GRAIN, (5, 5), 0), "gaussian", {"size": 5}, "1 4 6 4 1"),
    "Pillow": (
        GRAIN,
        lambda: np.array(Image.fromarray(GRAIN).filter(ImageFilter.GaussianBlur(1))),
        "gaussian",
        {},
        "Pillow",
    ),
    "two passes": (
        SPECKS,
        lambda: ndimage.uniform_filter(SPECKS, 5),
        "arithmetic_mean",
        {"size": 5},
        "within 2.",
    ),
    "round bilateral": (GRAIN, lambda: cv2.bilateralFilter(GRAIN, 5, 30, 2), "bilateral", BILATERAL, "round"),
    "colour bilateral": (
        COLOUR,
        lambda: cv2.bilateralFilter(COLOUR, 5, 30, 2),
        "bilateral",
        BILATERAL,
        "absolute",
    ),
    "round median": (
        SPECKS,
        lambda: ndimage.median_filter(SPECKS, footprint=morphology.disk(2)),
        "median",
        {"size": 5},
        "round",
    ),
    "wiener2": (GRAIN, lambda: signal.wiener(GRAIN.astype(float), 5), "wiener", {"size": 5}, "wiener2"),
    "epsilon": (
        SPECKS,
        lambda: np.exp(ndimage.uniform_filter(np.log(EXACT + 1e-5), 3)),
        "geometric_mean",
        {},
        "1e-05",
    ),
    "harmonic epsilon": (
        SPECKS,
        lambda: 9 / ndimage.correlate(1 / (EXACT + 0.1), np.ones((3, 3))),
        "harmonic_mean",
        {},
        "0.1",
    ),
    "OpenCV's NLM": (GRAIN, lambda: cv2.fastNlMeansDenoising(GRAIN, None, 15, 5, 11), "nlm", NLM, "OpenCV"),
    "scikit-image's NLM": (
        GRAIN,
        lambda: restoration.denoise_nl_means(GRAIN / 255, 5, 5, 15 / 255),
        "nlm",
        NLM,
        "scikit-image",
    ),
    "weighted NLM": (GRAIN, lambda: weighted_nlm(GRAIN, 5, 11, 15), "nlm", NLM, "largest of the other"),
}
WRONG = {
    "another filter": (SPECKS, lambda: cv2.blur(SPECKS, (3, 3)), "median", {}, "filter", "Arithmetic mean"),
    "twice": (SPECKS, lambda: ndimage.median_filter(MEDIAN, 3), "median", {}, "filter", "twice"),
    "slightly too wide": (
        GRAIN,
        lambda: ndimage.gaussian_filter(GRAIN * 1.0, 1.04),
        "gaussian",
        {},
        "parameter",
        "1.04",
    ),
    "slightly too dark": (
        GRAIN,
        lambda: rounded(ndimage.gaussian_filter(GRAIN * 0.993, 1)),
        "gaussian",
        {},
        "tone",
        "0.993",
    ),
    "one level too bright": (SPECKS, lambda: rounded(MEAN + 1), "arithmetic_mean", {}, "tone", "constant"),
    "one level too dark": (SPECKS, lambda: rounded(MEAN - 1), "arithmetic_mean", {}, "tone", "constant"),
    "divided by 8": (SPECKS, lambda: rounded(MEAN * 9 / 8), "arithmetic_mean", {}, "tone", "wrong number"),
    "no factor of 2": (
        GRAIN,
        lambda: dc.denoise(GRAIN, "bilateral", **BILATERAL | {"sigma_range": 30 / 2**0.5}),
        "bilateral",
        BILATERAL,
        "parameter",
        "factor of 2",
    ),
    "even window": (
        SPECKS,
        lambda: cv2.blur(SPECKS, (4, 4)),
        "arithmetic_mean",
        {"size": 5},
        "kernel",
        "4×4, centred on the point 0.5 up and 0.5 left",
    ),
    "blurred afterwards": (
        SPECKS,
        lambda: cv2.blur(MEDIAN, (3, 1)),
        "median",
        {},
        "kernel",
        "once more. That kernel is 1×3",
    ),
    "wrong rank": (
        SPECKS,
        lambda: ndimage.rank_filter(SPECKS, 4, 5),
        "median",
        {"size": 5},
        "rank",
        "number 5 of 25",
    ),
    "cross": (
        SPECKS,
        lambda: ndimage.median_filter(SPECKS, footprint=morphology.disk(1)),
        "median",
        {},
        "rank",
        "0 1 0 / 1 1 1 / 0 1 0",
    ),
    "across channels": (
        COLOUR,
        lambda: ndimage.median_filter(COLOUR, 3),
        "median",
        {},
        "channels",
        "spans red",
    ),
    "only extremes": (
        SPECKS,
        lambda: np.where(SPECKS % 255, SPECKS, MEDIAN),
        "adaptive_median",
        {},
        "decision",
        "3×3",
    ),
    "zeros": (
        SPECKS,
        lambda: np.where(ndimage.minimum_filter(SPECKS, 3), dc.denoise(SPECKS, "harmonic_mean"), MEDIAN),
        "harmonic_mean",
        {},
        "special_case",
        "holds a zero",
    ),
    "unfiltered inside": (
        SPECKS,
        lambda: np.pad(SPECKS[1:-1, 1:-1], 1),
        "median",
        {},
        "unfiltered",
        "In the interior",
    ),
    "square loops": (
        SPECKS,
        lambda: np.hstack([MEDIAN[:, :64], SPECKS[:, 64:]]),
        "median",
        {},
        "decision",
        "columns 64 to",
    ),
    "switching": (
        SPECKS,
        lambda: np.where(SPECKS % 255, SPECKS, MEDIAN),
        "median",
        {},
        "decision",
        "Only pure black",
    ),
    "range": (
        SPECKS,
        lambda: ndimage.morphological_gradient(SPECKS, 3) / 2,
        "midpoint",
        {},
        "rank",
        "−0.5 for 1; 0 for 2 to 8; 0.5 for 9",
    ),
    "median of medians": (
        SPECKS,
        lambda: ndimage.median_filter(ndimage.median_filter(SPECKS, (1, 3)), (3, 1)),
        "median",
        {},
        "rank",
        "from number 4 to 6",
    ),
    "nearly the width": (
        SPECKS,
        lambda: cv2.GaussianBlur(SPECKS, (5, 5), 1.45, borderType=cv2.BORDER_REFLECT),
        "gaussian",
        {"size": 5, "sigma_space": 1.5},
        "parameter",
        "1.4",
    ),
    "own centre": (SPECKS, lambda: SPECKS, "conservative", {}, "unfiltered", "centre pixel"),
    "overflow in SciPy": (
        GRAIN,
        lambda: signal.wiener(GRAIN, 5, 25.0),
        "wiener",
        {"size": 5, "sigma": 5},
        "filter",
        "squares",
    ),
}


@pytest.mark.parametrize("case", SOUND)
def test_library_calls_and_standard_variants_pass(case):
    noisy, theirs, name, params, words = SOUND[case]
    found = dc.check_work(noisy, theirs(), name, **params)
    assert found.verdict in ("convention", "close") and words in found.measured


@pytest.mark.parametrize("case", WRONG)
def test_wrong_arithmetic_is_measured_and_never_passes(case):
    noisy, theirs, name, params, mistake, words = WRONG[case]
    found = dc.check_work(noisy, theirs(), name, **params)
    assert found.verdict == "mistake" and mistake in found.mistakes and words in found.explanation


def test_slightly_wrong_weights_are_not_rounding():
    weights = 1 / 9 + np.outer([0.012, 0, -0.012], [0, 1, 0])
    noisy = dc.add_noise(np.full((96, 96), 128, np.uint8), "gaussian", sigma=15)
    theirs = rounded(ndimage.correlate(noisy * 1.0, weights))
    found = dc.check_work(noisy, theirs, "arithmetic_mean")
    assert np.abs(theirs - ndimage.uniform_filter(noisy * 1.0, 3)).max() < 2
    assert found.mistakes == ["kernel"]
    np.testing.assert_allclose(found.kernels[0].trimmed, weights, atol=1e-3)
    np.testing.assert_allclose(found.kernels[1].trimmed, 1 / 9)


@pytest.mark.parametrize(
    ("theirs", "verdict", "name", "words"),
    [
        (stretched(MEAN), "mistake", "tone", "stretched from its minimum"),
        (rounded(MEAN / 255), "mistake", "tone", "Multiply them by 255"),
        (rounded(255 * (MEAN / 255) ** 0.6), "mistake", "tone", "gamma"),
        (255 - rounded(MEAN), "mistake", "tone", "inverted"),
        (rounded(MEAN) - (rounded(MEAN) % 8 == 1), "close", "rounding", "matplotlib's grey map"),
        (cv2.applyColorMap(rounded(MEAN), cv2.COLORMAP_JET), "mistake", "colour_map", "np.save"),
        (
            through_jpeg(cv2.applyColorMap(rounded(MEAN), cv2.COLORMAP_VIRIDIS), 90),
            "mistake",
            "colour_map",
            "np.save",
        ),
        (
            np.pad(rounded(MEAN).repeat(5, 0).repeat(5, 1), 70, constant_values=255),
            "mistake",
            "figure",
            "savefig",
        ),
        (cv2.resize(rounded(MEAN), None, fx=2.5, fy=2.5), "mistake", "figure", "screenshot"),
        (signal.convolve2d(EXACT, np.ones((3, 3)) / 9), "mistake", "padding", "padding was left on"),
    ],
    ids=[
        "stretched",
        "0 to 1",
        "gamma",
        "inverted",
        "grey map",
        "jet",
        "viridis",
        "figure",
        "resized",
        "full",
    ],
)
def test_ways_of_saving_are_likely_causes_and_kept_apart(theirs, verdict, name, words):
    found = dc.check_work(SPECKS, theirs, "arithmetic_mean")
    assert found.verdict == verdict and name in found.mistakes
    assert words in found.likely and words not in found.measured and found.likely in found.explanation


def test_a_median_has_no_fractions_to_cut_off():
    found = dc.check_work(SPECKS, MEDIAN - (MEDIAN % 8 == 1), "median")
    assert found.verdict == "close" and "grey map" in found.likely
    at_random = np.random.default_rng(0).random(SPECKS.shape) < 0.3
    assert dc.check_work(SPECKS, MEDIAN - at_random * (MEDIAN > 0), "median").verdict in (
        "mistake",
        "unknown",
    )
    assert "truncation" not in dc.check_work(SPECKS, at_random * np.uint8(255), "geometric_mean").mistakes


def test_a_jpeg_that_cannot_be_reproduced_is_still_recognised():
    found = dc.check_work(SPECKS, through_jpeg(stretched(MEAN), 75), "arithmetic_mean")
    assert found.mistakes == ["jpeg"] and "hide whether the filter is right" in found.explanation


@pytest.mark.parametrize(
    ("mistakes", "names"), [({}, ["border"]), ({"in_place": True}, ["border", "in_place"])]
)
def test_the_interior_is_judged_apart_from_a_strange_frame(mistakes, names):
    theirs = homework(SPECKS, "median", **mistakes)
    theirs[-3:] = 0
    found = dc.check_work(SPECKS, theirs, "median")
    assert (found.verdict, found.mistakes) == ("mistake", names) and "outer" in found.explanation
    assert ("The interior is right; only the outer 3 pixels differ" in found.explanation) == (not mistakes)


def test_a_slow_mistake_is_confirmed_on_a_sample_and_that_is_said(monkeypatch):
    theirs = homework(SPECKS, "median", in_place=True)
    assert "reproduces every pixel." in dc.check_work(SPECKS, theirs, "median").explanation
    monkeypatch.setattr(search, "_LONGEST", 1e-3)
    found = dc.check_work(SPECKS, theirs, "median")
    assert found.mistakes == ["in_place"] and "random sample" in found.explanation


def test_nan_is_located_and_the_rest_is_checked():
    with np.errstate(all="ignore"):
        theirs = ndimage.correlate(EXACT**-0.5, np.ones((3, 3))) / ndimage.correlate(
            EXACT**-1.5, np.ones((3, 3))
        )
    file = io.BytesIO()
    np.save(file, theirs)
    for handed in (theirs, dc.read_image(file.getvalue())):
        found = dc.check_work(SPECKS, handed, "contraharmonic_mean", q=-1.5)
        assert found.mistakes == ["nan"] and "only where the window holds a zero" in found.measured
        np.testing.assert_array_equal(found.differs, np.isnan(theirs))
    assert dc.check_work(SPECKS, EXACT * np.nan, "median").mistakes == ["nan"]


def test_other_shapes():
    assert dc.check_work(SPECKS, MEDIAN[..., None], "median").matches
    assert dc.check_work(SPECKS, np.dstack([MEDIAN] * 3 + [MEDIAN * 0 + 255]), "median").matches
    assert dc.check_work(SPECKS, MEDIAN.T, "median").mistakes == ["orientation"]
    assert dc.check_work(SPECKS, MEDIAN[1:-2, 1:-2], "median").mistakes == ["border"]
    assert dc.check_work(COLOUR, ndimage.median_filter(dc.to_gray(COLOUR), 3), "median").mistakes == ["grey"]


def test_unknown_says_where_and_what_was_ruled_out():
    theirs = MEDIAN.copy()
    theirs[20:30, 30:50] = SPECKS[:10, :20] // 2
    found = dc.check_work(SPECKS, theirs[1:-1, 1:-1], "median")
    assert found.verdict == "unknown", "a cropped frame must not excuse the rest"
    found = dc.check_work(SPECKS, theirs, "median")
    assert "rows 20 to 29, and columns 30 to 49" in found.explanation and "ruled out" in found.explanation
    assert not found.likely


def test_another_noisy_copy_is_suggested_only_when_it_is_measured():
    first, second = (dc.add_noise(SCENE, "gaussian", sigma=25, seed=seed) for seed in (1, 2))
    assert "another noisy copy" in dc.check_work(first, dc.denoise(second, "median"), "median").likely
    own = dc.denoise(first, "wavelet")
    assert "another noisy copy" not in dc.check_work(first, own, "median").explanation


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    size=st.tuples(st.integers(1, 40), st.integers(1, 40)),
    extra=st.sampled_from([(0, 0)] * 6 + [(2, 2), (-2, -2), (-1, 0), (3, -1), (50, 70)]),
    channels=st.sampled_from([((), ())] * 3 + [((3,), (3,)), ((), (3,)), ((3,), (1,)), ((), (4,))]),
    dtypes=st.tuples(st.sampled_from(["u1", "u2", "f4"]), st.sampled_from(["u1", "u2", "i8", "f8"])),
    name=st.sampled_from(
        ["median", "arithmetic_mean", "gaussian", "harmonic_mean", "wiener", "conservative"]
    ),
    kind=st.sampled_from(["random", "constant", "two values", "nan"]),
)
@pytest.mark.slow
def test_any_result_gets_a_verdict_and_nonsense_never_passes(size, extra, channels, dtypes, name, kind):
    rng = np.random.default_rng(0)
    noisy = dc.convert(rng.integers(256, size=(*size, *channels[0]), dtype=np.uint8), np.dtype(dtypes[0]))
    theirs = rng.integers(256, size=(*np.maximum(np.add(size, extra), 1), *channels[1])).astype(dtypes[1])
    if kind == "nan":
        theirs = np.where(theirs > 200, np.nan, theirs)
    elif kind != "random":
        theirs = theirs // 128 * (kind == "two values") + 7
    found = dc.check_work(noisy, theirs, name)
    assert found.explanation and (found.verdict in ("mistake", "unknown") or min(size) < 4)


def each_channel(image, filter, **params):
    return np.dstack([dc.denoise(image[..., index] / 255, filter, **params) for index in range(3)]) * 255


def in_a_black_frame(image):
    return np.pad(image[1:-1, 1:-1], 1)


ELLIPSE = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (7, 7))
TRUE_WORDS = {
    "a saturated sum": (
        (
            GRAIN,
            cv2.add(ndimage.minimum_filter(GRAIN, 3), ndimage.maximum_filter(GRAIN, 3)) // 2,
            "midpoint",
            {},
        ),
        ["tone"],
        "clipped at 127",
    ),
    "each term cut": (
        (GRAIN, ndimage.correlate(GRAIN // 9, np.ones((3, 3))), "arithmetic_mean", {}),
        ["kernel"],
        "Each term was cut",
    ),
    "channels apart, then cut": (
        (COLOUR, each_channel(COLOUR, "bilateral", **BILATERAL).astype(np.uint8), "bilateral", BILATERAL),
        ["truncation", "variant"],
        "one by one",
    ),
    "OpenCV's ellipse": (
        (GRAIN, ndimage.minimum_filter(GRAIN, footprint=ELLIPSE), "minimum", {"size": 7}),
        ["variant"],
        "ellipse",
    ),
    "a rank in a black frame": (
        (GRAIN, in_a_black_frame(ndimage.rank_filter(GRAIN, 5, 3)), "median", {}),
        ["border", "rank"],
        "The median would be number 5.",
    ),
    "OpenCV's grey": (
        (COLOUR, ndimage.median_filter(cv2.cvtColor(COLOUR, cv2.COLOR_RGB2GRAY), 3), "median", {}),
        ["grey"],
        "Apart from that, the result is right.",
    ),
    "beside its input": ((SPECKS, np.hstack([SPECKS, MEDIAN]), "median", {}), ["figure"], "side by side"),
    "stretched, as JPEG": (
        (
            GRAIN // 2,
            through_jpeg(stretched(ndimage.uniform_filter(GRAIN // 2, 3)), 75),
            "arithmetic_mean",
            {},
        ),
        ["jpeg"],
        "also stretched",
    ),
}


@pytest.mark.parametrize("name", TRUE_WORDS)
def test_the_explanation_names_all_that_was_done(name):
    (noisy, theirs, filter, params), names, words = TRUE_WORDS[name]
    found = dc.check_work(noisy, theirs, filter, **params)
    assert found.mistakes == names and words in found.explanation


@pytest.mark.parametrize(("mode", "words"), [("constant", "zeros"), ("mirror", "without the edge pixel")])
def test_a_chains_border_rule_is_a_convention(mode, words):
    theirs = ndimage.median_filter(ndimage.median_filter(SPECKS, 3, mode=mode), 5, mode=mode)
    found = dc.check_work(SPECKS, theirs, "chain", steps="median then median:size=5")
    assert found.verdict == "convention" and words in found.explanation


def test_a_chain_that_truncates_in_every_step():
    theirs = SPECKS
    for _ in range(3):
        theirs = (ndimage.correlate(theirs.astype(int), np.ones((3, 3), int)) // 9).astype(np.uint8)
    assert dc.check_work(SPECKS, theirs, "chain", steps=["arithmetic_mean"] * 3).mistakes == ["truncation"]


@pytest.mark.parametrize(
    ("done", "words"),
    [
        ("maximum then median", "Steps 1 and 2 are swapped"),
        ("median", "Step 2, Maximum, is missing"),
        ("median then median then maximum", "Step 1, Median, was run twice"),
    ],
)
def test_a_chains_steps_in_another_order(done, words):
    found = dc.check_work(SPECKS, dc.chain(SPECKS, done), "chain", steps="median then maximum")
    assert found.verdict == "mistake" and words in found.explanation
