"""Stripes: a random offset in each column or row."""

from typing import Annotated, Literal

import numpy as np

from .._base.annotations import Setting
from .._base.decorators import as_noise
from .._base.parameters import GREY_LEVELS
from .._base.pixels import Array
from ._shared import by_bands

OffsetSigma = Annotated[
    float,
    Setting(
        "Standard deviation σ", "The standard deviation of the offsets.", unit=GREY_LEVELS, usual=(0, 50)
    ),
]
Lines = Annotated[Literal["columns", "rows"], Setting("Offsets in", "Which lines have an offset.")]


@as_noise(
    label="Stripes",
    family="periodic",
    place=110,
    levels=(4, 20),
    formula=r"g(x, y) = f(x, y) + o(x),\quad o \sim \mathcal{N}(0, \sigma^2)",
)
def stripes(
    image: Array, sigma: OffsetSigma = 10.0, lines: Lines = "columns", *, seed: int = 0, clip: bool = True
) -> Array:
    """Each column or row has an offset of its own, as in thermal cameras and line scanners.

    Examples
    --------
    >>> noisy = dc.noises.stripes(np.full((4, 1000), 100, np.uint8), sigma=10)
    >>> print((noisy == noisy[0]).all(), round(noisy.std()))
    True 10
    """
    shape = (1, image.shape[1]) if lines == "columns" else (len(image), 1)
    offsets = sigma * np.random.default_rng(seed).standard_normal(shape + (1,) * (image.ndim - 2))
    return by_bands(image, lambda x, band: x + np.broadcast_to(offsets, image.shape)[band])
