"""The standard deviation of the noise, overall and for each brightness.

In the DCT of an 8×8 block, detail is mostly in the low frequencies, while white noise is spread evenly
over all. So the blocks with the least low-frequency energy are the flattest. Choosing them does not
bias the high frequencies, which then hold only noise (Ponomarenko and others, 2007).
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from .._base.pixels import Array, check_black, check_picture, planes_of, to_levels
from .._fast.pool import spans

FREQUENCY = np.add.outer(np.arange(8), np.arange(8)).ravel()  # of each of the 64 coefficients

_MOST_BLOCKS = 16_000
_BANDS = 8
_FLATTEST = 0.15


class NoiseCurve(NamedTuple):
    """The standard deviation of the noise in bands of brightness that hold equally many blocks."""

    brightness: Array
    deviation: Array


def block_dct(blocks: Array) -> Array:
    """This avoids a matrix product, because idle BLAS threads would slow the filter that runs next."""
    return fft.dctn(blocks, axes=(-2, -1), norm="ortho")


def block_spectra(image: Array) -> Array:
    """The DCTs of 8×8 blocks from all over the picture, as (channels, blocks, 64), in grey levels."""
    planes = planes_of(image)
    step = max(3, int(np.sqrt(image.size / _MOST_BLOCKS))) | 1  # an odd step avoids JPEG's grid of blocks
    blocks = to_levels(sliding_window_view(planes, (8, 8), axis=(1, 2))[:, ::step, ::step])
    return block_dct(blocks).reshape(len(planes), -1, 64)


def _mean_energy(spectra: Array, frequencies: Array) -> Array:
    """One number for each block. Parts that fit the processor's cache take half the time."""
    parts = (spectra[rows] for rows in spans(len(spectra), 1000))
    return np.concatenate([(part[:, frequencies] ** 2).mean(axis=1) for part in parts])


def noise_curve(spectra: Array) -> NoiseCurve:
    spectra = spectra.reshape(-1, 64)
    brightness = spectra[:, 0] / 8
    detail = _mean_energy(spectra, (FREQUENCY > 0) & (FREQUENCY < 9))
    points = []
    for band in np.array_split(np.argsort(brightness), np.clip(len(spectra) // 200, 1, _BANDS)):
        flat = band[np.argsort(detail[band])[: max(int(_FLATTEST * len(band)), 16)]]
        grain = _mean_energy(spectra[flat], FREQUENCY >= 9)
        points.append((brightness[flat].mean(), np.sqrt(grain.mean())))
    return NoiseCurve(*np.array(points, np.float64).T)


def spectral_slope(spectra: Array) -> float:
    """The energy at middle frequencies over that at the highest, in the flattest blocks that vary.

    It is near 1 for white noise, and larger for correlated noise and for texture.
    """
    detail, middle, finest = (
        _mean_energy(spectra.reshape(-1, 64), (low <= FREQUENCY) & (high >= FREQUENCY))
        for low, high in ((1, 4), (5, 6), (11, 14))
    )
    varies = finest > 1
    if not varies.any():
        return np.inf
    flat = varies & (detail <= np.quantile(detail[varies], 0.3))
    return float(np.median(middle[flat] / finest[flat]))


def estimate_sigma(image: Array) -> float:
    """Estimate the standard deviation of the noise, in 8-bit grey levels. It is never NaN.

    It uses only the finest scale, so it is too low for a camera's correlated noise. `diagnose` handles
    that.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.

    Examples
    --------
    >>> round(dc.estimate_sigma(dc.add_noise(np.full((200, 200), 0.5), "gaussian", sigma=10)))
    10
    """
    image = check_black(check_picture(image))
    if min(image.shape[:2]) < 8:  # no block fits, so use the differences between neighbours
        steps = np.diff(to_levels(image), axis=int(image.shape[1] > image.shape[0]))
        return float(np.median(np.abs(steps)) / (0.6745 * np.sqrt(2))) if steps.size else 0.0
    return float(np.sqrt(np.mean(noise_curve(block_spectra(image)).deviation ** 2)))
