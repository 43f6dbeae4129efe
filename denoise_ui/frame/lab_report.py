"""The lab report's download, with the name and notes that go into it."""

from pathlib import Path

import streamlit as st

from ..components.sheet import download
from ..experiment import state
from ..export.report import Author, Report

_confirm_text = st.components.v2.component(
    "denoise_report_text", js=Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
)


@st.fragment
def _name_and_notes(author: Author) -> None:
    """Apart from the button: redrawing that would void a click which is already on its way."""

    def keep() -> None:
        author.name, author.notes = st.session_state["author.name"], st.session_state["author.notes"]

    st.text_input("Your name", author.name, max_chars=200, key="author.name", on_change=keep)
    st.text_area("Notes for the report", author.notes, key="author.notes", on_change=keep)
    _confirm_text(key="author.confirmed", data={"name": author.name, "notes": author.notes})


def lab_report(report: Report, code: str) -> None:
    author = state.part(Author)

    _name_and_notes(author)
    download(
        "Lab report (HTML)",
        f"{report.scene.stem}-report.html",
        lambda: report.html(code, author),
        "report",
        type="secondary",
    )
