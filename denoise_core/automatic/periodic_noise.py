"""Recognising periodic noise."""

import numpy as np
from scipy import ndimage

from .._base.pixels import Array, planes_of, to_levels
from ..estimation.fourier import find_peaks
from .verdict import Diagnosis

_SIDE = 512
_FAINTEST = 3.0  # grey levels
_PURE = 0.998  # a correlation


def periodic_noise(image: Array) -> Diagnosis | None:
    """A wave is noise if it is the same all over the picture. Fences, fabric and text are not."""
    top, left = (max(side - _SIDE, 0) // 2 for side in image.shape[:2])
    middle = image[top : top + _SIDE, left : left + _SIDE]
    if not (peaks := find_peaks(middle)):
        return None
    down, across = peaks[0]
    grey = planes_of(to_levels(middle)).mean(axis=0)
    rows, cols = np.ogrid[: len(grey), : grey.shape[1]]

    def demodulated(times: int) -> Array:
        """The picture with that multiple of the wave's frequency shifted to zero."""
        turn = -2j * np.pi * times
        return (grey - grey.mean()) * np.exp(turn * down * rows) * np.exp(turn * across * cols)

    shifted = demodulated(1)
    ninths = np.array(
        [part.mean() for band in np.array_split(shifted, 3) for part in np.array_split(band, 3, 1)]
    )
    amplitude, period = float(2 * abs(ninths.mean())), float(1 / np.hypot(down, across))
    is_even = np.abs(ninths - ninths.mean()).max() < 0.3 * amplitude
    # Tiles and lines of text have sharp edges, and so harmonics. The fastest waves alias onto their own.
    harmonic = max(2 * abs(demodulated(times).mean()) for times in (2, 3)) if period > 4.5 else 0
    side = int(period) + 2
    blank = ndimage.maximum_filter(grey, side) - ndimage.minimum_filter(grey, side) < amplitude / 2
    if amplitude < _FAINTEST or not is_even or harmonic > 0.28 * amplitude or blank.mean() > 0.03:
        return None
    wave = 2 * (ninths.mean() * np.exp(2j * np.pi * (down * rows + across * cols))).real
    is_the_picture = np.corrcoef(grey.ravel(), wave.ravel())[0, 1] > _PURE  # as in a test chart
    if is_the_picture or _roughness(grey - wave, down, across) >= _roughness(grey, down, across):
        return None
    evidence = (
        f"One wave, {period:.1f} pixels from crest to crest and {amplitude:.0f} grey levels high, "
        "runs evenly across the picture."
    )
    angle = float(np.degrees(np.arctan2(down, across)) % 180)
    return Diagnosis(
        "periodic",
        amplitude,
        evidence,
        {"period": period, "angle": angle},
        treatment="stripes",
        rms=amplitude / 2**0.5,
    )


def _roughness(grey: Array, down: float, across: float) -> float:
    """The typical difference between neighbours, across the wave. Sharp edges count little.

    Removing a wave that is noise makes a picture smoother. Removing the line spacing of print paints
    bands on the blank paper, and makes it rougher.
    """
    return float(np.log1p(np.abs(np.diff(grey, axis=0 if abs(down) > abs(across) else 1))).mean())
