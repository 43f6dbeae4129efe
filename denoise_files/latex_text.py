"""Any text as LaTeX that prints it, with no package."""

import re
import unicodedata

_SIGNS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # these would continue the \\ of the line before
    **{sign: f"${sign}$" for sign in "<>|"},
    **{"\\": r"$\backslash$", "^": r"\^{}", "~": r"\~{}", '"': "''", "`": r"\`{}"},
    **{"†": r"$^\dagger$", "∞": r"$\infty$", "→": r"$\to$", "×": r"$\times$", "≥": r"$\geq$", "±": r"$\pm$"},
    **{"−": "$-$", "–": r"\textendash{}", "—": r"\textemdash{}", "…": r"\dots{}", "’": "'"},
    **{"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}"},
    **{"æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΞΠΣΦΨΩ"


def _sign(sign: str) -> str:
    if sign in _SIGNS:
        return _SIGNS[sign]
    if sign.isascii() and sign.isprintable():
        return sign
    if sign in _GREEK:
        name = unicodedata.name(sign).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.capitalize() if sign.isupper() else name}$"
    letter, *accents = list(unicodedata.normalize("NFD", sign))
    if letter.isascii() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    return f"{{[U+{ord(sign):04X}]}}"  # pdfLaTeX has no font for it, and would stop


def latex_text(text: str) -> str:
    signs = "".join(map(_sign, unicodedata.normalize("NFC", " ".join(text.split()))))
    signs = re.sub("-(?=-)", "-{}", signs)  # two hyphens would become a dash
    return re.sub(r"^-(?=\d)", "$-$", signs)
