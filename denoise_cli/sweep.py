"""The `sweep` command: every score as CSV, and the table of their means."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

import denoise_core as dc
import denoise_files
from denoise_core import Progress, support
from denoise_files import score_tables

from .batch import for_each, printable, printed, refuse_to_replace, say, tell
from .datasets import Entry, Results, entries_of, noisy_stems
from .figures import Figures
from .outputs import make_folder
from .pairs import with_partners

_TABLE_SUFFIXES = (".csv", ".md", ".tex")


def _draws(options: Namespace) -> list[support.Draw]:
    about_noise = ("noise", "levels", "seeds", "protocol", "save_noisy")
    if options.clean:
        if given := [name for name in about_noise if getattr(options, name)]:
            flag = "--" + given[0].replace("_", "-")
            raise ValueError(f"With --clean the pictures are noisy already, so {flag} does not apply.")
        return [support.Draw()]
    if not (options.noise and options.levels):
        raise ValueError("Give --noise and --levels. For pictures that are noisy already, give --clean.")
    noise, params = support.parse_settings(options.noise, "noise", dc.NOISES)
    return support.draws_of(
        noise, options.levels, options.seeds or [0], params, options.protocol or "default"
    )


def _check_outputs(options: Namespace) -> None:
    if not (options.filters or options.results or options.save_noisy):
        raise ValueError("Give --filters or --results: there is nothing to compare.")
    if options.output.is_dir():
        raise ValueError(f"{options.output} is a folder. After the pictures, name a file such as scores.csv.")
    for table in options.table:
        if table.suffix.lower() not in _TABLE_SUFFIXES:
            raise ValueError(f"The table {table} must end in one of {', '.join(_TABLE_SUFFIXES)}.")
    files = [options.output, *options.table]
    if len({each.resolve() for each in files}) < len(files):
        raise ValueError("The scores and each table need a file of their own.")
    for file in files:
        refuse_to_replace(file, options.overwrite)
    for metric in options.metrics:
        if metric not in support.SCORES:
            raise support.unknown("metric", metric, support.SCORES)


def _save_noisy(case: support.Case, stem: Path, overwrite: bool) -> None:
    suffix, data = denoise_files.exact_file(case.noisy)
    path = stem.with_name(stem.name + suffix)
    make_folder(path.parent)
    if not (path.is_file() and path.read_bytes() == data):  # an interrupted run may have written it
        refuse_to_replace(path, overwrite, "another noisy picture")
        denoise_files.write_atomically(path, data, overwrite)


def run_sweep(options: Namespace) -> int:
    draws, later = _draws(options), list(map(support.Method.parse, options.then))
    ours = support.candidates_of([support.Method.parse(each).then(*later) for each in options.filters], draws)
    _check_outputs(options)
    journal = support.Journal(options.output.with_name(f"{options.output.name}.partial"))
    outputs = [journal.path, *options.table, options.output]
    outputs += filter(None, [options.figures, options.save_noisy])
    if options.clean:
        found = with_partners(options.input, options.clean, options.recursive, outputs)
    else:
        found = entries_of(options.input, options.recursive, outputs)
    entries, stems = {each.file: each for each in found}, noisy_stems(found, draws)
    results = [Results(each, found, draws) for each in options.results]
    labels = support.distinct([each.label for each in ours] + [each.label for each in results])[len(ours) :]
    figures = Figures(options, found, is_resumed=len(journal) > 0)
    rows: list[dict[str, Any]] = []
    stretched: list[str] = []

    def work(file: Path, progress: Progress) -> None:
        subject, picture = entries[file].read(options.gray)
        stretched.extend([subject.name] * picture.is_stretched)
        cases = [support.Case(subject, draw) for draw in draws]
        for case in map(replace, cases) if options.save_noisy else ():
            _save_noisy(case, options.save_noisy / stems[subject.name, case.draw.tag], options.overwrite)
        theirs = [
            support.Candidate(label, results=each.fetcher(picture))
            for label, each in zip(labels, results, strict=True)
        ]
        cells, count = (
            support.cells_of(cases, [*ours, *theirs], options.tune),
            len(cases) * len([*ours, *theirs]),
        )
        sheet = figures.sheet(cases, [*ours, *theirs])
        own = support.rows_of(cells, count, progress, score=sheet.score, journal=journal)
        truth = entries[file].clean
        rows.extend(
            each | {"clean_file": denoise_files.as_text(str(truth))} if truth else each for each in own
        )
        for error in dict.fromkeys(each["error"] for each in own if "error" in each):
            say(file, error)
        figures.write(sheet)

    if len(journal):
        tell(f"Going on from {journal.path}, which holds {len(journal)} scores.")
    try:
        code = for_each(list(entries), work)
        if rows:
            _report(
                pd.DataFrame(rows),
                options,
                [*_unscored(found, rows), *denoise_files.stretch_notes(stretched)],
            )
    except KeyboardInterrupt:
        if len(journal):
            tell(f"{len(journal)} scores are kept in {journal.path}. To go on, run the same command again.")
        raise
    if failed := sum("error" in each for each in rows):
        tell(f"{failed} of {len(rows)} rows have no scores. The column error says why.")
    if not (code or failed):
        journal.path.unlink(missing_ok=True)
    elif rows and len(journal):
        tell(f"{journal.path} keeps the finished scores. To add the rest, run this again with --overwrite.")
    return 1 if code or failed else 0


def _unscored(entries: list[Entry], rows: list[dict[str, Any]]) -> list[str]:
    scored = {each["image"] for each in rows}
    names = support.few_of(each.name for each in entries if each.name not in scored)
    return [f"Left out after an error: {names}."] * bool(names)


def _report(rows: pd.DataFrame, options: Namespace, notes: list[str]) -> None:
    summaries = [support.Summary(rows, metric, notes) for metric in options.metrics]
    files = {options.output: denoise_files.to_csv(rows, options.decimal_comma)}
    files |= {
        each: score_tables.table_file(summaries, each.suffix.lower(), options.decimal_comma)
        for each in options.table
    }
    for path, data in files.items():
        denoise_files.write_atomically(path, data, options.overwrite)
    printed("\n".join(score_tables.to_markdown(each, printable) for each in summaries))
