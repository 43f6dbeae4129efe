"""The Report page. The browser keeps the report, so the browser also shows, edits and saves it."""

from pathlib import Path

import streamlit as st

from ..components import report_storage
from ..export.document import STYLE as REPORT_STYLE
from ..frame import shell

_HERE = Path(__file__).parent
_editor = st.components.v2.component(
    "denoise_report",
    js=report_storage.script(_HERE / "document.js", _HERE / "editor.js"),
    isolate_styles=False,
)


@shell.page("Report", REPORT_STYLE + (_HERE / "page.css").read_text(encoding="utf-8"))
def page() -> None:
    shell.begin_bare()
    _editor(key="report", data={"style": REPORT_STYLE})
