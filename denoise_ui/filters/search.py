"""Searching a filter's parameters for the best score against the clean picture."""

from functools import partial

import denoise_core as dc
from denoise_core import support
from denoise_core.support import Method

from ..blocks import Button, Chart, Group, Heading, InFiles, Section, Text, Work
from ..experiment import compute
from ..experiment.scene import Scene
from ..experiment.settings import settings_of
from ..rendering import charts
from ..rendering.text import NO_SSIM, figure, word
from ..server import cache
from ..server.lazy_imports import pd


def search(scene: Scene, start: Method) -> Section:
    clean, metric = scene.clean, scene.experiment["metric"]
    assert clean is not None, "scores need a truth"
    yield InFiles([Heading("Best settings")])
    if metric == "ssim" and not support.has_ssim(clean):
        yield Text(NO_SSIM, "info")
        return
    given = (clean, scene.noisy, start.name, metric)
    key, each_try = compute.tune.key(*given, **start.params), start.expected_seconds(clean.shape) + 0.01

    def tune(progress: dc.Progress | None) -> dc.Tuning:
        return compute.tune(*given, progress=progress, **start.params)

    yield (
        work := Work(
            "The search", key, 0 if cache.has(key) else support.trial_count(start.name) * each_try, tune
        )
    )
    if (found := work.result()) is None:
        return
    yield Button("Use these settings", settings_of(Method.of(start.name, found.params)))
    yield Text(
        f"Best found: {support.describe({name: found.params[name] for name in found.curves})}. "
        f"{word(metric)} {figure(metric, found.score)}, from {figure(metric, found.start_score)} where the "
        "search began.",
        is_in_files=True,
    )
    curves = []
    for name, points in found.curves.items():
        plot = partial(charts.curve, points, start.declared.parameter(name).label, metric)
        curves.append(
            Chart(
                f"best-{name}",
                pd.DataFrame(points, columns=[name, metric]),
                plot,
                f"{word(metric)} of {start.title} against {start.declared.parameter(name).label}.",
            )
        )
    yield Group("columns", [Group("stack", curves[0::2]), Group("stack", curves[1::2])])
