"""What holds for every filter, and the behaviour that each is taught for."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import denoise_core as dc

from pictures import DTYPES, random_picture

WINDOWED = [name for name, each in dc.FILTERS.items() if each.windowed]


@pytest.mark.parametrize("name", dc.FILTERS)
def test_any_shape_dtype_and_layout(name):
    for shape, dtype in zip(
        [(1, 1), (1, 40), (23, 2, 3), (17, 19, 3), (20, 21)], [*DTYPES, ">u2"], strict=True
    ):
        image = random_picture(shape, dtype)
        expected = dc.denoise(image, name)
        assert (expected.shape, expected.dtype) == (image.shape, image.dtype)
        assert np.isfinite(expected).all() and not np.shares_memory(expected, image)
        for awkward in (np.asfortranarray(image), np.repeat(image[::-1], 2, axis=1)[::-1, ::2]):
            awkward.flags.writeable = False
            np.testing.assert_array_equal(dc.denoise(awkward, name), expected)
            np.testing.assert_array_equal(awkward, image)


@pytest.mark.parametrize("name", dc.FILTERS)
@pytest.mark.parametrize("value", [0, 90, 255])
def test_a_flat_picture_stays_flat(name, value):
    assert (dc.denoise(np.full((20, 24, 3), value, np.uint8), name) == value).all()


@pytest.mark.parametrize("name", dc.FILTERS)
def test_brightness_parameters_mean_the_same_in_every_dtype(name, face):
    noisy = dc.add_noise(face[60:124, 60:124, 1], "mixed", density=0.05, sigma=12)
    params = {each.name: 20.5 for each in dc.FILTERS[name].params if each.unit == "grey levels"}
    expected = dc.denoise(noisy, name, **params)
    for dtype in (np.uint16, np.float64):
        result = dc.convert(dc.denoise(dc.convert(noisy, dtype), name, **params), np.uint8)
        assert np.mean(np.abs(result.astype(int) - expected) > 1) < 0.01


@given(
    st.sampled_from(WINDOWED),
    st.sampled_from(DTYPES[:2]),
    st.integers(5, 30),
    st.sampled_from(["symmetric", "edge", "zero"]),
    st.booleans(),
)
def test_tiles_equal_the_untiled_result(name, dtype, tile, border, colour):
    image = random_picture((41, 37, 3) if colour else (41, 37), dtype, tile)
    np.testing.assert_array_equal(
        dc.denoise_tiled(image, name, tile=tile, border=border), dc.denoise(image, name, border=border)
    )


@pytest.mark.parametrize("name", WINDOWED)
def test_tiles_equal_the_untiled_result_on_a_photo(name, camera):
    noisy, told = dc.add_noise(camera, "mixed"), []
    np.testing.assert_array_equal(
        dc.denoise_tiled(noisy, name, tile=200, progress=told.append), dc.denoise(noisy, name)
    )
    assert told == pytest.approx(np.arange(1, 10) / 9)


@pytest.mark.parametrize(
    ("wavelet", "mode", "tile"), [("sym8", "soft", 100), ("haar", "hard", 37), ("db4", "soft", 250)]
)
def test_wavelet_tiles_agree_with_the_whole(wavelet, mode, tile):
    noisy = dc.add_noise(np.tile(dc.sample("chelsea")[:203], (1, 3, 1))[:, :1101], "gaussian")
    whole = dc.denoise(noisy, "wavelet", wavelet=wavelet, mode=mode)
    np.testing.assert_array_equal(
        dc.denoise_tiled(noisy, "wavelet", tile=tile, wavelet=wavelet, mode=mode), whole
    )


def test_a_picture_goes_in_tiles_from_just_over_4_megapixels():
    picture = np.tile(random_picture((683, 512)), (3, 4))
    told_at, told_over = [], []
    dc.denoise(picture[:2048], "median", progress=told_at.append)
    result = dc.denoise(picture, "median", progress=told_over.append)
    assert (told_at, len(told_over), told_over[-1]) == ([], 6, 1)
    np.testing.assert_array_equal(result, cv2.medianBlur(picture, 3))


def test_no_filter_touches_the_warning_filters(monkeypatch):
    """`catch_warnings` changes them for the whole process, and two threads at once leave them changed."""
    pictures = [random_picture((12, 12)), random_picture((12, 12, 3))]
    for name, picture in product(dc.FILTERS, pictures):
        dc.denoise(picture, name)  # compiling and importing are not ours
    with monkeypatch.context() as patch:
        patch.setitem(dc.FILTERS, "halved", None)  # so that it is removed afterwards
        dc.register(lambda image: image // 2, name="halved")  # its first calls also run it on test pictures
        patch.delattr(warnings, "catch_warnings")
        for name, picture in product(dc.FILTERS, pictures):
            dc.denoise(picture, name)


@given(st.integers(0, 1000), st.sampled_from([3, 5, (3, 7)]))
def test_a_second_conservative_pass_changes_nothing(seed, size):
    once = dc.denoise(random_picture((12, 14), seed=seed), "conservative", size=size)
    np.testing.assert_array_equal(dc.denoise(once, "conservative", size=size), once)


def test_adaptive_median_leaves_under_20_of_19970_impulses(camera):
    noisy = dc.add_noise(camera[:316, :316].clip(1, 254), "salt_pepper", density=0.2)
    assert dc.count_extremes(noisy) == (9985, 9985)
    assert sum(dc.count_extremes(dc.denoise(noisy, "adaptive_median", max_window=7))) < 20


@pytest.mark.parametrize("density", [0.2, 0.5])
def test_adaptive_median_beats_the_median(camera, density):
    noisy = dc.add_noise(camera, "salt_pepper", density=density)
    assert (
        dc.psnr(camera, dc.denoise(noisy, "adaptive_median"))
        > dc.psnr(camera, dc.denoise(noisy, "median")) + 2
    )


@pytest.mark.parametrize(("q", "removed", "worsened"), [(1.5, "pepper", "salt"), (-1.5, "salt", "pepper")])
def test_the_sign_of_q_chooses_the_colour(camera, q, removed, worsened):
    def gain(noise):
        noisy = dc.add_noise(camera, noise, density=0.1)
        return dc.psnr(camera, dc.denoise(noisy, "contraharmonic_mean", q=q)) - dc.psnr(camera, noisy)

    assert gain(removed) > 8
    assert gain(worsened) < -2


def test_adaptive_conservative_removes_a_cluster_that_conservative_keeps():
    image = np.full((9, 9), 100, np.uint8)
    image[4, 4:6] = 255
    assert dc.count_extremes(dc.denoise(image, "conservative")) == (0, 2)
    assert (dc.denoise(image, "adaptive_conservative") == 100).all()


def test_a_tiny_h_changes_nothing():
    image = random_picture((20, 20), impulses=0)
    with pytest.warns(UserWarning, match="grey levels"):
        np.testing.assert_array_equal(dc.denoise(image, "nlm", h=1e-6, sigma=0), image)


@pytest.mark.parametrize("name", ["wiener", "bilateral", "nlm", "wavelet", "dct", "total_variation", "bm3d"])
def test_default_strengths_follow_the_noise(name, face):
    for sigma, gain in ((8, 1.5), (40, 6)):
        noisy = dc.add_noise(face, "gaussian", sigma=sigma)
        result = dc.denoise(noisy, name)
        assert dc.psnr(face, result) > dc.psnr(face, noisy) + gain
        np.testing.assert_array_equal(dc.denoise(noisy, name, **dc.resolve_params(noisy, name)), result)


def test_unclipped_floats_stay_unclipped():
    noisy = dc.add_noise(np.zeros((30, 30)), "gaussian", clip=False)
    assert dc.denoise(noisy, "median").min() < 0


def test_many_threads_at_once(camera):
    noisy = dc.add_noise(camera[:300, :300], "mixed")
    names = ["nlm", "bilateral", "adaptive_median", "dct"]
    expected = {name: dc.denoise(noisy, name) for name in names}
    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(lambda name: np.array_equal(dc.denoise(noisy, name), expected[name]), names * 4))


GOOD = np.zeros((5, 5), np.uint8)


@pytest.mark.parametrize(
    ("image", "name", "params", "message"),
    [
        (GOOD, "medain", {}, "Did you mean 'median'"),
        (GOOD, "median", {"size": 4}, "size must be an odd"),
        (GOOD, "median", {"size": (3, 4)}, "size must be an odd"),
        (GOOD, "median", {"size": True}, "size must be an odd"),
        (GOOD, "median", {"size": "3"}, "size must be an odd"),
        (GOOD, "median", {"sise": 3}, "Did you mean 'size'"),
        (GOOD, "median", {"border": "wrap"}, "one of symmetric, edge, zero"),
        (GOOD, "alpha_trimmed_mean", {"d": 3}, "even"),
        (GOOD, "alpha_trimmed_mean", {"d": 10}, "less than the window's 9"),
        (GOOD, "adaptive_median", {"min_window": 9}, "must not exceed"),
        (GOOD, "adaptive_median", {"max_window": 257}, "3 to 255"),
        (GOOD, "nlm", {"h": 0}, "h must be"),
        (GOOD, "nlm", {"h": float("nan")}, "h must be"),
        (GOOD, "kernel", {"weights": [[1, 1]]}, "odd sides"),
        (GOOD, "kernel", {"weights": [[1], [1, 2, 3]]}, "table"),
        (np.full((5, 5), np.nan), "median", {}, "NaN"),
        (np.zeros((5, 5), np.int64), "median", {}, "uint8, uint16, or float"),
        (np.zeros((5, 5, 4), np.uint8), "median", {}, r"\(H, W, 3\)"),
        (np.zeros((0, 5), np.uint8), "median", {}, "empty"),
        ("photo.png", "median", {}, "read_image"),
    ],
)
def test_bad_input_names_the_cause(image, name, params, message):
    with pytest.raises(ValueError, match=message):
        dc.denoise(image, name, **params)
