"""Looking for waves and stripes, apart from any random noise."""

from dataclasses import replace

import numpy as np

from .._base.pixels import Array, in_any_channel, middle_of, unclipped
from ..estimation.value_range import black_and_white
from ..filters import chain
from ..filters._networks.blind import stretched
from .periodic_noise import periodic_noise
from .stripe_noise import stripe_noise
from .verdict import Diagnosis

PATTERN_SIDE = 1024  # patterns, and the noise under them, are judged in the middle of a larger picture


def pattern_in(image: Array) -> Diagnosis | None:
    """A narrow range, such as a thermal camera's, is judged after a stretch."""
    middle = _without_margins(middle_of(image, PATTERN_SIDE))
    black, white = black_and_white(middle)
    if (black, white) == (0, 255):
        return _waves_and_stripes(middle)
    if not (found := _waves_and_stripes((stretched(middle, black, white) / 255).clip(0, 1))):
        return None
    evidence = f"{found.evidence} That is after stretching the contrast."
    return replace(found, level=found.level * (white - black) / 255, evidence=evidence)


def _without_margins(image: Array) -> Array:
    """A pure black or white margin shows no pattern, and the filters leave it alone."""
    rows, cols = (np.flatnonzero(in_any_channel(unclipped(image)).any(axis=axis)) for axis in (1, 0))
    return image[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1] if len(rows) else image


def _waves_and_stripes(image: Array) -> Diagnosis | None:
    """Waves come first, since one that runs along the rows would pass for offsets."""
    if not (waves := periodic_noise(image)):
        return stripe_noise(image)
    if not (stripes := stripe_noise(without(waves, image))):
        return waves
    return replace(
        waves, evidence=f"{waves.evidence} {stripes.evidence}", pattern=waves.pattern + stripes.pattern
    )


def without(pattern: Diagnosis, image: Array) -> Array:
    return chain(middle_of(image, PATTERN_SIDE), pattern.pattern)
