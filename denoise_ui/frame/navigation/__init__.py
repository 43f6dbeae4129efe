"""The bar across the top, and links that carry the experiment from page to page.

Streamlit's own navigation drops the query, and writing it back adds a step that Back trips over.
"""

from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from ...experiment import state
from ...experiment.recipes import PAGES

_KEY = "bar"
_bar = st.components.v2.component(
    "denoise_bar",
    js="".join(
        Path(__file__).with_name(name).read_text(encoding="utf-8")
        for name in ("keyboard.js", "fields.js", "bar.js")
    ),
    isolate_styles=False,
)


def address(page: str, query: Mapping[str, str]) -> str:
    return ("./" if page == PAGES[0] else page) + (f"?{urlencode(query)}" if query else "")


def anchor(inner_html: str, page: str, query: Mapping[str, str], style: str = "") -> str:
    """HTML for a link that the bar follows without leaving the session, and so the upload."""
    return f'<a class="goes {style}" href="{escape(address(page, query))}">{inner_html}</a>'


def query_with(settings: Mapping[str, Any]) -> dict[str, str]:
    """The experiment's link, after these changes."""
    changed = state.experiment().copy()
    for key, value in settings.items():
        changed[key] = value
    return changed.to_query()


def link(label: str, page: str, settings: Mapping[str, Any] | None = None) -> None:
    st.html(anchor(f"{escape(label)} →", page, query_with(settings or {}), "onward"), width="content")


def bar(page: str, redirect: str | None = None) -> None:
    """`redirect` is an address that takes the place of this one in the history."""

    def present() -> None:
        if (on := st.session_state[_KEY].get("present")) is not None:
            state.change({"present": bool(on)})

    data = {"pages": PAGES, "page": page, "present": state.experiment()["present"], "redirect": redirect}
    _bar(key=_KEY, data=data, on_present_change=present)
