"""The noises, as functions: `dc.noises.gaussian(clean, sigma=25, seed=0)`.

Each takes a picture and returns a noisy copy of the same shape and dtype. Brightnesses are in 8-bit grey
levels whatever the dtype. `dc.add_noise(clean, "gaussian", sigma=25)` is the same call by name.
"""

from .._base.declarations import Noise as _Noise
from .._base.decorators import declarations_in as _declarations_in
from ._additive import gaussian, localvar, poisson, speckle, uniform
from ._camera import camera
from ._impulse import mixed, pepper, random_impulse, salt, salt_pepper
from ._periodic import periodic
from ._skewed import erlang, exponential, rayleigh
from ._stripes import stripes

__all__ = [
    "camera",
    "erlang",
    "exponential",
    "gaussian",
    "localvar",
    "mixed",
    "pepper",
    "periodic",
    "poisson",
    "random_impulse",
    "rayleigh",
    "salt",
    "salt_pepper",
    "speckle",
    "stripes",
    "uniform",
]

NOISES: dict[str, _Noise] = _declarations_in(globals())


def __dir__() -> list[str]:
    return __all__
