"""The commands that give a table or a list."""

import sys
from argparse import Namespace
from pathlib import Path

import denoise_core as dc
import denoise_files
from denoise_core import Progress, support

from .batch import for_each, refuse_to_replace, tell_notes
from .inputs import expanded, inputs_of


def load_plugins(files: list[Path]) -> None:
    """An error in a file is told with its line, and the other filters still load."""
    for file in files:
        for problem in dc.load_plugin(file):
            print(f"denoise-lab: {problem}", file=sys.stderr)


def run_sweep(options: Namespace) -> int:
    import pandas as pd

    noise, params = support.parse_settings(options.noise, "noise", dc.NOISES)
    later = list(map(support.Method.parse, options.then))
    filters = [support.Method.parse(text).then(*later).pair for text in options.filters]
    levels, seeds = (
        list(map(dc.NOISES[noise].level.check, options.levels)),
        list(map(support.SEED.check, options.seeds)),
    )
    inputs = inputs_of(expanded(options.input), options.recursive, options.output)
    names = {each.file: each.name for each in inputs if each.file.resolve() != options.output.resolve()}
    refuse_to_replace(options.output, options.overwrite)
    tables = []

    def work(file: Path, progress: Progress) -> None:
        picture = dc.read_image(file)
        tell_notes(file, [picture])
        images = {names[file]: dc.to_gray(picture.pixels) if options.gray else picture.pixels}
        tables.append(
            dc.sweep(
                images,
                noise,
                levels,
                filters,
                seeds,
                noise_params=params,
                tune=options.tune,
                progress=progress,
            )
        )
        if "error" in tables[-1]:  # a plugin's filter failed: the other rows are kept
            raise ValueError(" ".join(tables[-1]["error"].dropna().unique()))

    code = for_each(list(names), work)
    if tables:
        denoise_files.write_atomically(
            options.output, denoise_files.to_csv(pd.concat(tables)), options.overwrite
        )
    return code


def run_list(_: Namespace) -> int:
    lines = []
    for title, declared in (("Noises", dc.NOISES), ("Filters", dc.FILTERS)):
        lines.append(f"{title}:")
        for name, each in declared.items():
            lines.append(f"  {name}: {each.summary}")
            for parameter in each.params:
                if parameter.shown:
                    unit = f" ({parameter.unit})" if parameter.unit else ""
                    default = support.as_text(parameter.default)
                    lines.append(f"      {parameter.name}={default}: {parameter.allowed}{unit}")
        lines.append("")
    # A Windows pipe's code page has no σ.
    print(
        "\n".join(lines)
        .encode(sys.stdout.encoding or "utf-8", "replace")
        .decode(sys.stdout.encoding or "utf-8"),
        end="",
    )
    return 0
