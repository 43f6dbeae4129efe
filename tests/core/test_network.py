"""The trained networks: their arithmetic against a plain version, and what is claimed of them."""

from importlib.resources import files

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage, special

import denoise_core as dc
from denoise_core._fast.convolution import convolve
from denoise_core.estimation.fourier import find_peaks
from denoise_core.filters._networks import blind, unet
from denoise_core.filters._networks.blind_inputs import LOGIT_GAIN, local_measurements

from pictures import DTYPES

OPPONENT = np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])
CORNERS = [(0, 0), (0, 1), (1, 0), (1, 1)]


def plain_layer(features, weights, mode="constant"):
    half = len(weights) // 2
    framed = np.pad(features, ((half, half), (half, half), (0, 0)), mode)
    windows = sliding_window_view(framed, weights.shape[:2], axis=(0, 1))
    return np.tensordot(windows, weights.astype(float), ((3, 4, 2), (0, 1, 2)))


def plain_unet(name, pixels, planes):
    """The network's output in float64, level by level, straight from the file."""
    w = np.load(files("denoise_core.filters._networks") / f"{name}.npz", allow_pickle=False)

    def folded(x):
        return np.dstack([x[row::2, col::2] for row, col in CORNERS])

    def unfolded(x):
        out = np.zeros((2 * x.shape[0], 2 * x.shape[1], x.shape[2] // 4))
        for (row, col), part in zip(CORNERS, np.split(x, 4, axis=2), strict=True):
            out[row::2, col::2] = part
        return out

    def blocks(x, level, numbers):
        for n in numbers:
            x = x + plain_layer(
                np.maximum(plain_layer(x, w[f"block{level}.{n}a"]), 0), w[f"block{level}.{n}b"]
            )
        return x

    kept, smaller = [], pixels
    for level in range(3):
        x = plain_layer(
            np.dstack([folded(smaller), planes[:: 2**level, :: 2**level]]), w[f"look{level}"], "edge"
        )
        if level:
            x += plain_layer(folded(kept[-1]), w[f"down{level}"])
        kept.append(blocks(x, level, (0, 1)))
        smaller = sum(smaller[row::2, col::2] for row, col in CORNERS) / 4
    x = kept[2]
    for level in (1, 0):
        x = blocks(kept[level] + unfolded(plain_layer(x, w[f"up{level + 1}"])), level, (2, 3))
    return unfolded(plain_layer(x, w["out"]))


def unclipped(clean, sigma):
    return dc.add_noise(dc.convert(clean, float), "gaussian", sigma=sigma, clip=False)


@given(
    st.integers(1, 20), st.integers(1, 20), st.sampled_from([1, 20, 32]), st.sampled_from([5, 32, 64]),
    st.sampled_from([1, 3]), st.booleans(), st.booleans(),
)  # fmt: skip
def test_a_layer_is_a_plain_correlation(rows, cols, inputs, outputs, side, edge, rectify):
    rng = np.random.default_rng(rows)
    features = rng.standard_normal((rows, cols, inputs), np.float32)
    weights = rng.standard_normal((side, side, inputs, outputs), np.float32)
    expected = plain_layer(features, weights, "edge" if edge else "constant")
    found = convolve(features, weights, edge=edge, rectify=rectify)
    np.testing.assert_allclose(found, np.maximum(expected, 0) if rectify else expected, atol=1e-3)


def test_the_forward_pass_is_the_plain_one(face):
    colour = unclipped(face[:48, :56], 40)
    expected = colour + plain_unet("colour", colour @ OPPONENT.T, np.full((24, 28, 8), 40 / 255)) @ OPPONENT
    np.testing.assert_allclose(dc.denoise(colour, "network", sigma=40), expected, atol=2e-5)
    grey = colour[..., 1]
    sigmas = np.ones((24, 28, 8)) * np.repeat([40 / 255, 0], 4)
    expected = grey + plain_unet("network", np.dstack([grey, 0 * grey, 0 * grey]), sigmas)[..., 0]
    np.testing.assert_allclose(dc.denoise(grey, "network", sigma=40), expected, atol=2e-5)


def test_the_blind_networks_forward_pass_is_the_plain_one(face):
    noisy = dc.add_noise(face[:48, :56], "mixed").astype(np.float32)
    opponent = (noisy @ OPPONENT.T).astype(np.float32)
    planes = local_measurements(noisy.transpose(2, 0, 1).copy(), opponent.transpose(2, 0, 1).copy())
    output = plain_unet("blind", opponent, planes)
    has_noise = special.expit(-LOGIT_GAIN * output[..., 3:])
    expected = noisy + np.where(has_noise < 0.1, 0, has_noise) * (output[..., :3] @ OPPONENT)
    np.testing.assert_allclose(dc.filters.blind_network(noisy / 255) * 255, expected, atol=0.02)


def test_the_blind_network_leaves_no_seam_between_its_own_tiles():
    noisy = dc.add_noise(np.tile(dc.sample("camera")[200:232], 3), "mixed").astype(np.float32)
    assert noisy.shape[1] > unet.TILE
    whole = noisy + blind.predict(noisy).change
    np.testing.assert_allclose(dc.filters.blind_network(noisy / 255) * 255, whole.clip(0, 255), atol=0.02)


@pytest.mark.parametrize("dtype", DTYPES)
def test_the_blind_network_serves_every_dtype_and_a_narrow_range(face, dtype):
    noisy = dc.add_noise(face[:96, :96], "mixed")
    expected = dc.filters.blind_network(noisy)
    assert dc.psnr(expected, dc.filters.blind_network(dc.convert(noisy, dtype))) > 50
    if dtype != np.uint8:
        narrow = dc.filters.blind_network(dc.convert(0.1 + noisy / 2550, dtype))
        assert dc.psnr(expected, (dc.convert(narrow, float) - 0.1) * 10) > 45


def test_the_blind_network_keeps_regular_stripes_unless_it_is_told_their_frequency(camera):
    clean = camera[100:228, 200:328]
    noisy = dc.add_noise(clean, "periodic", amplitude=20)
    assert dc.psnr(clean, dc.filters.blind_network(noisy)) < dc.psnr(clean, noisy) + 3
    told = dc.filters.blind_network(noisy, peaks=find_peaks(noisy))
    assert dc.psnr(clean, told) > dc.psnr(clean, noisy) + 10


def test_the_weights_are_plain_arrays_under_ten_megabytes():
    paths = [
        path
        for folder in ("filters._networks", "estimation")
        for path in files(f"denoise_core.{folder}").glob("*.npz")
    ]
    assert len(paths) == 7 and sum(path.stat().st_size for path in paths) < 10e6
    for path in paths:
        with np.load(path, allow_pickle=False) as saved:
            assert all(saved[name].dtype == np.float16 and saved[name].ndim == 4 for name in saved.files)


@pytest.mark.parametrize("at", [(0, 0), (30, 20), (58, 44)])
@pytest.mark.parametrize("in_colour", [False, True])
def test_a_pixels_weights_add_up_to_its_output(face, at, in_colour):
    noisy = unclipped(face[:59, :45] if in_colour else face[:59, :45, 1], 40)
    settings = {"sigma": 40, "colour_strength": 0.6}
    found = dc.explain(noisy, "network", *at, channel=2 * in_colour, **settings).details
    output = np.ravel(dc.denoise(noisy, "network", **settings)[at])[-1]
    assert found["weights"].sum() == pytest.approx(1, abs=2e-3)
    assert found["weights"].min() < 0 and found["effective_pixels"] > 1.5
    # σ is an input too. Its part is measured on its own here, by nudging it.
    less, more = (
        np.ravel(dc.denoise(noisy, "network", **settings | {"sigma": sigma})[at])[-1]
        for sigma in (39.99, 40.01)
    )
    from_sigma = (more - less) / 0.02 * 40
    assert (found["weights"] * noisy).sum() + from_sigma == pytest.approx(output, abs=3e-3)
    assert found["from_sigma"] == pytest.approx(from_sigma, abs=3e-3)


def test_the_weights_predict_what_a_small_change_does(camera):
    noisy = unclipped(camera[100:164, 200:264], 30)
    weights = dc.explain(noisy, "network", 30, 31, sigma=30).details["weights"]
    nudge = 2e-4 * np.sign(weights)
    before, after = (dc.denoise(each, "network", sigma=30)[30, 31] for each in (noisy, noisy + nudge))
    assert after - before == pytest.approx((weights * nudge).sum(), rel=0.05)


def test_it_averages_along_an_edge_and_not_across_it():
    step = np.where(np.arange(64) < 32, 0.3, 0.7) * np.ones((64, 1))
    weights = dc.explain(unclipped(step, 25), "network", 32, 31, sigma=25).details["weights"]
    assert weights[:, :32].sum() > 0.85 and weights[:, 31].sum() > 2 * weights[32].sum()


def test_nothing_beyond_its_reach_has_a_say():
    pixels = np.random.default_rng(0).random((16, 320, 3), np.float32)
    noise, layers = np.full((8, 160, 8), 0.1, np.float32), unet.layers("network")
    before = unet.correction(layers, pixels, noise)
    pixels[:, 160:168] += 1
    changed = np.flatnonzero((unet.correction(layers, pixels, noise) != before).any(axis=(0, 2)))
    assert 160 - unet.REACH <= changed.min() < 100 and 228 < changed.max() < 168 + unet.REACH


@pytest.mark.parametrize(
    ("filter", "params"),
    [
        ("network", {}),
        ("network", {"noise": "camera"}),
        ("jpeg_impulses", {}),
        ("blind_network", {}),
        ("blind_network", {"strength": 2}),
    ],
)
def test_tiles_give_the_untiled_result(filter, params):
    noisy = dc.add_noise(dc.sample("coffee")[100:141, :571], "gaussian", sigma=20)
    tiled = dc.denoise_tiled(noisy, filter, tile=150, **params)
    np.testing.assert_array_equal(tiled, dc.denoise(noisy, filter, **params))


@pytest.mark.parametrize("sigma", [10, 25, 75])
def test_it_beats_bm3d_on_clipped_noise_with_sigma_estimated(face, sigma):
    for clean in (face, dc.to_gray(face)):
        noisy = dc.add_noise(clean, "gaussian", sigma=sigma)
        ours, rival = dc.denoise(noisy, "network"), dc.denoise(noisy, "bm3d", noise="clipped")
        assert dc.psnr(clean, ours) > dc.psnr(clean, rival) + (
            0.2 if clean.ndim == 3 and sigma > 10 else -0.1
        )


def test_clipping_leaves_no_bias():
    clean = np.repeat(np.uint8([10, 245]), 64) * np.ones((96, 1), np.uint8)
    noisy = dc.add_noise(clean, "gaussian", sigma=50)
    result = dc.denoise(noisy, "network", sigma=50)
    assert noisy[:, :56].mean() > 24
    assert (result[:, :56].mean(), result[:, 72:].mean()) == pytest.approx((10, 245), abs=2.5)


def test_every_dtype_gives_the_same_picture(face):
    noisy = dc.add_noise(face[:50, :61], "gaussian", sigma=20)
    for dtype in DTYPES:
        result = dc.denoise(dc.convert(noisy, dtype), "network", sigma=20)
        assert np.abs(dc.convert(result, float) * 255 - dc.denoise(noisy, "network", sigma=20)).max() < 0.51


def test_no_noise_and_blank_areas_change_nothing(face):
    np.testing.assert_array_equal(dc.denoise(face, "network", sigma=0), face)
    assert (dc.denoise(np.full((40, 50, 3), 77, np.uint8), "network", sigma=75) == 77).all()


def test_a_median_beats_it_on_salt_and_pepper(camera):
    clean = camera[60:252, 150:342]
    noisy = dc.add_noise(clean, "salt_pepper", density=0.1)
    best = max(dc.psnr(clean, dc.denoise(noisy, "network", sigma=sigma)) for sigma in (None, 25, 60))
    assert dc.psnr(clean, dc.denoise(noisy, "median")) > best + 1


def test_the_network_for_jpeg_impulses_is_bad_at_grain(camera):
    clean = camera[60:188, 150:278]
    noisy = dc.add_noise(clean, "gaussian")
    assert (
        dc.psnr(clean, dc.denoise(noisy, "jpeg_impulses")) < dc.psnr(clean, dc.denoise(noisy, "network")) - 1
    )


def test_each_strength_works_on_its_own_kind_of_noise(face):
    noisy = dc.add_noise(dc.convert(face // 2 + 64, float), "camera")

    def removed(strength, colour_strength):
        result = dc.denoise(
            noisy, "network", noise="camera", strength=strength, colour_strength=colour_strength
        )
        change = (result - noisy) @ OPPONENT.T * 255
        return change[..., 0].std(), change[..., 1:].std()

    brightness, colour = removed(1, 1)
    assert min(brightness, colour) > 3
    assert removed(0, 1) == pytest.approx((0, colour), abs=0.01)
    assert removed(0.5, 0) == pytest.approx((brightness / 2, 0), abs=0.01)
    assert removed(2, 1)[0] > 1.03 * brightness and removed(1, 2)[1] > 1.01 * colour


def test_a_wrong_profile_is_refused(face):
    with pytest.raises(ValueError, match="profile must have rows of a brightness and eight noise levels"):
        dc.denoise(face, "network", sigma=5, profile=[[0, 1, 2]])


def test_camera_noise_follows_brightness_and_is_shared():
    clean = np.dstack([np.repeat(np.uint8([80, 230]), 200) * np.ones((300, 1), np.uint8)] * 3)
    noise = dc.add_noise(clean, "camera", sigma=8) - clean.astype(float)
    assert (noise[:, :200].std(), noise[:, 200:].std()) == pytest.approx((8, 4.3), rel=0.08)
    red, green = noise[:, :200, 0], noise[:, :200, 1]
    assert np.corrcoef(red.ravel(), green.ravel())[0, 1] == pytest.approx(0.55, abs=0.08)
    # Blurring spares wide colour blotches more than the grain that all channels share.
    shared, tint = (
        ndimage.uniform_filter(each, 3).std() / each.std() for each in (noise.sum(axis=2), red - green)
    )
    assert 0.5 < shared < 0.8 and tint > 0.9
    packed = dc.add_noise(clean, "camera", sigma=8, jpeg=30) - clean.astype(float)
    assert packed.std() < 0.9 * noise.std()
