"""The order in which causes are looked for: the simplest first, and proofs before measurements."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from denoise_core.support import number

from . import places
from .agreement import close, rounded
from .chains import chain_mistakes
from .frame import black_frame
from .jpeg import likely_jpeg, with_jpeg
from .kernels import linear, right_kernel
from .measuring import Measured, Measurer, Trial
from .mistakes import CHANNELS, LOWERED, Mistake, Mistakes, Program
from .ranks import from_the_window, ranked, sorted_weights
from .search import Search
from .task import Task, correlation
from .tone import rough_tone_curve, tone_curve
from .unexplained import what_is_known

_AS_NEAR = 1.1  # times the least unexplained variance
_SMALL = 128**2  # pixels
_MUCH_NEARER = 0.85  # times the least error so far
_ROUNDING_ERROR = 0.33  # levels; the standard deviation of one rounding is 0.29
_FEWEST_WRONG = 0.1  # the share of the interior
_MANY_FORMS = 30
_TOO_FEW = "The cause is unknown. So few pixels differ that they single out none."
# From the one that says most to the one that says least.
_MEASURES = (
    linear,
    ranked,
    places.partly_filtered,
    places.wrong_decisions,
    sorted_weights,
    places.special_case,
    from_the_window,
)
_ON_A_SAMPLE = (sorted_weights, from_the_window)


class Causes(NamedTuple):
    findings: Mistakes
    summary: str = ""  # how much of the result the findings explain, or what was ruled out
    likely: str = ""  # beside the findings' own
    largest_gap: float = 0  # that rounding leaves


def causes_of(task: Task) -> Causes:
    search = Search(task)
    if not task.misfits.any():
        return _proven(task, search.halves_cut_off(Program(), task.exact))
    if found := _unfiltered(task) or _constant(search):
        return found
    if task.can_measure() and not task.is_more_than_stray(task.misfits):
        return _strays(search)
    if mistakes := chain_mistakes(task):
        return _proven(task, mistakes)
    measurer = Measurer(task)
    attempts = [
        partial(_by_another_filter, measurer),
        partial(_by_jpeg_alone, search),
        partial(_by_mistakes, search),
        partial(_by_swapped_channels, task),
        partial(_by_mistakes_in_the_interior, search),
        partial(_by_fitting, measurer),
        partial(_by_jpeg_and_mistakes, search),
    ]
    # With a slow filter the search for mistakes uses up all its time, so the models come before it.
    attempts.insert(2 if measurer.is_slow else 4, partial(_by_models, measurer))
    found = next(filter(None, (attempt() for attempt in attempts)), None)
    return found or Causes((), *what_is_known(measurer, search.gave_up))


def _strays(search: Search) -> Causes:
    """A few pixels can be changed in any way, so only a mistake that gives exactly these is named."""
    task, mistakes = search.task, search.fewest()
    if mistakes and len(mistakes) == 1 and LOWERED not in mistakes:
        return _proven(task, mistakes, search.share_tried)
    exact, theirs = task.exact[task.present], task.theirs.values[task.present]
    if agreement := close(task, exact, theirs):
        return Causes(agreement.findings, largest_gap=np.abs(theirs - task.theirs.as_stored(exact)).max())
    return Causes((), _TOO_FEW)


def _by_another_filter(measurer: Measurer) -> Causes | None:
    task = measurer.task
    is_interior_right = any(rounded(task, each.exact, each.theirs) for each in measurer.asked)
    if is_interior_right or not (measured := measurer.first_agreeing(measurer.others, rounded)):
        return None
    # An overflow can turn one filter into another.
    overflows = [each for each in Search(task, only="overflow").fewest() or () if each.name == "overflow"]
    return _measured(task, measured)._replace(likely=" ".join(each.sentence for each in overflows))


def _by_mistakes(search: Search) -> Causes | None:
    mistakes = search.fewest()
    return _proven(search.task, mistakes, search.share_tried) if mistakes else None


def _by_mistakes_in_the_interior(search: Search) -> Causes | None:
    mistakes = search.interior_alone()
    return Causes(mistakes, largest_gap=search.task.level) if mistakes else None


def _by_jpeg_alone(search: Search) -> Causes | None:
    # On a few pixels, some quality of JPEG fits by chance.
    mistakes = with_jpeg(search, alone=True) if search.task.can_measure() else None
    return _proven(search.task, mistakes) if mistakes else None


def _by_jpeg_and_mistakes(search: Search) -> Causes | None:
    """On a large picture this is slow, so there it needs a sign of JPEG."""
    blocks = likely_jpeg(search.task)
    if (blocks or search.depth.size < _SMALL) and (mistakes := with_jpeg(search)):
        return _proven(search.task, mistakes)
    return Causes((blocks,)) if blocks else None


def _by_swapped_channels(task: Task) -> Causes | None:
    if not _is_swapped(task):
        return None
    theirs = replace(task.theirs, values=task.theirs.values[..., ::-1])
    found = _by_models(Measurer(Task(task.image, task.declared, task.params, theirs)))
    return found._replace(findings=(*found.findings, CHANNELS)) if found else None


def _by_models(measurer: Measurer) -> Causes | None:
    every = measurer.every
    measured = measurer.first_agreeing(every, rounded)
    if not measured and (measured := measurer.first_agreeing(_nearest(every), close)):
        # A parameter that is slightly wrong gives small differences too.
        limit = _MUCH_NEARER * min(each.spread for each in every)
        nearer = [each for each in measurer.fitted if each.spread < limit]
        measured = measurer.first_agreeing(nearer, rounded, close) or measured
    measured = measured or measurer.first_agreeing(_distinct(measurer), tone_curve)
    return _measured(measurer.task, measured) if measured else None


def _by_fitting(measurer: Measurer) -> Causes | None:
    task, fitted = measurer.task, measurer.fitted
    if not task.can_measure():
        return None
    if right_kernel(task):  # unless the fit is as good as rounding allows, the kernel says more
        fitted = [each for each in fitted if each.spread < _ROUNDING_ERROR * task.level]
    measured = measurer.first_agreeing(fitted, rounded, close)
    if measured := measured or measurer.first_agreeing(_nearest(_distinct(measurer)), rough_tone_curve):
        return _measured(task, measured)
    finding = next(_telling_measurements(task), None)
    return Causes((*black_frame(task), finding)) if finding else None


def _telling_measurements(task: Task) -> Iterator[Mistake]:
    """A measurement counts only if it gives another answer for the right result."""
    right = np.where(np.isnan(task.theirs.values), np.nan, task.theirs.as_stored(task.exact))
    control = Task(task.image, task.declared, task.params, replace(task.theirs, values=right))
    # If most values are right, a sample says little, and a value that is slightly wrong fits by chance.
    is_mostly_right = (
        np.mean(np.abs(task.theirs.values - right)[task.interior()] > task.level) < _FEWEST_WRONG
    )
    for measure in _MEASURES if task.is_more_than_stray(task.misfits & task.interior()) else ():
        if not (is_mostly_right and measure in _ON_A_SAMPLE) and (finding := measure(task)):
            usual = measure(control)
            if not usual or (usual.likely or usual.sentence) != (finding.likely or finding.sentence):
                yield finding


def _distinct(measurer: Measurer) -> list[Trial]:
    """Of very many forms of one filter, some fit after a tone curve by chance."""
    forms = {id(each) for each in measurer.variants} if len(measurer.variants) > _MANY_FORMS else set()
    return [each for each in measurer.every if id(each) not in forms]


def _nearest(trials: list[Trial]) -> list[Trial]:
    """Several models can be within a loose tolerance. These are about as near as the nearest."""
    gaps = [1 - abs(correlation(each.exact, each.theirs)) for each in trials]
    return [each for each, gap in zip(trials, gaps, strict=True) if gap <= _AS_NEAR * min(gaps) + 1e-12]


def _every_pixel(task: Task) -> str:
    return "every pixel" if task.present.all() else "every pixel that has a value"


def _proven(task: Task, mistakes: Mistakes, share_tried: float = 1) -> Causes:
    if LOWERED in mistakes:
        return Causes(mistakes, largest_gap=task.level)
    pixels = _every_pixel(task) if share_tried == 1 else "every pixel of a large random sample"
    subject = "This one cause reproduces" if len(mistakes) == 1 else "Together, these causes reproduce"
    return Causes(mistakes, f"{subject} {pixels}.")


def _measured(task: Task, measured: Measured) -> Causes:
    findings = measured.findings
    if any(each.name in ("parameter", "filter") and not each.convention for each in findings):
        # What is left may be the error of our model, so nothing is said of their rounding.
        findings = tuple(each._replace(likely="") if each.close else each for each in findings)
    summary = f"That accounts for {_every_pixel(task)}." if measured.is_whole else ""
    return Causes(findings, "" if any(each.close for each in findings) else summary, "", measured.largest_gap)


def _unfiltered(task: Task) -> Causes | None:
    for where, part in ((task.present, "The result"), (task.interior(), "In the interior, the result")):
        is_judged = task.misfits[where].any() and (where is task.present or task.can_measure())
        if is_judged and rounded(task, task.image[where].astype(np.float64), task.theirs.values[where]):
            sentence = f"{part} is the noisy picture itself, unfiltered."
            return Causes((Mistake("unfiltered", sentence, likely=_why_unfiltered(task)),))
    return None


def _why_unfiltered(task: Task) -> str:
    likely = "The input was saved in place of the result, or the result was never written to the array."
    if task.declared.name.endswith("conservative"):
        return "The centre pixel is counted among its neighbours, so it never lies outside their range."
    if task.declared.selective:
        return f"The test for an impulse is never true. Or else: {likely[0].lower()}{likely[1:]}"
    return likely


def _constant(search: Search) -> Causes | None:
    task = search.task
    values = task.theirs.values[task.present]
    if np.ptp(values) or len(values) == 1:
        return None
    mistakes = search.fewest()
    # Enough mistakes together make anything black, and so does any window that is wide enough.
    if mistakes and len(mistakes) == 1 and mistakes[0].name != "parameter":
        return _proven(task, mistakes)
    value = float(values.flat[0])
    likely = {
        0: "Floats from 0 to 1 were cut to whole numbers, or the result was never written to the array.",
        task.theirs.white: (
            "Values up to 255 were saved as if white were 1, a sum was not divided, or a product overflowed."
        ),
    }.get(value, "The pixels cancel out of the formula. Check its brackets.")
    return Causes((Mistake("constant", f"Every value is {number(value)}.", likely=likely),))


def _is_swapped(task: Task) -> bool:
    """Whether their red minus blue runs against the right result's, while their green does not."""
    if task.image.ndim == 2:
        return False
    theirs, right = task.theirs.values[task.present], task.exact[task.present]
    colour = np.sum((theirs[:, 0] - theirs[:, 2]) * (right[:, 0] - right[:, 2]))
    return bool(colour < 0 < correlation(theirs[:, 1], right[:, 1]))
