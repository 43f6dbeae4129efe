"""Sums and extremes over every window, at a cost independent of its size; and the filters made of them."""

from collections.abc import Callable

import numpy as np

from .._base.pixels import Array, white_of, without_tiny
from .._base.windows import Size, cells, pad, sides


def reduce_windows(padded: Array, size: Size, combine: np.ufunc) -> Array:
    """`combine` (np.add, np.minimum, ...) over every window, at a cost independent of its size."""
    rows, cols = sides(size)
    return reduce_down(reduce_down(padded, rows, combine).T, cols, combine).T


def reduce_down(values: Array, length: int, combine: np.ufunc) -> Array:
    """`combine` over every run of `length` rows (the method of van Herk, and Gil and Werman).

    Cut the rows into blocks of `length`. Any run is the tail of one block and the head of the
    next, and all heads and tails take one pass each. Unlike a running sum this never subtracts,
    so a huge value cannot wipe out the small ones that follow it.
    """
    runs = len(values) - length + 1
    heads = np.array(values, order="C")
    tails = heads.copy()
    for step in range(1, length):
        ahead = tails[length - step :: length]
        behind = tails[length - step - 1 :: length][: len(ahead)]
        combine(behind, ahead, out=behind)
        if step < length - 1:
            later = heads[step::length]
            combine(later, heads[step - 1 :: length][: len(later)], out=later)
    whole_blocks = tails[:runs:length].copy()
    result = combine(tails[:runs], heads[length - 1 :], out=tails[:runs])
    result[::length] = whole_blocks
    return result


def window_mean(padded: Array, size: Size) -> Array:
    return reduce_windows(padded.astype(np.float64, copy=False), size, np.add) / cells(size)


def _mean_of(transform: Callable[[Array], Array], padded: Array, size: Size) -> Array:
    """The window mean of `transform(value)`, where black may map to an infinity."""
    with np.errstate(divide="ignore"):
        if padded.dtype.kind == "f":
            return window_mean(transform(without_tiny(padded)), size)
        table = transform(np.arange(white_of(padded.dtype) + 1))  # faster than computing each pixel
        return window_mean(table.take(padded), size)


def arithmetic_mean(plane: Array, size: Size, border: str) -> Array:
    return window_mean(pad(plane, size, border), size)


def geometric_mean(plane: Array, size: Size, border: str) -> Array:
    """exp(mean(log x)). A zero gives log = -inf and so exactly 0, the limit."""
    return np.exp(_mean_of(np.log, pad(plane, size, border), size))


def harmonic_mean(plane: Array, size: Size, border: str) -> Array:
    """1 / mean(1 / x). A zero gives 1/x = inf and so exactly 0, the limit."""
    return 1 / _mean_of(np.reciprocal, pad(plane, size, border), size)


def contraharmonic_mean(plane: Array, size: Size, q: float, border: str) -> Array:
    """Σx^(q+1) / Σx^q, and 0 where that is 0/0 or has an infinite denominator."""
    padded = pad(plane, size, border)
    above = _mean_of(lambda x: x ** (q + 1), padded, size)
    below = _mean_of(lambda x: x**q, padded, size)
    return np.divide(above, below, out=np.zeros_like(above), where=(below > 0) & (below < np.inf))


def maximum(plane: Array, size: Size, border: str) -> Array:
    return reduce_windows(pad(plane, size, border), size, np.maximum)


def minimum(plane: Array, size: Size, border: str) -> Array:
    return reduce_windows(pad(plane, size, border), size, np.minimum)


def midpoint(plane: Array, size: Size, border: str) -> Array:
    return (maximum(plane, size, border).astype(np.float64) + minimum(plane, size, border)) / 2


def wiener(plane: Array, size: Size, sigma: float, border: str) -> Array:
    """g - min(σ² / variance, 1) · (g - mean), with the window's mean and variance."""
    padded = pad(plane, size, border).astype(np.float64)
    mean = window_mean(padded, size)
    variance = window_mean(padded * padded, size) - mean * mean
    share = np.divide(sigma**2, variance, out=np.ones_like(mean), where=variance > sigma**2)
    return plane - share * (plane - mean)
