"""The chosen noises against the chosen filters: a heat map, and its pictures as a ZIP."""

from __future__ import annotations

import json
from collections.abc import Iterator

import denoise_core as dc
import denoise_files
from denoise_core.support import PAPER, Cell, Subject

from ..blocks import Download, Group, Heading, HeatTable, InFiles, Section, Table, Text
from ..export.archive import zip_files
from ..export.tables import csv_file
from ..rendering.text import settings_in_words
from ..server.lazy_imports import pd
from . import tables
from .comparison import Comparison
from .gallery import chosen_cell

_COPIES = 2  # of a ZIP that are in memory while it is handed over


def noises_against_filters(comparison: Comparison, with_files: bool = True) -> Section:
    scene, grid, count = comparison.scene, comparison.over_noises, len(comparison.subjects)
    yield InFiles([Heading("Noises against filters")])
    if not grid.cases:
        yield Text("No noise is chosen.")
        return
    score = f"Mean PSNR over {count} pictures" if count > 1 else "PSNR"
    tuning = f", tuned for {comparison.tune.upper()}" if comparison.tune else ""
    title = f"{score} in dB, at seed {scene.seed}{tuning}, with the {comparison.protocol} protocol."
    caption = f"The PSNR of each filter under each noise, on {comparison.pictures_in_words}."

    def heat_table(rows: pd.DataFrame) -> HeatTable:
        scores, gains = tables.gains(
            rows.assign(noise=[dc.NOISES[name].label for name in rows["noise"]]), "noise", "psnr"
        )
        return HeatTable(
            "heat-map", scores, gains, "psnr", title, caption, comparison.chosen_cell, is_figure=True
        )

    yield (work := grid.work(heat_table))
    if (rows := work.result()) is None:
        return
    yield from grid.cautions(rows)
    yield from tables.left_out(rows, "noise", "the heat map")
    yield tables.exact(comparison, rows)
    first = (each for each in grid.cells() if each.case.subject is comparison.pictures.first)
    yield from chosen_cell(
        comparison, {(each.candidate.label, dc.NOISES[each.case.draw.noise].label): each for each in first}
    )
    if with_files:
        released = comparison.for_csv(rows)
        yield Group("row", [_zip(comparison, released), csv_file("CSV", "heat-map", released)])
        draws = {each.draw.noise: each.draw for each in grid.cases}.values()
        used = [
            (dc.NOISES[each.noise].label, settings_in_words(dc.NOISES[each.noise], each.shown_params))
            for each in draws
        ]
        used += [
            (each.label, tables.in_words(each.method, rows["params_used"][rows["label"] == each.label]))
            for each in grid.candidates[1:]
        ]
        shown = pd.DataFrame(used, columns=["Noise or filter", "Parameters used"])
        yield Table("parameters", shown, shown, button="")


def _zip(comparison: Comparison, rows: pd.DataFrame) -> Download | Text:
    scene, is_paper = comparison.scene, comparison.protocol == PAPER
    try:
        pictures = [cell.case.subject.clean for cell in comparison.over_noises.cells()]
        size = sum(4 * each.size if is_paper else each.nbytes for each in pictures)
        denoise_files.require_memory(_COPIES * size, "A ZIP of so many pictures")
    except ValueError as error:
        return Text("", hint=f"{str(error).partition('. ')[0]}. Choose fewer noises, filters or pictures.")
    count = rows["psnr"].notna().sum() + len(comparison.subjects)
    has_main = comparison.pictures.has_main
    return Download(
        f"All {count} pictures{scene.region_note * has_main} (ZIP)",
        scene.file_name("every-filter.zip") if has_main else "every-filter.zip",
        lambda: zip_files(scene.stem if has_main else "every-filter", files_of(comparison, rows)),
        style="secondary",
    )


def files_of(comparison: Comparison, rows: pd.DataFrame) -> Iterator[tuple[str, bytes]]:
    """The clean pictures, each cell's result, and the scores, which name each cell's file."""
    subjects, cells = comparison.subjects, comparison.over_noises.cells()
    names: list[str] = []

    def saved(subject: Subject, name: str, pixels: dc.Array) -> tuple[str, bytes]:
        folder = (
            f"{subjects.index(subject) + 1}-{denoise_files.safe_name(subject.name)}/"
            if len(subjects) > 1
            else ""
        )
        source = comparison.pictures.member(subject).picture
        is_own_type = pixels.dtype == source.pixels.dtype and comparison.protocol != PAPER
        picture = source.with_pixels(pixels) if is_own_type else dc.Picture(pixels)
        format, suffix = denoise_files.exact_format(pixels) if picture.fits("PNG") else ("TIFF", ".tif")
        while f"{folder}{name}{suffix}" in names:  # long settings are cut short
            name += "_"
        return f"{folder}{name}{suffix}", dc.encode_image(picture, format, effort=1)

    def result(cell: Cell, params: str) -> tuple[str, bytes]:
        case, method = cell.case, cell.candidate.method
        name = denoise_files.safe_name(method.text) if method.steps else "noisy"
        pixels = dc.denoise(case.noisy, method.name, **json.loads(params))
        return saved(case.subject, f"{case.draw.noise}/{name}", pixels)

    for subject in subjects:
        yield saved(subject, "clean", subject.clean)
    for cell, params, has_failed in zip(cells, rows["params"], rows["psnr"].isna(), strict=True):
        name, data = ("", b"") if has_failed else result(cell, params)
        names.append(name)
        if name:
            yield name, data
    yield "scores.csv", denoise_files.to_csv(rows.assign(file=names))
