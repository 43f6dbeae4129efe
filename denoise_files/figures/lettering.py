"""Breaking text into lines. SVG cannot do that itself."""

import re
import unicodedata

# Helvetica's widths, rounded up, as shares of the type size. Arial and Liberation Sans have the same.
_WIDTHS = {
    **dict.fromkeys("ijl'|", 0.23),
    **dict.fromkeys("ftI .,:;!/[]\\·\u00a0", 0.28),
    **dict.fromkeys('r()-{}*"', 0.36),
    **dict.fromkeys("cksvxyzJ", 0.5),
    **dict.fromkeys("abdeghnopquL0123456789_?#$–", 0.56),
    **dict.fromkeys("mMw%", 0.89),
    **dict.fromkeys("W@→—…", 1.02),
}
_BOLD = 1.1
_NOT_IN_XML = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def _width_of(letter: str) -> float:
    if letter in _WIDTHS:
        return _WIDTHS[letter]
    if unicodedata.combining(letter):
        return 0
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.2
    return 0.78 if letter.isupper() else 0.68


def width_of(text: str, size: float, bold: bool = False) -> float:
    return sum(map(_width_of, text)) * size * (_BOLD if bold else 1)


def _pieces(word: str, width: float, size: float, bold: bool) -> list[str]:
    """A word that is wider than a line is broken after its signs, or else anywhere."""
    if width_of(word.lstrip(" "), size, bold) <= width:
        return [word]
    parts = re.findall(r"[^-_/\u00a0]+[-_/\u00a0]?|.", word)
    return (
        [piece for each in parts for piece in _pieces(each, width, size, bold)] if parts[1:] else list(word)
    )


def lines_of(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """Nothing is ever cut off."""
    # A short name stays with its number, as in "σ 25".
    text = re.sub(r"(?<!\S)([^\W\d]{1,2}) (?=[−\d][\d.]*(?:[,)]|$))", "\\1\u00a0", text)
    lines = [""]
    for word in re.findall(r" ?[^ ]+", _NOT_IN_XML.sub(" ", text)):
        for piece in _pieces(word, width, size, bold):
            if lines[-1] and width_of(lines[-1] + piece, size, bold) > width:
                lines.append("")
            lines[-1] = (lines[-1] + piece).lstrip(" ")
    return [line.replace("\u00a0", " ").strip() for line in lines if line.strip()]
