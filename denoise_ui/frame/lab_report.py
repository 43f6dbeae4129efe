"""A page's own report, and the text fields that go into any report."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st

from ..blocks import View
from ..components.downloads import download
from ..experiment import state
from ..export.document import Author
from ..export.report import page_report

_confirm_text = st.components.v2.component(
    "denoise_report_text", js=Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
)


def text_field(
    widget: Callable[..., object], label: str, owner: object, name: str, key: str, **how: Any
) -> dict[str, str]:
    """A field for the attribute `name` of `owner`. It returns what `confirm_texts` needs."""
    value = getattr(owner, name)
    widget(label, value, key=key, on_change=lambda: setattr(owner, name, st.session_state[key]), **how)
    return {key.replace(".", "-"): value}


def author_fields() -> dict[str, str]:
    author = state.part(Author)
    name = text_field(st.text_input, "Your name", author, "name", "author.name", max_chars=200)
    return name | text_field(st.text_area, "Notes for the report", author, "notes", "author.notes")


def confirm_texts(typed: dict[str, str]) -> None:
    """Tell the browser which texts the server has, so that a report is not saved without the last one."""
    _confirm_text(key="author.confirmed", data=typed)


@st.fragment
def _name_and_notes() -> None:
    """Apart from the button: redrawing that would void a click which is already on its way."""
    confirm_texts(author_fields())


def lab_report(view: View) -> None:
    author = state.part(Author)
    _name_and_notes()
    name = f"{view.scene.stem}-report.html"
    download("Lab report (HTML)", name, lambda: page_report(view, author), "report", type="secondary")
