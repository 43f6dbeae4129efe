"""Adding noise without drawing the same random numbers again. It saves a tenth of a busy server's time.

The normal numbers of a seed are one sequence, whatever the picture and the noise level. So all visitors
with the default seed share them.
"""

import functools
from typing import Any

import numpy as np

import denoise_core as dc
from denoise_core import Array, support

# These draw one standard normal number for each value of the picture, and nothing else.
_NORMAL_NOISES = ("gaussian", "localvar", "speckle")
_BATCH, _MOST = 2**18, 2**21  # numbers; the most is enough for 800×800 in colour, and takes 16 MB


@functools.lru_cache(maxsize=3)
def _normal_numbers(seed: int, batches: int) -> Array:
    numbers = np.random.default_rng(seed).standard_normal(batches * _BATCH)
    numbers.flags.writeable = False
    return numbers


class _Replay(np.random.Generator):
    """Hands out stored numbers in their order."""

    def __init__(self, seed: int, count: int) -> None:
        super().__init__(np.random.PCG64(seed))
        self._left = _normal_numbers(seed, -(-count // _BATCH))

    def standard_normal(self, size: Any) -> Array:  # type: ignore[override]
        drawn, self._left = np.split(self._left, [np.prod(size)])
        return drawn.reshape(size)


def add_noise(image: Array, noise: str, seed: int = 0, **params: Any) -> Array:
    """The same as `dc.add_noise`."""
    if noise not in _NORMAL_NOISES or image.size > _MOST:
        return dc.add_noise(image, noise, seed, **params)
    return support.draw_noise(dc.NOISES[noise], image, _Replay(seed, image.size), params)
