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


def nlm_weights(distances: Array, h: float, sigma: float, centre: str) -> Array:
    """From each patch's distance. The largest weight is made 1, which does not change a weighted mean."""
    exponents, middle = np.maximum(distances - 2 * sigma**2, 0) / h**2, len(distances) // 2
    if centre != "one" and distances.size > 1:
        exponents[middle, middle] = np.inf
        exponents[middle, middle] = exponents.min() if centre == "largest" else np.inf
    return np.exp(exponents.min() - exponents)
