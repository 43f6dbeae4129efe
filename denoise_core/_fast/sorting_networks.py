"""Sorting networks: a fixed list of compare-and-swap steps sorts any values.

With no branch that depends on the data, the processor sorts dozens of windows at once, one in
each lane of its vector registers.
"""

from functools import cache

import numpy as np

from .._base.pixels import Array
from .jit import helper
from .simd import aligned_zeros

Three = tuple[float, float, float]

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
def sort_three(a: float, b: float, c: float) -> Three:
    return min(min(a, b), c), max(min(a, b), min(max(a, b), c)), max(max(a, b), c)


@helper
def median_of_sorted(a: Three, b: Three, c: Three) -> float:
    """The median of all nine is that of the highest low, the middle middle and the lowest high."""
    return sort_three(
        max(max(a[0], b[0]), c[0]), sort_three(a[1], b[1], c[1])[1], min(min(a[2], b[2]), c[2])
    )[1]


@helper
def summarise_3x3(above: Array, here: Array, below: Array, col: int) -> Three:
    """Minimum, median and maximum of the 3×3 window whose left column is `col`."""
    a = sort_three(above[col], here[col], below[col])
    b = sort_three(above[col + 1], here[col + 1], below[col + 1])
    c = sort_three(above[col + 2], here[col + 2], below[col + 2])
    return min(min(a[0], b[0]), c[0]), median_of_sorted(a, b, c), max(max(a[2], b[2]), c[2])
