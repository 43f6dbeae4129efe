"""At one noise level: the ranking, the table by picture, and the pictures themselves."""

from __future__ import annotations

import json
from collections.abc import Mapping

from denoise_core import support
from denoise_core.support import Method

from ..blocks import Control, Group, Heading, HeatTable, InFiles, Section, Table, Text, Waiting
from ..experiment.scene import Scene
from ..export.tables import csv_file
from ..rendering.text import ERRORS, HEADINGS, about_counts, figure
from ..sections.filtering import GalleryItem, gallery, run_each
from ..server.lazy_imports import pd
from . import tables
from .comparison import Comparison, ScoreGrid

_COUNTS = ("black", "white", "remaining", "unrepaired")
_COLUMNS = ("Rank", "label", "psnr", "ssim", *_COUNTS, "grain", "removed", "seconds")


def _scored(grid: ScoreGrid) -> Waiting[pd.DataFrame | None]:
    yield (work := grid.work())
    if (rows := work.result()) is not None:
        yield from grid.cautions(rows)
    return rows


def _results(comparison: Comparison, scene: Scene, colours: Mapping[str, str]) -> Waiting[list[GalleryItem]]:
    """For the first picture, with the settings that the tables use."""
    case = comparison.shown_case
    methods = {each.label: each.method_for(case.draw)[0] for each in comparison.candidates[1:]}
    if comparison.tune and scene.clean is not None:
        rows = yield from _scored(ScoreGrid("Tuning", comparison, [case], comparison.candidates))
        found = zip(methods.items(), [] if rows is None else rows["params"][1:], strict=False)
        methods = {label: Method.of(each.name, json.loads(params)) for (label, each), params in found}
    items = yield from run_each(scene.noisy, methods, "the pictures")
    for number, label in enumerate(
        (label for label, own in comparison.outside.items() if case.key in own), 1
    ):
        try:
            items.append(GalleryItem(f"outside-{number}", label, comparison.outside_result(label, case)))
        except ValueError as error:
            yield Text(str(error), "error")
    return [each._replace(colour=colours.get(each.label)) for each in items]


def _rows(scene: Scene, items: list[GalleryItem]) -> pd.DataFrame:
    return pd.DataFrame(
        {"label": each.label}
        | scene.all_scores(each.image)
        | {"seconds": each.seconds, "params_used": json.dumps(each.method.params, default=repr)}
        for each in items
    )


def ranked(comparison: Comparison) -> Section:
    scene, count = comparison.scene, len(comparison.subjects)
    over = f"Means over {count} pictures ± their standard deviation. " if count > 1 else ""
    if len({each.dataset for each in comparison.subjects}) > 1:
        over += "All datasets count together here; the table of means keeps them apart. "
    if scene.adds_noise:
        yield Heading(f"Ranked at {support.level_text(scene.noise.name, scene.level)}")
        yield Text(f"{over}{scene.noise_text}.")
    else:
        yield Heading(f"Ranked against the clean reference{'s' * (count > 1)}")
        yield from [Text(over)] * (count > 1)
    if (rows := (yield from _scored(comparison.at_the_level))) is None:
        return
    table, notes = tables.ranking(rows)
    yield from tables.warning(notes)
    yield from _table(scene, table, rows)
    yield Table.of("errors", table[["label", *ERRORS]], button="", style="errors")
    yield Text(" ".join([*support.protocol_of(rows), *comparison.pictures.remarks]))
    if beyond := support.few_of(comparison.results_beyond(comparison.at_the_level.cases)):
        yield Text(
            f"Not in the ranking, since made at another level or seed: {beyond}. See the table of means."
        )
    if count > 1:
        yield from _by_picture(rows)


def _table(scene: Scene, table: pd.DataFrame, rows: pd.DataFrame) -> Section:
    shown = {}
    for name in (each for each in _COLUMNS if each in table):
        values = table[name].astype(float).round() if name in ("Rank", *_COUNTS) else table[name]
        texts = [figure(name, value) for value in values]
        if f"{name}_sd" in table:
            spreads = zip(texts, table[f"{name}_sd"], strict=True)
            texts = [text if pd.isna(sd) else f"{text} ±{figure(name, sd)}" for text, sd in spreads]
        shown[HEADINGS.get(name, name)] = texts
    if "best_on" in table:
        shown["Best on"] = [f"{wins} of {total}" for wins, total in table[["best_on", "pictures"]].to_numpy()]
    used = rows.groupby("label")["params_used"]
    shown["Parameters used"] = [tables.parameters(*used.get_group(label)) for label in table["label"]]
    style = "ranking" if "Rank" in table else "unranked"
    yield Table("ranking", table, pd.DataFrame(shown), button="Table (CSV)", style=style)
    yield Text(about_counts(table, scene.per_channel))


def _by_picture(rows: pd.DataFrame) -> Section:
    yield Heading("By picture")
    yield Text("", hint="Blue is a gain over the unfiltered picture, red a loss.")
    for metric in ("psnr", "ssim"):
        yield HeatTable(*tables.gains(rows, "image", metric), metric, HEADINGS[metric])
    yield csv_file("By picture (CSV)", "by-picture", rows)


def pictures(comparison: Comparison, colours: Mapping[str, str]) -> Section:
    """With no truth to rank by, their table comes with them."""
    scene, layer = comparison.shown, comparison.scene.experiment["compare.show"]
    about = f"{scene.source.name}: {scene.noise_text}."
    if comparison.draw.protocol == support.PAPER:
        about += " Paper protocol: values beyond black and white are scored, but cannot be shown."
    if layer in ("error", "ssim_map") and scene.clean is None:
        about += " That layer needs a clean reference, so these are the results."
    hint = "This is the first picture of the list." * (len(comparison.subjects) > 1)
    yield InFiles([Heading("Each filter's result")])
    yield Group("row", [Control("compare.show"), Text(about, hint=hint)], "above-pictures")
    items = yield from _results(comparison, scene, colours)
    yield gallery(scene, "gallery", items, layer)
    if scene.clean is None:
        yield Text(
            "With no clean copy there is no PSNR or SSIM, and so no rank. Less noise left "
            "can also mean less detail left: look at the pictures."
        )
        rows = _rows(scene, [GalleryItem("noisy", "Unfiltered", scene.noisy), *items])
        yield from _table(scene, rows, rows)
