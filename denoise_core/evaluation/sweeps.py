"""Scoring methods over pictures: with added noise at several levels, or on noisy and clean pairs."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

from .._base.parameters import Parameter, Params, unknown
from .._base.pixels import Array, check_picture
from .._base.running import Progress
from ..methods import Method
from .candidates import Candidate, Choice, candidates_of
from .cases import DEFAULT, UNNAMED_DATASET, Case, Draw, Subject, draws_of
from .engine import COLUMNS, IN_FLIGHT, Cell, Journal, cells_of, rows_of
from .tuning import METRICS

if TYPE_CHECKING:
    import pandas as pd

_IN_FLIGHT = Parameter("in_flight", "Cells in flight", "int", IN_FLIGHT, 1, 1e9)


def sweep(
    images: Mapping[str, Any],
    noise: str,
    levels: Iterable[float],
    filters: Iterable[Choice],
    seeds: Iterable[int] = (0,),
    *,
    noise_params: Mapping[str, Any] | None = None,
    tune: str | None = None,
    progress: Progress | None = None,
    protocol: str = DEFAULT,
    executor: Executor | None = None,
    in_flight: int = IN_FLIGHT,
    resume: str | os.PathLike[str] | None = None,
) -> "pd.DataFrame":
    """Score methods over pictures, noise levels and seeds. `summarize` turns the rows into a table.

    Every method gets the same noisy picture, and the row with `filter == "none"` scores that picture itself.

    Parameters
    ----------
    images : mapping
        Clean pictures by name, or datasets by name, each such a mapping. In place of a picture, give a
        function that reads it: then only the pictures in use are in memory.
    noise : str
        One of `NOISES`.
    levels : list of float
        Values of the noise's first parameter.
    filters : list
        Each a name or a function, alone or as (name, {parameters}). A chain is
        ("chain", {"steps": ["median", "nlm"]}).
    seeds : list of int
    noise_params : mapping, optional
        The noise's other parameters.
    tune : {None, "psnr", "ssim"}
        Search each filter's parameters for this score first.
    progress : callable, optional
        Called with the fraction completed, from 0 to 1. Raise an exception in it to cancel.
    protocol : {"default", "paper"}
        By default, the noisy picture is the one that `add_noise` gives. With "paper", it is unclipped
        float32 with black 0 and white 1, and each picture has a draw of its own. A method that has a
        parameter `sigma` is then given the noise's, in 8-bit grey levels.
    executor : concurrent.futures.Executor, optional
        Threads, processes or a cluster to do the work. The rows are the same, apart from `seconds`.
    in_flight : int
        How many rows the executor is asked for at once. Give at least twice its number of workers.
    resume : str or path, optional
        A file that keeps each finished row. Rows that it holds already are not computed again.

    Returns
    -------
    DataFrame
        A row for each picture, level, seed and method. Where a user's function fails, its scores are NaN
        and a column `error` says why.

    Examples
    --------
    >>> table = dc.sweep({"text": dc.sample("text")}, "salt_pepper", [0.1], ["median", "wiener"])
    >>> table.sort_values("psnr")["filter"].tolist()
    ['none', 'wiener', 'median']
    """
    draws = draws_of(noise, levels, seeds, noise_params, protocol)
    places = _places(images, 'images must map names to pictures, as in {"camera": clean}.')

    def subjects() -> Iterator[Subject]:
        for dataset, name, within in places:
            yield Subject(name, check_picture(_loaded(within[name]), f"picture {name!r}"), dataset=dataset)

    return _table(subjects(), len(places), draws, filters, tune, progress, executor, in_flight, resume)


def score_pairs(
    pairs: Mapping[str, Any],
    filters: Iterable[Choice],
    *,
    tune: str | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
    in_flight: int = IN_FLIGHT,
    resume: str | os.PathLike[str] | None = None,
) -> "pd.DataFrame":
    """Score methods on pictures that are noisy already, and whose clean versions are known.

    Parameters
    ----------
    pairs : mapping
        (noisy, clean) by name, or a function that reads the two; or datasets by name, each such a mapping.
    filters, tune, progress, executor, in_flight, resume
        As for `sweep`.

    Returns
    -------
    DataFrame
        The columns of `sweep`. The noise is "real", and its level and seed are NaN.

    Examples
    --------
    >>> clean = dc.sample("text")
    >>> rows = dc.score_pairs({"text": (dc.noises.salt(clean), clean)}, ["median"])
    >>> rows["label"].tolist(), rows["psnr"].is_monotonic_increasing
    (['Unfiltered', 'Median'], True)
    """
    advice = 'pairs must map names to two pictures, as in {"camera": (noisy, clean)}.'
    places = _places(pairs, advice)

    def subjects() -> Iterator[Subject]:
        for dataset, name, within in places:
            pair = _loaded(within[name])
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise ValueError(f"{name!r} is no pair: {advice}")
            noisy, clean = (check_picture(each, f"picture {name!r}") for each in pair)
            if noisy.shape != clean.shape:
                raise ValueError(
                    f"The pictures of {name!r} differ in shape: {noisy.shape} and {clean.shape}."
                )
            yield Subject(name, clean, noisy, dataset)

    return _table(subjects(), len(places), [Draw()], filters, tune, progress, executor, in_flight, resume)


def _places(pictures: Any, advice: str) -> list[tuple[str, str, Mapping[str, Any]]]:
    """Each picture's dataset and name, and the mapping that holds it."""
    if not isinstance(pictures, Mapping):
        raise ValueError(advice)
    if not pictures or not isinstance(next(iter(pictures.values())), Mapping):
        return [(UNNAMED_DATASET, name, pictures) for name in pictures]
    for dataset, within in pictures.items():
        if not isinstance(within, Mapping) or not within:
            raise ValueError(f"The dataset {dataset!r} must be a mapping with at least one picture.")
    return [(dataset, name, within) for dataset, within in pictures.items() for name in within]


def _loaded(value: Any) -> Any:
    return value() if callable(value) else value


def _table(
    subjects: Iterable[Subject],
    count: int,
    draws: Sequence[Draw],
    filters: Iterable[Choice],
    tune: str | None,
    progress: Progress | None,
    executor: Executor | None,
    in_flight: int,
    resume: str | os.PathLike[str] | None,
) -> "pd.DataFrame":
    import pandas as pd  # slow to import, and the rest of the core does without it

    candidates = candidates_of(filters, draws)
    if not (count and draws):
        raise ValueError("A sweep needs at least one picture, one level and one seed.")
    if tune and tune not in METRICS:
        raise unknown("metric", tune, METRICS)
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError(f"executor must be a concurrent.futures.Executor, not {executor!r:.40}.")
    cases = (Case(subject, draw) for subject in subjects for draw in draws)
    rows = rows_of(
        cells_of(cases, candidates, tune),
        count * len(draws) * len(candidates),
        progress,
        executor=executor,
        in_flight=_IN_FLIGHT.check(in_flight),
        journal=None if resume is None else Journal(resume),
    )
    return pd.DataFrame(rows)


def sweep_cell(
    clean: Array,
    noisy: Array,
    filter: str,
    params: Params,
    tune: str | None = None,
    progress: Progress | None = None,
    per_channel: bool = False,
) -> dict[str, Any]:
    """One row of a sweep as a dict, without the columns that describe the noisy picture.

    Parameters
    ----------
    clean, noisy : array
        The truth, and the picture to filter.
    filter : str
        One of `FILTERS`.
    params : dict
        The filter's parameters.
    tune : {None, "psnr", "ssim"}
        Search each filter's parameters for this score first.
    progress : callable, optional
        Called with the fraction completed, from 0 to 1. Raise an exception in it to cancel.
    per_channel : bool
        Count black and white channel values rather than pixels.

    Examples
    --------
    >>> clean = dc.sample("text")
    >>> noisy = dc.add_noise(clean, "salt_pepper", density=0.5)
    >>> dc.sweep_cell(clean, noisy, "median", {})["params_used"]
    '{"size": 3, "border": "symmetric"}'
    """
    check_picture(noisy, "noisy picture")
    method = Method.of(filter, params)
    case = Case(Subject("", clean, noisy), Draw(params={"per_channel": per_channel}))
    row = Cell(case, Candidate(method.label, method), tune).scores(progress) | {"label": method.label}
    return {name: row[name] for name in COLUMNS if name in row}
