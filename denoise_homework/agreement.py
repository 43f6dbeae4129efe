"""The ways in which their values can agree with a model's: after rounding, or nearly."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from denoise_core import Array

from .kernels import regression
from .mistakes import LOWERED, TRUNCATION, WRAPPING, Mistake, Mistakes, Program, program_of
from .task import Task, sample, sampled_windows

CLOSE = 2  # levels; each of two passes may cut off one
_FIXED_POINT = 1 / 256  # the error of a weight that is held in 8 bits
_GREY_MAP_BIAS = (-0.4, -0.04)  # levels; it lowers about a tenth of them by one
_SAMPLES = 4000
_FEWEST_FRACTIONS = 0.2  # the share of the values


class Agreement(NamedTuple):
    findings: Mistakes
    fits: Callable[[Array, Array], Array]  # for the model's values and theirs: which agree in this way


def rounded(task: Task, exact: Array, theirs: Array) -> Agreement | None:
    """`exact` and `theirs` hold the same interior pixels, here and below."""
    endings: list[Mistakes] = [(), (TRUNCATION,)] if task.theirs.step else [()]
    if task.theirs.step == 1 and (task.theirs.in_range(exact) != exact).any():
        endings += [(WRAPPING,), (WRAPPING, TRUNCATION)]
    for findings in endings:
        if (fits := partial(task.theirs.fits, program_of(findings)))(exact, theirs).all():
            named = truly_named(task, findings, exact, theirs)
            return None if named is None else Agreement(named, fits)
    return None


def truly_named(task: Task, findings: Mistakes, exact: Array, theirs: Array) -> Mistakes | None:
    """Truncation may lower a whole number, if that was computed inexactly. But a median is never inexact.

    Where there are hardly any fractions, the lowered values must follow from the grey level alone.
    """
    if TRUNCATION not in findings or np.mean(_are_fractions(task, exact)) >= _FEWEST_FRACTIONS:
        return findings
    is_whole = ~_are_fractions(task, exact)
    levels, is_lowered = (
        np.rint(exact[is_whole] / task.level),
        np.abs(theirs - exact)[is_whole] > task.level / 2,
    )
    if not is_lowered.any():
        return findings
    if (
        WRAPPING in findings
        or is_lowered.mean() > 0.5
        or np.isin(levels[is_lowered], levels[~is_lowered]).any()
    ):
        return None
    return tuple(LOWERED if each is TRUNCATION else each for each in findings)


def _are_fractions(task: Task, exact: Array) -> Array:
    return np.abs((exact / task.level + 0.5) % 1 - 0.5) > 0.01


def close(task: Task, exact: Array, theirs: Array) -> Agreement | None:
    def fits(ours: Array, values: Array) -> Array:
        return task.theirs.fits(Program(), ours, values, CLOSE * task.level - task.theirs.step / 2)

    # A filter that only picks values has nothing to round.
    has_fractions = not task.theirs.step or _are_fractions(task, exact).any()
    if not has_fractions or not fits(exact, theirs).all():
        return None
    bias = np.mean(theirs - task.theirs.in_range(exact)) / task.level
    is_curve = bool(task.theirs.step) and rises_with(exact, theirs, task.theirs.slack, task.theirs.slack)
    if bias > 0.75 or bias < (-0.85 if is_curve else -1.25):  # a whole level was added or taken
        return None
    if is_curve and _GREY_MAP_BIAS[0] < bias < _GREY_MAP_BIAS[1]:
        return Agreement((LOWERED,), fits)
    likely = (
        "Their program uses fixed-point numbers or less precise ones, or rounds after each of two passes."
    )
    return Agreement((Mistake("rounding", "", close=True, likely=likely),), fits)


def is_only_rounding(task: Task, exact: Array) -> bool:
    """Slightly wrong weights give small differences too. But unlike rounding, those follow the input."""
    reach = min(task.reach, 3)
    windows, theirs = sampled_windows(task, task.image, reach, _SAMPLES)
    ours = sampled_windows(task, exact, reach, _SAMPLES)[0][:, windows.shape[1] // 2]
    weights, covariance = regression(windows, theirs - task.theirs.in_range(ours))
    errors, error_of_sum = np.sqrt(np.abs(covariance.diagonal())), np.sqrt(abs(covariance.sum()))
    are_equal = (np.abs(weights) < _FIXED_POINT + 4 * errors).all()
    return bool(are_equal and abs(weights.sum()) < _FIXED_POINT / 2 + 4 * error_of_sum)


def envelope(exact: Array, theirs: Array, spread: float) -> Callable[[Array], tuple[Array, Array]]:
    """For any value, the lowest and the highest that a rising curve through these points can give it.

    Each of `exact` may be off by `spread`.
    """
    order = np.argsort(exact, axis=None)
    keys, values = exact.ravel()[order], theirs.ravel()[order]
    lowest = np.append(-np.inf, np.maximum.accumulate(values))
    highest = np.append(np.minimum.accumulate(values[::-1])[::-1], np.inf)
    return lambda at: (
        lowest[np.searchsorted(keys, at - 2 * spread, "left")],
        highest[np.searchsorted(keys, at + 2 * spread, "right")],
    )


def rises_with(exact: Array, theirs: Array, spread: float, slack: float) -> bool:
    """Whether their value never falls where the model's rises."""
    chosen = sample(np.ones(exact.size, bool), 25 * _SAMPLES)
    exact, theirs = exact.ravel()[chosen], theirs.ravel()[chosen]
    return bool((theirs >= envelope(exact, theirs, spread)(exact)[0] - slack).all())
