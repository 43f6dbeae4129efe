"""The blind network: a U-Net that is not told the noise.

It has two outputs for every pixel: a change, and the probability that the pixel has no noise at all.
Pictures are float32 in grey levels, from 0 to 255.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from ..._base.pixels import Array, planes_of, to_levels
from ..._base.tiles import Tile, tiles_of
from . import unet
from .blind_inputs import LOGIT_GAIN, local_measurements

REACH = unet.REACH + 2 * unet.CELL  # the local measurements reach a little farther than the layers
SURELY_NOISELESS = 0.9  # a pixel with a higher probability of having no noise is left exactly as it is
LIMITS = (-128, 383)  # values beyond these, such as a hot pixel in a dim frame, are clipped for the network


class Prediction(NamedTuple):
    change: Array  # what to add to the picture
    noiseless: Array  # (H, W): the probability that a pixel has no noise


def predict(levels: Array, weights: str = "blind") -> Prediction:
    output = unet.correction(unet.layers(weights), *_inputs(levels))[: len(levels), : levels.shape[1]]
    noiseless = special.expit(output[..., 3] * np.float32(LOGIT_GAIN))
    change = output[..., 0] / np.float32(3**0.5) if levels.ndim == 2 else unet.as_picture(output, levels)
    share = np.where(noiseless > SURELY_NOISELESS, np.float32(0), 1 - noiseless)
    return Prediction(change * (share if levels.ndim == 2 else share[..., None]), noiseless)


def in_tiles(levels: Array, weights: str = "blind") -> Iterator[tuple[Tile, Prediction]]:
    """The prediction for each part of a picture of any size."""
    for tile in tiles_of(levels.shape, unet.TILE, REACH, unet.ALIGN):
        yield tile, predict(levels[tile.read], weights)


def stretched(image: Array, black: float, white: float) -> Array:
    """The picture in float32, with the grey levels `black` and `white` moved to 0 and 255."""
    levels = to_levels(image)
    return (
        levels
        if (black, white) == (0, 255)
        else (levels - np.float32(black)) * np.float32(255 / (white - black))
    )


def _inputs(levels: Array) -> tuple[Array, Array]:
    """A grey picture is given as a colour picture whose three channels are equal."""
    levels = levels.clip(*LIMITS)
    colour = np.dstack([levels] * 3) if levels.ndim == 2 else levels
    framed = np.pad(colour, (*unet.frames(levels), (0, 0)), "symmetric")
    pixels = unet.as_input(framed)
    return pixels, local_measurements(planes_of(framed).copy(), planes_of(pixels).copy())
