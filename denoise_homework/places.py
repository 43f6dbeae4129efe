"""What the pixels that differ have in common."""

import numpy as np

from denoise_core import Array, denoise
from denoise_core.support import in_any_channel

from .agreement import CLOSE
from .mistakes import Mistake
from .task import Task

_FEWEST_RIGHT = 0.1  # the share of the interior that must be right, for the rest to be a special case
_TYPICAL = 0.25  # the least share of such windows that are wrong, or else they are not the reason
_LARGEST_MEDIAN = 15
_FEWEST_TELLING = 0.01  # the share of the interior that must show that the filter ran
_PART = 0.8  # of the interior


def _special_windows(task: Task) -> dict[tuple[str, str], Array]:
    """For each kind of window that programs stumble over: what it is, why, and where."""
    low, high = task.window_range(task.reach)
    return {
        ("all values of the window are equal", "A variance of 0 is divided by."): low == high,
        ("the window holds a zero", "A zero is divided by, or its logarithm is taken."): low == 0,
        ("the window holds a white pixel", "Adding 1 to white overflows."): high == task.theirs.white,
    }


def not_numbers(task: Task, holes: Array) -> Mistake:
    """`holes` marks their values that are NaN or infinite."""
    count = int(in_any_channel(holes).sum())
    sentence = f"{count:,} {'pixel is' if count == 1 else 'pixels are'} NaN or infinite"
    inside = holes[task.depth >= task.reach]
    for (what, why), where in _special_windows(task).items() if task.declared.windowed else ():
        if inside.any() and (chosen := where[task.depth >= task.reach])[inside].all() and not chosen.all():
            return Mistake("nan", f"{sentence}. In the interior, that is only where {what}.", likely=why)
    sentence += "." if inside.any() else ", all near the frame."
    return Mistake("nan", sentence, likely="The program divides 0 by 0, or ∞ by ∞.")


def special_case(task: Task) -> Mistake | None:
    """A result that is right except in one kind of window."""
    interior = task.interior()
    wrong = (np.abs(task.theirs.values - task.theirs.in_range(task.exact)) > CLOSE * task.level)[interior]
    for (what, why), where in _special_windows(task).items() if task.declared.windowed else ():
        special = where[interior]
        is_only_there = wrong.any() and special[wrong].all() and special.mean() < 1 - _FEWEST_RIGHT
        if is_only_there and wrong[special].mean() > _TYPICAL:
            sentence = f"The interior is right to within {CLOSE} levels, except where {what}."
            return Mistake("special_case", sentence, likely=why)
    return None


def partly_filtered(task: Task) -> Mistake | None:
    """A result whose values are each right, unfiltered or black."""
    interior = task.interior()
    theirs, own = np.atleast_3d(task.theirs.values), np.atleast_3d(task.image)
    is_right = (
        np.abs(theirs - np.atleast_3d(task.theirs.in_range(task.exact))) <= task.level + task.theirs.slack
    )
    wrong = ~is_right & interior[..., None]
    is_kept = np.abs(theirs - own) <= task.level / 2
    is_telling = (is_right & ~is_kept & (theirs != 0))[interior]  # neither could have happened by itself
    what = "unfiltered" if is_kept[wrong].all() else "black" if not theirs[wrong].any() else None
    if not wrong.any() or what is None or is_telling.mean() < _FEWEST_TELLING:
        return None
    rows, cols, channels = (np.unique(each) for each in np.nonzero(wrong))
    count, near = int(wrong.any(axis=2).sum()), " to within one level"
    near *= bool((task.misfits & interior).sum() > count)
    sentence = f"In the interior, {count:,} pixels are {what}, and the others are right{near}."
    if len(channels) < theirs.shape[2]:
        names = " and ".join(("red", "green", "blue")[each] for each in channels)
        return Mistake("channels", f"{sentence} Only {names} differs.", likely="A loop leaves out a channel.")
    if (area := (np.ptp(rows) + 1) * (np.ptp(cols) + 1)) < _PART * interior.sum():
        likely = "The loops do not cover the picture. Check that height and width are not mixed up."
        if what == "black" and count < _PART * area:
            likely = "Those values became NaN or infinite, and were saved as 0."
        where = f"They lie in rows {rows[0]} to {rows[-1]}, and columns {cols[0]} to {cols[-1]}."
        return Mistake("decision", f"{sentence} {where}", likely=likely)
    if what == "black" or task.declared.selective:
        return None
    only = (
        " Only pure black and white was replaced."
        * np.isin(own[interior][is_telling], (0, task.theirs.white)).all().item()
    )
    return Mistake("decision", sentence + only, likely="A condition decides which pixels are filtered.")


def wrong_decisions(task: Task) -> Mistake | None:
    """A result whose pixels are all kept or replaced by a median, though not as the filter decides."""
    reach = min(max(task.reach, 3), _LARGEST_MEDIAN // 2)
    if not task.declared.selective or not task.can_measure(reach):
        return None
    interior = task.interior(reach)
    theirs, own, right = (each[interior] for each in (task.theirs.values, task.image, task.exact))
    is_kept = np.abs(theirs - own) <= task.level / 2
    is_median = {
        size: np.abs(theirs - denoise(task.image, "median", size=size)[interior]) <= task.level / 2
        for size in range(3, 2 * reach + 2, 2)
    }
    left, sizes = ~is_kept, []
    while left.any() and is_median:
        sizes.append(max(is_median, key=lambda size: int((is_median[size] & left).sum())))
        left &= ~is_median.pop(sizes[-1])
    if left.any() or not sizes or not task.misfits[interior].any():
        return None
    windows = " or ".join(f"{size}×{size}" for size in sorted(sizes))
    missed, needless = (is_kept & (right != own)).sum(), (~is_kept & (right == own)).sum()
    sentence = (
        f"In the interior, each value is kept, or replaced by the median of its {windows} window. "
        f"{missed:,} that should change were kept, and {needless:,} that should be kept were changed."
    )
    likely = "The test for an impulse, or the choice of the window's size, is not the filter's."
    return Mistake("decision", sentence, likely=likely)
