"""Adaptive local noise reduction: smooth where the window varies no more than noise does."""

import numpy as np

from .._base.annotations import AUTO
from .._base.decorators import as_filter
from .._base.pixels import Array
from .._base.windows import size_reach, window_at
from .._fast import window_sums
from . import _overflows
from ._explanations.adaptive import explain_wiener
from ._parameters import Border, NoiseSigma, WindowSize, estimated_sigma


@as_filter(
    label="Wiener (local)",
    family="Adaptive",
    place=160,
    fast=window_sums.wiener,
    explain=explain_wiener,
    overflows=_overflows.WIENER,
    reach=size_reach,
    strengths=estimated_sigma,
    formula=r"\hat f = g - \min\left(\frac{\sigma^2}{\sigma_S^2}, 1\right) (g - \mu_S)",
    good_at="Gaussian noise, with sharper edges than a mean",
    bad_at="noise along edges, and impulses, which look like detail to it",
)
def wiener(
    image: Array, size: WindowSize = 3, sigma: NoiseSigma = AUTO, border: Border = "symmetric"
) -> Array:
    """Moves the pixel towards the window's mean, by the share of the window's variance that is noise.

    References
    ----------
    Lee, "Digital image enhancement and noise filtering by use of local statistics", IEEE Transactions
    on Pattern Analysis and Machine Intelligence 2(2), 1980. doi:10.1109/TPAMI.1980.4766994

    Examples
    --------
    >>> clean = dc.sample("camera")[100:228, 200:328]
    >>> noisy = dc.noises.gaussian(clean, sigma=25)
    >>> round(dc.psnr(clean, noisy)), round(dc.psnr(clean, dc.filters.wiener(noisy)))
    (21, 26)
    """
    out = np.empty(image.shape)
    for pixel in np.ndindex(image.shape):
        window = window_at(image, pixel, size, border)
        share = sigma**2 / window.var() if window.var() > sigma**2 else 1
        out[pixel] = image[pixel] - share * (image[pixel] - window.mean())
    return out
