"""Judging the frame, once the interior is explained."""

import numpy as np

from denoise_core import Array
from denoise_core.support import in_any_channel

from .agreement import Agreement
from .mistakes import Mistake, Mistakes, border_mistakes, program_of
from .models import Model
from .simulation import PADDINGS, Simulator
from .task import Task

_CORNER = 12  # pixels along a side of each corner that is compared
_QUICK = 0.3  # estimated seconds for trying one rule


def border_rule(task: Task, model: Model, agreement: Agreement) -> Mistakes:
    """The first rule that fits the four corners. It is empty for the model's own rule, or if none fits."""
    if not model.declared.windowed:
        return ()
    (rows, is_row_whole), (cols, is_col_whole) = (_ends(side, model.reach) for side in task.depth.shape)
    corners, compared = np.ix_(rows, cols), np.outer(is_row_whole, is_col_whole)
    simulator = Simulator(task.image[corners], model.declared, model.params)
    theirs = task.theirs.values[corners][compared]
    for rule in [(), *zip(border_mistakes(model.declared, simulator.border, simulator.unweighted))]:
        program = program_of(rule)
        # A window that shrinks is worked out pixel by pixel.
        is_slow = simulator.seconds_for(program) * (2 * model.reach + 1) ** 2 > _QUICK
        if program.border not in (None, *PADDINGS) and is_slow:
            continue
        if agreement.fits(simulator.everywhere(program)[compared], theirs).all():
            return rule
    return ()


def _ends(length: int, reach: int) -> tuple[Array, Array]:
    """The indices near both ends, and which of them keep their whole window when the ends are joined."""
    from_end = np.minimum(np.arange(length), np.arange(length)[::-1])
    kept = np.flatnonzero(from_end < _CORNER + reach)
    return kept, (from_end[kept] < _CORNER) | (len(kept) == length)


def unexplained_frame(task: Task, misfits: Array, reach: int) -> Mistake:
    """What can be said of the `misfits` near the frame, which no known border rule gives."""
    width, values = int(task.depth[misfits].max()) + 1, task.theirs.values
    black, unfiltered = (~in_any_channel(values != each)[misfits] for each in (0, task.image))
    outer = "the outermost pixels" if width == 1 else f"the outer {width} pixels"
    if (black | unfiltered).all():
        what = "black" if black.all() else "unfiltered" if unfiltered.all() else "black or unfiltered"
        likely = "The loops stop before they reach the frame. Check their ranges against the padding."
        return Mistake("border", f"Some of {outer} are {what}.", likely=likely)
    low, high = (each[misfits].astype(np.float64) for each in task.window_range(reach))
    sentence = f"None of the usual border rules gives {outer}."
    # A rule holds along every side, so it leaves more than one stretch of wrong pixels.
    is_a_rule = width <= reach and (np.ptp(np.argwhere(misfits), axis=0) > np.divide(misfits.shape, 2)).all()
    if is_a_rule and (np.abs(values[misfits].clip(low, high) - values[misfits]) <= task.level).all():
        likely = "Their program has a border rule of its own."
        sentence += " Each value there lies within the range of its window."
        return Mistake("border", sentence, convention=True, likely=likely)
    return Mistake("border", sentence, likely="The padding or the indices near the frame are wrong.")


def black_frame(task: Task) -> Mistakes:
    """For a result whose interior no model gives, so that no border rule can be tried."""
    outermost = task.present & (task.depth == 0)
    if task.theirs.values[outermost].any() or not task.misfits[outermost].any():
        return ()
    likely = "The loops stop before they reach the frame, or the picture is padded with zeros."
    return (Mistake("border", "The outermost pixels are all black.", likely=likely),)
