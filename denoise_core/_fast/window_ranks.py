"""The value of a given rank in every window: the engine of the median and its relatives."""

import numpy as np

from .._base.pixels import Array, planes_of
from .._base.windows import Size, cells, pad, sides
from . import median_3x3
from .jit import helper, kernel
from .pool import in_parallel, spans
from .sorting_networks import NETWORK_CELLS, network, new_lanes, sort_lanes

_BLOCK = 64  # histogram bins that one coarse bin covers


def median(image: Array, size: Size, border: str) -> Array:
    """Of a grey or a colour picture."""
    if sides(size) == (3, 3) and border != "zero" and image.shape[1] >= median_3x3.LEAST_WIDTH:
        return median_3x3.median(image)
    medians = [rank_filter(pad(plane, size, border), size, cells(size) // 2) for plane in planes_of(image)]
    return medians[0] if image.ndim == 2 else np.stack(medians, axis=2)


def threshold_median(plane: Array, size: Size, threshold: float, border: str) -> Array:
    medians = median(plane, size, border)
    distance = np.maximum(plane, medians) - np.minimum(plane, medians)
    return np.where(distance > threshold, medians, plane)


def alpha_trimmed_mean(plane: Array, size: Size, d: int, border: str) -> Array:
    """The mean after dropping the d/2 lowest and the d/2 highest values.

    Clamping the window to the lowest and highest value kept turns each dropped value into one of
    those two, which are then taken off the sum: no full sort is needed.
    """
    padded, count, dropped = pad(plane, size, border), cells(size), d // 2
    low, high = (rank_filter(padded, size, rank) for rank in (dropped, count - 1 - dropped))
    total = -dropped * (low.astype(np.float64) + high)
    in_parallel(
        lambda band: _add_clamped(padded[band.start :], *sides(size), low[band], high[band], total[band]),
        spans(len(total)),
    )
    return total / (count - d)


@kernel
def _add_clamped(padded: Array, rows: int, cols: int, low: Array, high: Array, total: Array) -> None:
    for row in range(len(total)):
        for cell in range(rows * cols):
            values = padded[row + cell // cols, cell % cols :]
            for col in range(total.shape[1]):
                total[row, col] += min(max(values[col], low[row, col]), high[row, col])


def rank_filter(padded: Array, size: Size, rank: int) -> Array:
    """`sorted(window)[rank]` for every window that fits in `padded`."""
    rows, cols = sides(size)
    out = np.empty((padded.shape[0] - rows + 1, padded.shape[1] - cols + 1), padded.dtype)
    if (rows, cols, rank) == (3, 3, 4) and padded.shape[1] >= median_3x3.LEAST_WIDTH:
        return median_3x3.median(padded)[1:-1, 1:-1].copy()
    if rows * cols > NETWORK_CELLS:
        return _rank_by_histogram(padded, rows, cols, rank, out.shape)
    steps = network(rows * cols, (rank,))

    def work(band: slice) -> None:
        lanes = new_lanes(rows * cols, padded.dtype)
        _rank_by_network(padded[band.start :], cols, rank, steps, lanes, out[band])

    in_parallel(work, spans(len(out)))
    return out


@kernel
def _rank_by_network(padded: Array, cols: int, rank: int, steps: Array, lanes: Array, out: Array) -> None:
    for row in range(len(out)):
        for left in range(0, out.shape[1], lanes.shape[1]):
            count = min(lanes.shape[1], out.shape[1] - left)
            for cell in range(len(lanes)):
                _copy(padded[row + cell // cols, left + cell % cols :], lanes[cell], count)
            sort_lanes(lanes, steps)
            _copy(lanes[rank], out[row, left:], count)


@helper
def _copy(source: Array, target: Array, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


def _rank_by_histogram(padded: Array, rows: int, cols: int, rank: int, shape: tuple[int, ...]) -> Array:
    if padded.dtype == np.uint8:
        values, bins = None, padded
    else:  # number the distinct values, so that floats have bins too
        values, numbers = np.unique(padded, return_inverse=True)
        bins = numbers.reshape(padded.shape).astype(np.uint32)
    out = np.empty(shape, bins.dtype)
    blocks = (256 if values is None else len(values)) // _BLOCK + 1

    def work(band: slice) -> None:
        fine, coarse = np.zeros(blocks * _BLOCK, np.int32), np.zeros(blocks, np.int32)
        _slide_histogram(bins[band.start :], rows, cols, rank, fine, coarse, out[band])

    in_parallel(work, spans(len(out)))
    return out if values is None else values[out]


@kernel
def _slide_histogram(
    bins: Array, rows: int, cols: int, rank: int, fine: Array, coarse: Array, out: Array
) -> None:
    """Huang's method: as the window slides down, one row leaves its histogram and one enters.

    The answer moves little from pixel to pixel, so it is found by walking from the last one,
    with `below` counting the window's values under it. Deep pictures have many empty bins: a
    coarse histogram lets the walk stride over them.
    """
    deep = bins.itemsize > 1
    answer = 0
    for col in range(out.shape[1]):
        below = 0
        for row in range(len(out) + 2 * rows - 1):
            if row >= rows:
                below -= _count_row(bins[row - rows, col:], cols, -1, answer, fine, coarse, deep)
            if row >= len(out) + rows - 1:
                continue  # only emptying the histogram for the next column
            below += _count_row(bins[row, col:], cols, 1, answer, fine, coarse, deep)
            if row < rows - 1:
                continue
            while below > rank:
                stride = deep and answer % _BLOCK == 0
                if stride and below - coarse[answer // _BLOCK - 1] > rank:
                    answer -= _BLOCK
                    below -= coarse[answer // _BLOCK]
                else:
                    answer -= 1
                    below -= fine[answer]
            while below + fine[answer] <= rank:
                if deep and answer % _BLOCK == 0 and below + coarse[answer // _BLOCK] <= rank:
                    below += coarse[answer // _BLOCK]
                    answer += _BLOCK
                else:
                    below += fine[answer]
                    answer += 1
            out[row - rows + 1, col] = answer


@helper
def _count_row(
    row: Array, cols: int, change: int, answer: int, fine: Array, coarse: Array, deep: bool
) -> int:
    below = 0
    for col in range(cols):
        value = row[col]
        fine[value] += change
        if deep:
            coarse[value // _BLOCK] += change
        below += value < answer
    return below
