"""Find the impulses, keep every other pixel, and rebuild the impulses from the rest."""

from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from scipy import special

from .._base.annotations import Setting
from .._base.decorators import as_filter
from .._base.parameters import GREY_LEVELS, Params
from .._base.pixels import Array, from_levels, level_of, planes_of, quantize, to_levels
from .._fast.block_matching import at_least_a_block, match_blocks
from .._fast.block_shrinkage import from_opponent, shrink, to_opponent
from .._fast.centre_weighted import replace_outliers
from .._fast.pool import in_parallel, spans
from .._fast.thin_plate import smooth_fill
from ..estimation.impulse_density import SLACK
from ..estimation.impulse_detection import find_extreme_impulses, quick_chance_of_impulse
from ._bm3d import remove_noise
from ._networks import blind
from ._networks.nonblind import remove_white_noise
from ._networks.strength import BrightnessStrength, ColourStrength, at_strength, further_reach

F: Any = np.float32
_LEAST_DIFFERENCE = 12  # grey levels by which a random impulse must differ from its fill
_LEAST_CHANCE, _CERTAINLY_REAL = 0.2, 0.97  # probabilities
_MOMENTUM, _OVERSHOOT = F(0.6), F(0.5)
_ROWS_AT_ONCE = 64  # so that they stay in the processor's cache


Threshold = Annotated[
    float,
    Setting(
        "Threshold",
        "Values this near to black or white may be impulses too, as after JPEG compression.",
        high=127,
        unit=GREY_LEVELS,
        usual=(0, 80),
        tries=(0, 10, 25, 50),
    ),
]
Rounds = Annotated[
    int,
    Setting(
        "Rounds",
        "How often the fill is refined with similar blocks. 0 gives the smooth fill alone, and is fastest.",
        high=100,
        usual=(0, 40),
    ),
]
ImpulseValues = Annotated[
    Literal["extreme", "any", "learnt"],
    Setting(
        "Impulses",
        "Whether the impulses are black and white (extreme) or have any value (any). The choice learnt is "
        "like extreme, but a small neural network helps to tell impulses from lettering and margins.",
        tries=("extreme", "any"),
    ),
]
RemainingSigma = Annotated[
    float,
    Setting(
        "Remaining noise σ",
        "For mixed noise: the standard deviation of the Gaussian part. Above 0 a second filter follows, and"
        " every pixel changes.",
        unit=GREY_LEVELS,
        usual=(0, 60),
        tries=(0, 7, 14, 22, 35),
    ),
]
SaltValue = Annotated[
    float,
    Setting(
        "Brightness of salt",
        "The value of salt, on the scale from 0 to 255. Lower it for data that uses only part of its range:"
        " it is 15.9 for 12 bits stored in 16.",
        low=1e-09,
        usual=(1, 255),
    ),
]
SecondFilter = Annotated[
    Literal["bm3d", "network"],
    Setting("That noise is removed by", "The filter that removes the Gaussian part of mixed noise."),
]


def _reach(params: Params) -> int:
    detection = blind.REACH if params["impulses"] == "learnt" else 48
    return detection + further_reach(params["strength"], params["colour_strength"])


@as_filter(
    label="Impulse inpainting",
    family="Beyond the textbook",
    place=230,
    is_reference=False,
    selective=True,
    any_scale=False,
    reach=_reach,
    windowed=False,
    by_channel=False,
    cost=lambda params: 500 + 120 * params["rounds"] + 2000 * (params["grain"] > 0),
    memory=350,
    formula=r"x_{i+1} = \begin{cases} g & \text{clean pixels} \\ "
    r"\mathrm{shrink}_{t_i}(x_i) & \text{impulses} \end{cases}",
    good_at="salt and pepper at any density, real black and white included",
    bad_at="Gaussian noise, unless it is told its σ; it is also slow",
)
def impulse_inpaint(
    image: Array,
    threshold: Threshold = 0.0,
    rounds: Rounds = 20,
    impulses: ImpulseValues = "extreme",
    grain: RemainingSigma = 0.0,
    white: SaltValue = 255.0,
    then: SecondFilter = "bm3d",
    strength: BrightnessStrength = 1.0,
    colour_strength: ColourStrength = 1.0,
) -> Array:
    """Finds the impulses, fills them by smooth interpolation, and refines them with similar blocks nearby.

    Notes
    -----
    The combination is our own: a biharmonic fill, then BM3D's hard thresholding, repeated.

    Examples
    --------
    >>> clean = dc.sample("camera")[100:228, 200:328]
    >>> noisy = dc.noises.salt_pepper(clean, density=0.5)
    >>> round(dc.psnr(clean, noisy)), round(dc.psnr(clean, dc.filters.impulse_inpaint(noisy)))
    (8, 32)
    """
    gain = F(255 / white)
    level, stretched = level_of(image.dtype) / float(gain), to_levels(image) * gain
    levels = stretched if white == 255 else np.minimum(stretched, 255)
    if impulses == "any":
        missing = _find_any_impulses(levels)
    elif impulses == "learnt":
        missing = _find_impulses_by_network(levels, threshold / level)
    else:
        missing = find_extreme_impulses(levels, threshold / level)
    rebuilt = levels
    if missing.any():
        rebuilt = _refine(smooth_fill(levels, missing), missing, rounds, max(3.0, 1.5 * grain / level))
    if not grain and strength == colour_strength == 1:
        return np.where(missing, quantize(from_levels(rebuilt / gain, image.dtype), image.dtype), image)
    if grain and then == "network":
        rebuilt = remove_white_noise(rebuilt / F(255), grain / level / 255) * F(255)
    elif grain:
        rebuilt = remove_noise(rebuilt, grain / level, "clipped")
    cleaned = at_strength(levels, rebuilt, strength, colour_strength)
    return from_levels((cleaned + ~missing * (stretched - levels)) / gain, image.dtype)


def _find_impulses_by_network(levels: Array, threshold: float) -> Array:
    """Add the log-odds of two detectors.

    The statistical one adapts to the picture and sees single channels, but a margin misleads it. The
    trained one knows lettering and margins, so it decides wherever it is certain.
    """
    detectors = (_chance_of_being_real, lambda levels: quick_chance_of_impulse(levels, threshold)[0])
    is_real, is_impulse = in_parallel(lambda detector: detector(levels), detectors)
    chances = np.maximum(is_impulse, _LEAST_CHANCE), 1 - is_real
    counted, learnt = (special.logit(chance.clip(1e-4, 1 - 1e-4)) for chance in chances)
    is_extreme = np.minimum(levels, 255 - levels) <= threshold + SLACK
    return is_extreme & (counted + learnt > 0) & (is_real < _CERTAINLY_REAL)


def _chance_of_being_real(levels: Array) -> Array:
    chances = np.empty(levels.shape[:2], F)
    for tile, prediction in blind.in_tiles(levels, "impulse_detector"):
        chances[tile.own] = prediction.noiseless[tile.inner]
    return chances if levels.ndim == 2 else chances[..., None]


def _find_any_impulses(levels: Array) -> Array:
    """ACWM finds candidates. Those that agree with an interpolation from the other pixels are dropped."""
    cleaned = levels.copy()
    for plane in planes_of(cleaned):
        plane[:] = replace_outliers(plane / F(255), 0.3, 4, "symmetric") * F(255)
    missing = np.abs(cleaned - levels) > 0.01
    for _ in range(2):
        guess = _refine(smooth_fill(levels, missing), missing, 4, 12)
        missing &= np.abs(guess - levels) > _LEAST_DIFFERENCE
    return missing


def _refine(filled: Array, missing: Array, rounds: int, last_threshold: float) -> Array:
    """Shrink groups of similar blocks, put the known pixels back, and repeat with a falling threshold.

    A high threshold lets edges and texture continue across the gaps, and lower ones add the detail.
    Momentum and over-relaxation at the known pixels reduce the number of rounds.
    """
    current, gaps = at_least_a_block(filled), at_least_a_block(missing)
    pushed = to_opponent(current).copy()
    guide = pushed[0].copy()

    def advance(shrunk: Array, rows: slice) -> None:
        estimate, previous = from_opponent(shrunk[:, rows]), current[rows]
        new = np.where(gaps[rows], np.clip(estimate, 0, 255), previous)
        pushed[:, rows] = to_opponent(new + _MOMENTUM * (new - previous) + _OVERSHOOT * (new - estimate))
        guide[rows], current[rows] = to_opponent(new)[0], new

    for turn, threshold in enumerate(np.geomspace(max(50, last_threshold), last_threshold, rounds)):
        shrunk = shrink(pushed, match_blocks(guide, 6, 8, 16, 1e9, shift=5 * turn), 1.0, threshold)
        in_parallel(partial(advance, shrunk), spans(len(current), _ROWS_AT_ONCE))
    return current[: filled.shape[0], : filled.shape[1]]
