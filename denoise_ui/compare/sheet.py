"""A sheet of pictures, whose rows and columns are filters, noises, levels or a parameter's values."""

from __future__ import annotations

from typing import Any, NamedTuple

import denoise_core as dc
from denoise_core import support
from denoise_core.support import Candidate, Case, Draw

from ..experiment import varying
from .comparison import Comparison

_OF_THE_NOISE = ("noises", "levels")


class Spot(NamedTuple):
    """One picture of a sheet. With no candidate, it is the clean one."""

    title: str
    case: Case
    candidate: Candidate | None = None

    @property
    def method_label(self) -> str:
        """It is empty for the clean and the noisy picture."""
        own = self.candidate
        return own.label if own and (own.method.steps or own.results) else ""


Sheet = dict[str, list[Spot]]  # by the title of its row


def axes_of(comparison: Comparison) -> tuple[str, str]:
    """The rows and the columns, as far as they make sense together."""
    experiment = comparison.scene.experiment
    impossible = () if comparison.scene.adds_noise else _OF_THE_NOISE
    rows, columns = experiment["compare.rows"], experiment["compare.columns"]
    columns = "filters" if columns in impossible else columns
    if (rows, columns) == ("levels", "noises"):  # each noise has levels of its own
        return "noises", "levels"
    return "one" if rows in (columns, *impossible) else rows, columns


def title_of(draw: Draw) -> str:
    return support.noise_in_words(dc.NOISES[draw.noise], draw.params) if draw.tag else ""


class Arrangement:
    """It raises ValueError for values that a filter cannot take."""

    def __init__(self, comparison: Comparison) -> None:
        self._comparison, self.axes = comparison, axes_of(comparison)
        self._experiment, self._cases = comparison.scene.experiment, dict[str, Case]()
        parameter, self._values = varying.chosen(self._experiment, list(comparison.methods.values()))
        self.parameter = parameter if "values" in self.axes else None
        self.candidates = [*comparison.candidates[1:], *comparison.outside_candidates]
        labels = [each.label for each in self.candidates]
        if "values" in self.axes:
            if not self.parameter:
                raise ValueError("None of the chosen filters has a parameter to vary.")
            name = self.parameter.name
            self.candidates = [each for each in self.candidates if name in varying.variable([each.method])]
        if "filters" not in self.axes:
            self.candidates = self.candidates[:1]
        self.left_out = [label for label in labels if label not in (each.label for each in self.candidates)]

    def _along(self, axis: str, chosen: dict[str, Any]) -> list[dict[str, Any]]:
        values: Any = [None]
        if axis == "filters":
            values = self.candidates
        elif axis == "noises":
            values = self._experiment["compare.noises"]
        elif axis == "levels":
            values = self._experiment.levels(chosen.get("noises", self._comparison.draw.noise))
        elif axis == "values" and self.parameter:
            methods = list(self._comparison.methods.values())
            values = varying.typed_values(self.parameter, self._values) or varying.usual_values(
                self.parameter, methods
            )
        return [chosen | {axis: each} for each in values]

    def _case(self, chosen: dict[str, Any]) -> Case:
        draw = self._comparison.draw
        if draw.tag:
            draw = self._comparison.draw_of(chosen.get("noises", draw.noise), chosen.get("levels"))
        return self._cases.setdefault(draw.tag, Case(self._comparison.pictures.first, draw))

    def _candidate(self, chosen: dict[str, Any]) -> Candidate | None:
        """None stands for an outside result that nobody has made of this noisy picture."""
        candidate = chosen.get("filters") or next(iter(self.candidates), None)
        if candidate and self.parameter:
            method = varying.varied(candidate.method, self.parameter.name, chosen["values"])
            return Candidate(method.in_words(varying.own_name(self.parameter.name)), method)
        if (
            candidate
            and candidate.results
            and self._case(chosen).key not in self._comparison.outside[candidate.label]
        ):
            return None
        return candidate

    @property
    def sheet(self) -> Sheet:
        (rows, columns), found = self.axes, list[tuple[str, list[Spot]]]()
        for row in self._along(rows, {}):
            cells = [(self._case(each), self._candidate(each)) for each in self._along(columns, row)]
            if columns in _OF_THE_NOISE:
                found += self._across_noises(cells, is_first=not found or rows in _OF_THE_NOISE)
                continue
            case, results = self._case(row), [Spot(each.label, case, each) for case, each in cells if each]
            title = title_of(case.draw) if rows in _OF_THE_NOISE else ""
            if rows == "filters":
                title = row[rows].method.title if len(row[rows].method.steps) == 1 else row[rows].label
            elif rows == "values" and self.parameter:
                title = f"{self.parameter.label}: {support.as_text(row[rows]).replace('x', '×')}"
            found.append((title, [Spot("Noisy", case, self._comparison.candidates[0]), *results]))
        found = [(title, spots) for title, spots in found if spots]
        has_clean = self._experiment["compare.clean"] and self._comparison.shown.clean is not None
        return {
            title: [Spot("Clean", spots[0].case)] * has_clean + spots
            for title, (_, spots) in zip(support.distinct([title for title, _ in found]), found, strict=True)
        }

    def _across_noises(
        self, cells: list[tuple[Case, Candidate | None]], is_first: bool
    ) -> list[tuple[str, list[Spot]]]:
        """The noisy pictures get a row of their own, above the first row of results."""
        if not cells:
            return []
        noise, _, _ = title_of(cells[0][0].draw).partition(", ")
        prefix = f"{noise}, " * (self.axes[1] == "levels")

        def spot(case: Case, candidate: Candidate) -> Spot:
            return Spot(title_of(case.draw).removeprefix(prefix), case, candidate)

        noisy = [spot(case, self._comparison.candidates[0]) for case, _ in cells]
        label = next((each.label for _, each in cells if each), "")
        results = [spot(case, each) for case, each in cells if each]
        ending = f": {noise}" * (self.axes[0] == "noises")
        return [(f"Noisy: {noise}" if prefix else "Noisy", noisy)] * is_first + [(label + ending, results)]
