"""The Fourier spectrum of a picture, and the isolated peaks that periodic noise makes in it."""

import numpy as np
from scipy import fft, ndimage

from .._base.parameters import MOST_POINTS
from .._base.pixels import Array, check_picture, check_scale, middle_of, planes_of, to_levels

Frequency = tuple[float, float]  # down and across, in cycles a pixel

_LARGEST_SIDE = 2048
_SMALLEST_SIDE = 24
_FAINTEST = 0.3  # grey levels: a fainter wave is lost in rounding
_STANDS_OUT, _HARMONIC_STANDS_OUT = 3.5, 2  # times the strongest waves nearby
_CLICKED_STANDS_OUT = 4  # times the typical wave nearby
_MOST_PARENTS = 8
_RING = np.array([(dy, dx) for dy in range(-5, 6) for dx in range(-5, 6) if max(abs(dy), abs(dx)) >= 3])[
    :48
]  # one half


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


def find_peaks(image: Array) -> tuple[Frequency, ...]:
    """The (down, across) frequencies of isolated peaks and their harmonics, strongest first.

    A straight edge makes a line in the spectrum, and a texture makes a broad maximum. Only a sine wave
    makes a peak that falls steeply in every direction.
    """
    amplitudes = _amplitudes(middle_of(image, _LARGEST_SIDE))
    shape = np.array(amplitudes.shape)
    if shape.min() < _SMALLEST_SIDE:
        return ()

    def levelled(places: Array) -> Array:
        """A picture's own amplitudes fall about as 1 / frequency, which would hide a slow wave."""
        return _at(amplitudes, places) * np.linalg.norm(places / shape, axis=-1)

    summits = amplitudes == ndimage.maximum_filter(amplitudes, 5, mode="wrap")
    places = (np.argwhere(summits & (amplitudes > _FAINTEST)) + shape // 2) % shape - shape // 2
    places = places[np.abs(places).max(axis=1) > 4]  # slower waves are the picture's own shading
    places = places[np.argsort(-_at(amplitudes, places), kind="stable")]
    # A line passes on both sides of a place. A second wave lies on one side alone, and does not count.
    around = np.zeros(len(places))
    for step in _RING:  # in strong noise there are too many places for all steps at once
        around = np.maximum(around, np.minimum(levelled(places + step), levelled(places - step)))
    heights = levelled(places) / np.maximum(around, 1e-9)
    places, heights = places[heights > _HARMONIC_STANDS_OUT], heights[heights > _HARMONIC_STANDS_OUT]
    frequencies = _exact_frequencies(amplitudes, places)
    peaks = _distinct(frequencies[heights > _STANDS_OUT], shape)
    parents = np.array(peaks[:_MOST_PARENTS]).reshape(-1, 2)
    harmonics = np.concatenate([parents + sign * parents[:, None] for sign in (1, -1)]).reshape(-1, 2)
    is_harmonic = np.array([are_near(each, harmonics, 1.5 / shape).any() for each in frequencies], bool)
    return tuple(map(_tidied, _distinct(frequencies[(heights > _STANDS_OUT) | is_harmonic], shape)))


def peak_near(image: Array, frequency: Frequency, reach: int) -> Frequency | None:
    """The peak within `reach` pixels of a place in the spectrum, if there is one.

    Parameters
    ----------
    image : array
    frequency : (down, across)
        In cycles a pixel.
    reach : int

    Examples
    --------
    >>> peak_near(dc.noises.periodic(np.full((64, 64), 0.5), period=8, angle=0), (0.02, -0.14), 3)
    (0.0, 0.125)
    """
    amplitudes = _amplitudes(image)
    offsets = np.argwhere(np.ones((2 * reach + 1,) * 2)) - reach
    places = np.rint(np.multiply(frequency, amplitudes.shape)).astype(int) + offsets
    place = places[np.argmax(_at(amplitudes, places))]
    is_peak = _at(amplitudes, place) > _CLICKED_STANDS_OUT * np.median(_at(amplitudes, place + _RING))
    if not is_peak or np.abs(place).max() <= 2 or _at(amplitudes, place) < _FAINTEST / 10:
        return None
    return _tidied(_exact_frequencies(amplitudes, place[None])[0])


def wrapped(frequencies: Array) -> Array:
    """Frequencies wrap around: half a cycle a pixel is the same wave as minus half."""
    return (frequencies + 0.5) % 1 - 0.5


def are_near(frequency: Array | Frequency, others: Array, tolerance: Array | float) -> Array:
    """Which of `others` are the same wave. Opposite frequencies are one wave."""
    gaps = [np.abs(wrapped(others + sign * np.asarray(frequency))) for sign in (1, -1)]
    return np.asarray((np.array(gaps) <= tolerance).all(axis=-1).any(axis=0))


def _at(amplitudes: Array, places: Array) -> Array:
    return amplitudes[places[..., 0] % len(amplitudes), places[..., 1] % amplitudes.shape[1]]


def _exact_frequencies(amplitudes: Array, places: Array) -> Array:
    """Under a Hann window, the two neighbours tell exactly where between them a wave lies."""
    before, own, after = (_at(amplitudes, places[:, None] + by * np.eye(2, dtype=int)) for by in (-1, 0, 1))
    return (places + 2 * (after - before) / (before + 2 * own + after)) / amplitudes.shape


def _distinct(frequencies: Array, shape: Array) -> list[Array]:
    peaks: list[Array] = []
    for each in frequencies:
        if len(peaks) < MOST_POINTS and not are_near(each, np.reshape(peaks, (-1, 2)), 2 / shape).any():
            peaks.append(each)
    return peaks


def _tidied(frequency: Array) -> Frequency:
    pair = wrapped(frequency)
    down, across = pair if pair[np.abs(pair).argmax()] > 0 else -pair
    return round(float(down), 6) + 0.0, round(float(across), 6) + 0.0
