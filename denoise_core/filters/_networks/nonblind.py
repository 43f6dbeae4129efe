"""The steps around the U-Net when it is told the noise level."""

from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage, special

from ..._base.parameters import Params
from ..._base.pixels import Array, excerpt, from_levels, is_in_range, level_of, planes_of, to_levels, white_of
from ..._base.tiles import tiles_of
from ..._fast.convolution import halve
from ..._fast.pool import in_parallel, spans
from ...estimation.noise_profiles import WHITE, check_profile
from ...estimation.value_range import stretch_of
from . import unet

_BINOMIAL = np.array([1, 4, 6, 4, 1]) / 16
REACH = unet.REACH + 2 * unet.CELL  # the noise planes depend on the surroundings too
_MOST_OVERSTATED = 4
_OUT_OF_RANGE = np.array([-2, 3]) * 255  # of a narrow picture's stretched levels


class Survey(NamedTuple):
    """What a tile must know of the whole picture."""

    at_black: bool  # the noise is clipped there
    at_white: bool
    limits: tuple[float, float]  # in grey levels; without them a hot pixel would get a halo


UNCLIPPED = Survey(False, False, (-np.inf, np.inf))


class Removal(NamedTuple):
    """What is to be removed."""

    profile: Array  # as `measure_profile` gives it, in grey levels
    strengths: Array  # for brightness and the two colour differences
    clipped: tuple[bool, bool]  # whether the noise was cut off at black, and at white
    limits: tuple[float, float]
    layers: unet.Layers


def remove_white_noise(image: Array, sigma: float, whole: Survey | None = None) -> Array:
    """For other filters to call. `sigma` is in the picture's own values."""
    return remove_noise(image, task_for(image, sigma, "white", 1, 1, None, whole))


def remove_noise(image: Array, task: Removal | None) -> Array:
    if task is None:
        return image.copy()
    out = np.empty(image.shape, np.float32)
    for tile in tiles_of(image.shape, unet.TILE, REACH, unet.ALIGN):
        out[tile.own] = unclipped(cleaned_levels(to_levels(image[tile.read]), task)[tile.inner], task)
    return from_levels(out, image.dtype)


def survey(image: Array, **_: Any) -> Params:
    stretch = stretch_of(excerpt(image))
    limits = UNCLIPPED.limits if stretch.gain == 1 else tuple(stretch.undo(_OUT_OF_RANGE).tolist())
    is_clipped = is_in_range(image)
    at_black, at_white = is_clipped and image.min() == 0, is_clipped and image.max() == white_of(image.dtype)
    return {"whole": Survey(bool(at_black), bool(at_white), limits)}


def task_for(
    image: Array,
    sigma: float,
    noise: str,
    strength: float,
    colour_strength: float,
    profile: Array | None,
    whole: Survey | None = None,
) -> Removal | None:
    profile = WHITE if profile is None else check_profile(profile)
    strengths = np.array([strength, *[colour_strength if image.ndim == 3 else 0] * 2], np.float32)
    if sigma == 0 or not strengths.any():
        return None
    at_black, at_white, limits = whole or survey(image)["whole"]
    in_levels = profile * [1, *[min(sigma / level_of(image.dtype), 1e4)] * 8]
    clipped = (at_black and noise == "white", at_white and noise != "camera")
    # Further training in colour helped with white noise, and not with real cameras.
    layers = unet.layers("colour" if image.ndim == 3 and noise != "camera" else "network")
    return Removal(in_levels, strengths, clipped, limits, layers)


def _blurred(plane: Array) -> Array:
    return ndimage.correlate1d(ndimage.correlate1d(plane, _BINOMIAL, 0), _BINOMIAL, 1)


def _noise_planes(luminance: Array, channels: int, task: Removal) -> Array:
    """What the network is told, at half resolution: the noise at four scales, in brightness and in colour."""
    knots, levels = task.profile[:, 0], task.profile[:, 1:].astype(np.float32)
    levels *= np.repeat(np.maximum(task.strengths[:2], 1) * [1, channels > 1], 4)
    means = halve(luminance)
    told = np.broadcast_to(levels[0], (*means.shape, 8))
    if len(knots) > 1:
        place = np.interp(_blurred(means) / np.sqrt(channels), knots, np.arange(len(knots)))
        below = np.minimum(place.astype(np.intp), len(knots) - 2)
        told = np.diff(levels, axis=0).take(below, axis=0) * (place - below).astype(np.float32)[..., None]
        told += levels.take(below, axis=0)
    # The noise cannot be much larger than the local variation. This keeps a blank area blank, whatever σ is.
    cells = halve(means).repeat(4, axis=1).repeat(4, axis=0)
    varies = np.sqrt(_blurred(halve(halve((luminance - cells) ** 2)))).repeat(2, axis=1).repeat(2, axis=0)
    claimed = np.sqrt(0.75 * told[..., 0] ** 2 + 0.19 * told[..., 1] ** 2) + 1e-12
    return told * np.minimum(_MOST_OVERSTATED * varies / claimed, 1)[..., None]


def cleaned_levels(levels: Array, task: Removal, gates: unet.Gates | None = None) -> Array:
    pixels = unet.as_input(levels.clip(*task.limits))
    noise = _noise_planes(pixels[..., 0], len(planes_of(levels)), task)
    change = unet.correction(task.layers, pixels, noise, gates)
    if task.strengths.min() < 1:
        change *= np.minimum(task.strengths, 1)
    return levels + unet.as_picture(change, levels)


def unclipped(levels: Array, task: Removal) -> Array:
    """Clipping moves the mean of a dark or bright pixel towards grey.

    Find the true value that has this mean.
    """
    if not any(task.clipped):
        return levels
    steps = np.linspace(0, 1, 100) ** 3 * 127
    true = np.concatenate([steps, 255 - steps[::-1]])
    sigma = np.interp(true, task.profile[:, 0], task.profile[:, 1]) * min(task.strengths[0], 1) + 1e-6

    def cut_off(room: Array) -> Array:
        z = -room / sigma
        return sigma * (z * special.ndtr(z) + np.exp(-z * z / 2) / np.sqrt(2 * np.pi))

    means = true + task.clipped[0] * cut_off(true) - task.clipped[1] * cut_off(255 - true)
    means = np.maximum.accumulate(means)
    parts = in_parallel(
        lambda band: np.interp(levels[band], means, true).astype(np.float32), spans(len(levels))
    )
    return np.concatenate(parts)
