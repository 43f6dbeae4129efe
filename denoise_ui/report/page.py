"""The Report page. The browser keeps the report, so the browser also shows, edits and saves it."""

from pathlib import Path

import streamlit as st

from ..components import report_storage
from ..frame import shell

_HERE = Path(__file__).parent
_STYLES = (_HERE / "report.css", _HERE.parent / "rendering" / "steps.css")
REPORT_STYLE = "".join(path.read_text(encoding="utf-8") for path in _STYLES)
_editor = st.components.v2.component(
    "denoise_report",
    js=report_storage.script(
        _HERE.parent / "components" / "viewer" / "true_canvas.js",
        *(_HERE / f"{name}.js" for name in ("version_1", "document", "zip", "markdown", "opening", "editor")),
    ),
    isolate_styles=False,
)


@shell.page("Report", REPORT_STYLE + (_HERE / "page.css").read_text(encoding="utf-8"))
def page() -> None:
    shell.begin_bare()
    _editor(key="report", data={"style": REPORT_STYLE})
