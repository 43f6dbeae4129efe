"""A separable filter on float32 planes. It adds up as SciPy's `correlate1d` does, but a row at a time."""

import numpy as np

from .._base.pixels import Array
from .jit import helper, kernel


def correlate_separably(plane: Array, taps: Array, before: int) -> Array:
    """Down and then across, with zeros beyond the frame. The first tap lies `before` pixels back."""
    out, width = np.empty(plane.shape, np.float32), plane.shape[1]
    plane, line = np.ascontiguousarray(plane, np.float32), np.zeros(width + len(taps) - 1, np.float32)
    _correlate(plane, taps.astype(np.float64), before, line, np.zeros(width), out)
    return out


@kernel
def _correlate(plane: Array, taps: Array, before: int, line: Array, sums: Array, out: Array) -> None:
    for row in range(len(plane)):
        for tap in range(max(before - row, 0), min(len(plane) + before - row, len(taps))):
            _add(sums, taps[tap], plane[row + tap - before])
        _move(sums, line[before:])
        for tap in range(len(taps)):
            _add(sums, taps[tap], line[tap:])
        _move(sums, out[row])


@helper
def _add(sums: Array, weight: float, values: Array) -> None:
    for col in range(len(sums)):
        sums[col] += weight * values[col]


@helper
def _move(sums: Array, target: Array) -> None:
    for col in range(len(sums)):
        target[col], sums[col] = sums[col], 0
