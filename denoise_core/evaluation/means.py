"""Mean scores that can be compared fairly, and whether the best one's lead is more than chance."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import special

from .._base.pixels import Array
from ..denoising import NO_FILTER
from .candidates import OUTSIDE
from .scores import SCORES

if TYPE_CHECKING:
    import pandas as pd

SIGNIFICANCE = 0.05


class Means(NamedTuple):
    """Each array has a row for each label. A method that has no mean is NaN throughout."""

    labels: list[str]
    by_draw: Array  # a column for each picture and seed
    by_picture: Array
    notes: list[str]  # on what is left out

    @property
    def overall(self) -> dict[str, float]:
        return dict(zip(self.labels, self.by_picture.mean(axis=1).tolist(), strict=True))


def means_of(rows: pd.DataFrame, metric: str) -> Means:
    """For rows of one noise at one level. Every mean is over the same pictures, or else it is NaN.

    One infinite score would make a whole mean infinite. So such a picture is left out for all methods.
    A method that is perfect on every picture does keep its infinite mean.
    """
    labels, draws, scores, has_result = _arranged(rows, metric)

    def named(chosen: Array) -> str:
        """The pictures of some draws, with the seed wherever the picture's other seeds are not meant."""
        others = {draw[:2] for draw in compress(draws, ~chosen)}
        return few_of(
            f"{image} with seed {seed:.0f}" if (dataset, image) in others else image
            for dataset, image, seed in compress(draws, chosen)
        )

    notes = [
        f"{label} has no mean: it has no result for {named(~own)}."
        for label, own in zip(labels, has_result, strict=True)
        if not own.all()
    ]
    is_complete, name = np.asarray(has_result.all(axis=1)), SCORES[metric].name
    is_flawed = ~np.isfinite(scores) & (is_complete & ~np.isposinf(scores).all(axis=1))[:, None]
    scores[~is_complete] = np.nan
    is_left_out, has_flaw = np.asarray(is_flawed.any(axis=0)), np.asarray(is_flawed.any(axis=1))
    if is_left_out.all():
        scores[has_flaw] = np.nan
        without = few_of(compress(labels, has_flaw))
        notes.append(f"There is no mean {name} for {without}: it would be infinite or undefined.")
    elif is_left_out.any():
        images = named(is_left_out)
        notes.append(f"Every mean {name} leaves out {images}, where a score is infinite or undefined.")
        scores, draws = scores[:, ~is_left_out], list(compress(draws, ~is_left_out))
    seeds: dict[object, list[int]] = {}
    for column, draw in enumerate(draws):
        seeds.setdefault(draw[:2], []).append(column)
    return Means(labels, scores, np.stack([scores[:, own].mean(axis=1) for own in seeds.values()], 1), notes)


def suspect_results(rows: pd.DataFrame) -> list[str]:
    """Sentences on outside results that score below their noisy picture, which a wrong file would do."""
    if "filter" not in rows or not (is_outside := rows["filter"] == OUTSIDE).any():
        return []
    cases = [rows[name] for name in ("dataset", "image", "noise", "level", "seed")]
    unfiltered = rows["psnr"].where(rows["filter"] == NO_FILTER).groupby(cases, dropna=False).transform("max")
    return [
        f"{label} has a lower PSNR than the noisy picture on {few_of(own['image'])}. Check that each of its "
        "files belongs to that picture, and has its range of values."
        for label, own in rows[is_outside & (rows["psnr"] < unfiltered)].groupby("label", sort=False)
    ]


def _arranged(rows: pd.DataFrame, metric: str) -> tuple[list[str], list[tuple[str, str, int]], Array, Array]:
    """The labels; each dataset, picture and seed; the scores of both; and which of them exist."""
    places = list(zip(rows["dataset"], rows["image"], rows["seed"].fillna(0), strict=True))
    labels = {each: at for at, each in enumerate(dict.fromkeys(rows["label"]))}
    draws = {each: at for at, each in enumerate(dict.fromkeys(places))}
    where = [labels[each] for each in rows["label"]], [draws[each] for each in places]
    scores, psnr = np.full((2, len(labels), len(draws)), np.nan)
    scores[where], psnr[where] = rows[metric], rows["psnr"]
    if not np.array_equal(scores[where], rows[metric].to_numpy(float), equal_nan=True):
        raise ValueError("The rows hold different scores for one method, picture, level and seed.")
    return list(labels), list(draws), scores, ~np.isnan(psnr)


def few_of(names: Iterable[object], most: int = 5) -> str:
    """For a sentence: the first names, and how many more there are."""
    each = list(dict.fromkeys(map(str, names)))
    return ", ".join(each[:most]) + f" and {len(each) - most} more" * (len(each) > most)


def is_supported(leads: Array) -> bool:
    """Whether a two-sided paired t-test finds that these leads, one for each picture, are above 0."""
    if len(leads) < 2 or not leads.mean() > 0:
        return False
    if np.isinf(leads).all() or np.ptp(leads) == 0:
        return True
    t = leads.mean() / (leads.std(ddof=1) / np.sqrt(len(leads)))
    return bool(2 * special.stdtr(len(leads) - 1, -t) < SIGNIFICANCE)


def leaders_of(means: Means, metric: str) -> dict[str, bool]:
    """The methods with the best mean, and for each whether its lead over every other is supported."""
    has_mean, direction = ~np.isnan(means.by_picture[:, 0]), SCORES[metric].direction
    if not direction or has_mean.sum() < 2:
        return {}
    scores = direction * means.by_picture[has_mean]
    is_best = scores.mean(axis=1) == scores.mean(axis=1).max()
    is_sure = bool(is_best.sum() == 1) and all(map(is_supported, scores[is_best] - scores[~is_best]))
    return dict.fromkeys(compress(compress(means.labels, has_mean), is_best), is_sure)
