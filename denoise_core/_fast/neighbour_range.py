"""Clamping every pixel to the range of its neighbours inside the picture."""

import numpy as np

from .._base.pixels import Array, white_of
from .._base.windows import Size, pad, sides
from .window_sums import reduce_down, reduce_windows


def _among_neighbours(plane: Array, size: Size, pick: np.ufunc, nothing: float) -> Array:
    """`pick` over each window without its centre; `nothing` stands for pixels beyond the frame.

    That shape is four rectangles: the rows above, the rows below, and the runs to the left and
    right. Opposite ones have the same size, so one reduction, shifted, serves both.
    """
    down, across = (side // 2 for side in sides(size))
    height, width = plane.shape
    padded = np.pad(plane, ((down, down), (across, across)), constant_values=nothing)
    found = np.full_like(plane, nothing)
    if down:
        blocks = reduce_windows(padded, (down, 2 * across + 1), pick)
        found = pick(blocks[:height], blocks[down + 1 :])
    if across:
        runs = reduce_down(padded[down : down + height].T, across, pick).T
        found = pick(found, pick(runs[:, :width], runs[:, across + 1 :]))
    return found


def _clamp(plane: Array, usable: Array | bool, size: Size) -> Array:
    """Clamp to the range of the usable neighbours; a pixel with none is kept."""
    ends = (-np.inf, np.inf) if plane.dtype.kind == "f" else (0, np.iinfo(plane.dtype).max)
    lowest, highest = map(plane.dtype.type, ends)
    low = _among_neighbours(np.where(usable, plane, highest), size, np.minimum, highest)
    high = _among_neighbours(np.where(usable, plane, lowest), size, np.maximum, lowest)
    return np.where(low <= high, np.minimum(np.maximum(plane, low), high), plane)


def conservative(plane: Array, size: Size, border: str) -> Array:
    return _clamp(plane, True, size)


def adaptive_conservative(plane: Array, max_window: int, border: str) -> Array:
    """Grow until two neighbours are neither black nor white, and clamp to such neighbours."""
    usable = (plane > 0) & (plane < white_of(plane.dtype))

    def has_two(size: int) -> Array:
        return reduce_windows(pad(usable.astype(np.uint16), size, "zero"), size, np.add) - usable >= 2

    out = plane.copy()
    waiting = has_two(max_window)
    for size in range(3, max_window + 1, 2):
        if not waiting.any():
            break
        ready = waiting & has_two(size)
        np.copyto(out, _clamp(plane, usable, size), where=ready)
        waiting &= ~ready
    return out
