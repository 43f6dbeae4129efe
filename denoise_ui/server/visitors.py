"""Whose work a thread is doing."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from denoise_core.support import at_checkpoints

from . import streamlit_internals

Visitor = str | None  # a session's id; None outside a page's run, as when a download is made


def current() -> Visitor:
    return streamlit_internals.session_id()


def is_connected(visitor: Visitor) -> bool:
    return visitor is None or streamlit_internals.is_connected(visitor)


def while_connected(visitor: Visitor, stop: Callable[[], object]) -> AbstractContextManager[None]:
    """`stop` is called from within the work once the visitor's tab is gone. It must raise."""
    return at_checkpoints(lambda: is_connected(visitor) or stop())


def stop_run() -> None:
    import streamlit as st

    st.stop()
