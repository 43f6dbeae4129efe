"""The adaptive median, fast.

Most pixels finish at 3×3, which is done for whole rows at once. Only the pixels left over go on
to each larger window.
"""

import math
from typing import Any

import numpy as np

from .._base.pixels import Array
from .._base.supervision import checkpoint
from .._base.windows import pad
from .growing_windows import GrowingWindows
from .jit import helper, kernel
from .pool import in_parallel, spans
from .sorting_networks import NETWORK_CELLS, network, new_lanes, sort_lanes, summarise_3x3

_WORTH_THREADS = 1 << 20  # with fewer window values than this, threads cost more than they save


def growing_median(plane: Array, **params: Any) -> Array:
    return _restore_and_measure(plane, **params)[0]


def final_sizes(plane: Array, **params: Any) -> Array:
    """The side of the last window that each pixel looked at."""
    passed_at = _restore_and_measure(plane, **params)[1]
    return np.where(passed_at == 0, np.uint8(params["max_window"]), passed_at)


def _restore_and_measure(
    plane: Array, min_window: int, max_window: int, threshold: float, fallback: str, border: str
) -> tuple[Array, Array]:
    """The result, and the window size at which each pixel passed stage A (0 if it never did)."""
    padded = pad(plane, max_window, border)
    out = np.array(plane, order="C")
    passed_at = np.zeros(plane.shape, np.uint8)
    # For whole numbers "more than 2.5" is "more than 2", so integer pictures stay in integers.
    margin = plane.dtype.type(threshold if plane.dtype.kind == "f" else math.floor(threshold))
    waiting, large = None, None
    for size in range(min_window, max_window + 1, 2):
        checkpoint()
        last_resort = size == max_window and fallback == "median"
        inset = (max_window - size) // 2
        if size == 3:
            _try_3x3(padded, inset, margin, last_resort, out, passed_at)
            continue
        if waiting is None:
            waiting = np.flatnonzero(passed_at == 0)
        if len(waiting) == 0:
            break
        if size * size <= NETWORK_CELLS:
            _try_small(padded, inset, size, waiting, margin, last_resort, out, passed_at)
        else:
            large = large or GrowingWindows(padded, max_window, size)
            _try_large(large, size, waiting, margin, last_resort, out.ravel(), passed_at.ravel())
        waiting = waiting[passed_at.take(waiting) == 0]
    return out, passed_at


@helper
def _decide(
    pixel: float, low: float, median: float, high: float, margin: float, last_resort: bool, narrow: type
) -> tuple[float, bool]:
    """The output, and whether stage A passed.

    `narrow` keeps 8-bit values in 8 bits, so that 64 fit in a register.
    """
    stage_a = min(narrow(median - low), narrow(high - median)) > margin
    stage_b = min(narrow(pixel - low), narrow(high - pixel)) > margin
    replace = (stage_a & ~stage_b) | (~stage_a & last_resort)
    return (median if replace else pixel), stage_a


@kernel
def _try_3x3(
    padded: Array, inset: int, margin: float, last_resort: bool, out: Array, passed_at: Array
) -> None:
    for row in range(len(out)):
        top = row + inset
        above, here, below = padded[top, inset:], padded[top + 1, inset:], padded[top + 2, inset:]
        target, sizes = out[row], passed_at[row]
        for col in range(len(target)):
            low, median, high = summarise_3x3(above, here, below, col)
            target[col], passed = _decide(
                here[col + 1], low, median, high, margin, last_resort, out.dtype.type
            )
            sizes[col] = 3 if passed else 0


def _try_small(
    padded: Array,
    inset: int,
    size: int,
    waiting: Array,
    margin: float,
    last_resort: bool,
    out: Array,
    passed_at: Array,
) -> None:
    count = size * size
    steps = network(count, (0, count // 2, count - 1))
    rows, cols = np.divmod(np.arange(count), size)
    offsets = (rows + inset) * padded.shape[1] + cols + inset

    def work(part: slice) -> None:
        lanes = new_lanes(count, padded.dtype)
        corners = np.empty(lanes.shape[1], np.uint64)
        _sort_windows(
            padded.ravel(),
            padded.shape[1],
            offsets,
            waiting[part],
            steps,
            lanes,
            corners,
            size,
            margin,
            last_resort,
            out.ravel(),
            out.shape[1],
            passed_at.ravel(),
        )

    busy = len(waiting) * count > _WORTH_THREADS
    in_parallel(work, spans(len(waiting)) if busy else [slice(None)])


@kernel
def _sort_windows(
    padded: Array,
    stride: int,
    offsets: Array,
    waiting: Array,
    steps: Array,
    lanes: Array,
    corners: Array,
    size: int,
    margin: float,
    last_resort: bool,
    out: Array,
    width: int,
    passed_at: Array,
) -> None:
    """Gather scattered pixels' windows side by side, so that one network sorts them all."""
    for first in range(0, len(waiting), len(corners)):
        batch = waiting[first : first + len(corners)]
        for lane in range(len(batch)):
            corners[lane] = batch[lane] + np.uint32(batch[lane]) // np.uint32(width) * (stride - width)
        for cell in range(len(lanes)):
            source, target = padded[offsets[cell] :], lanes[cell]
            for lane in range(len(batch)):
                target[lane] = source[corners[lane]]
        sort_lanes(lanes, steps)
        lows, medians, highs = lanes[0], lanes[len(lanes) // 2], lanes[len(lanes) - 1]
        for lane in range(len(batch)):
            at = np.uint64(batch[lane])
            out[at], passed = _decide(
                out[at], lows[lane], medians[lane], highs[lane], margin, last_resort, out.dtype.type
            )
            passed_at[at] = size * passed


def _try_large(
    windows: GrowingWindows,
    size: int,
    waiting: Array,
    margin: float,
    last_resort: bool,
    out: Array,
    passed_at: Array,
) -> None:
    """Stage A without sorting.

    The median is near the minimum or maximum when more than half of the window is.
    """
    windows.grow_to(size)
    low, high = windows.extremes(waiting)
    hopeful = np.flatnonzero(high - low > 2 * float(margin))
    for ends in (low, high):
        near = windows.count_near(waiting[hopeful], ends[hopeful], margin)
        hopeful = hopeful[near <= size * size // 2]
    passed = waiting[hopeful]
    passed_at[passed] = size
    pixels = out[passed]
    replaced = passed[np.minimum(pixels - low[hopeful], high[hopeful] - pixels) <= margin]
    if last_resort:
        replaced = np.concatenate([replaced, np.delete(waiting, hopeful)])
    out[replaced] = windows.medians(replaced)
