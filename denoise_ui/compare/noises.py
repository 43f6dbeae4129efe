"""The chosen noises against the chosen filters: a heat map, and its pictures as a ZIP."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import partial

import streamlit as st

import denoise_core as dc
import denoise_files
from denoise_core import support

from ..components.controls import bound_to, control
from ..components.sheet import Sheet, download
from ..experiment import state
from ..experiment.scene import Scene
from ..experiment.settings import noise_key
from ..export.archive import zip_files
from ..export.charts import chart_image
from ..rendering import charts
from ..rendering.text import plain
from ..server.lazy_imports import pd
from . import tables
from .comparison import Cell, Comparison, Grid, Subject
from .scoring import scores_of

_COPIES = 2  # of a ZIP that are in memory while it is handed over


def _controls(scene: Scene) -> None:
    chosen = list(scene.experiment["compare.noises"])
    st.pills(
        "Noises",
        list(dc.NOISES),
        selection_mode="multi",
        format_func=lambda name: dc.NOISES[name].label,
        label_visibility="collapsed",
        **bound_to("compare.noises", chosen, argument="default"),
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        settings = st.popover(
            "The noises' settings", key="noise-settings", on_change=lambda: state.change({})
        )
        control("compare.all")
    for noise in (dc.NOISES[name] for name in chosen) if settings.open else ():
        with settings:
            st.markdown(f"**{plain(noise.label)}**")
            if noise is scene.noise:
                st.caption("As set in the column of controls.")
            for each in noise.params if noise is not scene.noise else ():
                if each.shown:
                    control(noise_key(noise.name, each.name), fine=scene.source.narrow_range is not None)


def noises_against_filters(sheet: Sheet, comparison: Comparison) -> None:
    scene, grid, count = sheet.scene, comparison.over_noises, len(comparison.subjects)
    sheet.report.heading("Noises against filters")
    if sheet.on_screen:
        _controls(scene)
    if not grid.cells:
        sheet.note("No noise is chosen.")
        return
    slot = st.empty() if sheet.on_screen else None
    caption = f"{f'Mean PSNR over {count} pictures' if count > 1 else 'PSNR'} in dB, at seed {scene.seed}"
    caption += (
        f"{f', tuned for {comparison.tune.upper()}' if comparison.tune else ''}. Blue is a gain, red a loss."
    )

    def table(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        return tables.gains(
            rows.assign(noise=[dc.NOISES[name].label for name in rows["noise"]]), "noise", "psnr"
        )

    def draw(rows: pd.DataFrame) -> None:
        scores, gains = table(rows)
        if slot is not None:
            slot.html(tables.heat_table(scores, gains / tables.MOST_GAIN, "psnr", caption))

    if (rows := scores_of(sheet, grid, draw)) is None:
        return
    draw(rows)

    def chart() -> charts.Chart:
        return charts.heat_map(*table(rows), tables.MOST_GAIN)

    if sheet.on_screen:
        with st.container(horizontal=True, vertical_alignment="center"):
            _offer_zip(scene, grid, rows)
            for format in ("svg", "png"):
                download(
                    format.upper(), f"heat-map.{format}", partial(lambda to: chart_image(chart(), to), format)
                )
            download("CSV", "heat-map.csv", lambda: denoise_files.to_csv(rows))
    else:
        sheet.note(caption)
        sheet.report.chart(chart())
    _settings_used(sheet, rows)


def _settings_used(sheet: Sheet, rows: pd.DataFrame) -> None:
    noises = rows.groupby("noise", sort=False)["noise_params"].first()
    filters = rows[rows["filter"] != support.NO_FILTER].groupby("label", sort=False)["params_used"]
    used = [(f"{dc.NOISES[name].label} noise", tables.parameters(text)) for name, text in noises.items()]
    used += [(label, tables.parameters(*texts)) for label, texts in filters]
    shown = pd.DataFrame(used, columns=["Noise or filter", "Parameters used"])
    sheet.report.table(shown, "the parameters")
    if sheet.on_screen:
        st.table(shown.map(plain), hide_index=True)


def _offer_zip(scene: Scene, grid: Grid, rows: pd.DataFrame) -> None:
    subjects = list(dict.fromkeys(cell.subject for cell in grid.cells))
    try:
        size = sum(cell.subject.picture.pixels.nbytes for cell in grid.cells)
        denoise_files.require_memory(_COPIES * size, "A ZIP of so many pictures")
    except ValueError as error:
        st.caption(plain(f"{str(error).partition('. ')[0]}. Choose fewer noises, filters or pictures."))
        return
    count = rows["psnr"].notna().sum() + len(subjects)
    download(
        f"All {count} pictures{scene.region_note} (ZIP)",
        scene.file_name("every-filter.zip"),
        lambda: zip_files(scene.stem, files_of(grid, rows)),
        type="secondary",
    )


def files_of(grid: Grid, rows: pd.DataFrame) -> Iterator[tuple[str, bytes]]:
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
        _, filter, given = cell.choice
        name = (
            "noisy"
            if filter == support.NO_FILTER
            else denoise_files.safe_name(support.choice_text(filter, given))
        )
        return saved(
            cell.subject, f"{cell.noise}/{name}", dc.denoise(grid.noisy(cell), filter, **json.loads(params))
        )

    for subject in subjects:
        yield saved(subject, "clean", subject.picture.pixels)
    for cell, params, has_failed in zip(grid.cells, rows["params"], rows["psnr"].isna(), strict=True):
        name, data = ("", b"") if has_failed else result(cell, params)
        names.append(name)
        if name:
            yield name, data
    yield "scores.csv", denoise_files.to_csv(rows.assign(file=names))
