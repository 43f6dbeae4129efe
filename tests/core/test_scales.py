"""Arrays in other people's habits: either the result is right, or the call is refused with advice."""

import numpy as np
import pytest
from PIL import Image

import denoise_core as dc
from denoise_core._base.pixels import excerpt

CLEAN = dc.sample("camera")[100:164, 200:264]
NOISY = dc.add_noise(CLEAN, "mixed", density=0.02)
DARK = np.minimum(CLEAN // 128, 1).astype(float) + 200 * (np.indices(CLEAN.shape).sum(axis=0) == 0)


@pytest.mark.parametrize(
    "floats",
    [CLEAN.astype(float), CLEAN * np.float32(257), CLEAN + 0.3, DARK],
    ids=["8 bits", "16 bits", "fractions", "dark"],
)
@pytest.mark.parametrize(
    "call",
    [
        lambda x: dc.psnr(x, x + 1),
        lambda x: dc.ssim(CLEAN, x),
        lambda x: dc.add_noise(x, "gaussian"),
        lambda x: dc.add_noise(x, "salt", clip=False),
        lambda x: dc.convert(x, np.uint8),
        lambda x: dc.denoise(x, "wiener", sigma=20),
        lambda x: dc.denoise_tiled(x, "threshold_median"),
        lambda x: dc.explain(x, "adaptive_conservative", 1, 1),
        lambda x: dc.sweep({"x": x}, "salt", [0.1], []),
        dc.count_extremes,
    ],
)
def test_floats_on_another_scale_are_refused_where_the_result_would_be_wrong(call, floats):
    with pytest.raises(ValueError, match=r"black 0 and white 1\. Divide it by (255|65535)"):
        call(floats)


@pytest.mark.parametrize("name", dc.FILTERS)
@pytest.mark.slow
def test_a_filter_is_right_on_such_floats_or_refuses_them(name):
    try:
        result = dc.denoise(NOISY.astype(float), name)
    except ValueError as error:
        assert "Divide it by 255" in str(error) and name not in ("median", "gaussian", "nlm", "bm3d")
    else:
        assert np.abs(result.clip(0, 255) - dc.denoise(NOISY, name)).mean() < 0.5


@pytest.mark.parametrize("noise", dc.NOISES)
def test_the_strongest_unclipped_noise_is_still_a_picture(noise):
    level = dc.NOISES[noise].level
    for value in (level.low, min(level.high, 255)):
        noisy = dc.add_noise(CLEAN / 255, noise, clip=False, **{level.name: value})
        assert dc.check_scale(noisy) is noisy


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: dc.convert(CLEAN.astype(np.int16), np.uint8), r"astype\(np.uint8\)"),
        (lambda: dc.convert(CLEAN.astype(int) - 1000, float), r"- -9\d\d\) / "),
        (lambda: dc.convert(CLEAN, np.int16), "ask for uint8"),
        (lambda: dc.denoise(CLEAN > 9, "median"), r"\* 255"),
        (lambda: dc.denoise(Image.fromarray(CLEAN), "median"), r"np.asarray\(image.convert"),
        (lambda: dc.denoise(dc.Picture(CLEAN), "median"), r"its \.pixels"),
        (lambda: dc.denoise(CLEAN.tolist(), "median"), "np.asarray"),
        (lambda: dc.denoise(CLEAN[..., None], "median"), r"image\[\.\.\., 0\]"),
        (lambda: dc.denoise(np.dstack([CLEAN] * 4), "median"), r"image\[\.\.\., :3\]"),
        (lambda: dc.denoise(np.stack([CLEAN] * 3), "median"), "moveaxis"),
        (lambda: dc.denoise("median", CLEAN), "picture first"),
        (lambda: dc.add_noise("salt", CLEAN), "picture first"),
        (lambda: dc.explain("median", CLEAN, 0, 0), "picture first"),
    ],
)
def test_a_refusal_says_how_to_mend_the_call(call, advice):
    with pytest.raises(ValueError, match=advice):
        call()


def test_an_excerpt_holds_every_corner_and_the_middle_of_a_large_picture():
    rows, cols = np.indices((3000, 4000), np.uint16)
    assert excerpt(rows).shape == (1024, 1024)
    for places, length in ((excerpt(rows)[:, 0], 3000), (excerpt(cols)[0], 4000)):
        assert np.histogram(places, 4, (0, length))[0].tolist() == [256] * 4
