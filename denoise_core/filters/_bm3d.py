"""BM3D: block matching and 3-D filtering."""

from typing import Annotated, Literal

import numpy as np
import pywt

from .._base.annotations import AUTO, Setting
from .._base.decorators import as_filter
from .._base.parameters import Params
from .._base.pixels import Array, excerpt, from_levels, level_of, to_levels
from .._fast.block_matching import BLOCK, at_least_a_block, match_blocks
from .._fast.block_shrinkage import COSINES, Basis, basis, from_opponent, shrink, to_opponent
from ..estimation.noise_level import block_spectra, estimate_sigma, noise_curve
from ..estimation.noise_models import Stabiliser, fit_model
from ..estimation.noise_spectrum import SMALLEST_SIDE, flat_blocks, noise_spectrum
from ._parameters import NoiseSigma

_STEP, _RADIUS = 3, 24
_STABILISED = {"clipped": "gaussian", "poisson": "poisson", "speckle": "speckle"}


def _spline_wavelets() -> Basis:
    """The bior1.5 wavelet transform of 8 samples, with rows of unit length."""
    coarse = np.eye(BLOCK)
    details: list[Array] = []
    while len(coarse) > 1:
        coarse, detail = pywt.dwt(coarse, "bior1.5", "periodization", axis=0)
        details.insert(0, detail)
    matrix = np.concatenate([coarse, *details])
    return basis(matrix / np.linalg.norm(matrix, axis=1, keepdims=True))


_WAVELETS = _spline_wavelets()


def two_stages(levels: Array, noise: Array | float) -> Array:
    """Hard thresholding gives a first estimate, which guides new groups and a Wiener filter.

    Blocks are matched on luminance alone. The stages use different transforms, so that the second does
    not mistake the artefacts of the first for detail. With a measured spectrum, both use the DCT.
    """
    planes = to_opponent(at_least_a_block(levels))
    gain = len(planes)  # opponent luminance has √3 times the contrast of grey
    variance = float(np.mean(np.square(noise)))
    first = _WAVELETS if np.ndim(noise) == 0 else COSINES
    groups = match_blocks(planes[0], _STEP, _RADIUS, 16, 3000 * gain + 2 * variance)
    pilots = shrink(planes, groups, noise, 2.7, transform=first)
    groups = match_blocks(pilots[0], _STEP, _RADIUS, 32, 400 * gain, shift=_STEP + 1)
    return from_opponent(shrink(planes, groups, noise, pilots=pilots))[: levels.shape[0], : levels.shape[1]]


def remove_noise(levels: Array, sigma: float, noise: str) -> Array:
    if noise not in _STABILISED:
        return two_stages(levels, sigma)
    stabiliser = Stabiliser(_STABILISED[noise], sigma)
    even = stabiliser.apply(levels)
    return stabiliser.undo(two_stages(even, sigma if noise == "clipped" else stabiliser.deviation(even)))


NoiseModel = Annotated[
    Literal["white", "clipped", "poisson", "speckle", "camera"],
    Setting(
        "Noise model",
        "White noise is the model of the paper. Clipped also corrects the bias from clipping at black and "
        "white. Poisson and speckle stabilise the variance first, and σ is then the standard deviation at "
        "white. Camera measures the spectrum of correlated or compressed noise.",
        tries=("white", "clipped", "poisson", "speckle", "camera"),
    ),
]
Spectrum = Annotated[
    Array | None,
    Setting(
        "Noise spectrum",
        "For camera noise: relative standard deviations as (channels, 64), one for each DCT coefficient. By"
        " default they are measured.",
        kind="array",
        shown=False,
    ),
]


def _strengths(image: Array, params: Params) -> Params:
    noise, smallest = params["noise"], min(image.shape[:2])
    if noise == "camera" and smallest >= SMALLEST_SIDE:
        spectrum = noise_spectrum(flat_blocks(to_opponent(to_levels(excerpt(image))))) + 1e-6
        return {"sigma": np.sqrt(np.mean(spectrum**2)), "spectrum": spectrum}
    if params["sigma"] is not None:
        return {}
    if noise in _STABILISED and smallest >= BLOCK:
        return {"sigma": fit_model(noise_curve(block_spectra(image)), _STABILISED[noise]).sigma}
    return {"sigma": estimate_sigma(image)}


@as_filter(
    label="BM3D",
    family="Beyond the textbook",
    place=240,
    is_reference=False,
    reach=lambda _: 2 * (_RADIUS + BLOCK),
    windowed=False,
    by_channel=False,
    strengths=_strengths,
    cost=lambda _: 2000,
    memory=110,
    formula=r"\hat G = T^{-1}\left( \frac{|T P|^2}{|T P|^2 + \sigma^2}\, T G \right)",
    good_at="Gaussian and Poisson noise, losing less detail than the textbook filters; also at camera noise, "
    "if the noise model says so",
    bad_at="impulses; it is also slow",
)
def bm3d(
    image: Array, sigma: NoiseSigma = AUTO, noise: NoiseModel = "white", spectrum: Spectrum = None
) -> Array:
    """Stacks similar blocks into groups G and shrinks their 3-D transform. It runs twice, and the first
    result P guides the second run.

    Notes
    -----
    Every noise model but "white" is our addition. Blocks are looked for up to 24 pixels up, down
    and left, and 23 right, which suits the processor's vector instructions.

    References
    ----------
    Dabov, Foi, Katkovnik and Egiazarian, "Image denoising by sparse 3-D transform-domain
    collaborative filtering", IEEE Transactions on Image Processing 16(8), 2007.
    doi:10.1109/TIP.2007.901238

    Examples
    --------
    >>> clean = dc.sample("camera")[100:228, 200:328]
    >>> noisy = dc.noises.gaussian(clean, sigma=25)
    >>> round(dc.psnr(clean, noisy)), round(dc.psnr(clean, dc.filters.bm3d(noisy)))
    (21, 29)
    """
    if sigma == 0:
        return image.copy()
    levels, sigma = to_levels(image), sigma / level_of(image.dtype)
    if noise != "camera" or spectrum is None:
        return from_levels(remove_noise(levels, sigma, noise), image.dtype)
    if spectrum.shape != (1 if image.ndim == 2 else 3, BLOCK**2) or not spectrum.any():
        raise ValueError(
            f"spectrum must hold 64 noise levels for each channel, not all 0; its shape is {spectrum.shape}."
        )
    # Neighbouring blocks share correlated noise, so averaging a group removes less of it.
    scale = 1.15 * sigma / np.sqrt(np.mean(spectrum**2))
    return from_levels(two_stages(levels, scale * spectrum), image.dtype)
