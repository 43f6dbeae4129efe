"""A comparison's table as CSV, Markdown and LaTeX. Each says its protocol, and users' names stay text."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import groupby

from denoise_core.support import DOUBT, Summary

from .tables import to_csv

_LATEX_SIGNS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # these would continue the \\ of the line before
    **{sign: f"${sign}$" for sign in "<>|"},
    **{"\\": r"$\backslash$", "^": r"\^{}", "~": r"\~{}", '"': "''", "`": r"\`{}"},
    **{"†": r"$^\dagger$", "∞": r"$\infty$", "→": r"$\to$", "×": r"$\times$", "≥": r"$\geq$", "±": r"$\pm$"},
    **{
        "−": "$-$",
        "–": r"\textendash{}",
        "—": r"\textemdash{}",
        "…": r"\dots{}",
        "’": "'",
        "ß": r"\ss{}",
        "ø": r"\o{}",
        "ł": r"\l{}",
    },
}
_LATEX_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΞΠΣΦΨΩ"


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


def _latex_sign(sign: str) -> str:
    if sign in _LATEX_SIGNS:
        return _LATEX_SIGNS[sign]
    if sign.isascii() and sign.isprintable():
        return sign
    if sign in _GREEK:
        name = unicodedata.name(sign).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.capitalize() if sign.isupper() else name}$"
    letter, *accents = list(unicodedata.normalize("NFD", sign))
    if letter.isascii() and len(accents) == 1 and accents[0] in _LATEX_ACCENTS:
        return f"\\{_LATEX_ACCENTS[accents[0]]}{{{letter}}}"
    return f"{{[U+{ord(sign):04X}]}}"  # pdfLaTeX has no font for it, and would stop


def _latex_text(text: str) -> str:
    signs = "".join(map(_latex_sign, unicodedata.normalize("NFC", " ".join(text.split()))))
    signs = re.sub("-(?=-)", "-{}", signs)  # two hyphens would become a dash
    return re.sub(r"^-(?=\d)", "$-$", signs)


def to_latex(summary: Summary) -> str:
    """A `table` environment that needs no package."""
    datasets = [(name, len(list(own))) for name, own in groupby(each.dataset for each in summary.columns)]
    above = ["", *(f"\\multicolumn{{{count}}}{{c}}{{{_latex_text(name)}}}" for name, count in datasets)]
    titles = ["Method", *(_latex_text(each.title or each.heading) for each in summary.columns)]
    header = (
        [above, titles]
        if any(each.title and each.heading != each.title for each in summary.columns)
        else [titles]
    )

    def lines(rows: list[list[str]]) -> list[str]:
        return [*(f"    {' & '.join(row)} \\\\" for row in rows), r"    \hline"]

    # A dagger takes no room, so that the decimal points stay in line.
    dagger = _LATEX_SIGNS[DOUBT]
    body = [
        line.replace(dagger, f"\\rlap{{{dagger}}}")
        for line in lines(_body(summary, _latex_text, r"\textbf{%s}"))
    ]
    return "\n".join(
        [
            r"\begin{table}",
            r"  \centering",
            f"  \\caption{{{' '.join(map(_latex_text, _caption(summary)))}}}",
            r"  \smallskip",
            f"  \\begin{{tabular}}{{l{'r' * len(summary.columns)}}}",
            r"    \hline",
            *lines(header),
            *body,
            r"  \end{tabular}",
            r"\end{table}",
            "",
        ]
    )


def table_file(summaries: Sequence[Summary], suffix: str, decimal_comma: bool = False) -> bytes:
    """One table for each score, in the format of the suffix: .csv, .md or .tex."""
    if suffix != ".csv":
        return "\n".join(map(to_latex if suffix == ".tex" else to_markdown, summaries)).encode(
            errors="replace"
        )
    import pandas as pd

    return to_csv(pd.concat([each.exact for each in summaries]), decimal_comma)
