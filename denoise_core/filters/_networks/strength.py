"""Making a finished result weaker or stronger, for filters that have no noise level to change."""

from typing import Annotated

import numpy as np

from ..._base.annotations import Setting
from ..._base.pixels import Array
from ..._fast.block_shrinkage import from_opponent, to_opponent
from .nonblind import REACH, UNCLIPPED, remove_noise, task_for

_SIGMA_PER_STEP = 8  # grey levels of further noise that are removed for each step of strength above 1
_BLOTCHES = np.array([0.6, 1, 1.6, 2.4])  # colour noise is mostly at the coarser scales

BrightnessStrength = Annotated[
    float,
    Setting(
        "Brightness strength",
        "Below 1, only that share of the brightness noise is removed. Above 1, faint detail is removed too.",
        high=4,
        usual=(0, 2),
        step=0.05,
    ),
]
ColourStrength = Annotated[
    float,
    Setting(
        "Colour strength",
        "The same for colour noise, which shows as coloured specks and blotches.",
        high=4,
        usual=(0, 2),
        step=0.05,
    ),
]


def further_reach(strength: float, colour_strength: float) -> int:
    return REACH if max(strength, colour_strength) > 1 else 0


def at_strength(noisy: Array, cleaned: Array, strength: float, colour_strength: float) -> Array:
    """Below 1, put some of the noise back. Above 1, smooth further. Pictures are float32 grey levels."""
    strengths = np.array(
        [strength, colour_strength, colour_strength][: 3 if noisy.ndim == 3 else 1], np.float32
    )
    if not strengths.any():
        return noisy
    if strengths.min() < 1:
        cleaned = cleaned + from_opponent(
            to_opponent(noisy - cleaned) * (1 - strengths).clip(0)[:, None, None]
        )
    if strengths.max() <= 1:
        return cleaned
    brightness, colour = (strengths[[0, -1]] - 1).clip(0).tolist()
    profile = np.array([[0, *[brightness] * 4, *(colour * _BLOTCHES)]])
    picture = cleaned / np.float32(255)
    task = task_for(picture, _SIGMA_PER_STEP / 255, "white", brightness > 0, colour > 0, profile, UNCLIPPED)
    return remove_noise(picture, task) * np.float32(255)
