"""Parameters that several filters share, and strengths that are estimated from the picture's noise."""

from typing import Annotated, Literal

from .._base.annotations import Setting
from .._base.parameters import GREY_LEVELS, Params
from .._base.pixels import Array
from .._base.windows import Size
from ..estimation.noise_level import estimate_sigma

_MULTIPLES = (0.3, 0.5, 0.65, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 2, 3, 5)  # of the estimate, for `tune` to try


def strength(label: str, help: str, typical: float, low: float = 0, usual: float = 100) -> Setting:
    """A parameter in grey levels whose default follows from the noise. `usual` is the end of its slider."""
    slider = (0.5 if low else 0, usual)
    return Setting(
        label,
        help,
        typical=typical,
        low=low,
        high=1e9,
        unit=GREY_LEVELS,
        usual=slider,
        step=0.5,
        tries=_MULTIPLES,
    )


WindowSize = Annotated[
    Size,
    Setting(
        "Window size",
        "A larger window removes more noise, and more detail.",
        kind="window",
        low=1,
        unit="pixels",
        usual=(1, 31),
        tries=(3, 5, 7, 9, 11, 15),
    ),
]
Border = Annotated[
    Literal["symmetric", "edge", "zero"],
    Setting(
        "Border", "What the window sees outside the picture: a mirror image, the nearest pixel, or black."
    ),
]
LargestWindow = Annotated[
    int,
    Setting(
        "Largest window",
        "The side of the last window that is tried. Denser noise needs a larger one.",
        kind="odd",
        low=3,
        unit="pixels",
        tries=(3, 5, 7, 9, 13, 21, 39),
    ),
]
NoiseSigma = Annotated[
    float, strength("Noise σ", "The standard deviation of the noise to remove.", typical=25.0)
]


def estimated_sigma(image: Array, _: Params) -> Params:
    return {"sigma": estimate_sigma(image)}


def scaled_strength(sigma: float, multiple: float, drift: float) -> float:
    """`multiple` × sigma at σ = 25. From σ 10 to 50 the best multiple changes as σ to the power `drift`."""
    return max(sigma * multiple * (min(max(sigma, 10), 50) / 25) ** drift, 0.001)
