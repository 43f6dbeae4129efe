"""A button that makes a file when it is pressed."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from ..server import streamlit_internals, visitors

_MIME = "application/octet-stream"


def _give_up() -> None:
    raise ConnectionAbortedError("The tab that asked for this file has closed.")


def download(label: str, name: str, make: Callable[[], bytes], key: str | None = None, **style: Any) -> None:
    """`make` runs only on a click, outside the script, so it must not read the session."""
    style = {"type": "tertiary", "icon": ":material/download:"} | style
    keep, visitor = streamlit_internals.download_keeper(), visitors.current()

    def make_and_keep() -> bytes:
        with visitors.while_connected(visitor, _give_up):
            data = make()
        keep(data, _MIME, name)
        return data

    st.download_button(
        label, make_and_keep, name, _MIME, key=f"save.{key or name}", on_click="ignore", **style
    )
