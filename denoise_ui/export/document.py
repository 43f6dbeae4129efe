"""What every report has in common: one HTML file that needs nothing else, and prints on A4."""

import io
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from html import escape
from itertools import chain
from pathlib import Path

_STYLES = (Path(__file__).with_name("report.css"), Path(__file__).parent.parent / "rendering" / "steps.css")
STYLE = "".join(path.read_text(encoding="utf-8") for path in _STYLES)


@dataclass
class Author:
    name: str = ""
    notes: str = ""


def document(title: str, author: Author, body: Iterable[str]) -> bytes:
    byline = " · ".join(filter(None, (author.name.strip(), date.today().isoformat())))
    head = f"<h1>{escape(title)}</h1><p>{escape(byline)}</p>"
    if author.notes.strip():
        head += f'<h2>Notes</h2><p class="notes">{escape(author.notes.strip())}</p>'
    opening = (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        f'<title>{escape(title)}</title><style>{STYLE}</style></head><body class="report">{head}'
    )
    # Part by part, since one Greek letter would double the size of a text that held all the pictures.
    file = io.BytesIO()
    file.writelines(part.encode() for part in chain([opening], body, ["</body></html>"]))
    return file.getvalue()
