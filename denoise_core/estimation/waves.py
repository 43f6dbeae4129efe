"""Fitting sine waves of known frequencies to a picture."""

from collections.abc import Sequence

import numpy as np

from .._base.pixels import Array, planes_of, white_of
from .fourier import Frequency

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


def real_waves(image: Array, known: Array, peaks: Sequence[Frequency]) -> tuple[Frequency, ...]:
    """Those peaks that the `known` values show too, the strongest first. The others come from clipping."""
    if not peaks:
        return ()
    fits = [wave_amplitudes(*each, peaks) for each in zip(planes_of(image), planes_of(known), strict=True)]
    heights = np.abs(fits).max(axis=0) / white_of(image.dtype)
    least = max(_LEAST_SHARE * heights.max(), _FAINTEST)
    return tuple(peaks[each] for each in np.argsort(-heights) if heights[each] > least)
