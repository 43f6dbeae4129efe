"""The Compare page's charts, which fill in as results come."""

from __future__ import annotations

import time
from collections.abc import Callable

import streamlit as st

import denoise_core as dc
from denoise_core.choices import label_of
from denoise_core.files.tables import to_csv

from .. import charts, waiting
from ..controls import control
from ..experiment import comparison
from ..experiment.comparison import Grid
from ..export.archive import zip_pictures
from ..lazy import pd
from ..sheet import Sheet, download
from ..text import NO_SSIM

_REDRAW_EVERY = 1.0  # seconds; drawing a chart costs as much as scoring several filters


def _fill_in(
    name: str, grid: Grid, batch: int, draft: Callable[[pd.DataFrame], object]
) -> pd.DataFrame | None:
    """All the grid's rows, or None while it waits for a go-ahead. `draft` sees them as they grow."""
    seconds, rows, drawn = grid.seconds_left(), [], 0.0
    with st.container():
        if not waiting.may_start(name, grid.key, seconds):
            return None
        with waiting.progress_bar(name, grid.key, seconds) as progress:
            for row in grid.rows(progress):
                rows.append(row)
                if (
                    len(rows) % batch == 0
                    and time.monotonic() - drawn > _REDRAW_EVERY
                    and grid.seconds_left() > 0.3
                ):
                    draft(pd.DataFrame(rows))
                    drawn = time.monotonic()
    return pd.DataFrame(rows)


class LevelCharts:
    """PSNR stands beside the controls, and the other two charts under both."""

    def __init__(self, sheet: Sheet, colours: dict[str, str]) -> None:
        self._sheet, self._colours = sheet, colours
        self._rows: pd.DataFrame | None = None

    def _chart(self, rows: pd.DataFrame, metric: str, height: int) -> charts.Chart:
        noise = self._sheet.scene.noise
        return charts.against_level(
            rows, metric, f"{noise.label}: {noise.level.label}", self._colours, height
        )

    def first(self, tune: str | None) -> None:
        scene, slot = self._sheet.scene, st.empty()

        def draft(rows: pd.DataFrame) -> None:
            self._sheet.draft(self._chart(rows, "psnr", 500), slot)

        self._rows = rows = _fill_in(
            "This sweep", Grid(scene, comparison.level_cells(scene, tune)), len(self._colours), draft
        )
        if rows is not None:
            self._sheet.chart("psnr", self._chart(rows, "psnr", 500), rows, slot)
            tuned = f" Each filter is tuned for {tune.upper()} at each point." if tune else ""
            self._sheet.note(
                f"Means over seeds ({scene.experiment['compare.seeds']}) on "
                f"{scene.coverage}; the bands, often thinner than "
                "the lines, run from the lowest seed to the highest. Click a name "
                f"in the legend to single it out.{tuned}"
            )

    def others(self) -> None:
        if self._rows is None:
            return
        for column, metric in zip(st.columns(2), ("ssim", "remaining"), strict=True):
            with column:
                if self._rows[metric].isna().all():
                    st.info(NO_SSIM)
                else:
                    self._sheet.chart(metric, self._chart(self._rows, metric, 380), self._rows)


def every_noise_against_every_filter(sheet: Sheet) -> None:
    scene = sheet.scene
    sheet.heading(
        "Every noise against every filter",
        "PSNR in dB, with each noise at its own setting and each filter at "
        "its defaults. Blue is a gain, red a loss.",
    )
    control("compare.all")
    grid, slot = Grid(scene, comparison.matrix_cells(scene)), st.container(key="heat-map").empty()
    labels = list(dict.fromkeys(label_of(cell.filter, {}) for cell in grid.cells))

    def chart(rows: pd.DataFrame) -> charts.Chart:
        return charts.heat_map(rows, {name: noise.label for name, noise in dc.NOISES.items()}, labels)

    rows = _fill_in("The heat map", grid, len(labels), lambda rows: sheet.draft(chart(rows), slot))
    if rows is not None:
        sheet.chart("heat-map", chart(rows), rows, slot)
        download(
            f"All {len(rows) + 1} pictures (ZIP)",
            f"{scene.stem}-every-filter.zip",
            lambda: zip_pictures(scene.stem, grid.pictures(), scene.alpha, to_csv(rows)),
            type="secondary",
        )
