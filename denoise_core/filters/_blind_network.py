"""The blind network as a filter: it removes noise without being told what the noise is."""

from typing import Annotated

import numpy as np
from scipy import ndimage

from .._base.annotations import Setting
from .._base.decorators import as_filter, declaration_of
from .._base.parameters import Params
from .._base.pixels import Array, excerpt, from_levels
from ..estimation.value_range import black_and_white
from ._networks import blind, unet
from ._networks.strength import BrightnessStrength, ColourStrength, at_strength, further_reach
from ._notch import Peaks, notch

_LAST_DIGITS = 997  # times a total, this leaves a fraction that depends on its last digits alone
_FEW_COUNTS = 16  # below this, plain rounding could change an area's total by more than 3%
_MEAN_RADIUS = 8

Waves = Annotated[
    Peaks,
    Setting(
        "Stripes to remove first",
        "The frequencies of periodic noise, as for `notch`. The network itself keeps regular patterns.",
        kind="points",
        low=-0.5,
        high=0.5,
        unit="cycles a pixel",
    ),
]
ValueRange = Annotated[
    tuple[float, float] | None,
    Setting(
        "Black and white",
        "Two rising numbers: the grey levels that the network sees as black and white. By default they are "
        "0 and 255. For 16-bit or float data with a narrow range, they are the ends of that range.",
        kind="any",
        shown=False,
    ),
]
KeepMean = Annotated[
    bool,
    Setting(
        "Keep the local mean",
        "Every area keeps its total intensity. This suits photon counts, but not impulses or clipped noise.",
    ),
]


def _reach(params: Params) -> int:
    further = further_reach(params["strength"], params["colour_strength"])
    return blind.REACH + further + 2 * _MEAN_RADIUS * params["keep_mean"]


def _own_range(image: Array, _: Params) -> Params:
    return {"value_range": black_and_white(excerpt(image))}


def _check_range(params: Params) -> None:
    match params["value_range"]:
        case None:
            return
        case [int() | float() as black, int() | float() as white] if -1e9 < black < white < 1e9:
            return
    raise ValueError(f"value_range must be two rising numbers, not {params['value_range']!r:.60}.")


@as_filter(
    label="Blind network",
    family="Beyond the textbook",
    place=270,
    is_reference=False,
    reach=_reach,
    align=unet.ALIGN,
    windowed=False,
    exact_tiles=True,
    by_channel=False,
    any_scale=False,
    strengths=_own_range,
    rule=_check_range,
    cost=lambda params: 400 if max(params["strength"], params["colour_strength"]) <= 1 else 750,
    memory=180,
    formula=r"\hat f = g + (1 - p(g))\, \Delta(g),\quad p = P(\text{the pixel has no noise})",
    good_at="noise of an unknown kind, also after resizing or beside text and margins",
    bad_at="regular stripes, which it keeps",
)
def blind_network(
    image: Array,
    strength: BrightnessStrength = 1.0,
    colour_strength: ColourStrength = 1.0,
    peaks: Waves = (),
    value_range: ValueRange = None,
    keep_mean: KeepMean = False,
) -> Array:
    """A neural network that finds out by itself what the noise is, and which pixels have none.

    Notes
    -----
    It has the layers of `network`, and was trained on many kinds of noise and on clean pictures. A
    specialised filter is better where its assumptions hold exactly: `network` for plain Gaussian
    noise, and `impulse_inpaint` for plain salt and pepper.

    Examples
    --------
    >>> clean = dc.sample("camera")[100:228, 200:328]
    >>> noisy = dc.noises.mixed(clean)
    >>> dc.psnr(clean, dc.filters.blind_network(noisy)) > dc.psnr(clean, noisy) + 12
    True
    """
    black, white = value_range or black_and_white(image)
    noisy = blind.stretched(image, black, white)
    cleaned = noisy.copy()
    given = declaration_of(notch).function(noisy, peaks).astype(np.float32) if peaks else noisy
    for tile, prediction in blind.in_tiles(given):
        cleaned[tile.own] = given[tile.own] + prediction.change[tile.inner]
    if keep_mean:
        cleaned = _with_local_mean_of(noisy, cleaned)
    change = at_strength(noisy, cleaned, strength, colour_strength) - noisy
    result = image + from_levels(change * np.float32((white - black) / 255), image.dtype)
    return _dither_low_counts(result) if keep_mean and image.dtype.kind == "u" else result


def _with_local_mean_of(noisy: Array, cleaned: Array) -> Array:
    """Share each noisy count among its neighbours, in proportion to their cleaned values."""
    window = (2 * _MEAN_RADIUS + 1, 2 * _MEAN_RADIUS + 1, 1)[: noisy.ndim]
    positive = np.maximum(cleaned, np.float32(0.01))
    return positive * ndimage.uniform_filter(noisy / ndimage.uniform_filter(positive, window), window)


def _dither_low_counts(values: Array) -> Array:
    """Round the darkest values so that each small block keeps its total.

    A background of 0.2 photons a pixel would otherwise be rounded to nothing. The fractions are summed
    through the block, and a pixel is rounded up where that sum passes a whole number.
    """
    side, (height, width) = unet.ALIGN, values.shape[:2]
    fractions = np.atleast_3d(np.where(values < _FEW_COUNTS, values % 1, 0))
    padded = np.pad(fractions, ((0, -height % side), (0, -width % side), (0, 0)))
    blocks = padded.reshape(len(padded) // side, side, -1, side, padded.shape[2]).swapaxes(1, 2)
    sums = blocks.reshape(*blocks.shape[:2], side**2, -1).cumsum(axis=2)
    # Each sum starts at an arbitrary fraction, or blocks with equal totals would all be rounded alike.
    ups = np.diff(np.floor(sums + sums[:, :, -1:] * _LAST_DIGITS % 1), axis=2, prepend=np.float32(0))
    ups = ups.reshape(blocks.shape).swapaxes(1, 2).reshape(padded.shape)[:height, :width]
    return values + (ups - fractions).reshape(values.shape)
