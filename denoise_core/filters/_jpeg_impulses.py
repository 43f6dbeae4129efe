"""Salt and pepper that was then saved as JPEG."""

from typing import Annotated

import numpy as np

from .._base.annotations import Setting
from .._base.decorators import as_filter
from .._base.parameters import GREY_LEVELS
from .._base.pixels import Array, from_levels, level_of, to_levels
from .._base.tiles import tiles_of
from .._fast.convolution import halve
from ._networks import unet
from ._networks.nonblind import REACH, UNCLIPPED, remove_white_noise
from ._networks.strength import BrightnessStrength, ColourStrength, at_strength, further_reach

_MID_GREY = np.array([221, 0, 0], np.float32)  # in opponent colours


RemainingSigma = Annotated[
    float,
    Setting(
        "Remaining noise σ",
        "The standard deviation of the faint ringing that remains. Smooth pictures gain from a larger value.",
        unit=GREY_LEVELS,
        usual=(0, 15),
        step=0.5,
        tries=(0, 1.5, 2.5, 4, 7),
    ),
]


@as_filter(
    label="Network for JPEG impulses",
    family="Beyond the textbook",
    place=260,
    is_reference=False,
    reach=lambda params: unet.REACH + REACH + further_reach(params["strength"], params["colour_strength"]),
    align=unet.ALIGN,
    windowed=False,
    exact_tiles=True,
    by_channel=False,
    any_scale=False,
    cost=lambda _: 600,
    memory=220,
    formula=r"\hat f = g + W_n\, \mathrm{relu}( \cdots \mathrm{relu}(W_1\, g))",
    good_at="salt and pepper that was saved as JPEG",
    bad_at="Gaussian noise",
)
def jpeg_impulses(
    image: Array,
    grain: RemainingSigma = 2.5,
    strength: BrightnessStrength = 1.0,
    colour_strength: ColourStrength = 1.0,
) -> Array:
    """A neural network for salt and pepper that was then saved as JPEG.

    JPEG turns each impulse into a near-black or near-white speck, causes ringing in its 8×8 block, and
    reduces the saturation around it. No pixel is left clean, so there is none to rebuild the rest from.

    Notes
    -----
    It has the layers of `network`, but narrower. It was trained on densities up to 40%, in whole
    pixels or single channels, and on qualities from 45 to 100.

    Examples
    --------
    >>> clean = dc.sample("camera")[100:228, 200:328]
    >>> noisy = dc.add_noise(dc.noises.salt_pepper(clean), "camera", sigma=0, jpeg=80)
    >>> dc.psnr(clean, dc.filters.jpeg_impulses(noisy)) > dc.psnr(clean, dc.denoise(noisy, "median")) + 2
    True
    """
    out = np.empty(image.shape, np.float32)
    for tile in tiles_of(image.shape, unet.TILE, unet.REACH, unet.ALIGN):
        levels = to_levels(image[tile.read])
        colour = levels if levels.ndim == 3 else np.dstack([levels] * 3)
        pixels = unet.as_input(colour)
        # The first layers see only differences, so they are told how near black or white each place is.
        surroundings = np.zeros((len(pixels) // 2, pixels.shape[1] // 2, 8), np.float32)
        surroundings[..., :3], surroundings[..., 3] = halve(pixels) - _MID_GREY, 64
        change = unet.as_picture(unet.correction(unet.layers("jpeg_impulses"), pixels, surroundings), colour)
        out[tile.own] = (levels + (change if levels.ndim == 3 else change.mean(axis=2)))[tile.inner]
    sigma = grain / level_of(image.dtype) / 255
    cleaned = remove_white_noise(out / 255, sigma, whole=UNCLIPPED) * 255
    return from_levels(at_strength(to_levels(image), cleaned, strength, colour_strength), image.dtype)
