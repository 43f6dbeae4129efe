"""Noises that change every pixel a little: Gaussian, Poisson, speckle and uniform noise."""

from typing import Annotated, Literal

import numpy as np

from .._base.annotations import Setting
from .._base.decorators import as_noise
from .._base.parameters import GREY_LEVELS
from .._base.pixels import Array, white_of
from ._shared import by_bands

GaussianSigma = Annotated[
    float,
    Setting("Standard deviation σ", "The standard deviation of the noise.", unit=GREY_LEVELS, usual=(0, 100)),
]
Mean = Annotated[
    float,
    Setting(
        "Mean",
        "The mean of the noise, which is added to every pixel.",
        low=-255,
        unit=GREY_LEVELS,
        usual=(-50, 50),
    ),
]


@as_noise(
    label="Gaussian",
    family="grain",
    place=10,
    levels=(10, 50),
    formula=r"g = f + n,\quad n \sim \mathcal{N}(\mu, \sigma^2)",
)
def gaussian(
    image: Array, sigma: GaussianSigma = 25.0, mean: Mean = 0.0, *, seed: int = 0, clip: bool = True
) -> Array:
    """Adds a normally distributed error to every pixel, as a sensor's electronics do.

    Examples
    --------
    >>> grey = np.full((100, 100), 100, np.uint8)
    >>> round(dc.noises.gaussian(grey, sigma=20).std())
    20
    """
    rng = np.random.default_rng(seed)
    return by_bands(image, lambda x, _: x + mean + sigma * rng.standard_normal(x.shape))


LargestSigma = Annotated[
    float,
    Setting(
        "Standard deviation σ",
        "The standard deviation where the noise is strongest.",
        unit=GREY_LEVELS,
        usual=(0, 100),
    ),
]
Variation = Annotated[
    Literal["brightness", "position"],
    Setting(
        "Varies by",
        "The noise grows from none at black to σ at white, or from none on the left to σ on the right.",
    ),
]
SigmaMap = Annotated[
    Array | None,
    Setting(
        "Own map",
        "Each pixel's share of σ, from 0 to 1, in the picture's shape. It replaces `by`.",
        kind="array",
        shown=False,
    ),
]


@as_noise(
    label="Varying Gaussian",
    family="grain",
    place=20,
    levels=(10, 70),
    formula=r"g = f + m\,n,\quad n \sim \mathcal{N}(0, \sigma^2),\quad 0 \le m(x, y) \le 1",
)
def localvar(
    image: Array,
    sigma: LargestSigma = 40.0,
    by: Variation = "brightness",
    map: SigmaMap = None,
    *,
    seed: int = 0,
    clip: bool = True,
) -> Array:
    """Gaussian noise whose strength changes over the picture.

    Examples
    --------
    >>> grey = np.full((100, 100), 100, np.uint8)
    >>> noisy = dc.noises.localvar(grey, sigma=20, by="position")
    >>> print(noisy[:, 0].std(), noisy[:, -1].std() > 15)
    0.0 True
    """
    rng = np.random.default_rng(seed)
    if map is not None and (map.shape not in (image.shape, image.shape[:2]) or map.max() > 1):
        raise ValueError(
            f"map must hold shares of sigma from 0 to 1 in the picture's shape {image.shape[:2]}; "
            f"it has shape {map.shape} and reaches {map.max():g}."
        )

    def make(x: Array, band: slice) -> Array:
        if map is not None:
            share = map[band]
        elif by == "position":
            share = np.linspace(1, 0, x.shape[1])[None, ::-1]
        else:
            share = np.clip(x / white_of(image.dtype), 0, 1)
        if share.ndim < x.ndim:
            share = share[..., None]
        return x + sigma * share * rng.standard_normal(x.shape)

    return by_bands(image, make)


Photons = Annotated[
    float,
    Setting(
        "Photons at white",
        "The mean number of photons at white. Fewer photons give more noise.",
        low=0.01,
        high=1e9,
        unit="photons",
        usual=(1, 500),
    ),
]


@as_noise(
    label="Poisson",
    family="grain",
    place=30,
    levels=(10, 170),
    formula=r"g = k / \mathrm{peak},\quad k \sim \mathrm{Poisson}(\mathrm{peak} \cdot f)",
)
def poisson(image: Array, peak: Photons = 50.0, *, seed: int = 0, clip: bool = True) -> Array:
    """Light arrives as single photons, so the variance equals the mean count. This is the noise of
    low-light photos.

    Examples
    --------
    >>> grey = np.full((100, 100), 100, np.uint8)
    >>> round(dc.noises.poisson(grey, peak=255).std())  # the root of 100
    10
    """
    rng = np.random.default_rng(seed)
    photons = peak / white_of(image.dtype)
    return by_bands(image, lambda x, _: rng.poisson(np.maximum(x, 0) * photons) / photons)


SigmaAtWhite = Annotated[
    float,
    Setting(
        "Standard deviation σ",
        "The standard deviation at white. It falls to 0 at black.",
        unit=GREY_LEVELS,
        usual=(0, 100),
    ),
]


@as_noise(
    label="Speckle",
    family="grain",
    place=40,
    levels=(10, 70),
    formula=r"g = f + f\,n,\quad n \sim \mathcal{N}(0, (\sigma / 255)^2)",
)
def speckle(image: Array, sigma: SigmaAtWhite = 40.0, *, seed: int = 0, clip: bool = True) -> Array:
    """Noise that multiplies the signal, as in ultrasound and radar.

    Examples
    --------
    >>> grey = np.full((100, 100), 100, np.uint8)
    >>> round(dc.noises.speckle(grey, sigma=51).std())  # 51 × 100 / 255
    20
    """
    rng = np.random.default_rng(seed)
    share = sigma / white_of(image.dtype)
    return by_bands(image, lambda x, _: x + x * share * rng.standard_normal(x.shape))


UniformSigma = Annotated[
    float,
    Setting(
        "Standard deviation σ",
        "The standard deviation. No pixel changes by more than 1.73 σ.",
        unit=GREY_LEVELS,
        usual=(0, 100),
    ),
]


@as_noise(
    label="Uniform",
    family="grain",
    place=42,
    levels=(10, 50),
    formula=r"g = f + n,\quad n \sim \mathcal{U}(-\sqrt{3}\,\sigma, \sqrt{3}\,\sigma)",
)
def uniform(image: Array, sigma: UniformSigma = 25.0, *, seed: int = 0, clip: bool = True) -> Array:
    """Every error up to a limit is equally likely, and none is larger, as in quantisation.

    Examples
    --------
    >>> grey = np.full((100, 100), 100, np.uint8)
    >>> noisy = dc.noises.uniform(grey, sigma=10)
    >>> print(noisy.min(), noisy.max(), round(noisy.std()))
    83 117 10
    """
    rng = np.random.default_rng(seed)
    half_width = 3**0.5 * sigma
    return by_bands(image, lambda x, _: x + rng.uniform(-half_width, half_width, x.shape))
