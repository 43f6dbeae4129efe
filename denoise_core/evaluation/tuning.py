"""Searching a filter's parameters for the best score, with the clean picture in hand."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from .._base.declarations import Filter, PluginError, look_up
from .._base.parameters import Parameter, Params, describe, tidy, unknown
from .._base.pixels import Array
from .._base.running import Progress, run_filter
from ..denoising import params_used
from ..filters import FILTERS
from ..methods import Method
from .scores import SSIM_WINDOW, psnr, ssim

METRICS: dict[str, Callable[[Array, Array], float]] = {"psnr": psnr, "ssim": ssim}
_ROUNDS = 2


@dataclass(frozen=True)
class Tuning:
    """The result of `tune`.

    Attributes
    ----------
    params : dict
        The best parameters found. They are never worse than the starting ones.
    score, start_score : float
        The score with `params`, and with the starting parameters.
    curves : dict
        For each parameter, a list of (value, score), with the other parameters at their best.
    """

    params: Params
    score: float
    start_score: float
    curves: dict[str, list[tuple[Any, float]]]


def trial_count(filter: str) -> int:
    """At most how many times `tune` runs a filter.

    Parameters
    ----------
    filter : str
        One of `FILTERS`.

    Examples
    --------
    >>> dc.trial_count("median")
    7
    """
    return _most_trials(look_up("filter", filter, FILTERS))


def _most_trials(declared: Filter) -> int:
    searched = searched_values(declared).values()
    return 1 + sum(map(len, searched)) * (_ROUNDS + 1 if len(searched) > 1 else 1)


def searched_values(declared: Filter) -> dict[str, tuple[Any, ...]]:
    """What `tune` tries. A choice or a side needs no list of its own. The border is left as it is."""
    found = {}
    for each in (each for each in declared.params if each.shown and each.name != "border"):
        usual = (
            {"choice": each.choices, "odd": (3, 5, 7)}.get(each.kind, ()) if each.default is not None else ()
        )
        found[each.name] = each.tries or usual
    return {name: values for name, values in found.items() if values}


def tune(
    clean: Array,
    noisy: Array,
    filter: str,
    metric: str = "psnr",
    progress: Progress | None = None,
    **params: Any,
) -> Tuning:
    """Improve one parameter at a time, until a round changes nothing.

    Each parameter takes the values that its declaration lists under `tries`, and a choice takes all of
    its own. So this finds a good setting, which may not be the very best.

    Parameters
    ----------
    clean, noisy : array
        The truth, and the picture to filter.
    filter : str
        One of `FILTERS`.
    metric : {"psnr", "ssim"}
        The score to raise.
    progress : callable, optional
        Called with the fraction completed, from 0 to 1. Raise an exception in it to cancel.
    **params
        Where the search starts.

    Returns
    -------
    Tuning

    Examples
    --------
    >>> clean = dc.sample("text")
    >>> noisy = dc.add_noise(clean, "salt_pepper", density=0.5)
    >>> dc.tune(clean, noisy, "median").params["size"]
    7
    """
    return tuned(clean, noisy, Method([(look_up("filter", filter, FILTERS), params)]), metric, progress)


def tuned(clean: Array, noisy: Array, method: Method, metric: str, progress: Progress | None) -> Tuning:
    """For a method of one step, which need not be among `FILTERS`."""
    if metric not in METRICS:
        raise unknown("metric", metric, METRICS)
    if math.isnan(METRICS[metric](clean, noisy)):
        raise ValueError(f"SSIM is undefined for a side under {SSIM_WINDOW} pixels; tune for PSNR.")
    ((declared, params),) = method.stages
    start = {
        name: value
        for name, value in params_used(declared, noisy, params).items()
        if declared.parameter(name).shown or (name in params and declared.parameter(name).kind == "any")
    }
    natural = params_used(declared, noisy, {})
    searched = list(map(declared.parameter, searched_values(declared)))
    scores: dict[str, float] = {}

    def score_of(trial: Params) -> float:
        key = describe(trial)
        if key not in scores:
            try:
                scores[key] = METRICS[metric](clean, run_filter(declared, noisy, **trial))
            except PluginError:
                if key == describe(start):
                    raise
                scores[key] = -math.inf  # a guessed value that the function does not take
            if progress:
                progress(min(len(scores) / _most_trials(declared), 1.0))
        return scores[key]

    def along(parameter: Parameter, around: Params) -> list[tuple[Any, float]]:
        trials = _variations(declared, parameter, around, natural)
        return [(trial[parameter.name], score_of(trial)) for trial in trials if score_of(trial) > -math.inf]

    best = start
    for _ in range(_ROUNDS):
        before = best
        for parameter in searched:
            best = best | {parameter.name: max(along(parameter, best), key=lambda point: point[1])[0]}
        if best == before:
            break
    curves = {each.name: along(each, best) for each in searched}
    return Tuning(best, score_of(best), score_of(start), curves)


def _variations(declared: Filter, parameter: Parameter, around: Params, natural: Params) -> Iterable[Params]:
    """The current value first, so that it wins a tie."""
    values = searched_values(declared)[parameter.name]
    if parameter.default is None:
        values = tuple(tidy(share * (natural[parameter.name] or 1)) for share in values)
    for value in dict.fromkeys((around[parameter.name], *values)):
        trial = around | {parameter.name: value}
        try:
            yield around | {parameter.name: declared.check(trial)[parameter.name]}
        except ValueError:
            continue  # such as more values dropped than this window holds
