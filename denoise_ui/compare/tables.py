"""The tables that summarise rows of scores."""

from __future__ import annotations

import json
from collections.abc import Iterable

import numpy as np

from denoise_core import support

from ..experiment.settings import NO_FILTER
from ..server.lazy_imports import pd

_SCORES = ["psnr", "ssim", "black", "white", "remaining", "unrepaired", "seconds"]


def ranking(rows: pd.DataFrame) -> pd.DataFrame:
    """By mean PSNR over the pictures."""
    groups = rows.groupby("label", sort=False)
    table = groups[_SCORES].mean()
    # A mean over fewer pictures would not be comparable.
    table.loc[groups["psnr"].count() < groups.size()] = np.nan
    table["params_used"] = groups["params_used"].agg(_gathered)
    if (count := rows["image"].nunique()) > 1:
        with np.errstate(invalid="ignore"):  # infinities have no spread
            table[["psnr_sd", "ssim_sd"]] = groups[["psnr", "ssim"]].std()
        is_best = rows["psnr"] == rows.groupby("image")["psnr"].transform("max")
        table["best_on"], table["pictures"] = is_best.groupby(rows["label"]).sum(), count
    table["unrepaired"] = table.pop("unrepaired")  # programs may read the earlier columns by their place
    table = table.reset_index().sort_values("psnr", ascending=False, kind="stable")
    table.insert(0, "Rank", table["psnr"].rank(method="min", ascending=False, na_option="bottom").astype(int))
    return table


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


def parameters_by_label(rows: pd.DataFrame) -> list[tuple[str, str]]:
    filtered = rows[rows["filter"] != NO_FILTER].groupby("label", sort=False)["params_used"]
    return [(label, parameters(*texts)) for label, texts in filtered]


def _as_tuples(value: object) -> object:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value


def gains(rows: pd.DataFrame, across: str, metric: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Mean scores with a row for each filter and a column for each of `across`; and their gains."""
    means = rows.groupby(["label", across], sort=False)[metric].agg(lambda each: each.mean(skipna=False))
    scores = means.unstack().reindex(index=rows["label"].unique(), columns=rows[across].unique())
    return scores, (scores - scores.iloc[0]).where(scores != scores.iloc[0], 0)  # infinity minus infinity
