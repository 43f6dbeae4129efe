"""Non-local means: a mean of the pixels whose surroundings look alike."""

from typing import Annotated

import numpy as np

from .._base.annotations import AUTO, Setting
from .._base.decorators import as_filter
from .._base.parameters import Params
from .._base.pixels import Array
from .._base.windows import window_at
from .._fast import similarity_mean
from ..estimation.noise_level import estimate_sigma
from ._explanations.weighted_means import explain_nlm
from ._parameters import Border, scaled_strength, strength

PatchSize = Annotated[
    int,
    Setting(
        "Patch size",
        "The side of the patches that are compared.",
        kind="odd",
        low=1,
        high=63,
        unit="pixels",
        usual=(1, 21),
        tries=(3, 5, 7, 9, 11),
    ),
]
SearchSize = Annotated[
    int,
    Setting(
        "Search window",
        "The side of the window in which similar patches are looked for. The time grows with its area.",
        kind="odd",
        low=1,
        unit="pixels",
        usual=(3, 61),
        tries=(7, 11, 15, 21, 31),
    ),
]
Strength = Annotated[
    float,
    strength(
        "Strength h",
        "A larger h gives more weight to less similar patches, and so smooths more.",
        typical=16.0,
        low=1e-09,
    ),
]
NoiseOffset = Annotated[
    float,
    strength(
        "Noise σ",
        "The standard deviation of the noise. Two noisy copies of a patch differ by 2σ² on average, so that"
        " is subtracted from each distance. 0 gives the formula of most courses.",
        typical=25.0,
    ),
]


def _strengths(image: Array, params: Params) -> Params:
    noise = params["sigma"] or estimate_sigma(image)
    if params["sigma"] == 0:  # no noise variance is subtracted, so h must be larger
        return {"h": scaled_strength(noise, 0.93, -0.15)}
    return {"sigma": noise, "h": scaled_strength(noise, 0.63 if image.ndim == 2 else 0.56, -0.3)}


@as_filter(
    label="Non-local means",
    family="Edge-preserving",
    place=180,
    fast=similarity_mean.nlm,
    explain=explain_nlm,
    reach=lambda params: params["patch"] // 2 + params["search"] // 2,
    by_channel=False,
    strengths=_strengths,
    cost=lambda params: 10 + params["search"] ** 2 * (0.25 + 0.01 * params["patch"]),
    scratch=lambda params, _: similarity_mean.scratch_bytes(params["patch"] + params["search"]),
    formula=r"\hat f(p) = \frac{1}{Z} \sum_{q} w(p, q)\, g(q),\quad"
    r" w = e^{-\max(d^2(p, q) - 2\sigma^2,\, 0) / h^2}",
    good_at="Gaussian noise on edges and repeating texture",
    bad_at="impulses, and detail that occurs only once",
)
def nlm(
    image: Array,
    patch: PatchSize = 7,
    search: SearchSize = 21,
    h: Strength = AUTO,
    sigma: NoiseOffset = AUTO,
    border: Border = "symmetric",
) -> Array:
    """A mean of the pixels whose surrounding patch looks like this pixel's.

    Notes
    -----
    The weights are those of the 2011 article's pixelwise form, except for the centre pixel.
    The article gives it the largest of the others, and here it is 1. The 2005 paper subtracts nothing, as
    `sigma=0` does here.

    References
    ----------
    Buades, Coll and Morel, "Non-local means denoising", Image Processing On Line 1, 2011.
    doi:10.5201/ipol.2011.bcm_nlm

    Buades, Coll and Morel, "A non-local algorithm for image denoising", IEEE Conference on Computer
    Vision and Pattern Recognition, 2005. doi:10.1109/CVPR.2005.38

    Examples
    --------
    >>> clean = dc.sample("camera")[100:228, 200:328]
    >>> noisy = dc.noises.gaussian(clean, sigma=25)
    >>> round(dc.psnr(clean, noisy)), round(dc.psnr(clean, dc.filters.nlm(noisy)))
    (21, 27)
    """
    colours = np.atleast_3d(image)  # grey is one channel
    out, centre = np.empty(colours.shape), search // 2
    for pixel in np.ndindex(image.shape[:2]):
        area = window_at(colours, pixel, search + patch - 1, border)
        # patches[row, col] is the patch around that cell of the search window.
        patches = np.lib.stride_tricks.sliding_window_view(area, (patch, patch), axis=(0, 1))
        distances = ((patches - patches[centre, centre]) ** 2).mean(axis=(2, 3, 4))
        weights = np.exp(-np.maximum(distances - 2 * sigma**2, 0) / h**2)
        window = patches[..., patch // 2, patch // 2]
        out[pixel] = (weights[..., None] * window).sum(axis=(0, 1)) / weights.sum()
    return out.reshape(image.shape)
