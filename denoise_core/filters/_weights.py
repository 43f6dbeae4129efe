"""Tables of weights that filters and their explanations share."""

import numpy as np

from .._base.pixels import Array
from .._base.windows import Size, sides

Table = tuple[tuple[float, ...], ...]


def gaussian_weights(sigma_space: float, size: Size | None) -> list[Array]:
    """The weights down and across. Each sums to 1. Without a size, they end at four standard deviations."""
    lengths = sides(size or 2 * int(4 * sigma_space + 0.5) + 1)
    curves = [np.exp(-0.5 * ((np.arange(side) - side // 2) / sigma_space) ** 2) for side in lengths]
    return [each / each.sum() for each in curves]


def scaled_weights(weights: Table) -> Array:
    """The table scaled to sum 1, unless it sums to 0 (as 0.1 + 0.2 - 0.3 does)."""
    table = np.array(weights)
    return table / table.sum() if abs(table.sum()) > 1e-12 * np.abs(table).sum() else table


def distance_weights(size: Size, sigma_space: float) -> Array:
    """The weight that each cell of the window gets for its distance from the centre."""
    down, across = (np.arange(side) - side // 2 for side in sides(size))
    return np.exp(-np.add.outer(down**2, across**2) / (2 * sigma_space**2))
