"""One parameter at several values, and the search for the best settings."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import denoise_core as dc
from denoise_core import support
from denoise_core.support import Method

from ..blocks import Button, Chart, Group, Heading, InFiles, Pictures, Section, Text, Work
from ..experiment import compute, varying
from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..experiment.settings import filter_key
from ..rendering import charts
from ..rendering.panes import made
from ..rendering.text import NO_SSIM, decibels, figure, listed, word
from ..server import cache
from ..server.lazy_imports import pd
from .filtering import gallery, run_each

_IN_ONE_LINE = 5  # pictures
_LONGEST_TITLE = 22  # characters


def _score(metric: str, value: float) -> str:
    return decibels(value) if metric == "psnr" else figure(metric, value)


def _use(scene: Scene, method: Method, label: str) -> Button:
    steps = zip(method.stages, scene.experiment.steps, strict=False)
    settings = {
        filter_key(declared.name, name, step): value
        for (declared, params), step in steps
        for name, value in params.items()
        if declared.parameter(name).shown
    }
    return Button(label, settings)


def _with_short_titles(sheet: Pictures, parameter: dc.Parameter, values: Sequence[Any]) -> Pictures:
    """In a long title, the one value that differs would be hard to find."""
    given, results = sheet.panes[: -len(values)], list(map(made, sheet.panes[-len(values) :]))
    if max(len(each.title) for each in results) <= _LONGEST_TITLE:
        return sheet
    titles = [support.setting_in_words(parameter, each) for each in values]
    short = [replace(pane, title=title) for pane, title in zip(results, titles, strict=True)]
    note = f"The first result is that of {results[0].title}. The others differ only as their titles say."
    return sheet._replace(panes=[*given, *short], note=note)


def varied(scene: Scene, run: Run, parameter: dc.Parameter, texts: Sequence[str]) -> Section:
    try:
        values = varying.typed_values(parameter, texts) or varying.values_around(scene, run, parameter)
        methods = [varying.varied(run.asked, parameter.name, each) for each in values]
    except ValueError as error:
        yield Text(str(error), "error")
        return
    yield InFiles([Heading(f"{parameter.label}, varied")])
    runs = yield from run_each(scene.noisy, methods, "the comparison")
    if len(runs) < len(methods) or not runs:
        return
    name, count = varying.own_name(parameter.name), len(runs) + 1 + (scene.clean is not None)
    caption = f"{run.asked.title} on {scene.in_words}, with {parameter.label} varied."
    sheet = gallery(scene, "varied", runs, caption, also=name)._replace(
        columns=count * (count <= _IN_ONE_LINE)
    )
    yield _with_short_titles(sheet, parameter, values)
    if scene.clean is None:
        yield Text("Scores, their curves and the search for the best need a clean reference.")
    if scene.clean is None or len(runs) < 2:
        return
    table = pd.DataFrame(
        [{name: value} | scene.scores(each.image) for value, each in zip(values, runs, strict=True)]
    )
    in_use, metric = varying.value_in(run.method, parameter.name), scene.experiment["metric"]

    def chart(metric: str) -> Chart | Text:
        if table[metric].isna().all():
            return Text(NO_SSIM)
        plot = partial(
            charts.curve, list(zip(values, table[metric], strict=True)), parameter.label, metric, in_use
        )
        caption = f"{word(metric)} of {run.asked.title} against {parameter.label}."
        return Chart(f"{metric}-against-{name}", table[[name, metric]], plot, caption)

    if table[metric].notna().any():
        best = methods[table[metric].idxmax()]
        highest = f"{word(metric)}: {_score(metric, table[metric].max())}"
        words = f"Of these, {best.in_words(name)} has the highest {highest}."
        yield Group("row", [Text(words, "body", is_in_files=False), _use(scene, best, "Use this value")])
    yield Group("columns", [chart("psnr"), chart("ssim")])


def search(scene: Scene, start: Method) -> Section:
    clean, metric = scene.clean, scene.experiment["metric"]
    assert clean is not None, "scores need a truth"
    yield InFiles([Heading("The best settings")])
    if metric == "ssim" and not support.has_ssim(clean):
        yield Text(NO_SSIM, "info")
        return
    given = (clean, scene.noisy, start.name, metric)
    key, each_try = compute.tune.key(*given, **start.params), start.expected_seconds(clean.shape) + 0.01

    def tune(progress: dc.Progress | None) -> dc.Tuning:
        return compute.tune(*given, progress=progress, **start.params)

    seconds = 0 if cache.has(key) else support.trial_count(start.name) * each_try
    yield (work := Work("The search", key, seconds, tune))
    if (found := work.result()) is None:
        return
    best = Method.of(start.name, found.params)
    outcome = (
        f"Best found: {best.in_words(*found.curves)}. Its {word(metric)} is {_score(metric, found.score)}, "
        f"from {_score(metric, found.start_score)} where the search began."
    )
    yield Group("row", [Text(outcome, "body"), _use(scene, best, "Use these settings")])
    yield Text(_what_was_searched(start.declared, found), is_in_files=True)


def _what_was_searched(declared: dc.Filter, found: dc.Tuning) -> str:
    def values(points: Sequence[tuple[Any, float]]) -> str:
        tried = [value for value, _ in points]
        is_numeric = all(isinstance(each, int | float) for each in tried)
        return ", ".join(map(support.as_text, sorted(tried) if is_numeric else tried))

    curves = {name: points for name, points in found.curves.items() if len(points) > 1}
    tried = (f"{declared.parameter(name).label}: {values(points)}." for name, points in curves.items())
    fixed = [each.label for each in declared.params if each.shown and each.name not in curves]
    return (
        f"It tried one parameter at a time, so other values or combinations may be better. {' '.join(tried)}"
        + f" Not searched: {listed(fixed)}." * bool(fixed)
    )
