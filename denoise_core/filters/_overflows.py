"""How each filter goes wrong when a program computes it in 8-bit or 16-bit integers.

Homework checking looks for these results. Each function takes a table `w` with one window in each row.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from .._base.declarations import Overflow
from .._base.pixels import Array, white_of
from .._base.windows import Size
from ._weights import Table, distance_weights


def _root_of_product(dtype: type | None) -> Callable[..., Array]:
    return lambda w, **_: w.prod(1, dtype or w.dtype).clip(0).astype(float) ** (1 / w.shape[1])


def _wrapped_powers(w: Array, q: float, **_: object) -> Array:
    power = max(int(q), 0)  # only whole powers stay in integers
    return (w ** (power + 1)).sum(1) / np.maximum((w**power).sum(1), 1)


def _wrapped_products(w: Array, weights: Table, **_: object) -> Array:
    table = np.ravel(weights)[::-1]
    return (w * table).sum(1) % (white_of(w.dtype) + 1) / (table.sum() or 1)


def _wrapped_trimmed_sum(w: Array, d: int, **_: object) -> Array:
    return np.sort(w)[:, d // 2 : w.shape[1] - d // 2].sum(1, w.dtype) / (w.shape[1] - d)


def _wrapped_distance(w: Array, threshold: float, **_: object) -> Array:
    own, middle = w[:, w.shape[1] // 2], np.sort(w)[:, w.shape[1] // 2]
    return np.where(own - middle > threshold, middle, own)


def _never_negative(w: Array, fallback: str, **_: object) -> Array:
    return (np.sort(w) if fallback == "median" else w)[:, w.shape[1] // 2]


def _wrapped_gaps(
    minus_square: Callable[[Array], Array],
    w: Array,
    size: Size,
    sigma_space: float,
    sigma_range: float,
    **_: object,
) -> Array:
    exponents = minus_square(w - w[:, w.shape[1] // 2, None]) / (2 * sigma_range**2)
    exponents -= exponents.max(1, keepdims=True)  # keeps exp finite, and leaves the shares as they are
    weights = distance_weights(size, sigma_space).ravel() * np.exp(exponents)
    return (weights * w).sum(1) / weights.sum(1)


def _wrapped_variance(w: Array, sigma: float, **_: object) -> Array:
    own, mean = w[:, w.shape[1] // 2], w.mean(1)
    variance = (w**2).mean(1) - mean**2
    return own - (own - mean) * np.divide(sigma**2, variance, out=np.ones(len(w)), where=variance > sigma**2)


ARITHMETIC_MEAN = (Overflow("the window's sum wraps around", lambda w, **_: w.sum(1, w.dtype) / w.shape[1]),)
GEOMETRIC_MEAN = (
    Overflow("the window's product wraps around", _root_of_product(None)),
    Overflow("the window's product wraps around even in 64 bits", _root_of_product(np.uint64)),
    Overflow("the window's product wraps around in signed 64 bits", _root_of_product(np.int64)),
)
CONTRAHARMONIC_MEAN = (Overflow("the powers wrap around", _wrapped_powers),)
KERNEL = (Overflow("the sum of the products wraps around", _wrapped_products),)
MIDPOINT = (Overflow("minimum + maximum wraps around", lambda w, **_: (w.min(1) + w.max(1)) / 2),)
ALPHA_TRIMMED_MEAN = (Overflow("the sum of the kept values wraps around", _wrapped_trimmed_sum),)
THRESHOLD_MEDIAN = (Overflow("pixel − median wraps around when it is negative", _wrapped_distance),)
ADAPTIVE_MEDIAN = (Overflow("median − maximum is never negative, so stage A always fails", _never_negative),)
BILATERAL = (
    Overflow("negative differences wrap around", partial(_wrapped_gaps, lambda d: -((d * 1.0) ** 2))),
    Overflow("differences and their squares wrap around", partial(_wrapped_gaps, lambda d: -1.0 * d**2)),
    Overflow(
        "differences, their squares and the minus sign wrap around", partial(_wrapped_gaps, lambda d: -(d**2))
    ),
)
WIENER = (Overflow("the squares in the variance wrap around", _wrapped_variance),)
