"""A camera's noise, which depends on brightness and is correlated between pixels and channels."""

from typing import Annotated

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from .._base.annotations import Setting
from .._base.decorators import as_noise
from .._base.jpeg import LONGEST_SIDE, through_jpeg
from .._base.parameters import GREY_LEVELS
from .._base.pixels import Array, convert, planes_of, quantize, row_bands, to_levels, white_of

# The noise from black to white, as shares of σ. A camera's tone curve reduces it at both ends.
_BY_BRIGHTNESS = (0.65, 0.9, 1.0, 1.0, 0.95, 0.85, 0.7, 0.55, 0.45)
_COLOUR_WIDTH = 3  # times that of brightness
_COLOUR_DIFFERENCES = np.array([[1, 0, -1], [1, -2, 1]]) / np.sqrt([[4 / 3], [4.0]])


PeakSigma = Annotated[
    float,
    Setting(
        "Standard deviation σ",
        "The standard deviation in the darker mid-tones, where it is greatest.",
        unit=GREY_LEVELS,
        usual=(0, 100),
    ),
]
Correlation = Annotated[
    float,
    Setting(
        "Correlation width",
        "The width of the blur that correlates neighbouring pixels. For colour noise it is three times as "
        "wide.",
        high=5,
        unit="pixels",
        usual=(0, 2),
        step=0.1,
    ),
]
ColourShare = Annotated[
    float,
    Setting(
        "Share in colour",
        "The share of the variance that is in colour. At 0, and in a grey picture, all channels have the "
        "same noise.",
        high=1,
        step=0.05,
    ),
]
JpegQuality = Annotated[
    int,
    Setting(
        "JPEG quality", "The picture is then compressed at this quality. 0 leaves it uncompressed.", high=100
    ),
]


@as_noise(
    label="Camera",
    family="grain",
    place=45,
    levels=(4, 20),
    formula=r"g = \mathrm{JPEG}\left(f + \sigma\, m(f)\, (k_s * n + k_{3s} * c)\right)",
)
def camera(
    image: Array,
    sigma: PeakSigma = 10.0,
    smear: Correlation = 0.7,
    colour: ColourShare = 0.3,
    jpeg: JpegQuality = 0,
    *,
    seed: int = 0,
    clip: bool = True,
) -> Array:
    """Noise that depends on brightness and is correlated between neighbours and channels, as in a photo at
    high ISO.

    Notes
    -----
    The model is our own. Its shape over brightness and its defaults resemble the noise in the
    photos of Nam and others (2016) and of Xu and others (2018).

    Examples
    --------
    >>> grey = np.full((200, 200), 80, np.uint8)
    >>> noise = dc.noises.camera(grey, sigma=10) - 80.0
    >>> round(noise.std()), bool(np.corrcoef(noise[1:].ravel(), noise[:-1].ravel())[0, 1] > 0.4)
    (10, True)
    """
    rng = np.random.default_rng(seed)
    white, colour = white_of(image.dtype), colour if image.ndim == 3 else 0
    shared = _correlated_noise(rng, image.shape[:2], smear, np.sqrt(1 - colour))
    tints = [
        _correlated_noise(rng, shared.shape, _COLOUR_WIDTH * smear, np.sqrt(colour))
        for _ in range(2 * (colour > 0))
    ]
    noisy = np.empty(image.shape, image.dtype)
    for plane, target, parts in zip(planes_of(image), planes_of(noisy), _COLOUR_DIFFERENCES.T, strict=False):
        for band in row_bands(plane):
            grain = shared[band] + sum(part * tint[band] for part, tint in zip(parts, tints, strict=False))
            share = np.interp(plane[band], np.linspace(0, white, len(_BY_BRIGHTNESS)), _BY_BRIGHTNESS)
            target[band] = quantize(plane[band] + sigma * share * grain, image.dtype, False)
    return _compressed(noisy, jpeg) if jpeg else noisy


def _correlated_noise(rng: Generator, shape: tuple[int, ...], width: float, deviation: float) -> Array:
    """Blurred white noise, made with a margin so that the frame is no noisier than the rest."""
    margin = int(3 * width + 0.5)
    gaussian = np.exp(-0.5 * (np.arange(-margin, margin + 1) / max(width, 1e-3)) ** 2)
    field = rng.standard_normal([side + 2 * margin for side in shape], np.float32)
    for axis in (0, 1):
        field = ndimage.correlate1d(field, gaussian / np.sqrt((gaussian**2).sum()), axis)
    return field[margin : margin + shape[0], margin : margin + shape[1]] * np.float32(deviation)


def _compressed(image: Array, quality: int) -> Array:
    if max(image.shape) > LONGEST_SIDE:
        raise ValueError(f"JPEG holds sides up to {LONGEST_SIDE} pixels, not {max(image.shape)}; use jpeg=0.")
    as_bytes = image if image.dtype == np.uint8 else quantize(to_levels(image), np.uint8)
    return convert(through_jpeg(as_bytes, quality), image.dtype)
