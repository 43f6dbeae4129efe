"""A result that is right except for a tone curve: one change of brightness, the same at every pixel."""

import numpy as np

from denoise_core import Array
from denoise_core.support import number, tidy

from .agreement import CLOSE, Agreement, envelope, rises_with
from .mistakes import SAVE_VALUES, Mistake
from .task import Task, correlation

_LEAST_RANGE = 16  # levels; over fewer, almost anything is a curve
_FEWEST_CHANGED = 0.1  # the share of the values; a few stray ones are no curve


def tone_curve(task: Task, exact: Array, theirs: Array) -> Agreement | None:
    """A curve gives one answer for one value, so equal values must have stayed equal."""
    order = np.argsort(exact, axis=None)
    steps, own_steps = np.diff(exact.ravel()[order]), np.diff(theirs.ravel()[order])
    is_whole = np.abs(exact.ravel()[order][1:] % 1) < 1e-9  # a half may be rounded either way
    if np.mean((np.abs(own_steps) > task.level / 2) & (steps == 0) & is_whole) > _FEWEST_CHANGED:
        return None
    return _curve(task, exact, theirs, task.theirs.slack)


def rough_tone_curve(task: Task, exact: Array, theirs: Array) -> Agreement | None:
    """For values that were only close before the curve. A small curve cannot be told from that."""
    is_small = np.abs(theirs - task.theirs.in_range(exact)).max() <= CLOSE * task.level
    return None if is_small else _curve(task, exact, theirs, task.level)


def _curve(task: Task, exact: Array, theirs: Array, spread: float) -> Agreement | None:
    slack = task.theirs.slack
    sign = 1 if correlation(exact, theirs) > 0 else -1
    if np.ptp(exact) < _LEAST_RANGE * task.level or not np.ptp(theirs):
        return None
    if np.mean(np.abs(theirs - task.theirs.as_stored(exact)) > slack) < _FEWEST_CHANGED:
        return None
    if not rises_with(exact, sign * theirs, spread, slack):
        return None
    limits = envelope(exact, sign * theirs, spread)

    def fits(ours: Array, values: Array) -> Array:
        lowest, highest = limits(ours)
        return ~((sign * values < lowest - slack) | (sign * values > highest + slack))

    return Agreement((_described(task, exact.ravel(), theirs.ravel()),), fits)


def _described(task: Task, exact: Array, theirs: Array) -> Mistake:
    white, level = task.theirs.white, task.level
    low, high = float(theirs.min()), float(theirs.max())
    if white > 1 and (low, high) == (0, 1):
        return Mistake(
            "tone",
            "Every value is 0 or 1, by the brightness of the filtered picture.",
            likely=f"Floats from 0 to 1 were saved as whole numbers. Multiply them by {white:g} first.",
        )
    unclipped = (theirs > low) & (theirs < high)
    if np.ptp(exact[unclipped]) if unclipped.any() else 0:
        gain, offset = np.polyfit(exact[unclipped], theirs[unclipped], 1)
        if np.abs((gain * exact + offset).clip(low, high) - theirs).max() <= (2 + 2 * abs(gain)) * level:
            reaches_white = abs(np.nanmax(task.theirs.values) - white) <= level
            is_full = reaches_white and gain * exact.max() + offset <= white + (2 + gain) * level
            line = gain * exact + offset
            limits = [
                end for end, beyond in ((low, low - line), (high, line - high)) if beyond.max() > 3 * level
            ]
            return _straight(gain, offset, limits, is_full, level)
    if correlation(exact, theirs) < 0:
        sentence = (
            "After filtering, the brightness was inverted along a curve, in the same way at every pixel."
        )
        return Mistake(
            "tone", sentence, likely=f"It was saved through a colour map such as Greys. {SAVE_VALUES}"
        )
    return Mistake(
        "tone",
        "After filtering, the brightness was changed along a curve, in the same way at every pixel.",
        likely="A gamma, a threshold or histogram equalisation was applied. Hand in the result before that.",
    )


def _straight(gain: float, offset: float, limits: list[float], is_full: bool, level: float) -> Mistake:
    """`limits` are the values at which the line is clipped."""
    shift = f" {'+' if offset > 0 else '−'} {number(tidy(abs(offset)))}" * bool(abs(offset) > 0.75 * level)
    clipped = f", clipped at {' and '.join(map(number, limits))}" * bool(limits)
    sentence = f"Every value is about {number(round(gain, 3))} × the filtered value{shift}{clipped}."
    if gain < 0:
        likely = "The picture was inverted, or shown with a reversed colour map."
    elif gain > 1 and is_full and offset < 0.75 * level:
        likely = (
            "The result was stretched from its minimum to its maximum, or divided by its maximum. "
            f"plt.imsave, cv2.normalize and mat2gray do that. {SAVE_VALUES}"
        )
    elif abs(gain - 1) > 0.002:
        likely = "The weights do not sum to 1, or the sum is divided by the wrong number."
    elif limits and not shift:
        likely = "A sum was clipped before it was divided, as cv2.add does in uint8."
    else:
        likely = "A constant was added to the result."
    return Mistake("tone", sentence, likely=likely)
