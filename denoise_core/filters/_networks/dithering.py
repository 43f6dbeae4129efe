"""The thresholds of ordered dithering."""

import numpy as np

from ..._base.pixels import Array


def bayer_thresholds(side: int) -> Array:
    """A square of evenly spread thresholds between 0 and 1. Its side is a power of two."""
    order = np.zeros((1, 1), np.float32)
    while len(order) < side:
        order = np.block([[4 * order, 4 * order + 2], [4 * order + 3, 4 * order + 1]])
    return (order + 0.5) / order.size
