"""The figures of a sweep: one for each picture, with a row for each level."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import denoise_core as dc
from denoise_core import Array, Progress, support
from denoise_core.support import Candidate, Case, Cell
from denoise_files import pairing

from .batch import refuse_to_replace
from .datasets import Entry
from .outputs import make_folder


class Sheet:
    """Keeps the results of some cases while they are scored."""

    def __init__(self, cases: Sequence[Case], candidates: Sequence[Candidate], tune: str | None) -> None:
        self.cases, self._candidates, self._tune = cases, candidates, tune
        self._results: dict[str, Array | None] = {}

    def score(self, cell: Cell, progress: Progress | None) -> dict[str, Any]:
        result, scores = cell.outcome(progress)
        if any(each.draw is cell.case.draw for each in self.cases):
            self._results[cell.key] = result
        return scores

    def row(self, case: Case) -> dict[str, Array]:
        """Scores that an earlier run left have no pictures, so those are made again."""
        names = ["Clean", "Noisy", *support.names_for_readers(self._candidates, bool(self._tune))[1:]]
        cells = support.cells_of([case], self._candidates, self._tune)
        results = [
            self._results[each.key] if each.key in self._results else each.outcome()[0] for each in cells
        ]
        pairs = zip(support.distinct(names), [case.clean, *results], strict=True)
        return {name: result for name, result in pairs if result is not None}


class Figures:
    def __init__(self, options: Namespace, entries: Sequence[Entry], is_resumed: bool) -> None:
        if not options.figures and (options.zoom or options.figure_format):
            raise ValueError("--zoom and --figure-format are about figures. Add --figures FOLDER.")
        if options.zoom and (min(options.zoom[:2]) < 0 or options.zoom[2] < 1):
            raise ValueError("--zoom takes a top row and a left column from 0, and a side of 1 or more.")
        if options.figures and options.figures.resolve() in {each.file.parent.resolve() for each in entries}:
            raise ValueError(
                f"{options.figures} holds pictures of this sweep. Give the figures their own folder."
            )
        self._options, self._overwrite = options, options.overwrite or is_resumed
        formats = dict.fromkeys(options.figure_format or ["png"]) if options.figures else {}
        self._paths: dict[str, list[Path]] = {
            name: [options.figures / f"{stem}_figure.{each}" for each in formats]
            for name, stem in pairing.picture_stems([each.name for each in entries]).items()
        }
        for path in (path for paths in self._paths.values() for path in paths):
            make_folder(path.parent)
            refuse_to_replace(path, self._overwrite, "the new figure")

    def sheet(self, cases: Sequence[Case], candidates: Sequence[Candidate]) -> Sheet:
        """It holds the first seed, or nothing if no figures are wanted."""
        shown = [each for each in cases if self._options.figures and each.draw.seed == cases[0].draw.seed]
        return Sheet(shown, candidates, self._options.tune)

    def write(self, sheet: Sheet) -> None:
        if not sheet.cases:
            return
        titles = support.distinct([_title(each.draw) for each in sheet.cases])
        rows = dict(zip(titles, map(sheet.row, sheet.cases), strict=True))
        clean = {title: row["Clean"] for title, row in rows.items()}
        subject, zoom = sheet.cases[0].subject, self._options.zoom
        note = f"Picture: {subject.name}." + f" Seed {sheet.cases[0].draw.seed}." * bool(
            sheet.cases[0].draw.tag
        )
        if zoom and any(
            at + zoom[2] > length for at, length in zip(zoom[:2], subject.clean.shape, strict=False)
        ):
            zoom, note = None, f"{note} It is too small for the zoom, and so is shown whole."
        figure = dc.figure(rows, clean, zoom)
        for path in self._paths[subject.name]:
            replace(figure, note=f"{note} {figure.note}").save(path, self._overwrite)


def _title(draw: support.Draw) -> str:
    return support.noise_in_words(dc.NOISES[draw.noise], draw.params) if draw.tag else ""
