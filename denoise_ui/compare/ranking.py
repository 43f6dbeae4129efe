"""At one noise level: the ranking, the table by picture, and the pictures themselves."""

from __future__ import annotations

import json
from collections.abc import Mapping

from denoise_core.support import Method

from ..blocks import Control, Group, Heading, HeatTable, InFiles, Section, Table, Text, Waiting
from ..experiment.scene import Scene
from ..export.tables import csv_file
from ..rendering.text import HEADINGS, about_counts, figure, level_text
from ..sections.filtering import GalleryItem, gallery, run_each
from ..server.lazy_imports import pd
from . import tables
from .comparison import Comparison
from .scoring import failures, scoring

_COUNTS = ("black", "white", "remaining", "unrepaired")
_COLUMNS = ("Rank", "label", "psnr", "ssim", *_COUNTS, "grain", "removed", "seconds")


def _at_the_level(comparison: Comparison) -> Waiting[pd.DataFrame | None]:
    yield (work := scoring(comparison.at_the_level))
    if (rows := work.result()) is not None:
        yield from failures(rows)
    return rows


def _results(comparison: Comparison, colours: Mapping[str, str]) -> Waiting[list[GalleryItem]]:
    """For the scene's own picture, tuned if that is asked for."""
    methods = comparison.methods
    if comparison.tune:
        rows = yield from _at_the_level(comparison)
        found = zip(methods.items(), [] if rows is None else rows["params"][1:], strict=False)
        methods = {label: Method.of(each.name, json.loads(params)) for (label, each), params in found}
    items = yield from run_each(comparison.scene.noisy, methods, "the pictures")
    return [each._replace(colour=colours[each.label]) for each in items]


def _rows(scene: Scene, items: list[GalleryItem]) -> pd.DataFrame:
    return pd.DataFrame(
        {"label": each.label}
        | scene.all_scores(each.image)
        | {"seconds": each.seconds, "params_used": json.dumps(each.method.params, default=repr)}
        for each in items
    )


def ranked(comparison: Comparison, outside: list[GalleryItem]) -> Section:
    scene, count = comparison.scene, len(comparison.subjects)
    if scene.adds_noise:
        over = f"Means over {count} pictures ± their standard deviation. " if count > 1 else ""
        yield Heading(f"Ranked at {level_text(scene.noise, scene.level)}")
        yield Text(f"{over}{scene.noise_text}.")
    else:
        yield Heading("Ranked against the clean reference")
    if (rows := (yield from _at_the_level(comparison))) is None:
        return
    everyone = rows
    if outside:
        everyone = pd.concat(
            [rows, _rows(scene, outside).assign(image=comparison.subjects[0].name, seconds=0.0)]
        )
    ranked_rows = rows if count > 1 else everyone  # an outside result has only the one picture
    yield from _table(scene, tables.ranking(ranked_rows.reset_index(drop=True)), ranked_rows)
    if count > 1:
        yield from _by_picture(comparison, everyone)


def _table(scene: Scene, table: pd.DataFrame, rows: pd.DataFrame) -> Section:
    shown = {}
    for name in (each for each in _COLUMNS if each in table):
        texts = [figure(name, value) for value in (table[name].round() if name in _COUNTS else table[name])]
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


def _by_picture(comparison: Comparison, rows: pd.DataFrame) -> Section:
    middles = [each.name for each in comparison.subjects[1:] if each.region]
    cropped = f"Only the middle 512×512 pixels of {', '.join(middles)} are scored." if middles else ""
    yield Heading("By picture")
    yield Text(cropped, hint="Blue is a gain over the unfiltered picture, red a loss.")
    for metric in ("psnr", "ssim"):
        yield HeatTable(*tables.gains(rows, "image", metric), metric, HEADINGS[metric])
    yield csv_file("By picture (CSV)", "by-picture", rows)


def pictures(comparison: Comparison, colours: Mapping[str, str], outside: list[GalleryItem]) -> Section:
    """With no truth to rank by, their table comes with them."""
    scene, layer = comparison.scene, comparison.scene.experiment["compare.show"]
    about = f"{scene.source.name}: {scene.noise_text}."
    if layer in ("error", "ssim_map") and scene.clean is None:
        about += " That layer needs a clean reference, so these are the results."
    hint = "Choose another as the Picture to see its results." * (len(comparison.subjects) > 1)
    yield InFiles([Heading("Each filter's result")])
    yield Group("row", [Control("compare.show"), Text(about, hint=hint)], "above-pictures")
    items = (yield from _results(comparison, colours)) + outside
    yield gallery(scene, "gallery", items, layer)
    if scene.clean is None:
        yield Text(
            "With no clean copy there is no PSNR or SSIM, and so no rank. Less noise left "
            "can also mean less detail left: look at the pictures."
        )
        rows = _rows(scene, [GalleryItem("noisy", "Unfiltered", scene.noisy), *items])
        yield from _table(scene, rows, rows)
