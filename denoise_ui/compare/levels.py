"""The charts against the noise level, under one legend."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from denoise_core import support

from ..blocks import Chart, Group, Heading, InFiles, Legend, Section, Table, Text
from ..export.charts import chart_files
from ..export.tables import csv_file
from ..rendering import charts
from ..rendering.text import COUNTS, HEADINGS, NO_SSIM, about_counts, word
from ..server.lazy_imports import pd
from . import tables
from .comparison import Comparison

_METRICS = ("psnr", "ssim", "remaining")
_HEIGHT, _PRESENTED_HEIGHT, _SAVED_HEIGHT = 340, 470, 500


def _about(comparison: Comparison) -> str:
    seeds, pictures = len(comparison.seeds), len(comparison.subjects)
    coverage = comparison.scene.coverage if comparison.pictures.has_main else comparison.subjects[0].name
    over = f"{seeds} seed{'s' * (seeds > 1)}"
    if pictures > 1:
        text = f"Means over {pictures} pictures and {over}; bands run from the lowest picture to the highest."
    elif seeds == 1:
        text = f"One seed, on {coverage}."
    else:
        text = f"Means over {over} on {coverage}; bands run from the lowest to the highest."
    text += f" {word(comparison.protocol)} protocol."
    if not comparison.tune:
        return text
    has_chain = any(len(each.steps) > 1 for each in comparison.methods.values())
    text += f" Each filter is tuned for {comparison.tune.upper()} at each point."
    return text + " Chains keep their settings." * has_chain


def level_charts(comparison: Comparison, colours: Mapping[str, str]) -> Section:
    scene = comparison.scene
    metrics = (*_METRICS, *["unrepaired"] * scene.has_impulses)
    title = f"{scene.noise.label}: {scene.noise.level.label}"
    short_title = title if len(metrics) < 4 else scene.noise.level.label
    height = _PRESENTED_HEIGHT if scene.experiment["present"] else _HEIGHT

    def chart(rows: pd.DataFrame, metric: str) -> Chart | Text:
        if rows[metric].isna().all():
            return Text(NO_SSIM, "info")
        plot = partial(charts.against_level, rows, metric, colours=colours)
        compact = partial(plot, short_title, height=height, has_legend=False)
        about = COUNTS.get(metric, HEADINGS[metric])
        return Chart(metric, rows, partial(plot, title, height=_SAVED_HEIGHT), about, compact)

    def row_of_charts(rows: pd.DataFrame) -> Group:
        return Group("columns", [chart(rows, metric) for metric in metrics], gap="small")

    work = comparison.over_levels.work(row_of_charts)
    yield InFiles([Heading("Against the noise level"), Text(_about(comparison))])
    yield Group("stack", [Legend(colours), work], "charts")
    if (rows := work.result()) is None:
        return
    yield from (each for each in comparison.over_levels.cautions(rows) if each.style == "error")
    yield from tables.left_out(rows, "level", "the charts")
    files = [csv_file("All scores and parameters (CSV)", "scores", rows)]
    for each in row_of_charts(rows).blocks:
        if isinstance(each, Chart):
            files += chart_files(each.name, each.plot, HEADINGS[each.name].removesuffix(" (dB)"))
    counts = about_counts(metrics, scene.per_channel)
    hint = Text("", hint=f"{counts} {_about(comparison)} Click names in the legend to single them out.")
    yield Group("row", [Group("stack", [hint]), Group("menu", files, "Save charts")], "under-charts")
    # Estimated and tuned parameters change along a curve.
    used = pd.DataFrame(tables.parameters_by_label(rows), columns=["Filter", "Parameters used in the charts"])
    yield InFiles(
        [Text(" ".join(support.protocol_of(rows))), Table("parameters", used, used, "the parameters")]
    )
