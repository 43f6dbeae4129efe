"""Naming the noise in a picture that has no clean copy."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._base.pixels import Array, check_picture, check_scale, excerpt, is_in_range, to_levels
from .._fast.pool import in_parallel
from ..estimation.noise_estimator import SMALLEST_SIDE, estimate_camera_noise
from ..estimation.noise_profiles import camera_profile
from ..estimation.value_range import own_white, stretch_of
from .grain import grain
from .impulses import impulses
from .periodic import stripes
from .verdict import Diagnosis

_SMALLEST_SIDE = 16


def diagnose(image: Array) -> Diagnosis:
    """Name the noise in a picture and measure its level. A large picture is judged by an excerpt.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.

    Returns
    -------
    Diagnosis

    Examples
    --------
    >>> found = dc.diagnose(dc.add_noise(dc.sample("camera"), "salt_pepper", density=0.2))
    >>> found.kind, round(found.level, 1)
    ('salt_pepper', 0.2)
    """
    whole = check_scale(check_picture(image))
    pixels = excerpt(whole)
    if min(pixels.shape[:2]) < _SMALLEST_SIDE:
        evidence = f"With a side under {_SMALLEST_SIDE} pixels, noise cannot be told from detail."
        return Diagnosis("none", 0.0, evidence)
    looks: list[Callable[[], Any]] = [partial(_specks_or_grain, pixels), partial(stripes, whole)]
    found, wave = in_parallel(lambda look: look(), looks)
    rival = found.level if found.kind in ("gaussian", "camera") else 0
    return wave if wave and found.family in ("none", "grain") and wave.level > rival else found


def _specks_or_grain(pixels: Array) -> Diagnosis:
    levels, stretch = to_levels(pixels), stretch_of(pixels)
    clipped = is_in_range(pixels)
    # Deep data in a small part of its range is judged as it is shown: stretched.
    stretched = stretch.apply(levels)
    reading = estimate_camera_noise(stretched) if min(pixels.shape[:2]) >= SMALLEST_SIDE else None
    if clipped:
        white = own_white(pixels)
        full = levels if white == 255 else np.minimum(levels * np.float32(255 / white), 255)
        as_bytes = reading if white > 127 and stretch.gain == 1 else None  # as after JPEG
        if found := impulses(full, as_bytes):
            params = {
                name: value * white / 255 if name == "sigma" else value
                for name, value in found.params.items()
            }
            return replace(found, params=params, white=white)
    found = grain(stretched, clipped and stretch.gain == 1, reading, stretch)
    if reading and found.kind == "camera":
        found = replace(found, profile=camera_profile(pixels, reading, stretch)[1])
    return found
