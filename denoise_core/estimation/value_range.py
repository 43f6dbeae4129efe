"""Contrast stretching for 16-bit and float data that uses a small part of its range.

Examples are a dim microscope frame, and 12 bits stored in 16.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from .._base.pixels import Array, is_in_range, level_of, white_of

_OUTLIERS = 0.001  # the share of values at either end that may be hot or dead pixels
_MOST_VALUES = 4_000_000  # a larger picture is sampled
_FEWEST_STEPS = 8  # integers that are stretched further would look like a drawing in a few colours
_MOST_PHOTONS = 32  # with more, the steps between counts no longer show
NARROW = 1 / 4  # of the dtype's range


class Stretch(NamedTuple):
    """A linear map from grey levels to the scale on which a picture's noise is estimated."""

    black: float = 0.0
    gain: float = 1.0

    def apply(self, levels: Array) -> Array:
        if self.gain == 1:
            return levels
        return np.clip((levels - np.float32(self.black)) * np.float32(self.gain), -64, 400)

    def undo(self, stretched: Array) -> Array:
        return stretched / self.gain + self.black


class NarrowRange(NamedTuple):
    """The part of its dtype's range that a picture uses, in its own values."""

    low: float  # the darkest and brightest 0.1% of the values lie outside low..high
    high: float
    darkest: float  # only outliers far from the rest, such as hot pixels, lie outside darkest..brightest
    brightest: float


def narrow_range(image: Array) -> NarrowRange | None:
    """The range of a 16-bit or float picture, if it uses less than `NARROW` of what its dtype holds."""
    return None if image.itemsize == 1 else _narrow_range_of(_sample(image))


def _sample(image: Array) -> Array:
    step = int(np.sqrt(image.size / _MOST_VALUES)) + 1
    return image[::step, ::step]


def _narrow_range_of(values: Array) -> NarrowRange | None:
    low, high = map(float, np.quantile(values, [_OUTLIERS, 1 - _OUTLIERS], method="nearest"))
    if low == high:  # a few spots on an even background
        low, high = float(values.min()), float(values.max())
    if not 0 < high - low < NARROW * white_of(values.dtype):
        return None
    near = values[(values >= 2 * low - high) & (values <= 2 * high - low)]
    return NarrowRange(low, high, float(near.min()), float(near.max()))


def _range_of_data(image: Array) -> NarrowRange | None:
    """As `narrow_range`. Zeros far below all other values are an empty border, and do not count."""
    if image.itemsize == 1:
        return None
    values = _sample(image)
    if 0 < np.count_nonzero(values) < (1 - _OUTLIERS) * values.size:
        used = _narrow_range_of(values[values != 0])
        if used and used.darkest > 2 * (used.brightest - used.darkest):
            return used
    return _narrow_range_of(values)


def stretch_of(image: Array) -> Stretch:
    """The contrast stretch that takes a narrow range to black and white. Other pictures get none."""
    if (used := _range_of_data(image)) is None:
        return Stretch()
    low, high = used.low / level_of(image.dtype), used.high / level_of(image.dtype)
    return Stretch(max(low, 0), 255 / (high - low))


def own_white(image: Array) -> float:
    """The grey level that salt has: 15.9 for 12 bits stored in 16.

    Where the scene is far dimmer still, anything four times as bright as it counts as salt.
    """
    top = image.max()
    if image.itemsize == 1 or top <= 0 or top > white_of(image.dtype):
        return 255.0
    rest = image[image < top]
    scene = float(np.quantile(rest, 1 - _OUTLIERS)) if rest.size else 0
    return float(min(top, 4 * scene) if scene > 0 else top) / level_of(image.dtype)


def black_and_white(image: Array) -> tuple[float, float]:
    """The grey levels that a network should see as black and as white.

    For most pictures they are 0 and 255. A narrow range is stretched, and salt counts as white.
    """
    used, level = _range_of_data(image), level_of(image.dtype)
    if used is None and is_in_range(image):
        return 0.0, own_white(image)
    if used is None:  # floats beyond white are unclipped noise, or else counts that were never scaled
        return 0.0, float(image.max()) / level if is_few_photons(image) else 255.0
    span = max(used.brightest - used.darkest, _FEWEST_STEPS if image.dtype.kind == "u" else 0)
    return used.darkest / level, (used.darkest + span) / level


def is_few_photons(image: Array) -> bool:
    """Whether the values are small counts, perhaps times a gain. Then a zero is no pepper."""
    if image.dtype == np.uint16 and own_white(image) * level_of(image.dtype) < _MOST_PHOTONS:
        return True
    # With a gain, they lie in even steps. The highest is rare, or each is far rarer than the one before.
    if len(np.unique(image[:: -(-len(image) // 8)])) > _MOST_PHOTONS:  # a few rows settle it for a photo
        return False
    values, counts = np.unique(image, return_counts=True)
    fades = counts[-1] <= _OUTLIERS * image.size or (3 * counts[1:] < counts[:-1]).all()
    if len(values) < 3 or not fades:
        return False
    photons = (values - np.float64(values[0])) / (values[1] - np.float64(values[0]))
    return bool(photons[-1] < _MOST_PHOTONS and np.abs(photons - photons.round()).max() < 0.05)


def rounding_moves_the_mean(image: Array) -> bool:
    """Whether the values are so small that rounding a smooth result could change their total."""
    if image.dtype.kind == "f" or image.mean() > 50:
        return False
    smooth = ndimage.uniform_filter(image.astype(np.float32), (9, 9, 1)[: image.ndim])
    return bool(smooth.mean() < 4 or abs(np.mean(smooth.round() - smooth)) > 0.01 * smooth.mean())
