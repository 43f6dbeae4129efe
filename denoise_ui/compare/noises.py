"""The chosen noises against the chosen filters: a heat map, and its pictures as a ZIP."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import partial

import denoise_core as dc
import denoise_files

from ..blocks import Download, Group, Heading, HeatTable, InFiles, Section, Table, Text
from ..experiment.scene import Scene
from ..export.archive import zip_files
from ..export.charts import chart_files
from ..export.tables import csv_file
from ..rendering import charts
from ..rendering.heat_tables import FULL_SHADE
from ..server.lazy_imports import pd
from . import tables
from .comparison import Cell, Comparison, ScoreGrid, Subject
from .scoring import failures, scoring

_COPIES = 2  # of a ZIP that are in memory while it is handed over


def noises_against_filters(comparison: Comparison) -> Section:
    scene, grid, count = comparison.scene, comparison.over_noises, len(comparison.subjects)
    yield InFiles([Heading("Noises against filters")])
    if not grid.cells:
        yield Text("No noise is chosen.")
        return
    caption = f"{f'Mean PSNR over {count} pictures' if count > 1 else 'PSNR'} in dB, at seed {scene.seed}"
    caption += (
        f"{f', tuned for {comparison.tune.upper()}' if comparison.tune else ''}. Blue is a gain, red a loss."
    )

    def heat_table(rows: pd.DataFrame) -> HeatTable:
        labelled = rows.assign(noise=[dc.NOISES[name].label for name in rows["noise"]])
        return HeatTable(*tables.gains(labelled, "noise", "psnr"), "psnr", caption, is_figure=True)

    yield (work := scoring(grid, heat_table))
    if (rows := work.result()) is None:
        return
    yield from failures(rows)
    table = heat_table(rows)
    plot = partial(charts.heat_map, table.scores, table.gains, FULL_SHADE["psnr"])
    yield Group(
        "row", [_zip(scene, grid, rows), *chart_files("heat-map", plot), csv_file("CSV", "heat-map", rows)]
    )
    noises = rows.groupby("noise", sort=False)["noise_params"].first()
    used = [(f"{dc.NOISES[name].label} noise", tables.parameters(text)) for name, text in noises.items()]
    shown = pd.DataFrame(
        used + tables.parameters_by_label(rows), columns=["Noise or filter", "Parameters used"]
    )
    yield Table("parameters", shown, shown, "the parameters", button="")


def _zip(scene: Scene, grid: ScoreGrid, rows: pd.DataFrame) -> Download | Text:
    try:
        size = sum(cell.subject.picture.pixels.nbytes for cell in grid.cells)
        denoise_files.require_memory(_COPIES * size, "A ZIP of so many pictures")
    except ValueError as error:
        return Text("", hint=f"{str(error).partition('. ')[0]}. Choose fewer noises, filters or pictures.")
    count = rows["psnr"].notna().sum() + len({cell.subject for cell in grid.cells})
    return Download(
        f"All {count} pictures{scene.region_note} (ZIP)",
        scene.file_name("every-filter.zip"),
        lambda: zip_files(scene.stem, files_of(grid, rows)),
        style="secondary",
    )


def files_of(grid: ScoreGrid, rows: pd.DataFrame) -> Iterator[tuple[str, bytes]]:
    """The clean pictures, each cell's result, and the scores, which name each cell's file."""
    subjects = list(dict.fromkeys(cell.subject for cell in grid.cells))
    names: list[str] = []

    def saved(subject: Subject, name: str, pixels: dc.Array) -> tuple[str, bytes]:
        folder = (
            f"{subjects.index(subject) + 1}-{denoise_files.safe_name(subject.name)}/"
            if len(subjects) > 1
            else ""
        )
        format, suffix = ("PNG", ".png") if subject.picture.fits("PNG") else ("TIFF", ".tif")
        while f"{folder}{name}{suffix}" in names:  # long settings are cut short
            name += "_"
        return f"{folder}{name}{suffix}", dc.encode_image(
            subject.picture.with_pixels(pixels), format, effort=1
        )

    def result(cell: Cell, params: str) -> tuple[str, bytes]:
        name = denoise_files.safe_name(cell.method.text) if cell.method.steps else "noisy"
        pixels = dc.denoise(grid.noisy(cell), cell.method.name, **json.loads(params))
        return saved(cell.subject, f"{cell.noise}/{name}", pixels)

    for subject in subjects:
        yield saved(subject, "clean", subject.picture.pixels)
    for cell, params, has_failed in zip(grid.cells, rows["params"], rows["psnr"].isna(), strict=True):
        name, data = ("", b"") if has_failed else result(cell, params)
        names.append(name)
        if name:
            yield name, data
    yield "scores.csv", denoise_files.to_csv(rows.assign(file=names))
