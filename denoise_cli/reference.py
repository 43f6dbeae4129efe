"""The reference page, made from the declarations: `python -m denoise_cli.reference docs/reference.md`."""

import sys
from pathlib import Path

import denoise_core as dc
from denoise_core import Filter
from denoise_core.support import Declaration, as_text

_OPENING = """# Filters and noises

<!-- Made from the declarations: python -m denoise_cli.reference docs/reference.md -->

f is the clean picture, g the noisy one and S the window. Brightnesses are in 8-bit grey levels,
whatever the picture's depth. A default of `auto` comes from the picture.
[The library](library.md) gives the rules that all filters share.
"""


def _entry(declared: Declaration) -> list[str]:
    lines = ["", f"### `{declared.name}`: {declared.label}", "", declared.summary]
    if isinstance(declared, Filter):
        lines.append(f"Good at {declared.good_at}. Bad at {declared.bad_at}.")
    lines += [
        "",
        "```math",
        declared.formula,
        "```",
        "",
        "| parameter | default | allowed | meaning |",
        "| --- | --- | --- | --- |",
    ]
    for each in declared.params:
        default = as_text(each.default) if each.shown or each.default else "None"
        allowed = each.allowed + (f" ({each.unit})" if each.unit else "")
        lines.append(f"| `{each.name}` | `{default}` | {allowed} | {each.help} |")
    return lines


def reference_page() -> str:
    lines = [_OPENING, "## Noises"]
    for noise in dc.NOISES.values():
        lines += _entry(noise)
    for family in dict.fromkeys(each.family for each in dc.FILTERS.values()):
        lines += ["", f"## {family}"]
        for filter in dc.FILTERS.values():
            if filter.family == family:
                lines += _entry(filter)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference_page(), encoding="utf-8", newline="\n")
