"""Noises with a long tail on the bright side: Rayleigh, Erlang and exponential noise.

Textbooks give each by its own a and b. Here all are set by their mean and standard deviation, so that they
can be compared with each other and with Gaussian noise.
"""

from typing import Annotated

import numpy as np

from .._base.annotations import Setting
from .._base.decorators import as_noise
from .._base.pixels import Array
from ._additive import GaussianSigma as Sigma
from ._additive import Mean
from ._shared import by_bands

Shape = Annotated[
    int,
    Setting(
        "Shape b",
        "How many exponential errors are added up. The more there are, the more Gaussian their sum looks.",
        low=1,
        high=100,
        usual=(1, 20),
    ),
]


@as_noise(
    label="Rayleigh",
    family="grain",
    place=44,
    levels=(10, 50),
    formula=r"g = f + z,\quad p(z) = \frac{2}{b} (z - a)\, e^{-(z - a)^2 / b} \text{ for } z \ge a,\quad "
    r"b = \frac{4 \sigma^2}{4 - \pi},\quad a = \mu - \sqrt{\pi b / 4}",
)
def rayleigh(
    image: Array, sigma: Sigma = 20.0, mean: Mean = 0.0, *, seed: int = 0, clip: bool = True
) -> Array:
    """The length of a vector of two Gaussian errors, as in range images and the background of MRI. Its
    histogram has a longer tail on the bright side.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, chapter 5.

    Examples
    --------
    >>> noisy = dc.noises.rayleigh(np.full((100, 100), 100, np.uint8), sigma=10)
    >>> print(noisy.min(), round(noisy.mean()), round(noisy.std()))
    81 100 10
    """
    rng = np.random.default_rng(seed)
    b = 4 * sigma**2 / (4 - np.pi)
    a = mean - np.sqrt(np.pi * b / 4)
    return by_bands(image, lambda x, _: x + a + np.sqrt(b * rng.standard_exponential(x.shape)))


@as_noise(
    label="Erlang",
    family="grain",
    place=46,
    levels=(10, 50),
    formula=r"g = f + z + \mu - \frac{b}{a},\quad p(z) = \frac{a^b z^{b - 1}}{(b - 1)!}\, e^{-a z} "
    r"\text{ for } z \ge 0,\quad a = \frac{\sqrt{b}}{\sigma}",
)
def erlang(
    image: Array, sigma: Sigma = 20.0, shape: Shape = 3, mean: Mean = 0.0, *, seed: int = 0, clip: bool = True
) -> Array:
    """The sum of b exponential errors, as in laser images that were averaged. It is also called gamma noise.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, chapter 5.

    Examples
    --------
    >>> noisy = dc.noises.erlang(np.full((100, 100), 100, np.uint8), sigma=10, shape=4)
    >>> print(noisy.min() >= 80, round(noisy.mean()), round(noisy.std()))
    True 100 10
    """
    rng = np.random.default_rng(seed)
    scale = sigma / np.sqrt(shape)  # 1 / a
    return by_bands(image, lambda x, _: x + mean + scale * (rng.standard_gamma(shape, x.shape) - shape))


@as_noise(
    label="Exponential",
    family="grain",
    place=48,
    levels=(10, 50),
    formula=r"g = f + z + \mu - \frac{1}{a},\quad p(z) = a\, e^{-a z} \text{ for } z \ge 0,\quad "
    r"a = \frac{1}{\sigma}",
)
def exponential(
    image: Array, sigma: Sigma = 20.0, mean: Mean = 0.0, *, seed: int = 0, clip: bool = True
) -> Array:
    """Its histogram starts at its highest point and then falls, as in laser images. It is Erlang noise with
    b = 1.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, chapter 5.

    Examples
    --------
    >>> noisy = dc.noises.exponential(np.full((100, 100), 100, np.uint8), sigma=10)
    >>> print(noisy.min(), round(noisy.mean()), round(noisy.std()))
    90 100 10
    """
    rng = np.random.default_rng(seed)
    return by_bands(image, lambda x, _: x + mean + sigma * (rng.standard_exponential(x.shape) - 1))
