"""Non-local means: a mean of the pixels whose surroundings look alike."""

from typing import Annotated, Literal

import numpy as np

from .._base.annotations import AUTO, Setting
from .._base.decorators import as_filter
from .._base.parameters import Params
from .._base.pixels import Array
from .._base.windows import window_at
from .._fast import similarity_mean, weighted_patches
from .._fast.weighted_patches import patch_curve
from ..estimation.noise_level import estimate_sigma
from ._explanations.weighted_means import explain_nlm
from ._parameters import Border, scaled_strength, strength
from ._weights import nlm_weights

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
PatchSigma = Annotated[
    float,
    Setting(
        "Patch Gaussian σp",
        "The standard deviation of the Gaussian that weights a patch's pixels, which Buades calls a. "
        "With 0, all weigh the same.",
        high=100,
        unit="pixels",
        usual=(0, 5),
        step=0.25,
    ),
]
Centre = Annotated[
    Literal["one", "largest", "zero"],
    Setting(
        "Centre weight",
        "A pixel's own patch matches perfectly, which gives it the weight one. Buades gives it the "
        "largest of the other weights instead.",
        tries=("one",),  # with another, every later trial would be far slower
    ),
]


def _cost(params: Params) -> float:
    is_compiled = weighted_patches.is_compiled(params["patch_sigma"], params["centre"])
    return 10 + params["search"] ** 2 * (0.25 + 0.01 * params["patch"]) * (1 if is_compiled else 30)


def _strengths(image: Array, params: Params) -> Params:
    noise = params["sigma"] or estimate_sigma(image)
    if params["sigma"] == 0:  # no noise variance is subtracted, so h must be larger
        return {"h": scaled_strength(noise, 0.93, -0.15)}
    return {"sigma": noise, "h": scaled_strength(noise, 0.63 if image.ndim == 2 else 0.56, -0.3)}


@as_filter(
    label="Non-local means",
    family="Edge-preserving",
    place=180,
    fast=weighted_patches.nlm,
    explain=explain_nlm,
    reach=lambda params: params["patch"] // 2 + params["search"] // 2,
    by_channel=False,
    strengths=_strengths,
    cost=_cost,
    also_called="NLM Buades",
    scratch=lambda params, _: similarity_mean.scratch_bytes(params["patch"] + params["search"]),
    formula=r"\hat f(p) = \frac{1}{Z} \sum_{q} w(p, q)\, g(q),\quad"
    r" w = e^{-\max(d^2(p, q) - 2\sigma^2,\, 0) / h^2},\quad"
    r" d^2 = \sum_k G_{\sigma_p}(k)\, (g(p + k) - g(q + k))^2",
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
    patch_sigma: PatchSigma = 0.0,
    centre: Centre = "one",
) -> Array:
    """A mean of the pixels whose surrounding patch looks like this pixel's.

    Notes
    -----
    With `centre="largest"`, the weights are those of the 2011 article's pixelwise form. The 2005 paper
    subtracts nothing, and weights the patch by a Gaussian: give `sigma=0` and a `patch_sigma`. These forms
    are not compiled, and so are much slower than the default one.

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
    out, middle = np.empty(colours.shape), search // 2
    gaussian = np.outer(patch_curve(patch, patch_sigma), patch_curve(patch, patch_sigma))
    for pixel in np.ndindex(image.shape[:2]):
        area = window_at(colours, pixel, search + patch - 1, border)
        # patches[row, col] is the patch around that cell of the search window.
        patches = np.lib.stride_tricks.sliding_window_view(area, (patch, patch), axis=(0, 1))
        squares = ((patches - patches[middle, middle]) ** 2).mean(axis=2)
        weights = nlm_weights((gaussian * squares).sum(axis=(2, 3)), h, sigma, centre)
        window = patches[..., patch // 2, patch // 2]
        out[pixel] = (weights[..., None] * window).sum(axis=(0, 1)) / weights.sum()
    return out.reshape(image.shape)
