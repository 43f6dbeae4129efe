"""The adaptive median: the window grows until its median is not an impulse."""

from typing import Annotated, Literal

import numpy as np

from .._base.annotations import Setting
from .._base.declarations import Layer
from .._base.decorators import as_filter
from .._base.parameters import GREY_LEVELS, Params
from .._base.pixels import Array
from .._base.windows import window_at
from .._fast import growing_median
from . import _overflows
from ._explanations.adaptive import explain_adaptive_median
from ._parameters import Border, LargestWindow

SmallestWindow = Annotated[
    int,
    Setting(
        "Smallest window",
        "The side of the window that is tried first.",
        kind="odd",
        low=3,
        unit="pixels",
        usual=(3, 15),
    ),
]
Threshold = Annotated[
    float,
    Setting(
        "Threshold t",
        "Values this near to the window's minimum or maximum count as impulses too.",
        unit=GREY_LEVELS,
        usual=(0, 60),
        tries=(0, 5, 10, 20, 40),
    ),
]
Fallback = Annotated[
    Literal["median", "pixel"],
    Setting(
        "After the largest window",
        "What to output when the largest window fails too: its median, or the pixel. Courses teach both.",
    ),
]


def _windows_in_order(params: Params) -> None:
    if params["min_window"] > params["max_window"]:
        raise ValueError(
            f"min_window ({params['min_window']}) must not exceed max_window ({params['max_window']})."
        )


@as_filter(
    label="Adaptive median",
    family="Adaptive",
    place=130,
    fast=growing_median.growing_median,
    explain=explain_adaptive_median,
    layers=(
        Layer(
            name="window_size",
            label="Final window size",
            compute=growing_median.final_sizes,
            span=lambda params: (params["min_window"], params["max_window"]),
            unit="pixels",
        ),
    ),
    overflows=_overflows.ADAPTIVE_MEDIAN,
    selective=True,
    reach=lambda params: params["max_window"] // 2,
    cost=lambda params: 10 + 6 * params["max_window"],
    rule=_windows_in_order,
    formula=r"\begin{array}{l} \text{A: } \mathrm{lo} + t < \mathrm{med} < \mathrm{hi} - t"
    r" \text{, else grow} \\ \text{B: } \hat f = g \text{ if } \mathrm{lo} + t < g < \mathrm{hi} - t"
    r" \text{, else med} \end{array}",
    good_at="dense salt and pepper, keeping most clean pixels",
    bad_at="Gaussian noise and random-valued impulses",
)
def adaptive_median(
    image: Array,
    min_window: SmallestWindow = 3,
    max_window: LargestWindow = 7,
    threshold: Threshold = 0.0,
    fallback: Fallback = "median",
    border: Border = "symmetric",
) -> Array:
    """Grows the window until its median is not an impulse, and replaces only the pixels that may be
    impulses.

    Notes
    -----
    The threshold is our addition; at 0 this is the textbook filter.

    References
    ----------
    Hwang and Haddad, "Adaptive median filters: new algorithms and results", IEEE Transactions on
    Image Processing 4(4), 1995. doi:10.1109/83.370679

    Examples
    --------
    >>> picture = np.uint8([[10, 20, 30], [40, 255, 60], [70, 80, 90]])
    >>> print(dc.filters.adaptive_median(picture)[1, 1])
    60
    """
    out = np.empty(image.shape)
    for pixel in np.ndindex(image.shape):
        own = image[pixel]
        for size in range(min_window, max_window + 1, 2):
            window = window_at(image, pixel, size, border)
            low, middle, high = window.min() + threshold, np.median(window), window.max() - threshold
            if low < middle < high:  # stage A: the median is not an impulse
                out[pixel] = own if low < own < high else middle  # stage B: is the pixel one?
                break
        else:
            out[pixel] = middle if fallback == "median" else own
    return out
