"""A button that makes a file when it is pressed."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from ..server import streamlit_internals

_MIME = "application/octet-stream"


def download(label: str, name: str, make: Callable[[], bytes], key: str | None = None, **style: Any) -> None:
    """`make` runs only on a click, outside the script, so it must not read the session."""
    style = {"type": "tertiary", "icon": ":material/download:"} | style
    keep = streamlit_internals.download_keeper()

    def make_and_keep() -> bytes:
        data = make()
        keep(data, _MIME, name)
        return data

    st.download_button(
        label, make_and_keep, name, _MIME, key=f"save.{key or name}", on_click="ignore", **style
    )
