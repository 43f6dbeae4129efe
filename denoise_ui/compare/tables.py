"""The tables that summarise rows of scores."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

import numpy as np

import denoise_core as dc
from denoise_core import support

from ..blocks import Control, Exact, Group, Section, Table, Text
from ..experiment.scene import Scene, exact_noise
from ..experiment.settings import NO_FILTER, noise_key
from ..rendering.text import ABOUT_COUNTS, HEADINGS, about_counts, count_definitions, figure
from ..server.lazy_imports import pd
from .comparison import Comparison

_COUNTS = ("black", "white", "remaining", "unrepaired")
_COLUMNS = ("Rank", "label", "psnr", "ssim", *_COUNTS, "grain", "removed", "seconds")
_USED = "Parameters used"
_RELEASED = ["psnr", "ssim", "black", "white", "remaining"]  # programs may read the columns by their place


def ranking(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """By mean PSNR over the pictures, with notes on what the means leave out."""
    means = {name: support.means_of(rows, name) for name in support.SCORES}
    groups, psnr = rows.groupby("label", sort=False), means["psnr"].by_picture
    table = pd.DataFrame({name: means[name].overall for name in _RELEASED})
    table["seconds"], table["params_used"] = groups["seconds"].mean(), groups["params_used"].agg(_gathered)
    if rows["image"].nunique() > 1:
        with np.errstate(invalid="ignore"):  # infinities have no spread
            for name in ("psnr", "ssim"):
                table[f"{name}_sd"] = pd.DataFrame(means[name].by_picture, table.index).std(axis=1)
        table["best_on"], table["pictures"] = (psnr == np.fmax.reduce(psnr)).sum(axis=1), psnr.shape[1]
    later = {name: each.overall for name, each in means.items() if name not in _RELEASED}
    table = table.join(pd.DataFrame(later)).assign(protocol=rows["protocol"].iloc[0])
    table = table.reset_index(names="label").sort_values("psnr", ascending=False, kind="stable")
    table.insert(0, "Rank", table["psnr"].rank(method="min", ascending=False).astype("Int64"))
    notes = dict.fromkeys(note for each in means.values() for note in each.notes)
    return table, [*notes, *support.suspect_results(rows)]


def score_table(comparison: Comparison, table: pd.DataFrame, rows: pd.DataFrame, caption: str) -> Section:
    """`table` has a row for each filter, and `rows` has their parameters."""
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
    shown[_USED] = [
        in_words(comparison.methods.get(label), used.get_group(label)) for label in table["label"]
    ]
    style, data = "ranking" if "Rank" in table else "unranked", comparison.for_csv(table)
    yield Table("ranking", data, pd.DataFrame(shown), caption, "Table (CSV)", style, on_screen_only=[_USED])
    yield Text(ABOUT_COUNTS, tooltip=about_counts(table, comparison.scene.per_channel))
    yield Exact(count_definitions(table))


def level_slider(scene: Scene) -> Group:
    setting = noise_key(scene.noise.name, scene.noise.level.name)
    return Group("stack", [Control(setting, scene.source.narrow_range is not None)], "one-level")


def warning(sentences: Iterable[str]) -> list[Text]:
    """One box for them all, or none."""
    text = " ".join(sentences)
    return [Text(text, "warning")] * bool(text)


def left_out(rows: pd.DataFrame, across: str, where: str) -> list[Text]:
    """What the mean PSNRs leave out, if there is one for each value of the column `across`."""
    groups = rows.groupby(across, sort=False)
    notes = list(dict.fromkeys(note for _, own in groups for note in support.means_of(own, "psnr").notes))
    return warning([f"In parts of {where}:", *notes[:3]] if notes else [])


def _gathered(texts: Iterable[str]) -> str:
    """One JSON object for several. A parameter that differs among them becomes {"each": its values}."""
    used = [json.loads(text) for text in texts]
    columns = {name: [each.get(name) for each in used] for name in used[0]}
    return json.dumps(
        {
            name: each[0] if each.count(each[0]) == len(each) else {"each": each}
            for name, each in columns.items()
        }
    )


def parameters(*texts: str) -> str:
    """In words, from JSON; those that differ from row to row as their range."""

    def word(value: object) -> str:
        return support.as_text(_as_tuples(value))

    parts, used = [], [json.loads(text) for text in texts]
    steps = used[0].get("steps")
    if isinstance(steps, list) and all(
        isinstance(each, list) and isinstance(each[-1], dict) for each in steps
    ):
        by_step = ([json.dumps(each["steps"][at][1]) for each in used] for at in range(len(steps)))
        return " → ".join(parameters(*each) for each in by_step)
    for name, value in json.loads(_gathered(texts)).items():
        values = value["each"] if isinstance(value, dict) and "each" in value else [value]
        if len(values) > 1 and all(type(each) in (int, float) for each in values):
            parts.append(f"{name}={word(min(values))} to {word(max(values))}")
        elif values != [None]:
            parts.append(f"{name}={' or '.join(dict.fromkeys(map(word, values)))}")
    return ", ".join(parts)


def in_words(method: support.Method | None, texts: Iterable[str]) -> str:
    """The same for a reader: "3×3, σ 22.4 to 55.5, symmetric border"."""

    def setting(parameter: dc.Parameter, values: list[Any]) -> str:
        if all(type(each) is float for each in values) and min(values) < max(values):
            return f"{support.setting_in_words(parameter, min(values))} to {support.as_text(max(values))}"
        return " or ".join(
            dict.fromkeys(support.setting_in_words(parameter, _as_tuples(each)) for each in values)
        )

    used, steps = list(map(json.loads, texts)), []
    for at, (declared, _) in enumerate(method.stages if method else ()):
        own = [each["steps"][at][1] if method and len(method.steps) > 1 else each for each in used]
        given = (each for each in declared.params if own[0].get(each.name) is not None)
        steps.append(", ".join(setting(each, [params[each.name] for params in own]) for each in given))
    return " → ".join(steps)


def parameters_by_label(rows: pd.DataFrame) -> list[tuple[str, str]]:
    filtered = rows[rows["filter"] != NO_FILTER].groupby("label", sort=False)["params_used"]
    return [(label, parameters(*texts)) for label, texts in filtered]


def exact(comparison: Comparison, rows: pd.DataFrame) -> Exact:
    """All that these scores depend on. A setting that differs among the rows is given as its range."""
    found = list(comparison.shown.setting["Picture"])
    if len(comparison.subjects) > 1:
        named = (
            each.name + f" ({each.dataset})" * (each.dataset != support.UNNAMED_DATASET)
            for each in comparison.subjects
        )
        found = [("Pictures", f"{'; '.join(named)}.")]
    found += [("Remarks", " ".join(comparison.pictures.remarks))] * bool(comparison.pictures.remarks)
    for noise, own in rows.groupby("noise", sort=False):
        if noise in dc.NOISES:
            params, levels = json.loads(own["noise_params"].iloc[0]), own["level"].unique()
            name, text = exact_noise(noise, params, [int(each) for each in own["seed"].unique()])
            first = support.describe({(level := dc.NOISES[noise].level.name): params[level]})
            found.append(
                (name, text.replace(first, f"{level}={' / '.join(map(support.as_text, levels.tolist()))}", 1))
            )
    found += [
        (label, text or "It has no parameters.")
        for label, text in parameters_by_label(rows[rows["filter"] != "outside"])
    ]
    return Exact([*found, ("Protocol", " ".join(support.protocol_of(rows)))])


def _as_tuples(value: object) -> object:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value


def gains(rows: pd.DataFrame, across: str, metric: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Mean scores with a row for each filter and a column for each of `across`; and their gains."""
    scores = pd.DataFrame(
        {name: support.means_of(own, metric).overall for name, own in rows.groupby(across, sort=False)}
    )
    scores = scores.rename_axis(index="label", columns=across)
    return scores, (scores - scores.iloc[0]).where(scores != scores.iloc[0], 0)  # infinity minus infinity
