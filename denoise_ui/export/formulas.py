"""Formulas: those of the scores, and any as MathML, which a browser shows with nothing to fetch."""

import re
from html import escape
from xml.etree import ElementTree

from denoise_core import support

from ..blocks import Formula, Group, Heading, Section, Text

# Operators that pages know, through KaTeX, and latex2mathml does not.
_OPERATORS = re.compile(r"\\(arg|argmin|argmax|sgn|tr)(?![A-Za-z])")


def mathml(latex: str) -> str:
    """A plugin's formula that cannot be converted is said to be so, rather than shown garbled."""
    from latex2mathml import converter

    if not latex.strip():
        return ""
    try:
        markup = converter.convert(_OPERATORS.sub(r"\\operatorname{\1}\\,", latex), display="block")
        # Text goes through unescaped, so parsing also keeps a stray < from becoming a tag.
        is_sound = "\\" not in "".join(ElementTree.fromstring(markup).itertext())
    except Exception:  # latex2mathml's errors share no other base
        is_sound = False
    if not is_sound:
        return f"<p>This formula could not be typeset: <code>{escape(latex)}</code></p>"
    return markup.replace("<mo>&#x0007C;", '<mo stretchy="false">&#x0007C;')  # or one bar grows


def score_definitions() -> Section:
    formulas = [Formula(each.formula) for each in support.SCORES.values() if each.formula]
    yield Heading("How the scores are defined")
    yield Text(
        "f is the clean picture and g the scored one, in grey levels from 0 to 255 whatever their depth. "
        "Sums run over all N values, in every channel. SSIM is averaged over 11×11 Gaussian windows "
        "(σ = 1.5). Remaining extremes are black or white pixels that the clean picture does not have there.",
        is_in_files=True,
    )
    yield Group("row", formulas, "definitions")
