"""Every filter against a plain loop, and against SciPy or OpenCV where they share its definition."""

import cv2
import numpy as np
import pytest
import pywt
from scipy import ndimage, signal, sparse

import denoise_core as dc
from denoise_core._fast.separable import correlate_separably
from denoise_core.filters import _bm3d as bm3d

import oracles
from pictures import DTYPES, random_picture, white_of

SIZED = [
    "arithmetic_mean",
    "geometric_mean",
    "harmonic_mean",
    "median",
    "maximum",
    "minimum",
    "midpoint",
    "conservative",
]
CASES = [
    *((name, {"size": size}) for name in SIZED for size in (3, (1, 5), (7, 3))),
    ("median", {"size": (11, 13)}),
    *(("contraharmonic_mean", {"size": 3, "q": q}) for q in (1.5, 0, -0.5, -1, -2.5, 12)),
    *(
        ("alpha_trimmed_mean", {"size": size, "d": d})
        for size, d in ((3, 0), (3, 2), (3, 8), ((5, 3), 6), (13, 40))
    ),
    ("gaussian", {"sigma_space": 0.8}),
    ("kernel", {"weights": [[1, 2, 0], [0, 3, 1], [4, 0, 0]]}),
    ("kernel", {"weights": [[-1, 0, 0, 0, 1]]}),
    ("adaptive_median", {}),
    ("adaptive_median", {"min_window": 5, "max_window": 5, "threshold": 70.5, "fallback": "pixel"}),
    ("adaptive_median", {"max_window": 3, "threshold": 30.5}),
    ("adaptive_conservative", {"max_window": 7}),
    ("threshold_median", {"size": (3, 5), "threshold": 40.5}),
    ("wiener", {"size": (5, 3), "sigma": 60}),
    ("acwm", {"s": 0.41}),
    ("bilateral", {"size": (5, 7), "sigma_space": 1.5, "sigma_range": 45}),
    ("nlm", {"patch": 3, "search": 5, "h": 60, "sigma": 0}),
    ("nlm", {"patch": 5, "search": 3, "h": 50, "sigma": 40}),
    ("nlm", {"patch": 5, "search": 5, "h": 50, "sigma": 0, "patch_sigma": 1.2}),
    ("nlm", {"patch": 3, "search": 5, "h": 40, "sigma": 20, "centre": "largest"}),
    ("nlm", {"patch": 3, "search": 3, "h": 40, "sigma": 0, "patch_sigma": 0.8, "centre": "zero"}),
    ("nlm", {"patch": 3, "search": 1, "h": 40, "sigma": 0, "centre": "zero"}),
]


def assert_rounds_to(result, exact, float32_inside=False):
    """`result` is a nearest value; kernels that work in float32 get its rounding error on top."""
    white = white_of(result.dtype)
    slack = white * (3e-6 if float32_inside else 1e-7 if result.dtype == np.float32 else 1e-11)
    np.testing.assert_allclose(result, exact, rtol=0, atol=(0.5 if white > 1 else 0) + slack)


@pytest.mark.parametrize(("name", "params"), CASES, ids=str)
def test_filter_equals_plain_loop(name, params):
    variants = [((9, 18), dtype, "symmetric") for dtype in DTYPES]
    variants += [
        ((6, 7, 3), np.uint8, "edge"),
        ((7, 6), np.uint8, "zero"),
        ((2, 1, 3), np.uint16, "symmetric"),
    ]
    for seed, (shape, dtype, border) in enumerate(variants):
        image = random_picture(shape, dtype, seed, impulses=0.6 if "adaptive" in name else 0.08)
        result = dc.denoise(image, name, border=border, **params)
        assert (result.shape, result.dtype) == (image.shape, image.dtype)
        assert_rounds_to(result, oracles.apply(name, image, border, **params), name in ("bilateral", "nlm"))


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("channels", [(), (3,)])
def test_the_3x3_median_equals_scipy_wherever_its_strips_end(dtype, channels):
    for width in range(30, 101):
        image = random_picture((1 + width % 7, width, *channels), dtype, seed=width)[:, ::-1]
        expected = ndimage.median_filter(image, (3, 3, 1)[: image.ndim], mode="nearest")
        np.testing.assert_array_equal(dc.denoise(image, "median", size=3), expected)
        zero = ndimage.median_filter(image, (3, 3, 1)[: image.ndim], mode="constant")
        np.testing.assert_array_equal(dc.denoise(image, "median", size=3, border="zero"), zero)


@pytest.mark.parametrize(("patch", "search"), [(7, 7), (9, 3), (11, 3), (19, 3), (1, 35)])
def test_nlm_with_wide_patches_and_searches(patch, search):
    image, params = random_picture((5, 19)), {"patch": patch, "search": search, "h": 70, "sigma": 30}
    assert_rounds_to(dc.denoise(image, "nlm", **params), oracles.apply("nlm", image, **params), True)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float64])
@pytest.mark.parametrize(("threshold", "fallback"), [(0, "median"), (0, "pixel"), (60.5, "median")])
@pytest.mark.slow
def test_adaptive_median_through_large_windows(dtype, threshold, fallback):
    image = random_picture((13, 34), dtype, impulses=0.93)
    image[:, :16] = image[0, 0]
    params = {"max_window": 19, "threshold": threshold, "fallback": fallback}
    assert (dc.final_windows(image, **params) > 11).mean() > 0.2
    assert_rounds_to(
        dc.denoise(image, "adaptive_median", **params), oracles.apply("adaptive_median", image, **params)
    )


def test_adaptive_median_equals_one_built_from_opencv(camera):
    noisy = dc.add_noise(camera, "salt_pepper", density=0.85)
    noisy[:200, :200] = 7
    expected, waiting = noisy.copy(), np.ones(noisy.shape, bool)
    for size in range(3, 27, 2):
        square = np.ones((size, size), np.uint8)
        low, middle, high = cv2.erode(noisy, square), cv2.medianBlur(noisy, size), cv2.dilate(noisy, square)
        passed = waiting & (low < middle) & (middle < high)
        np.copyto(expected, middle, where=passed & ((noisy == low) | (noisy == high)))
        waiting &= ~passed
    np.copyto(expected, middle, where=waiting)
    np.testing.assert_array_equal(
        dc.denoise(noisy, "adaptive_median", max_window=25, border="edge"), expected
    )


@pytest.mark.parametrize("size", [3, 5, 7, 9, 11, 15, 31])
def test_order_filters_equal_opencv_and_scipy(size):
    image = random_picture((70, 600))
    np.testing.assert_array_equal(
        dc.denoise(image, "median", size=size, border="edge"), cv2.medianBlur(image, size)
    )
    deep = random_picture((40, 50), np.uint16)
    for name, peer in (
        ("median", ndimage.median_filter),
        ("minimum", ndimage.minimum_filter),
        ("maximum", ndimage.maximum_filter),
    ):
        np.testing.assert_array_equal(dc.denoise(deep, name, size=size), peer(deep, size))


def test_linear_filters_and_wiener_equal_scipy():
    image = random_picture((40, 50), np.float64)
    assert_rounds_to(dc.denoise(image, "arithmetic_mean", size=9), ndimage.uniform_filter(image, 9))
    assert_rounds_to(dc.denoise(image, "gaussian", sigma_space=2.2), ndimage.gaussian_filter(image, 2.2))
    assert_rounds_to(
        dc.denoise(image, "wiener", size=5, sigma=51, border="zero"), signal.wiener(image, 5, 0.04)
    )


@pytest.mark.parametrize("border", ["symmetric", "edge", "zero"])
def test_dct_equals_plain_loop(border):
    image = random_picture((11, 14), np.float64, impulses=0)
    exact = oracles.sliding_dct(image, 2.7 * 30 / 255, border).clip(0, 1)
    assert_rounds_to(dc.denoise(image, "dct", sigma=30, border=border), exact, True)


def test_wavelet_equals_haar_shrinkage_by_hand(camera):
    noisy = dc.add_noise(camera[100:164, 200:264], "gaussian", sigma=20)
    exact = oracles.haar_shrinkage(noisy.astype(float), 20).clip(0, 255)
    assert_rounds_to(dc.denoise(noisy, "wavelet", sigma=20, wavelet="haar"), exact, True)


@pytest.mark.parametrize("centre", ["largest", "zero"])
def test_nlm_where_every_other_weight_would_underflow(centre):
    image, params = random_picture((6, 9)), {"patch": 3, "search": 5, "h": 2, "sigma": 0, "centre": centre}
    exact = oracles.apply("nlm", image, **params)
    np.testing.assert_allclose(dc.denoise(image, "nlm", **params), exact, atol=0.51)
    assert dc.explain(image, "nlm", 2, 3, **params).output == round(exact[2, 3])


def test_buades_nlm_is_the_same_across_its_blocks_and_tiles(camera):
    noisy = dc.noises.salt_pepper(camera[:40, :300], 0.05)
    params = {"patch": 5, "search": 7, "h": 9, "sigma": 0, "patch_sigma": 1, "centre": "largest"}
    whole = dc.denoise(noisy, "nlm", **params)
    np.testing.assert_array_equal(dc.denoise_tiled(noisy, "nlm", tile=64, **params), whole)
    np.testing.assert_allclose(whole, dc.FILTERS["nlm"].plain(noisy, **params), atol=0.51)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("conduction", ["rational", "exponential"])
def test_perona_malik_equals_plain_loop(dtype, conduction):
    for shape in ((7, 9, 3), (1, 6, 3), (1, 1, 3)):
        image, kappa = random_picture(shape, dtype), 60 * white_of(dtype) / 255
        exact = [oracles.perona_malik(image[..., at], 4, kappa, 0.15, conduction) for at in range(3)]
        assert_rounds_to(dc.filters.perona_malik(image, 4, 60, 0.15, conduction), np.dstack(exact))


def test_perona_malik_with_no_threshold_is_scipys_heat_equation():
    heat = image = random_picture((9, 11), np.float64)
    for _ in range(5):
        heat = heat + 0.25 * ndimage.laplace(heat, mode="nearest")
    np.testing.assert_allclose(dc.filters.perona_malik(image, 5, 1e9, 0.25), heat, atol=1e-9)


def test_total_variation_reaches_the_minimum():
    image = random_picture((12, 15), np.float64)
    result = dc.denoise(image, "total_variation", weight=25.5, iterations=2000)
    np.testing.assert_allclose(result, oracles.total_variation(image, 0.1), atol=1e-3)


def test_bm3d_equals_plain_loop(camera):
    noisy = dc.add_noise(camera[130:152, 240:262] / 255, "gaussian", sigma=20, clip=False)
    with pytest.warns(UserWarning, match="Level value"):
        basis = np.concatenate(pywt.wavedec(np.eye(8), "bior1.5", "periodization", 3, axis=0))
    basis /= np.linalg.norm(basis, axis=1, keepdims=True)
    pilot = oracles.bm3d_stage(noisy * 255, noisy * 255, basis, 16, 3000 + 2 * 20**2, 0, 20)
    exact = oracles.bm3d_stage(noisy * 255, pilot, None, 32, 400, 1, 20)
    np.testing.assert_allclose(dc.denoise(noisy, "bm3d", sigma=20) * 255, exact, atol=0.01)


@pytest.mark.parametrize(
    ("offset", "found"),
    [
        ((24, 0), True),
        ((-24, 0), True),
        ((0, -24), True),
        ((0, 23), True),
        ((-24, 23), True),
        ((25, 0), False),
        ((-25, 0), False),
        ((0, -25), False),
        ((0, 24), False),
    ],
)
def test_bm3d_looks_24_pixels_up_down_and_left_and_23_right(offset, found, monkeypatch):
    picture = np.random.default_rng(0).random((72, 72))
    top, left = np.add(30, offset)
    picture[top : top + 8, left : left + 8] = picture[30:38, 30:38]
    searches, match_blocks = [], bm3d.match_blocks
    monkeypatch.setattr(
        bm3d,
        "match_blocks",
        lambda *given, **more: searches.append(match_blocks(*given, **more)) or searches[-1],
    )
    dc.denoise(picture, "bm3d", sigma=5)
    own, best = searches[0].members[10, 10, :2]
    assert own == 30 * 72 + 30 and (best == top * 72 + left) == found


def test_smooth_inpainting_solves_the_plate_equation(camera):
    clean = camera[130:170, 240:280].clip(1, 254) / 255
    noisy = dc.add_noise(clean, "salt_pepper", density=0.3)
    gaps = (noisy != clean).ravel()
    line = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (40, 40)).toarray()
    line[0, 0] = line[-1, -1] = 1
    laplacian = np.kron(line, np.eye(40)) + np.kron(np.eye(40), line)
    bending = laplacian @ laplacian + 0.15 * laplacian
    exact = clean.ravel().copy()
    exact[gaps] = np.linalg.solve(bending[gaps][:, gaps], -bending[gaps][:, ~gaps] @ exact[~gaps])
    result = dc.denoise(noisy, "impulse_inpaint", rounds=0)
    np.testing.assert_allclose(result.ravel(), exact.clip(0, 1), atol=0.5 / 255)


@pytest.mark.parametrize("size", [1, 5, (3, 7)])
def test_a_gaussian_with_a_size_is_opencvs(camera, size):
    picture, (rows, cols) = camera[200:230, 200:240] / 255, np.broadcast_to(size, 2).tolist()
    peer = cv2.GaussianBlur(picture, (cols, rows), 1.3, borderType=cv2.BORDER_REFLECT)
    np.testing.assert_allclose(dc.denoise(picture, "gaussian", sigma_space=1.3, size=size), peer, atol=1e-12)
    np.testing.assert_allclose(dc.FILTERS["gaussian"].plain(picture, 1.3, size=size), peer, atol=1e-12)


@pytest.mark.parametrize("shape", [(1, 1), (3, 40), (37, 5), (30, 30)])
@pytest.mark.parametrize(("length", "before"), [(1, 0), (9, 4), (8, 7)])
def test_the_separable_kernel_against_scipy(shape, length, before):
    rng = np.random.default_rng(0)
    expected, taps = (plane := rng.random(shape, np.float32)), rng.random(length)
    for axis in (0, 1):
        expected = ndimage.correlate1d(expected, taps, axis, mode="constant", origin=before - length // 2)
    np.testing.assert_allclose(correlate_separably(plane, taps, before), expected, rtol=1e-6)
