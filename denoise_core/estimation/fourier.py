"""The Fourier spectrum of a picture, and the isolated peaks that periodic noise makes in it."""

import numpy as np
from scipy import fft, ndimage

from .._base.pixels import Array, check_picture, check_scale, planes_of, to_levels

_LARGEST_SIDE = 2048
_SMALLEST_SIDE = 24
_FAINTEST = 0.3  # grey levels: a fainter wave is lost in rounding
_STANDS_OUT = 3  # times the strongest wave nearby
_MOST_PEAKS = 16
_RING = np.array([(dy, dx) for dy in range(-5, 6) for dx in range(-5, 6) if max(abs(dy), abs(dx)) >= 3])


def spectrum(image: Array) -> Array:
    """How strong each wave of a picture is: the logarithm of its Fourier amplitudes.

    The picture fades out towards its frame first (a Hann window), or the step from one side to the
    opposite one would draw a bright cross. Colour is averaged.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.

    Returns
    -------
    (H, W) array of float32
        log10 of the amplitude in grey levels, and at least -4. [H // 2 + u, W // 2 + v] is the wave
        with u cycles down the picture and v across it.

    Examples
    --------
    >>> stripes = dc.add_noise(np.full((64, 64), 0.5), "periodic", amplitude=10, period=8, angle=0)
    >>> round(10 ** dc.spectrum(stripes)[32, 32 + 8])
    10
    """
    return np.log10(
        np.maximum(fft.fftshift(_amplitudes(check_scale(check_picture(image)))), np.float32(1e-4))
    )


def _amplitudes(image: Array) -> Array:
    levels = planes_of(to_levels(image)).mean(axis=0)
    down, across = (np.hanning(side + 1)[:-1] if side > 1 else np.ones(1) for side in levels.shape)
    window = np.outer(down, across).astype(np.float32)
    return np.abs(fft.fft2((levels - levels.mean()) * window)) * (2 / window.sum())


def find_peaks(image: Array) -> tuple[tuple[float, float], ...]:
    """The (down, across) frequencies of isolated peaks, in cycles a pixel, strongest first.

    A straight edge makes a line in the spectrum, and a texture makes a broad maximum. Only a sine wave
    makes a peak that is far above a whole ring around it.
    """
    top, left = (max(side - _LARGEST_SIDE, 0) // 2 for side in image.shape[:2])
    amplitudes = _amplitudes(image[top : top + _LARGEST_SIDE, left : left + _LARGEST_SIDE])
    shape = np.array(amplitudes.shape)
    if shape.min() < _SMALLEST_SIDE:
        return ()

    def at(places: Array) -> Array:
        return amplitudes[places[..., 0] % shape[0], places[..., 1] % shape[1]]

    def levelled(places: Array) -> Array:
        """A picture's own amplitudes fall about as 1 / frequency, which would hide a slow wave."""
        return at(places) * np.linalg.norm(places / shape, axis=-1)

    summits = amplitudes == ndimage.maximum_filter(amplitudes, 5, mode="wrap")
    places = (np.argwhere(summits & (amplitudes > _FAINTEST)) + shape // 2) % shape - shape // 2
    places = places[np.abs(places).max(axis=1) > 7]  # slower waves are the picture's own shading
    places = places[levelled(places) > _STANDS_OUT * levelled(places[:, None] + _RING).max(axis=1)]
    peaks: list[Array] = []
    for place in places[np.argsort(-at(places), kind="stable")]:
        # Under a Hann window, the two neighbours tell exactly where between them the wave lies.
        before, after = at(place - np.eye(2, dtype=int)), at(place + np.eye(2, dtype=int))
        peak = (place + 2 * (after - before) / (before + 2 * at(place) + after)) / shape
        # Every wave shows twice, at opposite frequencies.
        gaps = [(peak + sign * other + 0.5) % 1 - 0.5 for other in peaks for sign in (1, -1)]
        if all(np.abs(gap * shape).max() > 2 for gap in gaps):
            peak = (peak + 0.5) % 1 - 0.5
            peaks.append(peak if peak[np.abs(peak).argmax()] > 0 else -peak)
        if len(peaks) == _MOST_PEAKS:
            break
    return tuple((round(float(down), 6) + 0.0, round(float(across), 6) + 0.0) for down, across in peaks)
