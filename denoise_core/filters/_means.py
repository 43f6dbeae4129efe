"""Means of a window: arithmetic, geometric, harmonic and contraharmonic."""

from typing import Annotated

import numpy as np

from .._base.annotations import Setting
from .._base.decorators import as_filter
from .._base.pixels import Array
from .._base.windows import size_reach, window_at
from .._fast import window_sums
from . import _overflows
from ._explanations.means import (
    explain_arithmetic_mean,
    explain_contraharmonic_mean,
    explain_geometric_mean,
    explain_harmonic_mean,
)
from ._parameters import Border, WindowSize


@as_filter(
    label="Arithmetic mean",
    also_called="mean box average uniform",
    family="Means",
    place=10,
    fast=window_sums.arithmetic_mean,
    explain=explain_arithmetic_mean,
    overflows=_overflows.ARITHMETIC_MEAN,
    reach=size_reach,
    formula=r"\hat f = \frac{1}{mn} \sum_{s \in S} g(s)",
    good_at="mild Gaussian noise in flat areas",
    bad_at="edges, which it blurs, and impulses, which it smears",
)
def arithmetic_mean(image: Array, size: WindowSize = 3, border: Border = "symmetric") -> Array:
    """The mean of the window.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, chapter 5.

    Examples
    --------
    >>> picture = np.uint8([[10, 20, 30], [40, 255, 60], [70, 80, 90]])
    >>> print(dc.filters.arithmetic_mean(picture)[1, 1])
    73
    """
    out = np.empty(image.shape)
    for pixel in np.ndindex(image.shape):
        window = window_at(image, pixel, size, border)
        out[pixel] = window.sum() / window.size
    return out


@as_filter(
    is_black_fixed=True,
    label="Geometric mean",
    family="Means",
    place=20,
    fast=window_sums.geometric_mean,
    explain=explain_geometric_mean,
    overflows=_overflows.GEOMETRIC_MEAN,
    reach=size_reach,
    formula=r"\hat f = \left( \prod_{s \in S} g(s) \right)^{1/mn}",
    good_at="mild salt, which it smears less than the arithmetic mean",
    bad_at="pepper: one black pixel blackens its whole window",
)
def geometric_mean(image: Array, size: WindowSize = 3, border: Border = "symmetric") -> Array:
    """The n-th root of the product of the window's n values. A zero in the window gives 0.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, chapter 5.

    Examples
    --------
    >>> picture = np.uint8([[10, 20, 30], [40, 255, 60], [70, 80, 90]])
    >>> print(dc.filters.geometric_mean(picture)[1, 1])
    50
    """
    out = np.empty(image.shape)
    for pixel in np.ndindex(image.shape):
        window = window_at(image, pixel, size, border)
        # Through logarithms, since the product itself soon outgrows every number type.
        out[pixel] = np.exp(np.log(window).mean()) if window.min() > 0 else 0
    return out


@as_filter(
    is_black_fixed=True,
    label="Harmonic mean",
    family="Means",
    place=30,
    fast=window_sums.harmonic_mean,
    explain=explain_harmonic_mean,
    reach=size_reach,
    formula=r"\hat f = \frac{mn}{\sum_{s \in S} 1 / g(s)}",
    good_at="salt",
    bad_at="pepper, which grows into black squares",
)
def harmonic_mean(image: Array, size: WindowSize = 3, border: Border = "symmetric") -> Array:
    """The reciprocal of the mean reciprocal. A zero in the window gives 0.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, chapter 5.

    Examples
    --------
    >>> picture = np.uint8([[10, 20, 30], [40, 255, 60], [70, 80, 90]])
    >>> print(dc.filters.harmonic_mean(picture)[1, 1])
    34
    """
    out = np.empty(image.shape)
    for pixel in np.ndindex(image.shape):
        window = window_at(image, pixel, size, border)
        out[pixel] = window.size / (1 / window).sum() if window.min() > 0 else 0
    return out


Order = Annotated[
    float,
    Setting(
        "Order q",
        "A positive order removes pepper, a negative one removes salt, and 0 gives the arithmetic mean.",
        low=-20,
        high=20,
        usual=(-5, 5),
        step=0.1,
        tries=(-5, -3, -2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2, 3, 5),
    ),
]


@as_filter(
    is_black_fixed=True,
    label="Contraharmonic mean",
    family="Means",
    place=40,
    fast=window_sums.contraharmonic_mean,
    explain=explain_contraharmonic_mean,
    overflows=_overflows.CONTRAHARMONIC_MEAN,
    reach=size_reach,
    formula=r"\hat f = \frac{\sum_{s \in S} g(s)^{q+1}}{\sum_{s \in S} g(s)^{q}}",
    good_at="pepper when q > 0, salt when q < 0",
    bad_at="impulses of the other colour, and so salt and pepper together",
)
def contraharmonic_mean(
    image: Array, size: WindowSize = 3, q: Order = 1.5, border: Border = "symmetric"
) -> Array:
    """A mean that weights each value by its q-th power. It gives 0 where that is undefined.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, chapter 5.

    Examples
    --------
    >>> picture = np.uint8([[10, 20, 30], [40, 0, 60], [70, 80, 90]])
    >>> print(dc.filters.contraharmonic_mean(picture, q=1.5)[1, 1])
    70
    """
    out = np.empty(image.shape)
    for pixel in np.ndindex(image.shape):
        window = window_at(image, pixel, size, border)
        window = np.maximum(window, 0)  # unclipped noise strays below black
        if window.max() == 0 or (q < 0 and window.min() == 0):
            out[pixel] = 0
        else:
            out[pixel] = (window ** (q + 1)).sum() / (window**q).sum()
    return out
