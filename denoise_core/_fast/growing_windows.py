"""Extremes, counts and medians of large windows at chosen pixels, for the adaptive median.

On a flat or two-tone picture every pixel grows to the largest window, so a step must cost the
same at 255×255 as at 13×13. Each question is answered pixel by pixel when few pixels ask it,
and from a table over the whole picture when many do.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._base.pixels import Array
from .._base.supervision import checkpoint
from .jit import kernel
from .window_ranks import rank_filter
from .window_sums import reduce_windows

_TABLES_KEPT = 8


class GrowingWindows:
    """Pixels are flat indices into the picture. `padded` is that picture, padded for `max_window`."""

    def __init__(self, padded: Array, max_window: int, size: int) -> None:
        self._padded, self._max_window, self._size = padded, max_window, size
        self._width = padded.shape[1] - max_window + 1
        self._low = reduce_windows(padded, size, np.minimum).copy()
        self._high = reduce_windows(padded, size, np.maximum).copy()
        self._tables: dict[float, Array] = {}

    @property
    def _inset(self) -> int:
        return (self._max_window - self._size) // 2

    def _trimmed(self, array: Array) -> Array:
        return array[self._inset : len(array) - self._inset, self._inset : array.shape[1] - self._inset]

    def grow_to(self, size: int) -> None:
        """Four overlapping windows, one step apart diagonally, make up the next larger one."""
        while self._size < size:
            self._low, self._high = _widen(self._low, np.minimum), _widen(self._high, np.maximum)
            self._size += 2

    def extremes(self, pixels: Array) -> tuple[Array, Array]:
        return self._trimmed(self._low).take(pixels), self._trimmed(self._high).take(pixels)

    def count_near(self, pixels: Array, ends: Array, margin: float) -> Array:
        """How many values of each window lie within `margin` of its own minimum or maximum."""
        counts = np.full(len(pixels), -1, np.int32)
        where = (self._width, self._inset, self._size)
        left = ends
        while len(left):
            probe = left[:: len(left) // 256 + 1]
            values, often = np.unique(probe, return_counts=True)
            if often.max() / len(probe) * len(left) * self._size**2 < 8 * self._padded.size:
                _count_directly(self._padded, pixels, ends, margin, *where, counts)
                break
            end = values[often.argmax()]
            _count_from_table(self._table(end, margin), pixels, ends, end, *where, counts)
            left = ends[counts < 0]
        return counts

    def _table(self, end: float, margin: float) -> Array:
        """A summed-area table of the values near `end`: any window's count is four look-ups."""
        if end not in self._tables:
            if len(self._tables) == _TABLES_KEPT:
                self._tables.popitem()
            near = np.maximum(self._padded, end) - np.minimum(self._padded, end) <= margin
            table = np.pad(near, ((1, 0), (1, 0))).cumsum(0, np.int32).cumsum(1, np.int32)
            self._tables[end] = table
        return self._tables[end]

    def medians(self, pixels: Array) -> Array:
        framed, count = self._trimmed(self._padded), self._size**2
        if len(pixels) * count > 8 * framed.size * (1 + self._size / 16):
            return rank_filter(framed.copy(), self._size, count // 2).take(pixels)
        windows = sliding_window_view(framed, (self._size, self._size))
        medians = np.empty(len(pixels), framed.dtype)
        batch = (1 << 21) // count
        for first in range(0, len(pixels), batch):
            checkpoint()
            chosen = windows[np.divmod(pixels[first : first + batch], self._width)].reshape(-1, count)
            medians[first : first + batch] = np.partition(chosen, count // 2)[:, count // 2]
        return medians


def _widen(extremes: Array, pick: np.ufunc) -> Array:
    taller = pick(extremes[:-2], extremes[2:])
    return pick(taller[:, :-2], taller[:, 2:])


@kernel
def _count_directly(
    padded: Array, pixels: Array, ends: Array, margin: float, width: int, inset: int, size: int, counts: Array
) -> None:
    for index in range(len(pixels)):
        if counts[index] >= 0:
            continue
        top, left = divmod(pixels[index], width)
        end, count = ends[index], 0
        for row in range(size):
            values = padded[top + inset + row, left + inset :]
            for col in range(size):
                count += max(values[col], end) - min(values[col], end) <= margin
        counts[index] = count


@kernel
def _count_from_table(
    table: Array, pixels: Array, ends: Array, end: float, width: int, inset: int, size: int, counts: Array
) -> None:
    for index in range(len(pixels)):
        if ends[index] == end:
            row = np.uint32(pixels[index]) // np.uint32(width)
            top, left = row + inset, pixels[index] - row * width + inset
            bottom, right = top + size, left + size
            counts[index] = table[bottom, right] - table[top, right] - table[bottom, left] + table[top, left]
