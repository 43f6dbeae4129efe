"""Adding a noise that is given by name."""

from typing import Any

import numpy as np

from ._base.declarations import look_up
from ._base.pixels import Array, check_picture, refuse_swapped
from ._base.running import run_noise
from .noises import NOISES


def add_noise(image: Array, noise: str, seed: int = 0, *, clip: bool = True, **params: Any) -> Array:
    """A noisy copy of a picture, of the same shape and dtype.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.
    noise : str
        One of `NOISES`.
    seed : int
        The same seed gives the same noise. The third argument is the seed, and never the noise's level:
        `add_noise(image, "gaussian", 50)` has the default sigma. Write `sigma=50`.
    clip : bool
        False, on a float picture, gives the unclipped noise that papers use.
    **params
        Those that `NOISES[noise].params` lists. Brightnesses are in 8-bit grey levels.

    Examples
    --------
    >>> grey = np.full((10, 10), 128, np.uint8)
    >>> dc.count_extremes(dc.add_noise(grey, "salt_pepper", seed=1, density=0.2))
    (10, 10)
    """
    refuse_swapped(image, noise, "noise")
    return run_noise(look_up("noise", noise, NOISES), image, seed, clip, **params)


def impulse_mask(image: Array, noise: str, seed: int = 0, **params: Any) -> Array:
    """Which values `add_noise` replaces with an impulse, even where that changes nothing.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.
    noise : str
        One of `NOISES`.
    seed : int
        The same seed gives the same noise.
    **params
        The noise's parameters.

    Examples
    --------
    >>> print(dc.impulse_mask(np.zeros((10, 10), np.uint8), "pepper", density=0.2).sum())
    20
    """
    refuse_swapped(image, noise, "noise")
    declared, shape = look_up("noise", noise, NOISES), check_picture(image).shape
    declared.check(params)
    if declared.family not in ("impulse", "mixed"):
        return np.zeros(shape, bool)
    if declared.family == "mixed":
        params = params | {"sigma": 0}
    return add_noise(np.full(shape, 0.5), noise, seed, **params) != 0.5
