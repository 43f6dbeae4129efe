"""Wavelet shrinkage. PyWavelets does the transform."""

from typing import Annotated, Literal

import numpy as np
import pywt

from .._base.annotations import AUTO, Setting
from .._base.decorators import as_filter
from .._base.parameters import Params
from .._base.pixels import Array, from_levels, level_of, planes_of, to_levels
from .._base.tiles import tiles_of
from .._fast.block_shrinkage import from_opponent, to_opponent
from ._parameters import NoiseSigma, estimated_sigma

_LEVELS = 4
_CELL = 2**_LEVELS  # pixels to a coefficient of the coarsest level


WaveletName = Annotated[
    Literal["haar", "db2", "db4", "sym4", "sym8", "coif2"],
    Setting(
        "Wavelet",
        "The Haar wavelet gives blocks. Longer wavelets are smoother, and ring more at edges.",
        tries=("haar", "db2", "sym4", "sym8"),
    ),
]
Thresholding = Annotated[
    Literal["soft", "hard"],
    Setting(
        "Thresholding",
        "Soft thresholding shrinks every coefficient. Hard thresholding keeps it or sets it to zero.",
    ),
]


def _whole_energies(image: Array, wavelet: str, **_: object) -> Params:
    """Tiles agree only if they share their thresholds. Each coefficient is counted in one tile."""
    sums, counts = np.zeros((2, len(planes_of(image)), _LEVELS, 3))
    for tile in tiles_of(image.shape, 1024, _reach(wavelet), _CELL):
        for channel, plane in enumerate(to_opponent(to_levels(image[tile.read]))):
            for level, bands in enumerate(_decompose(plane, wavelet)[1]):
                step = 2 ** (level + 1)
                rows, cols = (
                    slice(part.start // step, part.stop // step if part.stop < length else None)
                    for part, length in zip(tile.inner, plane.shape, strict=True)
                )
                squares = np.array(bands)[:, rows, cols] ** 2
                sums[channel, level] += squares.sum(axis=(1, 2), dtype=float)
                counts[channel, level] += squares[0].size
    return {"energies": sums / counts}


@as_filter(
    label="Wavelet shrinkage",
    family="Transforms",
    place=190,
    is_reference=False,
    reach=lambda params: _reach(params["wavelet"]),
    align=_CELL,
    survey=_whole_energies,
    windowed=False,
    exact_tiles=True,
    by_channel=False,
    strengths=estimated_sigma,
    cost=lambda _: 60,
    formula=r"\hat c = \mathrm{sign}(c) \max(|c| - T, 0),\quad T = \sigma^2 / \sigma_x",
    good_at="Gaussian noise at several scales, quickly",
    bad_at="sharp edges, which ring, and impulses",
)
def wavelet(
    image: Array,
    sigma: NoiseSigma = AUTO,
    wavelet: WaveletName = "sym8",
    mode: Thresholding = "soft",
    *,
    energies: Array | None = None,
) -> Array:
    """Splits the picture into wavelet details at four scales, and shrinks the small ones.

    Each band is shrunk by the BayesShrink threshold σ² / σx, where σx is the standard deviation that it
    would have without noise. Colour is filtered as luminance and two colour differences.

    Notes
    -----
    BayesShrink's threshold is meant for soft shrinking. Hard thresholding doubles it, which is our
    choice.

    References
    ----------
    Chang, Yu and Vetterli, "Adaptive wavelet thresholding for image denoising and compression", IEEE
    Transactions on Image Processing 9(9), 2000. doi:10.1109/83.862633

    Examples
    --------
    >>> clean = dc.sample("camera")[100:228, 200:328]
    >>> noisy = dc.noises.gaussian(clean, sigma=25)
    >>> round(dc.psnr(clean, noisy)), round(dc.psnr(clean, dc.filters.wavelet(noisy)))
    (21, 26)
    """
    variance = (sigma / level_of(image.dtype)) ** 2
    planes = to_opponent(to_levels(image))
    for channel, plane in enumerate(planes):
        coarse, details = _decompose(plane, wavelet)
        for level, which in np.ndindex(_LEVELS, 3):
            band = details[level][which]
            energy = np.mean(band**2, dtype=float) if energies is None else energies[channel, level, which]
            threshold = variance / np.sqrt(max(energy - variance, 1e-12))
            if mode == "hard":
                details[level][which] = band * (np.abs(band) > 2 * threshold)
            else:
                details[level][which] = np.sign(band) * np.maximum(np.abs(band) - threshold, 0)
        restored = pywt.waverec2([coarse, *details[::-1]], wavelet, "symmetric")
        plane[:] = restored[: plane.shape[0], : plane.shape[1]]
    return from_levels(from_opponent(planes), image.dtype)


def _decompose(plane: Array, wavelet: str) -> tuple[Array, list[list[Array]]]:
    """The coarse picture, and three bands a level, finest first. `wavedec2` would warn on small pictures."""
    details = []
    for _ in range(_LEVELS):
        plane, bands = pywt.dwt2(plane, wavelet, "symmetric")
        details.append(list(bands))
    return plane, details


def _reach(wavelet: str) -> int:
    return (pywt.Wavelet(wavelet).dec_len - 1) * (_CELL - 1)
