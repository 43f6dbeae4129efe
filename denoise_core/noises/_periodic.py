"""Periodic noise: a wave across the picture."""

from typing import Annotated

import numpy as np

from .._base.annotations import Setting
from .._base.decorators import as_noise
from .._base.parameters import GREY_LEVELS
from .._base.pixels import Array
from ._shared import by_bands

Amplitude = Annotated[
    float, Setting("Amplitude A", "The amplitude of the sine wave.", unit=GREY_LEVELS, usual=(0, 100))
]
Period = Annotated[
    float,
    Setting(
        "Period T",
        "The distance from one peak of the wave to the next.",
        low=2,
        high=1e6,
        unit="pixels",
        usual=(2, 64),
        step=0.5,
    ),
]
Angle = Annotated[
    float,
    Setting(
        "Angle θ",
        "The direction of the wave. 0 gives vertical stripes, and 90 horizontal ones.",
        low=-360,
        high=360,
        unit="degrees",
        usual=(0, 180),
    ),
]


@as_noise(
    label="Periodic",
    family="periodic",
    place=100,
    levels=(10, 50),
    formula=r"g = f + A \sin\left( 2\pi\, \frac{x \cos\theta + y \sin\theta}{T} + \varphi \right)",
)
def periodic(
    image: Array,
    amplitude: Amplitude = 30.0,
    period: Period = 8.0,
    angle: Angle = 30.0,
    *,
    seed: int = 0,
    clip: bool = True,
) -> Array:
    """A sine wave over the whole picture, as from electrical interference or a scanner. The seed chooses
    its phase.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, chapter 5.

    Examples
    --------
    >>> noisy = dc.add_noise(np.full((100, 100), 100, np.uint8), "periodic", amplitude=30)
    >>> print(noisy.min(), noisy.max())
    70 130
    """
    rng = np.random.default_rng(seed)
    rows, cols = np.ogrid[: image.shape[0], : image.shape[1]]
    down, across = np.sin(np.radians(angle)) / period, np.cos(np.radians(angle)) / period
    phase = rng.random()

    def make(x: Array, band: slice) -> Array:
        wave = amplitude * np.sin(2 * np.pi * (down * rows[band] + across * cols + phase))
        return x + (wave if x.ndim == 2 else wave[..., None])

    return by_bands(image, make)
