"""Someone's result, brought to the picture's shape and units, and what counts as reproducing it."""

from dataclasses import dataclass

import numpy as np

from denoise_core import Array
from denoise_core.support import check_picture, is_off_scale, white_of
from denoise_files import Picture

from .mistakes import Program


@dataclass(frozen=True)
class Submission:
    values: Array  # float64, in the picture's shape; the picture's own values where it was cropped
    known: tuple[slice, slice]  # the part that was handed in
    step: float  # between the values that it can hold; 0 if it was never rounded
    white: float
    slack: float  # what two right programs may differ by before rounding
    clipped: bool

    @property
    def is_cropped(self) -> bool:
        return self.values[self.known].shape != self.values.shape

    def seen_by(self, program: Program) -> Array:
        return self.values[..., ::-1] if program.swaps else self.values

    def fits(self, program: Program, exact: Array, theirs: Array, slack: float = 0) -> Array:
        """Which of their values the program can have made from `exact`. A half may round either way."""
        slack += self.slack
        if program.wraps:
            gap = (theirs - (np.trunc(exact.round(8)) if program.truncates else exact)) % (self.white + 1)
            return np.minimum(gap, self.white + 1 - gap) <= 0.5 + slack
        if self.clipped:
            exact, theirs = exact.clip(0, self.white), theirs.clip(0, self.white)
        if program.truncates:
            # A true 100 may have been computed as 99.99999, and then truncated to 99.
            return (theirs <= exact + slack) & (theirs >= exact - self.step - slack)
        return np.abs(theirs - exact) <= self.step / 2 + slack


def as_picture(theirs: Array | Picture, image: Array) -> Array:
    """Accepts signed integers too, and a grey result that was saved with three equal channels."""
    if isinstance(theirs, Picture):
        scale, theirs = theirs.origin.scale, theirs.pixels
        # Reading stretches a file of floats or signed integers from black to white; undo that.
        if scale and (scale.is_stretched or scale.dtype.kind == "f"):
            values, white = (
                scale.values(np.atleast_3d(theirs), None).reshape(theirs.shape),
                max(white_of(image.dtype), 255),
            )
            theirs = values if values.min() >= -white / 2 and values.max() <= 2 * white else theirs
    if (
        isinstance(theirs, np.ndarray)
        and theirs.dtype.kind in "iu"
        and theirs.dtype.str[1:] not in ("u1", "u2")
    ):
        theirs = theirs / (255 if image.dtype.kind == "f" else 1)
    theirs = check_picture(theirs, "result")
    if image.ndim == 2 and theirs.ndim == 3 and (theirs == theirs[..., :1]).all():
        return theirs[..., 0]
    return theirs


def submission_of(
    theirs: Array, image: Array, slack: float, clipped: bool, file_step: float | None = None
) -> Submission | None:
    """None if its shape is neither the picture's, nor the picture's with its border cropped.

    With a `file_step`, `theirs` is in shares of white, and its file held values that far apart.
    """
    lost = np.subtract(image.shape[:2], theirs.shape[:2])
    if theirs.ndim != image.ndim or lost.min() < 0 or (lost % 2).any():
        return None
    white = white_of(image.dtype)
    if file_step is not None:
        handed, step = theirs * white, file_step * white
    elif theirs.dtype.kind == "f":
        in_own_units = is_off_scale(theirs) or (theirs.max() > 1 and not (theirs % 1).any())
        gain = (1 if white > 1 else 1 / 255) if in_own_units else white
        handed = theirs.astype(np.float64) * gain
        step = float(white > 1 and np.abs(handed - np.rint(handed)).max() < 4e-7 * white)
        handed = np.rint(handed) if step else handed
        slack = max(slack, 1e-6 * white * (not step))
    else:
        gain = 1 if theirs.max() <= 255 == white else white / white_of(theirs.dtype)
        handed, step = theirs * np.float64(gain), gain
        if white == 255 and not (handed.round(6) % 1).any():  # rounded to 8 bits, then widened
            step = 1
    known = slice(lost[0] // 2, len(image) - lost[0] // 2), slice(lost[1] // 2, image.shape[1] - lost[1] // 2)
    values = image.astype(np.float64)
    values[known] = handed
    return Submission(values, known, step, white, slack, clipped)
