"""The bilateral filter: a mean of the pixels that are both near and alike."""

from typing import Annotated

import numpy as np

from .._base.annotations import AUTO, Setting
from .._base.decorators import as_filter
from .._base.parameters import Params
from .._base.pixels import Array
from .._base.windows import cells, size_reach, window_at
from .._fast import similarity_mean
from ..estimation.noise_level import estimate_sigma
from . import _overflows
from ._explanations.weighted_means import explain_bilateral
from ._parameters import Border, WindowSize, scaled_strength, strength
from ._weights import distance_weights

SpatialSigma = Annotated[
    float,
    Setting(
        "Distance σs",
        "The standard deviation of the distance weights: how far away a pixel may be and still count.",
        low=0.01,
        high=1e9,
        unit="pixels",
        usual=(0.1, 10),
        step=0.1,
        tries=(0.7, 1, 1.3, 1.8, 2.5, 3.5, 5),
    ),
]
RangeSigma = Annotated[
    float,
    strength(
        "Brightness σr",
        "The standard deviation of the brightness weights: how different a pixel may be and still count.",
        typical=65.0,
        low=1e-09,
        usual=200,
    ),
]


def _strengths(image: Array, _: Params) -> Params:
    # A difference over three channels varies less than over one, so colour needs a smaller σr.
    return {"sigma_range": scaled_strength(estimate_sigma(image), 2.6 if image.ndim == 2 else 2.0, 0.25)}


@as_filter(
    label="Bilateral",
    family="Edge-preserving",
    place=170,
    fast=similarity_mean.bilateral,
    explain=explain_bilateral,
    overflows=_overflows.BILATERAL,
    reach=size_reach,
    by_channel=False,
    strengths=_strengths,
    cost=lambda params: 10 + 0.3 * cells(params["size"]),
    scratch=lambda params, _: similarity_mean.scratch_bytes(2 * size_reach(params)),
    formula=r"\hat f(p) = \frac{1}{Z} \sum_{s \in S} e^{-|p - s|^2 / 2\sigma_s^2}\,"
    r" e^{-(g(p) - g(s))^2 / 2\sigma_r^2}\, g(s)",
    good_at="moderate Gaussian noise, keeping edges",
    bad_at="sparse impulses, which resemble no neighbour, and faint texture",
)
def bilateral(
    image: Array,
    size: WindowSize = 7,
    sigma_space: SpatialSigma = 1.8,
    sigma_range: RangeSigma = AUTO,
    border: Border = "symmetric",
) -> Array:
    """A mean of the pixels that are both near and of similar brightness.

    Notes
    -----
    In colour, squared differences are averaged over red, green and blue, with no change of colour
    space.

    References
    ----------
    Tomasi and Manduchi, "Bilateral filtering for gray and color images", IEEE International
    Conference on Computer Vision, 1998. doi:10.1109/ICCV.1998.710815

    Examples
    --------
    >>> clean = dc.sample("camera")[100:228, 200:328]
    >>> noisy = dc.noises.gaussian(clean, sigma=25)
    >>> round(dc.psnr(clean, noisy)), round(dc.psnr(clean, dc.filters.bilateral(noisy)))
    (21, 27)
    """
    colours = np.atleast_3d(image)  # grey is one channel
    out, near = np.empty(colours.shape), distance_weights(size, sigma_space)
    for pixel in np.ndindex(image.shape[:2]):
        window = window_at(colours, pixel, size, border)
        gaps = ((window - colours[pixel]) ** 2).mean(axis=2)
        weights = near * np.exp(-gaps / (2 * sigma_range**2))
        out[pixel] = (weights[..., None] * window).sum(axis=(0, 1)) / weights.sum()
    return out.reshape(image.shape)
