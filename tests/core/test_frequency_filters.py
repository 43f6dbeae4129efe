"""The low-pass and band-reject filters, against the textbook's recipe."""

import numpy as np
import pytest
from scipy import ndimage

import denoise_core as dc

from pictures import random_picture

TRANSFERS = {
    ("lowpass", "ideal"): lambda d: d <= 0.21,
    ("lowpass", "butterworth"): lambda d: 1 / (1 + (d / 0.21) ** 6),
    ("lowpass", "gaussian"): lambda d: np.exp(-(d**2) / (2 * 0.21**2)),
    ("band_reject", "ideal"): lambda d: not 0.21 - 0.05 <= d <= 0.21 + 0.05,
    ("band_reject", "butterworth"): lambda d: 1 / (1 + (d * 0.1 / (d**2 - 0.21**2)) ** 6),
    ("band_reject", "gaussian"): lambda d: 1 - np.exp(-(((d**2 - 0.21**2) / (d * 0.1)) ** 2)) if d else 1,
}
SETTINGS = {
    "lowpass": {"cutoff": 0.21, "order": 3},
    "band_reject": {"centre": 0.21, "width": 0.1, "order": 3},
}


def centred(transfer, rows, cols):
    return np.array(
        [[transfer(np.hypot(u / rows - 0.5, v / cols - 0.5)) for v in range(cols)] for u in range(rows)],
        float,
    )


@pytest.mark.parametrize(("name", "kind"), TRANSFERS)
@pytest.mark.parametrize("padding", ["none", "zero"])
def test_the_textbooks_recipe_gives_the_same_picture(name, kind, padding):
    image = random_picture((12, 18), np.float64)
    padded = image if padding == "none" else np.pad(image, ((0, 12), (0, 18)))
    signs, transfer = (
        (-1) ** np.indices(padded.shape).sum(axis=0),
        centred(TRANSFERS[name, kind], *padded.shape),
    )
    expected = (np.fft.ifft2(transfer * np.fft.fft2(padded * signs)).real * signs)[:12, :18]
    result = dc.denoise(image, name, kind=kind, padding=padding, **SETTINGS[name])
    np.testing.assert_allclose(result, expected.clip(0, 1), atol=1e-12)
    drawn = dc.layers(padded, name, kind=kind, **SETTINGS[name])["transfer"]
    np.testing.assert_allclose(drawn, transfer, atol=1e-12)


@pytest.mark.parametrize(
    ("padding", "mode"), [("none", "wrap"), ("symmetric", "reflect"), ("zero", "constant")]
)
def test_a_gaussian_lowpass_is_scipys_gaussian_blur(padding, mode):
    image = random_picture((41, 50), np.float64)
    result = dc.filters.lowpass(image, 1 / (2 * np.pi * 2), "gaussian", padding=padding)
    np.testing.assert_allclose(result, ndimage.gaussian_filter(image, 2, mode=mode, truncate=8), atol=1e-8)


def test_the_band_lies_on_the_strongest_peak(camera):
    assert dc.resolve_params(dc.noises.periodic(camera, period=5), "band_reject")["centre"] == 0.2


def test_both_edges_belong_to_the_ideal_band():
    transfer = dc.layers(np.zeros((100, 100)), "band_reject", centre=0.15, kind="ideal")["transfer"]
    assert transfer[50, 63:68].tolist() == [1, 0, 0, 0, 1]


def test_what_they_are_good_and_bad_at(camera):
    def gain(clean, noisy, name, **params):
        return dc.psnr(clean, dc.denoise(noisy, name, **params)) - dc.psnr(clean, noisy)

    smooth, specks = dc.sample("cell"), dc.noises.salt_pepper(camera, 0.1)
    assert gain(smooth, dc.noises.gaussian(smooth, 15), "lowpass") > 9
    assert gain(camera, dc.noises.gaussian(camera, 4), "lowpass") < -4  # the edges are blurred
    assert gain(camera, specks, "lowpass") < gain(camera, specks, "median") - 5
    crossed = dc.noises.periodic(dc.noises.periodic(camera, 20, 5, 20), 20, 5, 100)
    assert (
        gain(camera, crossed, "band_reject") > 9 > 1 > gain(camera, dc.noises.gaussian(camera), "band_reject")
    )
    wired = camera.copy()
    wired[:, 60] = camera[:, 60] // 2 + 1
    assert dc.psnr(camera, dc.filters.destripe(wired, "columns")) > dc.psnr(camera, wired)  # the line fades
