"""Impulses: some pixels are replaced, and the rest are untouched."""

import math
from fractions import Fraction
from typing import Annotated, Literal

import numpy as np
from numpy.random import Generator

from .._base.annotations import Setting
from .._base.decorators import as_noise, declaration_of
from .._base.parameters import GREY_LEVELS
from .._base.pixels import Array, planes_of, white_of
from ._additive import gaussian


def _decimal(number: float) -> Fraction:
    """The number as it was typed: in floats, 100 × 0.29 falls just short of 29."""
    return Fraction(number).limit_denominator(10**9)


def _sites(
    count: int, rng: Generator, density: float, salt_fraction: float, sampling: str
) -> tuple[Array, Array]:
    """Flat positions of the white and of the black impulses among `count` pixels."""
    if sampling == "independent":
        coin = rng.random(count)
        salted = coin < density * salt_fraction
        return np.flatnonzero(salted), np.flatnonzero((coin < density) & ~salted)
    hits, share = count * _decimal(density), _decimal(salt_fraction)
    salt = math.floor(hits * share)
    if sampling == "exact":
        chosen = rng.choice(count, salt + math.floor(hits * (1 - share)), replace=False)
        return chosen[:salt], chosen[salt:]
    chosen = rng.integers(count, size=math.floor(hits))
    # The last draw of a pixel decides its colour, so that neither colour is favoured.
    last = len(chosen) - 1 - np.unique(chosen[::-1], return_index=True)[1]
    is_salt = rng.permutation(len(chosen))[last] < salt
    return chosen[last][is_salt], chosen[last][~is_salt]


def _with_impulses(
    image: Array, rng: Generator, density: float, salt_fraction: float, sampling: str, per_channel: bool
) -> Array:
    noisy = np.array(image, order="C")
    height, width = image.shape[:2]
    for target in planes_of(noisy) if per_channel else [noisy]:
        whites, blacks = _sites(height * width, rng, density, salt_fraction, sampling)
        target[np.divmod(whites, width)] = white_of(image.dtype)
        target[np.divmod(blacks, width)] = 0
    return noisy


Density = Annotated[
    float, Setting("Density", "The share of the pixels that are replaced.", high=1, step=0.01)
]
SaltFraction = Annotated[
    float, Setting("Share of salt", "The share of the impulses that are white.", high=1, step=0.05)
]
Sampling = Annotated[
    Literal["exact", "independent", "with_replacement"],
    Setting(
        "Sampling",
        "Exact replaces the density's share of the pixels, rounded down for each colour. Independent decides "
        "for each pixel by chance. With replacement may draw a pixel twice, so it replaces fewer pixels.",
    ),
]
PerChannel = Annotated[
    bool,
    Setting(
        "Each channel on its own",
        "In a colour picture, red, green and blue get their impulses at different pixels.",
    ),
]


@as_noise(
    label="Salt and pepper",
    family="impulse",
    place=70,
    levels=(0.1, 0.9),
    formula=r"P(g = \mathrm{white}) = p\,s,\quad P(g = \mathrm{black}) = p\,(1 - s)",
)
def salt_pepper(
    image: Array,
    density: Density = 0.2,
    salt_fraction: SaltFraction = 0.5,
    sampling: Sampling = "exact",
    per_channel: PerChannel = False,
    *,
    seed: int = 0,
    clip: bool = True,
) -> Array:
    """Some pixels turn black or white and the rest stay unchanged, as with transmission errors.

    Examples
    --------
    >>> grey = np.full((100, 100), 100, np.uint8)
    >>> dc.count_extremes(dc.noises.salt_pepper(grey, density=0.2))
    (1000, 1000)
    """
    return _with_impulses(image, np.random.default_rng(seed), density, salt_fraction, sampling, per_channel)


@as_noise(
    label="Salt",
    family="impulse",
    place=50,
    levels=(0.1, 0.5),
    formula=r"P(g = \mathrm{white}) = p,\quad P(g = f) = 1 - p",
)
def salt(
    image: Array,
    density: Density = 0.1,
    sampling: Sampling = "exact",
    per_channel: PerChannel = False,
    *,
    seed: int = 0,
    clip: bool = True,
) -> Array:
    """Some pixels turn white, as with hot pixels or dust on a negative.

    Examples
    --------
    >>> grey = np.full((100, 100), 100, np.uint8)
    >>> dc.count_extremes(dc.noises.salt(grey, density=0.1))
    (0, 1000)
    """
    return _with_impulses(image, np.random.default_rng(seed), density, 1, sampling, per_channel)


@as_noise(
    label="Pepper",
    family="impulse",
    place=60,
    levels=(0.1, 0.5),
    formula=r"P(g = \mathrm{black}) = p,\quad P(g = f) = 1 - p",
)
def pepper(
    image: Array,
    density: Density = 0.1,
    sampling: Sampling = "exact",
    per_channel: PerChannel = False,
    *,
    seed: int = 0,
    clip: bool = True,
) -> Array:
    """Some pixels turn black, as with dead pixels or dust on a slide.

    Examples
    --------
    >>> grey = np.full((100, 100), 100, np.uint8)
    >>> dc.count_extremes(dc.noises.pepper(grey, density=0.1))
    (1000, 0)
    """
    return _with_impulses(image, np.random.default_rng(seed), density, 0, sampling, per_channel)


@as_noise(
    label="Random impulses",
    family="impulse",
    place=80,
    levels=(0.1, 0.5),
    formula=r"g \sim \mathcal{U}(\mathrm{black}, \mathrm{white}) \text{ with probability } p",
)
def random_impulse(image: Array, density: Density = 0.1, *, seed: int = 0, clip: bool = True) -> Array:
    """Some pixels take a random value from black to white, so the value alone does not show which they
    are.

    Examples
    --------
    >>> grey = np.full((100, 100), 100, np.uint8)
    >>> print(np.mean(dc.noises.random_impulse(grey, density=0.1) != grey).round(2))
    0.1
    """
    rng = np.random.default_rng(seed)
    noisy = np.array(image, order="C")
    height, width = image.shape[:2]
    chosen, _ = _sites(height * width, rng, density, 1, "exact")
    shape = (len(chosen), *image.shape[2:])
    if image.dtype.kind == "f":
        noisy[np.divmod(chosen, width)] = rng.random(shape)
    else:
        noisy[np.divmod(chosen, width)] = rng.integers(int(white_of(image.dtype)) + 1, size=shape)
    return noisy


GaussianSigma = Annotated[
    float,
    Setting(
        "Standard deviation σ",
        "The standard deviation of the Gaussian part.",
        unit=GREY_LEVELS,
        usual=(0, 100),
    ),
]


@as_noise(
    label="Mixed",
    family="mixed",
    place=90,
    levels=(0.1, 0.5),
    formula=r"g = \mathrm{impulses}_p(f + n),\quad n \sim \mathcal{N}(0, \sigma^2)",
)
def mixed(
    image: Array, density: Density = 0.1, sigma: GaussianSigma = 15.0, *, seed: int = 0, clip: bool = True
) -> Array:
    """Gaussian noise, then salt and pepper on top.

    Examples
    --------
    >>> grey = np.full((100, 100), 100, np.uint8)
    >>> dc.count_extremes(dc.noises.mixed(grey, density=0.1, sigma=10))
    (500, 500)
    """
    rng = np.random.default_rng(seed)
    noisy = declaration_of(gaussian).function(image, rng, sigma)
    return _with_impulses(noisy, rng, density, 0.5, "exact", False)
