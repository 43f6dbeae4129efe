"""The table for a paper: mean scores by method, dataset and level."""

from __future__ import annotations

from functools import partial

import denoise_files
from denoise_core import support
from denoise_files.score_tables import table_file

from ..blocks import Control, Download, Exact, Group, Heading, InFiles, Section, Table, Text
from ..export.tables import csv_file
from ..rendering.text import COUNTS, count_definitions
from ..server.lazy_imports import pd
from . import tables
from .comparison import Comparison

_FILES = {
    "CSV": ("table.csv", False),
    "CSV with decimal commas": ("table-commas.csv", True),
    "Markdown": ("table.md", False),
    "LaTeX": ("table.tex", False),
}


def _heading(column: support.Column) -> str:
    """If it needs two lines, the level stays in one piece."""
    return column.heading.replace(" = ", "\u00a0=\u00a0") if column.group else column.heading


def table_of_means(comparison: Comparison) -> Section:
    grid, metric = comparison.over_levels, comparison.scene.experiment["compare.metric"]
    yield InFiles([Heading("The table of means")])
    yield Group("row", [Control("compare.metric")], "above-table")
    yield (work := grid.work())
    if (rows := work.result()) is None:
        return
    yield from grid.cautions(rows)
    summary = support.Summary(rows, metric, comparison.pictures.remarks)
    columns, labels = summary.columns, summary.labels
    texts = pd.DataFrame(
        [[label, *(summary.text(label, each) for each in columns)] for label in labels],
        columns=support.distinct(["Method", *map(_heading, columns)]),
    )
    bold = [(labels.index(label), at) for at, each in enumerate(columns, 1) for label in each.leaders]
    released = support.Summary(comparison.for_csv(rows), metric, comparison.pictures.remarks)
    yield Text(summary.title, "body", is_in_files=False)
    caption = " ".join([summary.title, *summary.legend])
    yield Table("table", released.exact, texts, caption, button="", style="means", bold=bold)
    yield from (tables.exact(comparison, rows), Exact(count_definitions([metric])))
    yield from tables.warning(summary.warnings)
    if beyond := support.few_of(comparison.results_beyond(grid.cases)):
        yield Text(f"Not in this table, since made at a level that is not among these: {beyond}.")
    yield Text(" ".join([*summary.legend, *summary.setting]), tooltip=COUNTS.get(metric, ""))
    files = [
        Download(
            label,
            name,
            partial(
                table_file,
                [released if name.endswith(".csv") else summary],
                name[name.index(".") :],
                has_commas,
            ),
        )
        for label, (name, has_commas) in _FILES.items()
    ]
    commas = partial(denoise_files.to_csv, comparison.for_csv(rows), decimal_comma=True)
    every = [
        csv_file("CSV", "all-scores", comparison.for_csv(rows)),
        Download("CSV with decimal commas", "all-scores-commas.csv", commas),
    ]
    yield Group("row", [*files, Group("menu", every, "Every single score")])
