"""The reference page, made from the declarations: `python -m denoise_cli.reference docs/reference.md`."""

import sys
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import denoise_core as dc
from denoise_core import Filter
from denoise_core.support import as_text

_OPENING = """# Filters and noises

<!-- Made from the declarations: python -m denoise_cli.reference docs/reference.md -->

f is the clean picture, g the noisy one and S the window. Brightnesses are in 8-bit grey levels,
whatever the picture's depth. A default of `auto` comes from the picture.
Where no upper limit is given, it is 1e9. [The library](library.md) gives the rules that all filters share.
"""


_HEAD = ["| parameter | default | allowed | meaning |", "| --- | --- | --- | --- |"]


def _row(parameter: dc.Parameter) -> str:
    default = as_text(parameter.default) if parameter.shown or parameter.default else "None"
    allowed = parameter.allowed + (f" ({parameter.unit})" if parameter.unit else "")
    return f"| `{parameter.name}` | `{default}` | {allowed} | {parameter.help} |"


def _shared(declarations: Iterable[Filter | dc.Noise]) -> dict[str, str]:
    """By name, the row of each parameter that at least three of them have in the very same form."""
    counts = Counter((each.name, _row(each)) for declared in declarations for each in declared.params)
    return {name: row for (name, row), count in counts.items() if count >= 3}


def _entry(declared: Filter | dc.Noise, shared: dict[str, str]) -> list[str]:
    lines = ["", f"### `{declared.name}`: {declared.label}", "", declared.summary]
    if isinstance(declared, Filter):
        lines.append(f"Good at {declared.good_at}. Bad at {declared.bad_at}.")
    lines += ["", "```math", declared.formula, "```"]
    if own := [row for row in map(_row, declared.params) if row not in shared.values()]:
        lines += ["", *_HEAD, *own]
    if names := [f"`{each.name}`" for each in declared.params if _row(each) in shared.values()]:
        lines += ["", f"[Shared](#shared-parameters): {', '.join(names)}."]
    return lines


def reference_page() -> str:
    of_noises, of_filters = _shared(dc.NOISES.values()), _shared(dc.FILTERS.values())
    lines = [_OPENING, "## Shared parameters", "", "Of noises:", "", *_HEAD, *of_noises.values()]
    lines += ["", "Of filters:", "", *_HEAD, *of_filters.values(), "", "## Noises"]
    for noise in dc.NOISES.values():
        lines += _entry(noise, of_noises)
    for family in dict.fromkeys(each.family for each in dc.FILTERS.values()):
        lines += ["", f"## {family}"]
        for filter in dc.FILTERS.values():
            if filter.family == family:
                lines += _entry(filter, of_filters)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference_page(), encoding="utf-8", newline="\n")
