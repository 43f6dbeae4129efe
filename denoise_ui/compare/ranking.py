"""At one noise level: the ranking, the table by picture, and the pictures themselves."""

from __future__ import annotations

import json
from collections.abc import Mapping

import streamlit as st

import denoise_files

from ..components.controls import control
from ..components.gallery import Entry, gallery, run_each
from ..components.sheet import Sheet, download
from ..rendering.text import HEADINGS, about_counts, figure, level_text, plain
from ..server.lazy_imports import pd
from . import tables
from .comparison import Comparison
from .scoring import scores_of

_MOST_COLUMNS = 12  # with more pictures, the filters take the columns
_FULL_SHADE = {"psnr": tables.MOST_GAIN, "ssim": 0.8}


def _entries(sheet: Sheet, comparison: Comparison, colours: Mapping[str, str]) -> list[Entry]:
    """The results for the scene's own picture, tuned if that is asked for."""
    choices = comparison.choices[1:]
    if comparison.tune:
        rows = scores_of(sheet, comparison.at_the_level)
        found = [] if rows is None else rows["params"][1:]
        choices = [each._replace(params=json.loads(text)) for each, text in zip(choices, found, strict=False)]
    settings = [(each.filter, each.params) for each in choices]
    entries = run_each(sheet, sheet.scene.noisy, settings, "the pictures", [each.label for each in choices])
    return [each._replace(colour=colours[each.label]) for each in entries]


def _rows(sheet: Sheet, entries: list[Entry]) -> pd.DataFrame:
    return pd.DataFrame(
        {"label": each.label}
        | sheet.scene.all_scores(each.image)
        | {"seconds": each.seconds, "params_used": json.dumps(each.params or {}, default=repr)}
        for each in entries
    )


def ranked(sheet: Sheet, comparison: Comparison, outside: list[Entry]) -> None:
    scene, count = sheet.scene, len(comparison.subjects)
    if scene.adds_noise:
        over = f"Means over {count} pictures ± their standard deviation. " if count > 1 else ""
        sheet.heading(f"Ranked at {level_text(scene.noise, scene.level)}", f"{over}{scene.noise_text}.")
    else:
        sheet.heading("Ranked against the clean reference")
    if (rows := scores_of(sheet, comparison.at_the_level)) is None:
        return
    everyone = rows
    if outside:
        everyone = pd.concat(
            [rows, _rows(sheet, outside).assign(image=comparison.subjects[0].name, seconds=0.0)]
        )
    ranked_rows = rows if count > 1 else everyone  # an outside result has only the one picture
    _show(sheet, tables.ranking(ranked_rows.reset_index(drop=True)), ranked_rows)
    if count > 1:
        _by_picture(sheet, comparison, everyone)


def _show(sheet: Sheet, table: pd.DataFrame, rows: pd.DataFrame) -> None:
    shown = {}
    for name in (
        "Rank",
        "label",
        "psnr",
        "ssim",
        "black",
        "white",
        "remaining",
        "unrepaired",
        "grain",
        "removed",
        "seconds",
    ):
        if name in table:
            values = (
                table[name].round() if name in ("black", "white", "remaining", "unrepaired") else table[name]
            )
            texts = [figure(name, value) for value in values]
            if f"{name}_sd" in table:
                spreads = table[f"{name}_sd"]
                texts = [
                    text if pd.isna(sd) else f"{text} ±{figure(name, sd)}"
                    for text, sd in zip(texts, spreads, strict=True)
                ]
            shown[HEADINGS.get(name, name)] = texts
    if "best_on" in table:
        shown["Best on"] = [f"{wins} of {total}" for wins, total in table[["best_on", "pictures"]].to_numpy()]
    used = rows.groupby("label")["params_used"]
    shown["Parameters used"] = [tables.parameters(*used.get_group(label)) for label in table["label"]]
    sheet.report.table(pd.DataFrame(shown))
    if sheet.on_screen:
        with st.container(key="ranking" if "Rank" in table else "unranked"):
            st.table(pd.DataFrame(shown).map(plain), hide_index=True)
        download("Table (CSV)", "ranking.csv", lambda: denoise_files.to_csv(table))
    sheet.note(about_counts(table, sheet.scene.per_channel))


def _by_picture(sheet: Sheet, comparison: Comparison, rows: pd.DataFrame) -> None:
    middles = [each.name for each in comparison.subjects[1:] if each.region]
    cropped = f" Only the middle 512×512 pixels of {', '.join(middles)} are scored." if middles else ""
    key = "Blue is a gain over the unfiltered picture, red a loss." if sheet.on_screen else ""
    sheet.heading("By picture", (key + cropped).strip())
    for metric, full in _FULL_SHADE.items():
        scores, gains = tables.gains(rows, "image", metric)
        sheet.report.markup(f'<p class="above">{HEADINGS[metric]}</p>')
        texts = scores.map(lambda value, metric=metric: figure(metric, value))
        sheet.report.table(
            texts.rename_axis(index=None, columns=None).T.reset_index(names="Picture"), HEADINGS[metric]
        )
        if sheet.on_screen:
            if len(scores.columns) > _MOST_COLUMNS:
                scores, gains = scores.T, gains.T
            st.html(tables.heat_table(scores, gains / full, metric, HEADINGS[metric]))
    if sheet.on_screen:
        download("By picture (CSV)", "by-picture.csv", lambda: denoise_files.to_csv(rows))


def pictures(sheet: Sheet, comparison: Comparison, colours: Mapping[str, str], outside: list[Entry]) -> None:
    """With no truth to rank by, their table comes with them."""
    scene, layer = sheet.scene, sheet.scene.experiment["compare.show"]
    about = f"{scene.source.name}: {scene.noise_text}."
    if len(comparison.subjects) > 1 and sheet.on_screen:
        about += " Choose another as the Picture to see its results."
    if layer in ("error", "ssim_map") and scene.clean is None:
        about += " That layer needs a clean reference, so these are the results."
    sheet.report.heading("Each filter's result")
    if sheet.on_screen:
        with st.container(horizontal=True, vertical_alignment="center", key="above-pictures"):
            control("compare.show")
            sheet.note(about)
    else:
        sheet.note(about)
    entries = _entries(sheet, comparison, colours) + outside
    gallery(sheet, "gallery", entries, layer)
    if scene.clean is None:
        sheet.note(
            "With no clean copy there is no PSNR or SSIM, and so no rank. Less noise left "
            "can also mean less detail left: look at the pictures."
        )
        rows = _rows(sheet, [Entry("noisy", "Unfiltered", scene.noisy), *entries])
        _show(sheet, rows, rows)
