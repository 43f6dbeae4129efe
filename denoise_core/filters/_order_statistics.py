"""Filters that sort the window: median, extremes, midpoint, trimmed mean, threshold median."""

from typing import Annotated

import numpy as np

from .._base.annotations import Setting
from .._base.decorators import as_filter
from .._base.parameters import GREY_LEVELS, Params
from .._base.pixels import Array
from .._base.windows import cells, sides, size_reach, window_at
from .._fast import window_ranks, window_sums
from . import _overflows
from ._explanations.order_statistics import (
    explain_alpha_trimmed_mean,
    explain_maximum,
    explain_median,
    explain_midpoint,
    explain_minimum,
    explain_threshold_median,
)
from ._parameters import Border, WindowSize


def _rank_cost(params: Params) -> float:
    return 10 + 3 * sides(params["size"])[1]


@as_filter(
    label="Median",
    family="Order statistics",
    place=70,
    fast=window_ranks.median,
    fast_takes_colour=True,
    explain=explain_median,
    reach=size_reach,
    cost=_rank_cost,
    formula=r"\hat f = \mathrm{median}_{s \in S}\; g(s)",
    good_at="impulses up to about 20%, keeping edges sharp",
    bad_at="dense impulses, thin lines and corners",
)
def median(image: Array, size: WindowSize = 3, border: Border = "symmetric") -> Array:
    """The middle value of the sorted window.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, chapter 5.

    Examples
    --------
    >>> picture = np.uint8([[10, 20, 30], [40, 255, 60], [70, 80, 90]])
    >>> print(dc.filters.median(picture)[1, 1])
    60
    """
    out = np.empty(image.shape)
    for pixel in np.ndindex(image.shape):
        window = window_at(image, pixel, size, border)
        out[pixel] = np.median(window)
    return out


@as_filter(
    label="Maximum",
    also_called="dilation",
    family="Order statistics",
    place=80,
    fast=window_sums.maximum,
    explain=explain_maximum,
    reach=size_reach,
    formula=r"\hat f = \max_{s \in S} g(s)",
    good_at="pepper",
    bad_at="salt, which grows, and dark detail, which shrinks",
)
def maximum(image: Array, size: WindowSize = 3, border: Border = "symmetric") -> Array:
    """The brightest value of the window.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, chapter 5.

    Examples
    --------
    >>> picture = np.uint8([[10, 20, 30], [40, 0, 60], [70, 80, 90]])
    >>> print(dc.filters.maximum(picture)[1, 1])
    90
    """
    out = np.empty(image.shape)
    for pixel in np.ndindex(image.shape):
        window = window_at(image, pixel, size, border)
        out[pixel] = window.max()
    return out


@as_filter(
    label="Minimum",
    also_called="erosion",
    family="Order statistics",
    place=90,
    fast=window_sums.minimum,
    explain=explain_minimum,
    reach=size_reach,
    formula=r"\hat f = \min_{s \in S} g(s)",
    good_at="salt",
    bad_at="pepper, which grows, and bright detail, which shrinks",
)
def minimum(image: Array, size: WindowSize = 3, border: Border = "symmetric") -> Array:
    """The darkest value of the window.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, chapter 5.

    Examples
    --------
    >>> picture = np.uint8([[10, 20, 30], [40, 255, 60], [70, 80, 90]])
    >>> print(dc.filters.minimum(picture)[1, 1])
    10
    """
    out = np.empty(image.shape)
    for pixel in np.ndindex(image.shape):
        window = window_at(image, pixel, size, border)
        out[pixel] = window.min()
    return out


@as_filter(
    label="Midpoint",
    family="Order statistics",
    place=100,
    fast=window_sums.midpoint,
    explain=explain_midpoint,
    overflows=_overflows.MIDPOINT,
    reach=size_reach,
    formula=r"\hat f = \frac{1}{2} \left( \max_{s \in S} g(s) + \min_{s \in S} g(s) \right)",
    good_at="uniform noise in flat areas, where it beats the mean",
    bad_at="impulses, because it uses only the minimum and the maximum",
)
def midpoint(image: Array, size: WindowSize = 3, border: Border = "symmetric") -> Array:
    """Halfway between the window's darkest and brightest value.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, chapter 5.

    Examples
    --------
    >>> picture = np.uint8([[10, 20, 30], [40, 0, 60], [70, 80, 90]])
    >>> print(dc.filters.midpoint(picture)[1, 1])
    45
    """
    out = np.empty(image.shape)
    for pixel in np.ndindex(image.shape):
        window = window_at(image, pixel, size, border)
        out[pixel] = (window.min() + window.max()) / 2
    return out


DroppedValues = Annotated[
    int,
    Setting(
        "Values dropped d",
        "How many values are dropped, half from each end. 0 gives the mean, and all but one gives the "
        "median.",
        kind="even",
        high=255**2 - 1,
        unit="values",
        usual=(0, 48),
        tries=(0, 2, 4, 6, 8, 12, 16, 20, 24, 32, 40),
    ),
]


def _leave_a_value(params: Params) -> None:
    count = cells(params["size"])
    if params["d"] >= count:
        raise ValueError(f"d must be less than the window's {count} values, not {params['d']}.")


@as_filter(
    label="Alpha-trimmed mean",
    family="Order statistics",
    place=110,
    fast=window_ranks.alpha_trimmed_mean,
    explain=explain_alpha_trimmed_mean,
    overflows=_overflows.ALPHA_TRIMMED_MEAN,
    reach=size_reach,
    rule=_leave_a_value,
    cost=lambda params: 2 * _rank_cost(params) + 0.15 * cells(params["size"]),
    formula=r"\hat f = \frac{1}{mn - d} \left( g_{(d/2 + 1)} + \dots + g_{(mn - d/2)} \right)",
    good_at="Gaussian noise mixed with a few impulses",
    bad_at="more than d/2 impulses of one colour in a window",
)
def alpha_trimmed_mean(
    image: Array, size: WindowSize = 3, d: DroppedValues = 2, border: Border = "symmetric"
) -> Array:
    """The mean after dropping the d/2 lowest and the d/2 highest values.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, chapter 5.

    Examples
    --------
    >>> picture = np.uint8([[10, 20, 30], [40, 255, 60], [70, 80, 90]])
    >>> print(dc.filters.alpha_trimmed_mean(picture, d=2)[1, 1])
    56
    """
    out = np.empty(image.shape)
    for pixel in np.ndindex(image.shape):
        window = window_at(image, pixel, size, border)
        kept = np.sort(window, axis=None)[d // 2 : window.size - d // 2]
        out[pixel] = kept.sum() / kept.size
    return out


Threshold = Annotated[
    float,
    Setting(
        "Threshold",
        "A pixel that is this near to the median is kept.",
        unit=GREY_LEVELS,
        tries=(0, 10, 20, 30, 40, 50, 65, 80, 110),
    ),
]


@as_filter(
    label="Threshold median",
    family="Order statistics",
    place=120,
    fast=window_ranks.threshold_median,
    explain=explain_threshold_median,
    overflows=_overflows.THRESHOLD_MEDIAN,
    selective=True,
    reach=size_reach,
    cost=_rank_cost,
    formula=r"\hat f = \begin{cases} \mathrm{med} & |g - \mathrm{med}| > t "
    r"\\ g & \text{otherwise} \end{cases}",
    good_at="sparse impulses, keeping all but the strongest texture",
    bad_at="Gaussian noise, and impulses near their background's brightness",
)
def threshold_median(
    image: Array, size: WindowSize = 3, threshold: Threshold = 30.0, border: Border = "symmetric"
) -> Array:
    """The median where the pixel is far from it, and otherwise the pixel. Photo editors call it dust and
    scratches.

    Examples
    --------
    >>> picture = np.uint8([[10, 20, 30], [40, 255, 60], [70, 80, 90]])
    >>> print(dc.filters.threshold_median(picture, threshold=30)[1, 1])
    60
    """
    out = np.empty(image.shape)
    for pixel in np.ndindex(image.shape):
        window = window_at(image, pixel, size, border)
        middle = np.median(window)
        out[pixel] = middle if abs(image[pixel] - middle) > threshold else image[pixel]
    return out
