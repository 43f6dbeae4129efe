"""Finding the sine waves in a picture, and fitting their amplitudes."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from .._base.parameters import MOST_POINTS
from .._base.pixels import Array, in_any_channel, planes_of, white_of
from .fourier import Frequency, are_near, find_peaks

_ROUNDS = 3
_FAINTEST, _LEAST_SHARE = 0.2 / 255, 0.02  # of white, and of the strongest wave


def wave_amplitudes(plane: Array, known: Array, peaks: Sequence[Frequency]) -> Array:
    """Each wave's amplitude and phase as a complex number, by least squares.

    They are fitted to the differences between `known` neighbours. There the picture itself is nearly 0.
    """
    frequencies, values, tables, steps = np.array(peaks).T, plane.astype(float), [], []
    for down, across in ((1, 0), (0, 1)):
        is_pair = known[down:, across:] & known[: len(known) - down, : known.shape[1] - across]
        places = np.flatnonzero(is_pair)
        if len(places) > 12_000:
            places = np.random.default_rng(0).choice(places, 12_000, replace=False)
        rows, cols = np.divmod(places, max(is_pair.shape[1], 1))
        waves = np.exp(2j * np.pi * np.column_stack([rows, cols]) @ frequencies)
        waves *= np.exp(2j * np.pi * np.array([down, across]) @ frequencies) - 1
        tables.append(np.hstack([waves.real, -waves.imag]))
        steps.append(values[rows + down, cols + across] - values[rows, cols])
    table = np.vstack(tables)
    fit = np.linalg.lstsq(table.T @ table, table.T @ np.concatenate(steps), rcond=1e-7)[0]
    return fit[: len(peaks)] + 1j * fit[len(peaks) :]


def sum_of_waves(shape: tuple[int, ...], peaks: Sequence[Frequency], amplitudes: Array) -> Array:
    down, across = (
        np.exp(2j * np.pi * np.outer(np.arange(side), each))
        for side, each in zip(shape, np.array(peaks).T, strict=True)
    )
    return ((down * amplitudes) @ across.T).real


def find_waves(image: Array, known: Array) -> tuple[Frequency, ...]:
    """The frequencies of the waves in the `known` values, the strongest first.

    Strong waves and the scene's edges hide other waves. So the search is repeated without them.
    """
    waves = _real(image, known, find_peaks(image))
    grey, usable = planes_of(image).mean(axis=0) / white_of(image.dtype), in_any_channel(known)
    for _ in range(_ROUNDS):
        rest = grey - sum_of_waves(grey.shape, waves, wave_amplitudes(grey, usable, waves)) if waves else grey
        tolerance, found = 0.5 / np.array(grey.shape), find_peaks(_without_edges(rest, usable))
        new = [each for each in found if not are_near(each, np.reshape(waves, (-1, 2)), tolerance).any()]
        before, waves = waves, _real(image, known, (*waves, *new)) if new else waves
        if set(waves) == set(before):
            break
    return waves


def _real(image: Array, known: Array, peaks: Sequence[Frequency]) -> tuple[Frequency, ...]:
    """Those peaks that the `known` values show too. The others come from clipping."""
    if not peaks:
        return ()
    fits = [wave_amplitudes(*each, peaks) for each in zip(planes_of(image), planes_of(known), strict=True)]
    heights = np.abs(fits).max(axis=0) / white_of(image.dtype)
    least = max(_LEAST_SHARE * heights.max(), _FAINTEST)
    return tuple(peaks[each] for each in np.argsort(-heights) if heights[each] > least)[:MOST_POINTS]


def _without_edges(plane: Array, known: Array) -> Array:
    """The picture that is put together again from its steps, after the large ones were limited."""
    total, squares = np.zeros((), np.complex64), np.zeros((), np.float32)
    for axis, frequencies in enumerate((fft.fftfreq(len(plane))[:, None], fft.rfftfreq(plane.shape[1]))):
        steps = np.float32(np.roll(plane, -1, axis) - plane) * (known & np.roll(known, -1, axis))
        limit = 2 * np.median(np.abs(steps[::3, ::3])) + np.float32(2 / 255)
        stepping = (np.exp(2j * np.pi * frequencies) - 1).astype(np.complex64)
        total = total + stepping.conj() * fft.rfft2(steps.clip(-limit, limit))
        squares = squares + np.abs(stepping) ** 2
    return fft.irfft2(total / np.maximum(squares, 1e-9), plane.shape)
