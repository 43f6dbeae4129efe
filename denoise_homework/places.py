"""What the pixels that differ have in common."""

import numpy as np
from scipy import ndimage

from denoise_core import Array, denoise
from denoise_core.support import in_any_channel

from .agreement import CLOSE
from .mistakes import Mistake
from .task import Task

_FEWEST_RIGHT = 0.1  # the share of the interior that must be right, for the rest to be a special case
_TYPICAL = 0.25  # the least share of such windows that are wrong, or else they are not the reason
_LARGEST_MEDIAN = 15


def _special_windows(task: Task) -> dict[tuple[str, str], Array]:
    """For each kind of window that programs stumble over: what it is, why, and where."""
    low, high = (
        pick(task.image, 2 * task.reach + 1, axes=(0, 1))
        for pick in (ndimage.minimum_filter, ndimage.maximum_filter)
    )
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
