"""Someone's result, brought to the picture's units, and what counts as reproducing it."""

from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from denoise_core import Array
from denoise_core.support import check_picture, is_off_scale, white_of
from denoise_files import Picture, needs_rescaling, rescaled

from .mistakes import Program

_FAR = 256  # times white; a sum that was never divided is still in the picture's units


@dataclass(frozen=True)
class Submission:
    values: Array  # float64, in the picture's shape and units; NaN where it has no value
    step: float  # between the values that it can hold; 0 if it was never rounded
    white: float
    slack: float  # what two right programs may differ by before rounding
    clipped: bool

    def in_range(self, exact: Array) -> Array:
        return exact.clip(0, self.white) if self.clipped else exact

    def is_unclipped(self, values: Array) -> Array:
        return (values != 0) & (values != self.white)

    def as_stored(self, exact: Array) -> Array:
        """Clipped and rounded, as their values are."""
        return np.rint(self.in_range(exact) / self.step) * self.step if self.step else self.in_range(exact)

    def seen_by(self, program: Program) -> Array:
        return self.values[..., ::-1] if program.swaps else self.values

    def fits(self, program: Program, exact: Array, theirs: Array, slack: float = 0) -> Array:
        """Which of their values the program can have made from `exact`.

        A half may round either way, and a missing value fits anything.
        """
        slack += self.slack
        # A value beyond black or white shows that they did not clip, so it must be right as it is.
        gap = theirs - np.where(theirs == self.in_range(theirs), self.in_range(exact), exact)
        if program.wraps:
            half = (self.white + 1) / 2
            gap = (theirs - exact + half) % (2 * half) - half
        if program.truncates:
            # A true 100 may have been computed as 99.99999, and then truncated to 99.
            return ((gap <= slack) & (gap >= -self.step - slack)) | np.isnan(theirs)
        return (np.abs(gap) <= self.step / 2 + slack) | np.isnan(theirs)


class Values(NamedTuple):
    """Their result in the picture's units, but still in its own shape."""

    values: Array  # float64; infinite wherever theirs is NaN or infinite
    step: float
    slack: float = 0  # from the precision of its type


def values_of(theirs: Array | Picture, given: Picture) -> tuple[Values, bool]:
    """Also whether their file was put on the scale of the given one."""
    image, white = given.pixels, white_of(given.pixels.dtype)
    holes = None
    if isinstance(theirs, Picture) and theirs.pixels.dtype.kind == "f":
        holes = theirs.missing
    if is_rescaled := isinstance(theirs, Picture) and _is_read_on_scale_of(given, theirs):
        shares, step = rescaled(cast(Picture, theirs), given)
        found = Values(shares * white, step * white)
    else:
        array = _as_array(theirs, image)
        if array.dtype.kind == "f" and not np.isfinite(array).all():
            holes, array = ~np.isfinite(array), np.nan_to_num(array, posinf=0, neginf=0)
        found = _in_units(check_picture(array, "result"), white)
    if holes is not None:
        found.values[holes] = np.inf
    return found, is_rescaled


def _is_read_on_scale_of(given: Picture, theirs: Picture) -> bool:
    """If only their file was stretched, `_as_array` undoes that."""
    is_only_theirs = theirs.is_stretched and given.origin.scale is None
    return (given.is_bilevel and theirs.is_bilevel) or (needs_rescaling(theirs, given) and not is_only_theirs)


def _as_array(theirs: Array | Picture, image: Array) -> Array:
    """Accepts signed integers, a single channel, and alpha."""
    if isinstance(theirs, Picture):
        scale, theirs = theirs.origin.scale, theirs.pixels
        # Reading stretches a file of floats or signed integers from black to white; undo that.
        if scale and (scale.is_stretched or scale.dtype.kind == "f"):
            values = scale.values(np.atleast_3d(theirs), None).reshape(theirs.shape)
            white, finite = max(white_of(image.dtype), 255), values[np.isfinite(values)]
            is_near = finite.min(initial=0) >= -_FAR * white and finite.max(initial=0) <= _FAR * white
            theirs = values if is_near else theirs
    if not isinstance(theirs, np.ndarray):
        return check_picture(theirs, "result")
    if theirs.ndim == 3 and theirs.shape[2] in (1, 2, 4):
        theirs = theirs[..., :3] if theirs.shape[2] == 4 else theirs[..., 0]
    if theirs.dtype.kind == "b":
        return theirs * np.uint8(255)
    if theirs.dtype.kind in "iu" and theirs.dtype.str[1:] not in ("u1", "u2"):
        return theirs / (255 if image.dtype.kind == "f" else 1)
    return theirs


def _in_units(theirs: Array, white: float) -> Values:
    if theirs.dtype.kind == "f":
        in_own_units = is_off_scale(theirs) or (theirs.max() > 1 and not (theirs % 1).any())
        values = theirs.astype(np.float64) * ((1 if white > 1 else 1 / 255) if in_own_units else white)
        is_whole = white > 1 and np.abs(values - np.rint(values)).max() < 4e-7 * white
        return Values(np.rint(values), 1) if is_whole else Values(values, 0, 1e-6 * white)
    gain = 1 if theirs.max() <= 255 == white else white / white_of(theirs.dtype)
    values = theirs * np.float64(gain)
    is_widened = white == 255 and not (values.round(6) % 1).any()  # after rounding to 8 bits
    return Values(values, 1 if is_widened else gain)
