"""What can still be said of a result that nothing explains."""

import numpy as np
from scipy import ndimage

from .measuring import Measurer
from .task import Task, correlation

_ALIKE, _OTHER_DETAIL, _UNRELATED = 0.9, 0.65, 0.25  # correlations
_MANY = 0.1  # the share of the pixels
_AS_SMOOTH = 0.1  # the share by which the strength of the fine detail may differ


def what_is_known(measurer: Measurer, gave_up: bool) -> tuple[str, str]:
    """Where it differs and what was ruled out; and a likely cause, if there is a sign of one."""
    task = measurer.task
    tried = "the common mistakes" + (" that there was time to try" if gave_up else ", alone or in pairs")
    summary = f"{_how_it_differs(task)} The cause is unknown. These were ruled out: {tried}"
    if not measurer.asked:
        return f"{summary}.", ""
    summary += "; our other filters; the usual variants; rounding; a tone curve; one kernel; one rank."
    asked = measurer.asked[0]
    nearest = min((*measurer.changed, *measurer.others, asked), key=lambda each: each.error)
    if nearest.error < min(asked.error / 2, nearest.theirs.std() / 3):
        summary += (
            f" On a patch, {nearest.model} comes nearest, with a typical difference of {nearest.error:.2g}."
        )
    return summary, _other_input(task)


def _how_it_differs(task: Task) -> str:
    interior = task.interior() if task.can_measure() else task.present
    if not (wrong := task.misfits & interior).any():
        return "The interior is right."
    gaps, (row, col) = (task.theirs.values - task.theirs.in_range(task.exact))[wrong], np.argwhere(wrong)[0]
    return (
        f"In the interior, {wrong.sum():,} of {interior.sum():,} pixels differ, first in row {row}, "
        f"column {col}. Of those, {np.mean(gaps > 0):.0%} are too bright."
    )


def _other_input(task: Task) -> str:
    """Whether their result follows the picture's large shapes, and also its fine detail."""
    interior = task.interior()
    gaps = np.abs(task.theirs.values - task.theirs.as_stored(task.exact))[interior]
    if task.image.ndim == 2 and gaps.max() <= task.level and np.mean(gaps > task.level / 2) > _MANY:
        return "Their input differed by one level, as it does after another library's conversion to grey."
    pictures = (np.where(np.isnan(task.theirs.values), task.exact, task.theirs.values), task.exact)
    shapes = [ndimage.uniform_filter(each, 2 * task.reach + 5, axes=(0, 1))[interior] for each in pictures]
    own, right = ((each - ndimage.uniform_filter(each, 3, axes=(0, 1)))[interior] for each in pictures)
    if abs(alike := correlation(*shapes)) < _UNRELATED:
        return f"Its correlation with the right result is only {alike:.2f}. Check the formula, and the input."
    is_as_smooth = abs(own.std() - right.std()) < _AS_SMOOTH * right.std()
    if alike > _ALIKE and is_as_smooth and correlation(own, right) < _OTHER_DETAIL:
        return "It may come from another noisy copy: it is as smooth as the right result, with other detail."
    return ""
