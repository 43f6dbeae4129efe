"""A comparison's table as CSV, Markdown and LaTeX. Each says its protocol, and users' names stay text."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import groupby

from denoise_core.support import DOUBT, Column, Summary

from .latex_text import latex_text
from .tables import to_csv

# In points, for LaTeX's article class with its 10-point font.
_TEXT_WIDTH, _LETTER, _PADDING, _WIDEST_LABEL = 345, 5.6, 12, 130
_PAGE_LINES = 43


def _caption(summary: Summary) -> list[str]:
    return [summary.title, *summary.setting, *summary.legend, *summary.warnings]


def _body(summary: Summary, escaped: Callable[[str], str], bold: str) -> list[list[str]]:
    """`bold` is a pattern with %s for the text."""
    return [
        [escaped(label)]
        + [
            (bold if label in each.leaders else "%s") % escaped(summary.text(label, each))
            for each in summary.columns
        ]
        for label in summary.labels
    ]


def _markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$~^@#])", r"\\\1", " ".join(text.split()))


def to_markdown(summary: Summary, escaped: Callable[[str], str] = _markdown_text) -> str:
    """Its columns line up, so it can be read as plain text too."""
    header = ["Method", *(escaped(each.heading) for each in summary.columns)]
    rows = [header, *_body(summary, escaped, "**%s**")]
    first, *widths = (max(3, *map(len, column)) for column in zip(*rows, strict=True))
    rows.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in widths)])
    lines = [" | ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows]
    title, *notes = map(escaped, _caption(summary))
    return "\n".join(
        [title, "", *(f"| {line} |" for line in lines), "", *(f"- {each}" for each in notes), ""]
    )


def _headings(column: Column) -> tuple[str, str]:
    """What the column shares with its neighbours, and what is its own. Narrow columns fit more on a page."""
    if not column.title:
        return "", column.heading
    name, _, number = column.title.rpartition(" = ")
    if name == "σ":
        return column.group, column.title
    return ", ".join(filter(None, (column.group, name))), number


def _groups(summary: Summary, part: Sequence[int]) -> list[tuple[str, list[int]]]:
    return [(name, list(own)) for name, own in groupby(part, lambda at: _headings(summary.columns[at])[0])]


def _parts(summary: Summary, room: float) -> list[list[int]]:
    """The columns' numbers, split into tables that fit the page. A dataset is split only if it must be."""

    def width(at: int) -> float:
        column = summary.columns[at]
        texts = [_headings(column)[1], *(summary.text(each, column).rstrip(DOUBT) for each in summary.labels)]
        return _LETTER * max(map(len, texts)) + _PADDING

    def fits(part: list[int]) -> bool:
        groups = ((min(_LETTER * len(name) + _PADDING, room), own) for name, own in _groups(summary, part))
        return sum(max(heading, sum(map(width, own))) for heading, own in groups) <= room

    parts: list[list[int]] = []
    for _, own in _groups(summary, range(len(summary.columns))):
        if not parts or not fits(parts[-1] + own):
            parts.append([])
        for at in own:
            if parts[-1] and not fits([*parts[-1], at]):
                parts.append([])
            parts[-1].append(at)
    return parts


def _wrapped(text: str, width: float) -> str:
    """A long name takes several lines. It may be broken after any sign, and inside a long word."""
    if _LETTER * len(text) <= width:
        return latex_text(text)
    pieces = re.findall(r"\(?[^\W_]{1,16}(?:_|[^\w(])*|[\W_]", text)
    breakable = r"\hspace{0pt}".join(latex_text(each) + " " * each[-1].isspace() for each in pieces)
    return f"\\parbox[t]{{{width:.0f}pt}}{{\\raggedright {breakable}\\strut}}"


def _tabular(summary: Summary, part: list[int], room: float) -> list[str]:
    def lines(rows: list[list[str]]) -> list[str]:
        return [*(f"    {' & '.join(row)} \\\\" for row in rows), r"    \hline"]

    groups, width = _groups(summary, part), room - _PADDING
    above = ["", *(f"\\multicolumn{{{len(own)}}}{{c}}{{{_wrapped(name, width)}}}" for name, own in groups)]
    titles = ["Method", *(_wrapped(_headings(summary.columns[at])[1], width) for at in part)]
    dagger = latex_text(DOUBT)  # it takes no room, so that the decimal points stay in line
    body = [
        [_wrapped(label, _WIDEST_LABEL), *(cells[at].replace(dagger, f"\\rlap{{{dagger}}}") for at in part)]
        for label, (_, *cells) in zip(summary.labels, _body(summary, latex_text, r"\textbf{%s}"), strict=True)
    ]
    return [
        r"  \par\medskip",
        f"  \\begin{{tabular}}{{l{'r' * len(part)}}}",
        r"    \hline",
        *lines([above] * any(name for name, _ in groups) + [titles]),
        *lines(body),
        r"  \end{tabular}",
    ]


def to_latex(summary: Summary) -> str:
    """`table` environments that need no package. Columns that do not fit go on below, or on another page."""
    widths = [_LETTER * len(each) for each in ("Method", *summary.labels)]
    room = _TEXT_WIDTH - _PADDING - min(max(widths), _WIDEST_LABEL)
    caption = " ".join(_caption(summary))
    lines_of_a_part = 3 + sum(math.ceil(each / _WIDEST_LABEL) for each in widths)
    on_a_page = max(int((_PAGE_LINES - _LETTER * len(caption) / _TEXT_WIDTH) // lines_of_a_part), 1)
    parts, lines = _parts(summary, room), []
    for start in range(0, len(parts), on_a_page):
        heading = f"  \\caption{{{latex_text(caption)}}}"
        if start:
            heading = r"  \addtocounter{table}{-1}\caption{Continued.}"
        tabulars = (
            line for part in parts[start : start + on_a_page] for line in _tabular(summary, part, room)
        )
        lines += [r"\begin{table}", r"  \centering", heading, *tabulars, r"\end{table}", ""]
    return "\n".join(lines)


def table_file(summaries: Sequence[Summary], suffix: str, decimal_comma: bool = False) -> bytes:
    """One table for each score, in the format of the suffix: .csv, .md or .tex."""
    if suffix != ".csv":
        return "\n".join(map(to_latex if suffix == ".tex" else to_markdown, summaries)).encode(
            errors="replace"
        )
    import pandas as pd

    return to_csv(pd.concat([each.exact for each in summaries]), decimal_comma)
