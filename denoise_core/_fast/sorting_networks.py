"""Sorting networks: a fixed list of compare-and-swap steps sorts any values.

With no branch that depends on the data, the processor sorts dozens of windows at once, one in
each lane of its vector registers.
"""

from functools import cache

import numpy as np

from .._base.pixels import Array
from .jit import helper
from .simd import aligned_zeros

NETWORK_CELLS = 121  # above this many values a window, a sliding histogram is faster


@cache
def network(count: int, ranks: tuple[int, ...]) -> Array:
    """Batcher's odd-even merge sort of `count` values, without the steps that `ranks` do not need."""
    steps: list[tuple[int, int]] = []

    def merge(wires: list[int]) -> None:
        if len(wires) == 2:
            steps.append((wires[0], wires[1]))
            return
        merge(wires[::2])
        merge(wires[1::2])
        steps.extend(zip(wires[1:-1:2], wires[2::2], strict=True))

    def sort(wires: list[int]) -> None:
        if len(wires) > 1:
            sort(wires[: len(wires) // 2])
            sort(wires[len(wires) // 2 :])
            merge(wires)

    sort(list(range(1 << (count - 1).bit_length())))
    needed, kept = set(ranks), []
    for low, high in reversed(steps):
        if high < count and needed & {low, high}:  # wires past `count` hold +inf and never move
            needed |= {low, high}
            kept.append((low, high))
    return np.array(kept[::-1], np.uint32).reshape(-1, 2)


def new_lanes(count: int, dtype: np.dtype) -> Array:
    """An array for many windows of `count` values, with one window in each column."""
    return aligned_zeros((count, 512 // dtype.itemsize), dtype)


@helper
def sort_lanes(lanes: Array, steps: Array) -> None:
    for step in range(len(steps)):
        low, high = lanes[steps[step, 0]], lanes[steps[step, 1]]
        for lane in range(len(low)):
            a, b = low[lane], high[lane]
            low[lane], high[lane] = min(a, b), max(a, b)


@helper
def sort_three(a: float, b: float, c: float) -> tuple[float, float, float]:
    return min(min(a, b), c), max(min(a, b), min(max(a, b), c)), max(max(a, b), c)


@helper
def summarise_3x3(above: Array, here: Array, below: Array, col: int) -> tuple[float, float, float]:
    """Minimum, median and maximum of the 3×3 window whose left column is `col`.

    With each column sorted, the median of all nine is the median of the highest low, the
    middle middle and the lowest high.
    """
    low0, mid0, high0 = sort_three(above[col], here[col], below[col])
    low1, mid1, high1 = sort_three(above[col + 1], here[col + 1], below[col + 1])
    low2, mid2, high2 = sort_three(above[col + 2], here[col + 2], below[col + 2])
    lowest, _, highest_low = sort_three(low0, low1, low2)
    lowest_high, _, highest = sort_three(high0, high1, high2)
    middle = sort_three(mid0, mid1, mid2)[1]
    return lowest, sort_three(highest_low, middle, lowest_high)[1], highest
