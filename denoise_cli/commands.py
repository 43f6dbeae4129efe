"""Loading plugins, and the `list` command."""

import sys
from argparse import Namespace
from pathlib import Path

import denoise_core as dc
from denoise_core import support

from .batch import printed


def load_plugins(files: list[Path]) -> None:
    """An error in a file is told with its line, and the other filters still load."""
    for file in files:
        for problem in dc.load_plugin(file):
            print(f"denoise-lab: {problem}", file=sys.stderr)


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
    printed("\n".join(lines))
    return 0
