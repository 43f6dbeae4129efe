"""Centre-weighted medians of every 3×3 window, from its nine ranks."""

import numpy as np

from .._base.pixels import Array, level_of
from .._base.windows import pad
from .window_ranks import rank_filter

MARGINS = (40, 25, 10, 5)  # the thresholds δ, in grey levels, for centre weights 1, 3, 5 and 7


def replace_outliers(plane: Array, s: float, passes: int, border: str) -> Array:
    """Counting the centre 2k more times just clamps it between the values k places from the median."""
    for _ in range(passes):
        padded = pad(plane, 3, border)
        ranked = {rank: rank_filter(padded, 3, rank) for rank in range(9)}
        median, pixel = ranked[4], plane.astype(np.float64)
        # The five values nearest the median are neighbours in sorted order: try each such run.
        runs = [np.maximum(median - ranked[first], ranked[first + 4] - median) for first in range(5)]
        allowance = s * np.minimum.reduce(runs).astype(np.float64)
        impulse = np.zeros(plane.shape, bool)
        for k, margin in enumerate(MARGINS):
            weighted = np.clip(plane, ranked[4 - k], ranked[4 + k])
            impulse |= np.abs(weighted - pixel) > allowance + margin * level_of(plane.dtype)
        plane = np.where(impulse, median, plane)
    return plane
