"""The table of a comparison: mean scores, the best of each column, and how sure its lead is."""

from __future__ import annotations

import json
import math
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from .._base.declarations import look_up
from .._base.parameters import as_text, describe
from ..filters._names import own_name
from ..noises import NOISES
from .candidates import distinct
from .cases import DEFAULT, PROTOCOLS, UNNAMED_DATASET
from .means import SIGNIFICANCE, leaders_of, means_of, suspect_results
from .scores import SCORES

if TYPE_CHECKING:
    import pandas as pd

DOUBT = "†"
_SIGMAS = {
    "given": "Given the noise's σ",
    "estimated": "Estimating σ from the noisy picture",
    "fixed": "With one fixed sigma at every level",
}


def level_text(noise: str, level: float) -> str:
    """A level with the name of its parameter: "σ = 25", "density = 0.2" or "photons at white = 50"."""
    words = NOISES[noise].level.label.split()
    name = "σ" if words[-1] == "σ" else " ".join(each.lower() for each in words if len(each) > 1)
    return f"{name} = {as_text(float(level))}"


class Column(NamedTuple):
    dataset: str
    noise: str
    level: float
    title: str  # such as "σ = 25"; it is empty for real noise
    means: dict[str, float]  # by method
    leaders: dict[str, bool]  # as `leaders_of` gives them
    pictures: int  # how many are in its means
    group: str  # the dataset's name; it is empty if the table's only dataset has none

    @property
    def heading(self) -> str:
        return ", ".join(filter(None, (self.group, self.title))) or "Real noise"


class Summary:
    """All that a table says. The screen, the terminal and each file format only lay it out.

    `notes` are sentences on the pictures, for what the rows do not tell.
    """

    def __init__(self, rows: pd.DataFrame, metric: str = "psnr", notes: Sequence[str] = ()) -> None:
        self.metric, self.score, self._notes = metric, look_up("metric", metric, SCORES), notes
        self._rows = rows = _completed(rows, metric)
        self._noises = _noise_texts(rows)
        self.labels: list[str] = list(rows["label"].unique())
        self.columns: list[Column] = []
        self._has_names = set(rows["dataset"]) != {UNNAMED_DATASET}
        columns_by_note = defaultdict(list)
        for (dataset, noise, level), own in self._groups():
            title = level_text(noise, level) if noise in NOISES else ""
            title = f"{NOISES[noise].label}, {title}" if title and rows["noise"].nunique() > 1 else title
            means = means_of(own, metric)
            overall = dict.fromkeys(self.labels, math.nan) | means.overall
            leaders, count = leaders_of(means, metric), means.by_picture.shape[1]
            group = dataset * self._has_names
            self.columns.append(Column(dataset, noise, level, title, overall, leaders, count, group))
            absent = [f"{each} has no rows." for each in self.labels if each not in means.labels]
            for note in (*means.notes, *absent):
                columns_by_note[note].append(self.columns[-1])
        self.warnings = [self._place(own) + note for note, own in columns_by_note.items()]
        self.warnings += suspect_results(rows)

    def _place(self, columns: list[Column]) -> str:
        """The beginning of a note on these columns. It names a dataset once if all of it is meant."""
        if len(columns) == len(self.columns):
            return ""
        in_part = {each.dataset for each in self.columns if each not in columns}
        names = (each.heading if each.dataset in in_part else each.dataset for each in columns)
        return f"For {'; '.join(dict.fromkeys(names))}: "

    def _groups(self) -> Iterator[tuple[tuple[str, str, float], pd.DataFrame]]:
        for _, rows in self._rows.groupby("dataset", sort=False):
            yield from rows.groupby(["dataset", "noise", "level"], sort=False, dropna=False)

    def text(self, label: str, column: Column) -> str:
        return self.score.text(column.means[label]) + DOUBT * (column.leaders.get(label) is False)

    @property
    def title(self) -> str:
        over = []
        for dataset, rows in self._rows.groupby("dataset", sort=False):
            counts = sorted(each.pictures for each in self.columns if each.dataset == dataset)
            count = " to ".join(map(str, dict.fromkeys((counts[0], counts[-1])))) + " pictures"
            count = count if counts[-1] > 1 else "1 picture"
            if rows["image"].nunique() == 1:
                count = str(rows["image"].iloc[0])
            over.append(f"{dataset} ({count})" if self._has_names else count)
        seeds = [str(int(each)) for each in self._rows["seed"].dropna().unique()]
        drawn = f", with seed{'s' * (len(seeds) > 1)} {', '.join(seeds)}" if seeds else ""
        if len({frozenset(own["seed"].dropna()) for _, own in self._groups()}) > 1:
            drawn = ", with seeds that differ between the columns"
        return f"Mean {self.score.title} over {', '.join(over)}{drawn}."

    @property
    def legend(self) -> list[str]:
        doubts = dict.fromkeys(
            f"{DOUBT} A paired t-test over the pictures does not support this lead (p ≥ {SIGNIFICANCE})."
            if each.pictures > 1
            else f"{DOUBT} One picture cannot show that a lead holds on others."
            for each in self.columns
            if not all(each.leaders.values())
        )
        return ["The best is in bold."] * any(each.leaders for each in self.columns) + list(doubts)

    @property
    def protocol(self) -> str:
        """The name in the column `protocol`."""
        return " and ".join(self._rows["protocol"].unique())

    @property
    def exact(self) -> pd.DataFrame:
        """For a CSV file: the means unrounded, and in further columns what the other formats mark or say."""
        import pandas as pd

        def where(is_supported: bool) -> list[str]:
            return [
                "; ".join(each.heading for each in self.columns if each.leaders.get(label) is is_supported)
                for label in self.labels
            ]

        notes = " ".join([self.title, *self.setting, *self.warnings])
        about = {
            "score": self.metric,
            "protocol": self.protocol,
            "best_at": where(True),
            "best_but_unsupported_at": where(False),
            "notes": [notes] + [""] * (len(self.labels) - 1),
        }
        # A dataset may have the name of another column.
        headings = distinct(["method", *about, *(each.heading for each in self.columns)])[1 + len(about) :]
        means = {name: list(each.means.values()) for name, each in zip(headings, self.columns, strict=True)}
        return pd.DataFrame({"method": self.labels} | means | about)

    @property
    def setting(self) -> list[str]:
        """How the noisy pictures were made, and what the methods were told."""
        return [*self._noises.values(), *protocol_of(self._rows), *self._notes]


def _noise_texts(rows: pd.DataFrame) -> dict[str, str]:
    """By noise: its name, with the settings apart from the level that are not its defaults."""
    texts: dict[str, str] = {}
    for noise, params in dict.fromkeys(zip(rows["noise"], rows["noise_params"], strict=True)):
        if noise in NOISES:
            used, others = json.loads(params), NOISES[noise].params[1:]
            changed = {
                each.name: used[each.name]
                for each in others
                if used.get(each.name, each.default) != each.default
            }
            text = f"{NOISES[noise].label} noise{f' ({describe(changed)})' if changed else ''}."
            if texts.setdefault(noise, text) != text:
                raise ValueError(f"Noise with different settings cannot share a table: {texts[noise]} {text}")
    return texts


def protocol_of(rows: pd.DataFrame) -> list[str]:
    """In sentences: the protocol, and what each method knew."""

    def named(column: str, value: str) -> str:
        return ", ".join(rows["label"][rows[column] == value].unique())

    sentences = [PROTOCOLS[each] for each in rows["protocol"].unique()]
    sentences += [
        f"{words}: {names}." for how, words in _SIGMAS.items() if (names := named("sigma_from", how))
    ]
    for noise in rows["noise"][rows["sigma_from"] == "given"].unique():
        if (meaning := NOISES[noise].parameter("sigma").help) != NOISES["gaussian"].level.help:
            sentences.append(
                f"For {NOISES[noise].label.lower()} noise, σ is {meaning[0].lower()}{meaning[1:]}"
            )
    tuned = {SCORES[each].name: named("tuned_for", each) for each in rows["tuned_for"].unique() if each}
    sentences += [f"Tuned for {score} with the clean picture: {names}." for score, names in tuned.items()]
    has_chain = "filter" in rows and bool((rows["filter"] == own_name("chain")).any())
    return sentences + ["Chains are not tuned."] * bool(tuned and has_chain)


def _completed(rows: pd.DataFrame, metric: str) -> pd.DataFrame:
    """Rows may come from a CSV file, where empty text is NaN, or from a release with fewer columns."""
    needed = ("image", "noise", "level", "seed", "label", "psnr", metric)
    if missing := [name for name in needed if name not in getattr(rows, "columns", ())]:
        raise ValueError(f"The rows lack the column {missing[0]}. Give those of sweep or score_pairs.")
    if rows.empty:
        raise ValueError("There are no rows to summarize.")
    later = {
        "dataset": UNNAMED_DATASET,
        "protocol": DEFAULT,
        "noise_params": "{}",
        "sigma_from": "",
        "tuned_for": "",
    }
    filled = {
        name: rows[name].astype(object).where(rows[name].notna(), empty).astype(str)
        if name in rows
        else empty
        for name, empty in later.items()
    }
    rows = rows.assign(**filled).astype({"label": str}).reset_index(drop=True)
    if rows.groupby("noise")["protocol"].nunique().max() > 1:
        raise ValueError("These rows come from different protocols, so they cannot share a table.")
    return rows


def summarize(rows: pd.DataFrame, metric: str = "psnr") -> pd.DataFrame:
    """Mean scores, with the methods down, and the datasets and levels across.

    A picture with an infinite or undefined score is left out of its column for all methods. A method
    that lacks a result has no mean there. Both give a `UserWarning`.

    Parameters
    ----------
    rows : DataFrame
        From `sweep` or `score_pairs`, or read from their CSV file.
    metric : str
        The column to average: psnr, ssim, mse, rmse, mae, snr, or one of the counts.

    Returns
    -------
    DataFrame
        Its columns are (dataset, level), with the noise between them if there are several. For pairs,
        they are the datasets alone. `.attrs` has the `protocol`, and a `caption` for the table.

    Examples
    --------
    >>> datasets = {"Samples": {"text": dc.sample("text")}}
    >>> rows = dc.sweep(datasets, "gaussian", [15, 25], ["nlm"], protocol="paper")
    >>> round(float(dc.summarize(rows).loc["Unfiltered", ("Samples", 25)]))
    20
    """
    import pandas as pd

    summary = Summary(rows, metric)
    for warning in summary.warnings:
        warnings.warn(warning, UserWarning, stacklevel=2)
    table = pd.DataFrame([each.means for each in summary.columns]).T.rename_axis("method")
    places = pd.DataFrame([each[:3] for each in summary.columns], columns=["dataset", "noise", "level"])
    places = places.dropna(axis=1, how="all").drop(columns=["noise"] * (places["noise"].nunique() == 1))
    table.columns = pd.MultiIndex.from_frame(places) if "level" in places else pd.Index(places["dataset"])
    caption = " ".join([summary.title, *summary.setting, *summary.warnings])
    table.attrs = {"protocol": summary.protocol, "caption": caption}
    return table
