"""Recovering the window and the rank of a result whose values come from its input.

A value has rank k if fewer than k values of the window are smaller, and at least k are not larger. Both
counts are linear in the window's shape. So a linear program finds the smallest shape that fits.
"""

import numpy as np
from scipy import optimize

from denoise_core import Array
from denoise_core.support import number, planes_of

from .kernels import fit_in_words, is_a_good_fit, place_of, regression
from .mistakes import Mistake
from .task import Task, bounding_box, sampled_windows, unclipped_windows

_LARGEST_REACH = 7
_SAMPLES_A_CELL, _MOST_SAMPLES = 20, 1200
_SORTED_SAMPLES = 10_000


def ranked(task: Task) -> Mistake | None:
    for reach in dict.fromkeys(min(each, _LARGEST_REACH) for each in (task.reach, 2 * task.reach + 1)):
        if not task.can_measure(reach):
            break
        count = min(_SAMPLES_A_CELL * max(2 * reach + 1, 5) ** 2, _MOST_SAMPLES)
        windows, values = sampled_windows(task, task.image, reach, count)
        gaps = windows - values[:, None]
        slack = task.theirs.slack + task.theirs.step / 4
        smaller, not_larger = gaps < -slack, gaps <= slack
        if (smaller == not_larger).all(axis=1).any():
            continue  # a value that its window does not hold
        if (found := _smallest_window(smaller, not_larger)) and _gives_the_interior(task, *found, slack):
            return Mistake("rank", _in_words(*found))
    return None


def sorted_weights(task: Task) -> Mistake | None:
    """A weighted sum of the window's sorted values, as a midpoint or a trimmed mean is."""
    for reach in dict.fromkeys(min(each, _LARGEST_REACH) for each in (task.reach, task.reach + 1)):
        if not (sampled := unclipped_windows(task, task.image, reach, _SORTED_SAMPLES)):
            continue
        windows, values = np.sort(sampled[0]), sampled[1]
        weights = regression(windows, values)[0]
        offset = float(np.median(values - windows @ weights))
        gaps = windows @ weights + offset - values
        if is_a_good_fit(task, gaps, values):
            side, fit = 2 * reach + 1, fit_in_words(task, offset, float(np.abs(gaps).max()), "those values")
            sentence = (
                f"Each of the {len(values):,} values tested is a weighted sum of the sorted values of its "
                f"{side}×{side} window. "
                f"Counted from the smallest, the weights are about: {_runs(weights)}. "
                f"They sum to {number(round(weights.sum(), 2) + 0)}. {fit}"
            )
            return Mistake("rank", sentence)
    return None


def _runs(weights: Array) -> str:
    """Neighbouring weights that are about equal are named together."""
    starts = np.flatnonzero(np.abs(np.diff(weights)) > 0.3 * np.abs(weights).max()) + 1
    runs = np.split(np.arange(len(weights)), starts)
    names = (f"{run[0] + 1}" + f" to {run[-1] + 1}" * (len(run) > 1) for run in runs)
    return "; ".join(
        f"{number(round(weights[run].mean(), 3) + 0)} for {name}"
        for run, name in zip(runs, names, strict=True)
    )


def from_the_window(task: Task) -> Mistake | None:
    """Values that all come from the window, though their rank varies."""
    for reach in range(1, min(2 * task.reach, _LARGEST_REACH) + 1):
        if not task.can_measure(reach):
            break
        windows, values = sampled_windows(task, task.image, reach, _SORTED_SAMPLES)
        gaps = windows - values[:, None]
        is_held = np.abs(gaps) <= task.theirs.slack + task.theirs.step / 4
        if is_held.any(axis=1).all():
            lowest = ((gaps < 0) & ~is_held).sum(axis=1) + 1
            first, last = sorted(((lowest + is_held.sum(axis=1) - 1).min(), lowest.max()))
            sentence = (
                f"Each of the {len(values):,} values tested comes from its {2 * reach + 1}×{2 * reach + 1} "
                f"window, but its place among the sorted values varies, from number {first} to {last}."
            )
            likely = (
                "Several things can cause that: a second filter that picks values, a window that is not the "
                "same at every pixel, or values that are not fully sorted as numbers."
            )
            return Mistake("rank", sentence, likely=likely) if first < last else None
    return None


def _smallest_window(smaller: Array, not_larger: Array) -> tuple[Array, int] | None:
    """How often each cell is counted, and the rank from 1."""
    count, cells = smaller.shape
    ones = np.ones((count, 1))
    solution = optimize.linprog(
        np.append(np.ones(cells), 0),
        A_ub=np.block([[smaller, -ones], [-1.0 * not_larger, ones]]),
        b_ub=np.repeat([-1, 0], count),
    )
    if not solution.success:
        return None
    *counts, rank = np.rint(solution.x).astype(int)
    return np.reshape(counts, (round(cells**0.5), -1)), int(rank)


def _gives_the_interior(task: Task, counts: Array, rank: int, slack: float) -> bool:
    reach = len(counts) // 2
    interior = task.interior(reach)
    for plane, theirs in zip(planes_of(task.image), planes_of(task.theirs.values), strict=True):
        smaller, not_larger = np.zeros((2, *plane.shape), int)
        for row, col in np.argwhere(counts):
            gaps = np.roll(plane, (reach - row, reach - col), (0, 1)) - theirs
            smaller += counts[row, col] * (gaps < -slack)
            not_larger += counts[row, col] * (gaps <= slack)
        if not ((smaller < rank) & (rank <= not_larger))[interior].all():
            return False
    return True


def _in_words(counts: Array, rank: int) -> str:
    shape, total = counts[bounding_box(counts)], int(counts.sum())
    name = {1: ", the smallest", total: ", the largest", (total + 1) / 2: ", the median"}.get(rank, "")
    sentence = (
        f"Each value is number {rank} of {total} sorted values{name}, counted from 1. "
        f"The window is {len(shape)}×{shape.shape[1]}, centred on {place_of(counts)}."
    )
    if total % 2 and not name:
        sentence += f" The median would be number {(total + 1) // 2}."
    if (shape != 1).any():
        rows = " / ".join(" ".join(map(str, row)) for row in shape)
        sentence += f" Row by row, its cells are counted this often: {rows}."
    return sentence
