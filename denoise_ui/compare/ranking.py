"""At one noise level: the ranking, and the scores by picture."""

from __future__ import annotations

from denoise_core import support

from ..blocks import Group, Heading, HeatTable, Section, Table, Text, Waiting
from ..export.tables import csv_file
from ..rendering.text import ERRORS, HEADINGS
from ..server.lazy_imports import pd
from . import tables
from .comparison import Comparison, ScoreGrid
from .gallery import chosen_cell


def _scored(grid: ScoreGrid) -> Waiting[pd.DataFrame | None]:
    yield (work := grid.work())
    if (rows := work.result()) is not None:
        yield from grid.cautions(rows)
    return rows


def ranked(comparison: Comparison) -> Section:
    scene, count = comparison.scene, len(comparison.subjects)
    over = f"Means over {count} pictures ± their standard deviation. " if count > 1 else ""
    if len({each.dataset for each in comparison.subjects}) > 1:
        over += "All datasets count together here; the table of means keeps them apart. "
    if scene.adds_noise:
        yield Heading(f"Ranked at {support.level_text(scene.noise.name, scene.level)}")
        yield Group("row", [tables.level_slider(scene), Text(f"{over}{scene.noise_text}.")])
    else:
        yield Heading(f"Ranked against the clean reference{'s' * (count > 1)}")
        yield from [Text(over)] * (count > 1)
    if (rows := (yield from _scored(comparison.at_the_level))) is None:
        return
    table, notes = tables.ranking(rows)
    yield from tables.warning(notes)
    noise = f" with {support.noise_in_a_sentence(scene.noise, scene.noise_params)}" * scene.adds_noise
    caption = f"The filters ranked by PSNR, on {comparison.pictures_in_words}{noise}."
    yield from tables.score_table(
        comparison, table, rows, caption + " ± gives the standard deviation." * (count > 1)
    )
    yield tables.exact(comparison, rows)
    errors = Table.of(
        "errors",
        table[["label", *ERRORS]],
        button="",
        style="errors",
        caption="The errors of the same results.",
    )
    yield errors._replace(data=comparison.for_csv(errors.data))
    yield Text(" ".join([*support.protocol_of(rows), *comparison.pictures.remarks]))
    if beyond := support.few_of(comparison.results_beyond(comparison.at_the_level.cases)):
        yield Text(
            f"Not in the ranking, since made at another level or seed: {beyond}. See the table of means."
        )
    if count > 1:
        yield from _by_picture(comparison, rows)


def _by_picture(comparison: Comparison, rows: pd.DataFrame) -> Section:
    yield Heading("By picture")
    yield tables.exact(comparison, rows)
    for metric in ("psnr", "ssim"):
        scores, gains = tables.gains(rows, "image", metric)
        title, caption = f"{HEADINGS[metric]}.", f"{HEADINGS[metric]} of each filter on each picture."
        yield HeatTable(f"{metric}-by-picture", scores, gains, metric, title, caption, comparison.chosen_cell)
    yield csv_file("By picture (CSV)", "by-picture", comparison.for_csv(rows))
    cells = comparison.at_the_level.cells()
    yield from chosen_cell(
        comparison, {(each.candidate.label, each.case.subject.name): each for each in cells}
    )
