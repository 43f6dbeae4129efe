"""The 3×3 median, on one core: it ends before a second thread could start.

It reads the picture where it lies, with no padded copy and with the channels interleaved.
"""

import numpy as np

from .._base.pixels import Array, flat_rows
from .jit import helper, kernel
from .simd import Channels, channels_of, left_neighbours, load32, right_neighbours, store
from .sorting_networks import Three, median_of_sorted, sort_three

_STRIP, _ROWS = 32, 4  # the values across, and the rows, that are done together
LEAST_WIDTH = _STRIP + 2


def median(image: Array) -> Array:
    """The border is "edge", which at this size is the same as "symmetric"."""
    source, out = flat_rows(image), np.empty(image.shape, image.dtype)
    _filter_strips(source, channels_of(image), out.reshape(source.shape))
    return out


@kernel
def _filter_strips(source: Array, channels: Channels, out: Array) -> None:
    last, step = source.shape[1] - _STRIP, len(channels)
    for top in range(0, len(source), _ROWS):
        _filter_strip(source, channels, top, 0, -1, out)
        for left in range(_STRIP, last, _STRIP):  # none of these may read beyond the row
            _filter_strip(source, channels, top, min(left, last - step), 0, out)
        _filter_strip(source, channels, top, last, 1, out)


@helper
def _filter_strip(source: Array, channels: Channels, top: int, left: int, edge: int, out: Array) -> None:
    """Each row of three is sorted once, and serves three windows. `edge` is -1 or 1 at a row's ends."""
    bottom = len(source) - 1
    above = _sort_across(source, channels, max(top - 1, 0), left, edge)
    here = _sort_across(source, channels, top, left, edge)
    for row in range(top, top + _ROWS):
        below = _sort_across(source, channels, min(row + 1, bottom), left, edge)
        if row <= bottom:
            store(out, (row, left), median_of_sorted(above, here, below))
        above, here = here, below


@helper
def _sort_across(source: Array, channels: Channels, row: int, left: int, edge: int) -> Three:
    own = load32(source, (row, left))
    before = left_neighbours(own, channels) if edge < 0 else load32(source, (row, left - len(channels)))
    after = right_neighbours(own, channels) if edge > 0 else load32(source, (row, left + len(channels)))
    return sort_three(before, own, after)
