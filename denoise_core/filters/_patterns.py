"""Subtracting a pattern, such as stripes, from a picture that it may have pushed beyond black or white."""

from typing import Annotated, Literal

import numpy as np

from .._base.annotations import Setting
from .._base.pixels import Array, unclipped, white_of

Clipped = Annotated[
    Literal["restore", "keep", "subtract"],
    Setting(
        "Black and white",
        "What happens to black and white pixels, where the pattern was cut off. They are restored from their "
        "neighbours, kept for a later filter for impulses, or treated like all others.",
    ),
]
Share = Annotated[
    float,
    Setting("Strength", "The share of the pattern that is removed.", high=1, step=0.05),
]


def measurable(image: Array, clipped: str) -> Array:
    """The values that show the whole pattern."""
    return unclipped(image) | (clipped == "subtract")


def subtracted(plane: Array, pattern: Array, clipped: str) -> Array:
    """A clipped pixel takes the mean of its neighbours, as far as the clipping allows."""
    out, white = plane - pattern, white_of(plane.dtype)
    rows, cols = np.nonzero(~measurable(plane, clipped))
    # A white pixel was at least as bright as white minus the pattern, and a black one at most minus it.
    limit, is_white = out[rows, cols].clip(0, white), plane[rows, cols] > 0
    low, high = np.where(is_white, limit, 0), np.where(is_white, white, limit)
    if clipped == "keep":
        low, high = np.zeros_like(low), np.full_like(high, white)
    out[rows, cols] = plane[rows, cols]
    beside = np.array(
        [
            np.ravel_multi_index((rows + down, cols + across), plane.shape, "clip")
            for down, across in ((-1, 0), (1, 0), (0, -1), (0, 1))
        ]
    )
    for _ in range(30):
        out[rows, cols] = out.take(beside).mean(axis=0).clip(low, high)
    return out


def finished(plane: Array, cleaned: Array, clipped: str, strength: float) -> Array:
    result = cleaned if strength == 1 else plane + strength * (cleaned - plane)
    return np.where(measurable(plane, clipped), result, plane) if clipped == "keep" else result
