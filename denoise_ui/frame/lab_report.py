"""A page's own report."""

from pathlib import Path

import streamlit as st

from ..blocks import View
from ..components import report_storage
from ..components.downloads import download
from ..experiment import state
from ..export.document import Author
from ..export.report import page_report

_KEY = "author"
_fields = st.components.v2.component(
    "denoise_author", js=report_storage.script(Path(__file__).with_suffix(".js")), isolate_styles=False
)


@st.fragment
def _name_and_notes() -> None:
    """Apart from the button: redrawing that would void a click which is already on its way."""
    author = state.part(Author)

    def receive() -> None:
        match st.session_state[_KEY].get("typed"):
            case {"name": str(name), "notes": str(notes)}:
                author.name, author.notes = name, notes

    _fields(key=_KEY, data=vars(author), on_typed_change=receive)


def lab_report(view: View) -> None:
    author = state.part(Author)
    _name_and_notes()
    name = f"{view.scene.stem}-report.html"
    download("Lab report (HTML)", name, lambda: page_report(view, author), "report", type="secondary")
