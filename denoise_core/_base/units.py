"""Recognising a number or a picture that was given on another scale than ours."""

from collections.abc import Iterator

import numpy as np

from .declarations import Declaration, Filter
from .parameters import GREY_LEVELS, Parameter, Params
from .pixels import Array, about_black, excerpt, is_off_scale, level_of, unclipped
from .warning import warn

_INVISIBLE = 0.5  # grey levels; a smaller change is rounded away in 8 bits
_DARK = 64  # grey levels; deep data that stays below this needs small strengths


def check_one_scale(clean: Array, other: Array) -> None:
    """Warn if `other` is the clean picture on another scale. Only the two together can show that."""
    if clean.dtype == other.dtype == np.uint8:
        return
    step = int(np.sqrt(clean.size / 4096)) + 1
    truth, values = (each[::step, ::step].ravel() / (255 * level_of(each.dtype)) for each in (clean, other))
    truth = truth - (mean := truth.mean())
    if not (power := truth @ truth) or not np.ptp(values):
        return
    gain = truth @ values / power
    if gain**2 * power < 0.5 * values.size * values.var():  # the one hardly follows the other
        return
    if gain > 1.5 and values.mean() - gain * mean < -0.7:
        warn(about_black(other, "picture"))
    elif gain > 8 or (0 < gain < 1 / 8 and values.mean() < mean / 8):
        warn(
            f"The clean picture runs from {clean.min():g} to {clean.max():g} in {clean.dtype}, and the other "
            f"from {other.min():g} to {other.max():g} in {other.dtype}. They seem to be on different scales. "
            "White is 255 in uint8, 65535 in uint16 and 1 in floats; convert(image, dtype) keeps white."
        )


def unit_hints(declared: Declaration, image: Array, params: Params) -> Iterator[str]:
    """A sentence for each brightness that seems to be given in another unit than 8-bit grey levels."""
    if params.get("profile") is not None:
        return  # it was measured together with its sigma
    for each in declared.params:
        if each.unit != GREY_LEVELS or not (value := params.get(each.name)):
            continue
        rule = f"{declared.label}: {each.name} is in grey levels, from 0 to 255 whatever the picture's type"
        if abs(value) < _INVISIBLE and _is_share(value, image) and not _suits(declared, each, image, value):
            variance = f" A variance of {value:.3g} on that scale is sigma={255 * abs(value) ** 0.5:.3g}."
            yield (
                f"{rule}, so {value:.3g} is very little. If you meant {value:.3g} on a scale from "
                f"0 to 1, give {255 * value:.3g}.{variance * (each.name == 'sigma')}"
            )
        elif value > 255 and image.dtype == np.uint16:
            yield f"{rule}. If you meant {value:g} on a scale from 0 to 65535, give {value / 257:.3g}."


def _is_share(value: float, image: Array) -> bool:
    """Whether a small value was probably meant as a share of white. Deep data has a use for such values."""
    of_255, of_257 = (abs(value * each - round(value * each)) < 1e-9 for each in (255, 257))
    is_round = value == round(value, 1)  # 0.2 is 51/255 only by chance
    return (of_255 and not is_round) or not (_is_dark(image) or (of_257 and image.dtype == np.uint16))


def _is_dark(image: Array) -> bool:
    """Or else low in contrast, as a thermal camera's picture is."""
    if image.dtype == np.uint8:
        return False
    part = excerpt(image, 256)
    values = part[unclipped(part)]  # impulses are no part of its range
    low, high = np.quantile(values, (0.001, 0.999)) if values.size else (0, 0)
    levels = values / level_of(image.dtype)
    # Data of 8 bits has no use for less than a level, whatever its type.
    has_8_bits = np.allclose(levels, np.rint(levels), rtol=0, atol=1e-3)
    return bool(0 < high - low < _DARK * level_of(image.dtype)) and not has_8_bits


def _suits(declared: Declaration, parameter: Parameter, image: Array, value: float) -> bool:
    """Whether the filter would estimate about as little itself, as it does in a picture with no noise."""
    if not isinstance(declared, Filter) or not declared.strengths or parameter.default is not None:
        return False
    if is_off_scale(image):
        return True
    return bool(declared.strengths(excerpt(image), declared.check({}))[parameter.name] < 4 * value)
