"""`denoise-lab check`: one result or a class's folder of them, against a filter, as one CSV."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import denoise_core as dc

_NOT_RESULTS = {".py", ".ipynb", ".m", ".csv", ".db", ".ini"}
_COLUMNS = ("file", "matches", "verdict", "mistakes", "pixels_differing", "largest_difference", "explanation")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", type=Path, help="the noisy picture that everyone was given")
    parser.add_argument("results", type=Path, help="a result, or a folder of results")
    parser.add_argument(
        "--filter", required=True, metavar="NAME[:key=value,...]", help="such as median:size=5"
    )
    parser.add_argument("-o", "--output", "--csv", type=Path, help="the CSV file (default: standard output)")
    parser.add_argument("--gray", "--grey", action="store_true", help="convert the input to grey first")
    parser.add_argument("--overwrite", action="store_true", help="replace the CSV file if it exists")


def run_check(options: Namespace) -> int:
    """A result that differs is not a failure. One that cannot be read is, and it still gets its row."""
    # Here, since --help loads this module and need not wait for these.
    import numpy as np
    import pandas as pd

    import denoise_core as dc
    import denoise_files
    from denoise_core import support
    from denoise_homework import check_in_grey

    from .batch import for_each, refuse_to_replace, tell_notes

    filter, params = support.Method.parse(options.filter).pair
    noisy = dc.read_image(options.input, as_stored=True)
    planes = denoise_files.all_planes(noisy)
    check = partial(check_in_grey if options.gray else dc.check_work, filter=filter, **params)
    tell_notes(options.input, planes)
    # A filter that fails is reported once, and not for each file.
    dc.denoise(planes[0].pixels[:16, :16], filter, **params)
    files = _results_in(options.results, [options.input, options.output])
    if options.output:
        refuse_to_replace(options.output, options.overwrite)
    rows: list[dict[str, Any]] = []

    def work(file: Path, _: dc.Progress) -> None:
        name = file.relative_to(options.results).as_posix() if options.results.is_dir() else file.name
        row = {"file": denoise_files.as_text(name)}
        try:
            found = _check_planes(planes, noisy.plane, dc.read_image(file, as_stored=True), check)
        except (ValueError, MemoryError) as error:
            rows.append(row | {"matches": False, "verdict": "unreadable", "explanation": str(error)})
            raise
        gaps = None if found.theirs is None else np.abs(found.theirs - found.expected) * found.unit
        gap = None if gaps is None else support.number(np.nanmax(gaps))
        cells = (
            found.matches,
            found.verdict,
            " ".join(found.mistakes),
            str(found.differs.sum()),
            gap,
            found.explanation,
        )
        rows.append(row | dict(zip(_COLUMNS[1:], cells, strict=True)))

    code = for_each(files, work)
    table = denoise_files.to_csv(pd.DataFrame(rows, columns=_COLUMNS))
    if options.output:
        denoise_files.write_atomically(options.output, table, options.overwrite)
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(table)
    return code


def _check_planes(
    planes: "list[dc.Picture]", main: int, theirs: "dc.Picture", check: "Callable[..., dc.Check]"
) -> "dc.Check":
    """The check of the first plane that differs. If the counts of planes differ, that of the `main` one."""
    import denoise_core as dc

    if len(planes) == 1:
        return check(planes[0], theirs)
    if len(planes) != len(theirs.planes):
        found = check(planes[main], theirs)
        counts = f"The picture has {len(planes)} planes and the result has {len(theirs.planes)}"
        return replace(found, explanation=f"{counts}, so only one is checked. {found.explanation}")
    for plane, result in zip(planes, dc.every_plane(theirs), strict=True):
        found = check(plane, result)
        if not found.matches:
            return replace(found, explanation=f"In {plane.planes[plane.plane]}: {found.explanation}")
    return found


def _results_in(path: Path, others: list[Path | None]) -> list[Path]:
    """A course's website often gives a folder for each student, with their code beside their picture."""
    from .inputs import is_sidecar

    if not path.exists():
        raise ValueError(f"{path} does not exist.")
    if not path.is_dir():
        return [path]
    skipped = {each.resolve() for each in others if each}
    files = [
        file
        for file in sorted(path.rglob("*"))
        if file.is_file()
        and file.resolve() not in skipped
        and file.suffix.lower() not in _NOT_RESULTS
        and (file.suffix.lower() == ".txt" or not is_sidecar(file))  # a result as text is reported
        and not any(part.startswith((".", "__MACOSX")) for part in file.relative_to(path).parts)
    ]
    if not files:
        raise ValueError(f"The folder {path} holds no results.")
    return files
