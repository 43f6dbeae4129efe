"""The one loop behind every comparison: each method on each noisy picture gives a row of scores."""

import json
import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from .._base.declarations import PluginError
from .._base.pixels import Array
from .._base.running import Progress, run_filter
from .._fast.jit import timed
from .._version import __version__
from ..denoising import params_used
from ..methods import Method
from .candidates import OUTSIDE, Candidate
from .cases import Case, as_json, digest_of
from .scores import SCORES, all_scores
from .tuning import tuned

Row = dict[str, Any]

_RELEASED = "image noise level seed filter params label psnr ssim black white remaining seconds params_used"
_LATER = "unrepaired noise_params mse rmse mae snr dataset protocol noise_seed sigma_from tuned_for error"
COLUMNS = f"{_RELEASED} {_LATER}".split()  # programs may read them by their place, so new ones go last
IN_FLIGHT = 32  # cells that an executor is given at once; each keeps its picture in memory


def filtered(noisy: Array, method: Method) -> tuple[Array, Method, float]:
    """The result, the method with every parameter as it was used, and the seconds."""
    image, used, seconds = noisy, [], 0.0
    for declared, params in method.stages:
        used.append((declared, params_used(declared, image, params)))
        image, own = timed(partial(run_filter, declared, image, **params))
        seconds += own
    return image, Method(used), seconds


class Cell(NamedTuple):
    """One method on one noisy picture."""

    case: Case
    candidate: Candidate
    tune: str | None = None

    @property
    def key(self) -> str:
        """The same for any cell with the same scores."""
        return digest_of(__version__, self.case.key, self.candidate.key, self.tune)

    def scores(self, progress: Progress | None = None) -> Row:
        return self.outcome(progress)[1]

    def outcome(self, progress: Progress | None = None) -> tuple[Array | None, Row]:
        """The result and its scores.

        If a user's function fails or a result is missing, there is none. They are NaN, and `error` says why.
        """
        case, fetch = self.case, self.candidate.results
        method, sigma_from = self.candidate.method_for(case.draw)
        used, tune = method, self.tune if len(method.stages) == 1 else None
        expected = ValueError if fetch else PluginError
        result: Array | None
        try:
            if tune:
                method = Method(
                    [(method.declared, tuned(case.clean, case.noisy, method, tune, progress).params)]
                )
            result, used, seconds = (fetch(case), method, math.nan) if fetch else filtered(case.noisy, method)
            per_channel = bool(case.draw.params.get("per_channel"))
            row: Row = all_scores(case.clean, case.noisy, result, per_channel) | {"seconds": seconds}
        except expected as error:
            result, row = None, dict.fromkeys([*SCORES, "seconds"], math.nan) | {"error": str(error)}
        return result, row | {
            "filter": OUTSIDE if fetch else method.name,
            "params": as_json((used if self.tune and not tune else method).params),
            "params_used": as_json(used.params),
            "sigma_from": "tuned" if tune and sigma_from else sigma_from,
            "tuned_for": tune or "",
        }

    def row(self, scores: Row) -> Row:
        row = scores | self.case.columns | {"label": self.candidate.label}
        return {name: row[name] for name in COLUMNS if name in row}


def cells_of(
    cases: Iterable[Case], candidates: Sequence[Candidate], tune: str | None = None
) -> Iterator[Cell]:
    for case in map(replace, cases):  # a copy, so that its noisy picture is freed after its last cell
        for candidate in candidates:
            yield Cell(case, candidate, tune)


class Journal:
    """The scores of finished cells, so that a run can go on where it stopped.

    Each is a line of JSON, written at once. A line that was cut short is computed again.
    """

    _START = b'\n{"cell"'

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path, self._scores = Path(path), dict[str, Row]()
        try:
            text = self.path.read_bytes() if self.path.exists() else b""
        except OSError as error:
            raise ValueError(f"Cannot read {path}: {error.strerror}.") from error
        if not (text.startswith(self._START) or self._START.startswith(text)):
            raise ValueError(
                f"{path} does not hold the progress of a sweep. Choose another name, or move it."
            )
        for line in text.splitlines():
            with suppress(ValueError, TypeError, KeyError):
                entry = json.loads(line)
                self._scores[entry["cell"]] = entry["scores"]

    def __len__(self) -> int:
        return len(self._scores)

    def get(self, cell: Cell) -> Row | None:
        return None if cell.candidate.results else self._scores.get(cell.key)

    def add(self, cell: Cell, scores: Row) -> None:
        """Outside results may change, and a failure may be mended, so those are not kept."""
        if "error" in scores or cell.candidate.results or cell.key in self._scores:
            return
        try:
            with self.path.open("a", encoding="ascii", newline="") as file:
                file.write("\n" + as_json({"cell": cell.key, "scores": scores}))
        except OSError as error:
            raise ValueError(f"Cannot write {self.path}: {error.strerror}.") from error
        self._scores[cell.key] = scores


def _scores(cell: Cell, progress: Progress | None) -> Row:
    return cell.scores(progress)


def rows_of(
    cells: Iterable[Cell],
    count: int,
    progress: Progress | None = None,
    *,
    score: Callable[[Cell, Progress | None], Row] = _scores,
    executor: Executor | None = None,
    in_flight: int = IN_FLIGHT,
    journal: Journal | None = None,
    finished: dict[int, Row] | None = None,
) -> list[Row]:
    """A row for each of `count` cells, in their order. Meanwhile `finished` has the rows so far.

    Cells are taken one at a time, so their pictures need not all be in memory.
    """
    rows = {} if finished is None else finished
    running: dict[Future[Row], tuple[int, Cell]] = {}

    def tell(share: float = 0) -> None:
        if progress:
            progress((len(rows) + share) / count)

    def keep(index: int, cell: Cell, scores: Row) -> None:
        if journal is not None:
            journal.add(cell, scores)
        rows[index] = cell.row(scores)

    def keep_late(index: int, cell: Cell, future: Future[Row]) -> None:
        if not future.cancelled() and not future.exception():
            keep(index, cell, future.result())

    def collect(until: int) -> None:
        while len(running) > until:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                keep(*running.pop(future), future.result())
                tell()

    try:
        for index, cell in enumerate(cells):
            known = None if journal is None else journal.get(cell)
            if known or executor is None:
                keep(index, cell, known or score(cell, tell))
                tell()
            else:
                running[executor.submit(score, cell, None)] = index, cell
                collect(until=in_flight - 1)
        collect(until=0)
    finally:  # after Ctrl+C, start nothing more, but keep what has started
        for future, (index, cell) in running.items():
            if not future.cancel():
                future.add_done_callback(partial(keep_late, index, cell))
    return [rows[index] for index in sorted(rows)]
