"""Conservative smoothing: clamp each pixel to the range of its neighbours.

Only neighbours inside the picture count. With a mirrored border, an impulse at the edge would be its
own neighbour, and would never be removed.
"""

from typing import Annotated, Literal

import numpy as np

from .._base.annotations import Setting
from .._base.decorators import as_filter
from .._base.pixels import Array, white_of
from .._base.windows import Size, size_reach, window_at
from .._fast import neighbour_range
from ._explanations.conservative import explain_adaptive_conservative, explain_conservative
from ._parameters import LargestWindow, WindowSize

UnusedBorder = Annotated[
    Literal["symmetric", "edge", "zero"],
    Setting("Border", "This has no effect, since only neighbours inside the picture count.", shown=False),
]


@as_filter(
    label="Conservative",
    family="Order statistics",
    place=140,
    fast=neighbour_range.conservative,
    explain=explain_conservative,
    selective=True,
    reach=size_reach,
    formula=r"\hat f = \min\left(\max(g, \mathrm{lo}), \mathrm{hi}\right),\quad "
    r"\mathrm{lo}, \mathrm{hi} \text{ of the neighbours}",
    good_at="lone impulses, changing little else",
    bad_at="impulses that touch: each shields the other",
)
def conservative(image: Array, size: WindowSize = 3, border: UnusedBorder = "symmetric") -> Array:
    """Clamps the pixel to the range of its neighbours.

    Examples
    --------
    >>> picture = np.uint8([[10, 20, 30], [40, 255, 60], [70, 80, 90]])
    >>> print(dc.filters.conservative(picture)[1, 1])
    90
    """
    out = image.astype(float)
    for pixel in np.ndindex(image.shape):
        if others := neighbours(image, pixel, size):
            out[pixel] = min(max(image[pixel], min(others)), max(others))
    return out


def neighbours(image: Array, pixel: tuple[int, ...], size: Size) -> list[float]:
    """The window's values inside the picture, without the pixel's own."""
    values = window_at(image, pixel, size, "shrink").ravel().tolist()
    values.remove(image[pixel])
    return values


@as_filter(
    label="Adaptive conservative",
    family="Adaptive",
    place=150,
    fast=neighbour_range.adaptive_conservative,
    explain=explain_adaptive_conservative,
    any_scale=False,
    selective=True,
    reach=lambda params: params["max_window"] // 2,
    cost=lambda params: 15 * params["max_window"],
    formula=r"\hat f = \min\left(\max(g, \mathrm{lo}), \mathrm{hi}\right),\quad \mathrm{lo}, "
    r"\mathrm{hi} \text{ of neighbours not black or white}",
    good_at="clusters of salt and pepper",
    bad_at="real black and white areas, whose edges it erodes",
)
def adaptive_conservative(
    image: Array, max_window: LargestWindow = 7, border: UnusedBorder = "symmetric"
) -> Array:
    """Grows the window until two neighbours are neither black nor white, and clamps the pixel to their
    range.

    Examples
    --------
    >>> picture = np.uint8([[10, 20, 30], [40, 255, 255], [70, 80, 90]])
    >>> print(dc.filters.adaptive_conservative(picture)[1, 1])
    90
    """
    out, white = image.astype(float), white_of(image.dtype)
    for pixel in np.ndindex(image.shape):
        for size in range(3, max_window + 1, 2):
            others = [value for value in neighbours(image, pixel, size) if 0 < value < white]
            if len(others) >= 2:
                out[pixel] = min(max(image[pixel], min(others)), max(others))
                break
    return out
