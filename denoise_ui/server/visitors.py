"""Whose work a thread is doing."""

from . import streamlit_internals

Visitor = str | None  # a session's id; None outside a page's run, as when a download is made


def current() -> Visitor:
    return streamlit_internals.session_id()


def is_connected(visitor: Visitor) -> bool:
    return visitor is None or streamlit_internals.is_connected(visitor)
