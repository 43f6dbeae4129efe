"""The filters, as functions: `dc.filters.median(noisy, size=3)`.

Each takes a picture and returns a new one of the same shape and dtype. Brightnesses are in 8-bit grey
levels whatever the dtype. `dc.denoise(noisy, "median", size=3)` is the same call by name.
"""

from .._base.declarations import Filter as _Filter
from .._base.decorators import declarations_in as _declarations_in
from ._acwm import acwm
from ._adaptive_median import adaptive_median
from ._band_reject import band_reject
from ._bilateral import bilateral
from ._blind_network import blind_network
from ._bm3d import bm3d
from ._by_intensity import by_intensity
from ._chain import chain
from ._conservative import adaptive_conservative, conservative
from ._dct import dct
from ._destripe import destripe
from ._inpainting import impulse_inpaint
from ._jpeg_impulses import jpeg_impulses
from ._linear import gaussian, kernel
from ._lowpass import lowpass
from ._means import arithmetic_mean, contraharmonic_mean, geometric_mean, harmonic_mean
from ._network import network
from ._nlm import nlm
from ._notch import notch
from ._order_statistics import alpha_trimmed_mean, maximum, median, midpoint, minimum, threshold_median
from ._perona_malik import perona_malik
from ._total_variation import total_variation
from ._wavelet import wavelet
from ._wiener import wiener

__all__ = [
    "acwm",
    "adaptive_conservative",
    "adaptive_median",
    "alpha_trimmed_mean",
    "arithmetic_mean",
    "band_reject",
    "bilateral",
    "blind_network",
    "bm3d",
    "by_intensity",
    "chain",
    "conservative",
    "contraharmonic_mean",
    "dct",
    "destripe",
    "gaussian",
    "geometric_mean",
    "harmonic_mean",
    "impulse_inpaint",
    "jpeg_impulses",
    "kernel",
    "lowpass",
    "maximum",
    "median",
    "midpoint",
    "minimum",
    "network",
    "nlm",
    "notch",
    "perona_malik",
    "threshold_median",
    "total_variation",
    "wavelet",
    "wiener",
]

FILTERS: dict[str, _Filter] = _declarations_in(globals())


def __dir__() -> list[str]:
    return __all__
