"""Weighted sums of a window: the Gaussian, and a kernel of the user's own."""

from typing import Annotated

import numpy as np

from .._base.annotations import AUTO, Setting
from .._base.decorators import as_filter
from .._base.pixels import Array
from .._base.windows import Size, window_at
from .._fast import weighted_sums
from . import _overflows
from ._explanations.weighted_means import explain_gaussian, explain_kernel
from ._parameters import Border
from ._weights import Table, gaussian_weights, scaled_weights

BINOMIAL = ((1.0, 2.0, 1.0), (2.0, 4.0, 2.0), (1.0, 2.0, 1.0))


SpatialSigma = Annotated[
    float,
    Setting(
        "Width σs",
        "The standard deviation of the Gaussian.",
        low=0.01,
        high=100,
        unit="pixels",
        usual=(0.1, 10),
        step=0.1,
        tries=(0.3, 0.5, 0.6, 0.7, 0.85, 1, 1.2, 1.5, 2, 2.5, 3, 4),
    ),
]
GaussianSize = Annotated[
    Size,
    Setting(
        "Window size",
        "The Gaussian is cut off at this window, and scaled to sum to 1 again.",
        kind="window",
        low=1,
        unit="pixels",
        usual=(1, 31),
        left_out="four σs to each side, as in SciPy",
    ),
]


@as_filter(
    label="Gaussian blur",
    family="Weighted means",
    place=50,
    fast=lambda plane, sigma_space, border, size=None: weighted_sums.along_both_axes(
        plane, gaussian_weights(sigma_space, size), border
    ),
    explain=explain_gaussian,
    reach=lambda params: max(map(len, gaussian_weights(params["sigma_space"], params.get("size")))) // 2,
    cost=lambda params: 20 + 8 * params["sigma_space"],
    formula=r"\hat f(p) = \frac{1}{Z} \sum_{s} e^{-|p - s|^2 / 2\sigma_s^2}\, g(s)",
    good_at="Gaussian noise, without the boxy look of a plain mean",
    bad_at="edges and impulses",
)
def gaussian(
    image: Array, sigma_space: SpatialSigma = 1.0, border: Border = "symmetric", size: GaussianSize = AUTO
) -> Array:
    """A mean with Gaussian weights, in which nearer pixels weigh more.

    Examples
    --------
    >>> picture = np.uint8([[10, 20, 30], [40, 255, 60], [70, 80, 90]])
    >>> print(dc.filters.gaussian(picture, sigma_space=0.5)[1, 1])
    177
    """
    weights = np.outer(*gaussian_weights(sigma_space, size))
    out = np.empty(image.shape)
    for pixel in np.ndindex(image.shape):
        window = window_at(image, pixel, (len(weights), len(weights[0])), border)
        out[pixel] = (weights * window).sum()
    return out


Weights = Annotated[
    Table,
    Setting("Weights", "The kernel. It is scaled to sum to 1, unless it sums to 0.", kind="table", high=63),
]


@as_filter(
    label="Your own kernel",
    family="Weighted means",
    place=60,
    fast=lambda plane, weights, border: weighted_sums.with_table(plane, scaled_weights(weights), border),
    explain=explain_kernel,
    overflows=_overflows.KERNEL,
    reach=lambda params: max(np.shape(params["weights"])) // 2,
    cost=lambda params: 20 + np.size(params["weights"]),
    formula=r"\hat f(p) = \frac{1}{\sum w} \sum_{s} w(s)\, g(p - s)",
    good_at="trying out blurs, sharpening and edge detectors",
    bad_at="telling noise from detail, like every linear filter",
)
def kernel(image: Array, weights: Weights = BINOMIAL, border: Border = "symmetric") -> Array:
    """Convolution with a table of weights. Convolution rotates the table by 180°.

    Examples
    --------
    >>> picture = np.uint8([[10, 20, 30], [40, 255, 60], [70, 80, 90]])
    >>> print(dc.filters.kernel(picture, weights=[[1, 2, 1]])[1, 1])
    152
    """
    table = scaled_weights(weights)[::-1, ::-1]  # convolution rotates the table by 180°
    out = np.empty(image.shape)
    for pixel in np.ndindex(image.shape):
        window = window_at(image, pixel, (len(table), len(table[0])), border)
        out[pixel] = (table * window).sum()
    return out
