"""The charts against the noise level, under one legend."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from denoise_core import support
from denoise_files.figures import FORMATS, converted

from ..blocks import (
    Block,
    Chart,
    ChartRow,
    Control,
    Download,
    Exact,
    Group,
    Heading,
    InFiles,
    Legend,
    Section,
    Text,
)
from ..export.charts import chart_svg
from ..export.tables import csv_file
from ..rendering import charts
from ..rendering.text import NO_SSIM, about_counts, count_definitions, word
from ..server.lazy_imports import pd
from . import tables
from .comparison import Comparison

_HEIGHT, _SAVED_HEIGHT, _SAVED_TYPE = 270, 210, 16


def _bands(comparison: Comparison) -> str:
    over = "pictures" if len(comparison.subjects) > 1 else "seeds" * (len(comparison.seeds) > 1)
    return f"Lines are means over the {over}, and bands are their range." * bool(over)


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
    metrics = ("psnr", "ssim", scene.experiment["compare.count"])
    title = f"{scene.noise.label}: {scene.noise.level.label}"
    size = 16 if scene.experiment["present"] else 13

    def chart(rows: pd.DataFrame, metric: str) -> Chart | Text:
        if rows[metric].isna().all():
            return Text(NO_SSIM, "info")
        height = 2 * _HEIGHT + 14 if metric == "psnr" else _HEIGHT
        plot = partial(charts.against_level, rows, metric, title, colours, height, size)
        return Chart(
            metric, rows, plot, description=f"{word(metric)} of each filter against the noise level."
        )

    def row_of_charts(rows: pd.DataFrame) -> Group:
        first, *others = (chart(rows, metric) for metric in metrics)
        return Group("columns", [first, Group("stack", others)], gap="small")

    work = comparison.over_levels.work(row_of_charts)
    yield InFiles([Heading("Against the noise level")])
    yield Group("stack", [Legend(colours), work], "charts")
    if (rows := work.result()) is None:
        return
    yield from (each for each in comparison.over_levels.cautions(rows) if each.style == "error")
    yield from tables.left_out(rows, "level", "the charts")
    drawn = [metric for metric in metrics if not rows[metric].isna().all()]

    def together(singled_out: Sequence[str]) -> charts.Plot:
        own = {
            label: charts.faded(each) if singled_out and each not in singled_out else each
            for label, each in colours.items()
        }
        return charts.in_one_figure(
            [charts.against_level(rows, each, title, own, _SAVED_HEIGHT, _SAVED_TYPE) for each in drawn]
        )

    def alone(metric: str, format: str) -> bytes:
        return converted(
            chart_svg(charts.against_level(rows, metric, title, colours, _SAVED_HEIGHT, _SAVED_TYPE)), format
        )

    files = [csv_file("All scores and parameters (CSV)", "scores", comparison.for_csv(rows))]
    files += [
        Download(
            f"{word(metric)} alone ({format.upper()})", f"{metric}.{format}", partial(alone, metric, format)
        )
        for metric in drawn
        for format in FORMATS
    ]
    noise = support.noise_in_a_sentence(scene.noise)
    caption = (
        f"The scores against the level of {noise}, on {comparison.pictures_in_words}. {_bands(comparison)}"
    )
    counts = about_counts(metrics, scene.per_channel)
    hint = Text(
        "About these charts", tooltip=f"{_about(comparison)} {counts} Click a line's name to single it out."
    )
    buttons: list[Block] = [ChartRow("charts", together, caption.strip()), Group("menu", files, "More")]
    yield Group("row", [hint, Control("compare.count"), *buttons], "under-charts")
    yield from (tables.exact(comparison, rows), Exact(count_definitions(metrics)))
