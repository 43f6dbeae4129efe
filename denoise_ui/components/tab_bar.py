"""A row of tabs, with one panel.

Streamlit's own tabs, even lazy ones, add a tenth to a quarter to the wait after every moved slider.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import streamlit as st

from ..experiment import state
from ..server.streamlit_internals import Container

_bar = st.components.v2.component(
    "denoise_tabs", js=Path(__file__).with_suffix(".js").read_text(encoding="utf-8"), isolate_styles=False
)


@dataclass
class _Row:
    first: str | None
    shown: str | None = None
    is_swapped: bool = False
    before: str | None = None  # the tab that was open before the one that is shown


@dataclass
class _Rows:
    by_page: dict[str, _Row] = field(default_factory=dict)


def _key(page: str) -> str:
    """Of the open tab's title, in the session."""
    return f"tabs.{page}"


def leave(page: str) -> None:
    """A visitor who comes back gets the first tab, and not one that may take long."""
    st.session_state.pop(_key(page), None)


def tab_before(page: str) -> str | None:
    return state.part(_Rows).by_page[page].before


def reopen(page: str, title: str | None) -> None:
    st.session_state[_key(page)] = title


def tab_bar(page: str, titles: Sequence[str], first: str | None = None) -> tuple[str, Container]:
    """The open tab's title, and its panel. `first` is open on arrival, and again when it changes."""
    key, row = _key(page), state.part(_Rows).by_page.setdefault(page, _Row(first))
    if row.first != first:
        row.first = st.session_state[key] = first
    title = next((each for each in (st.session_state.get(key), first) if each and each in titles), titles[0])
    st.session_state[key] = title

    def choose() -> None:
        st.session_state[key] = st.session_state["tab-bar"].get("chosen")
        state.change({})

    _bar(key="tab-bar", data={"titles": list(titles), "open": title}, on_chosen_change=choose)
    # The panel changes places with an empty element. In its old place it would keep the last tab's content.
    row.before = row.before if row.shown == title else row.shown
    row.shown, row.is_swapped = title, row.is_swapped != (row.shown != title)
    if row.is_swapped:
        st.empty()
    panel = st.container(key="tab-panel")
    if not row.is_swapped:
        st.empty()
    return title, panel
