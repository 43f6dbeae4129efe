"""Uploaded pictures. They live in the session's memory, and a bad file never displaces a good one."""

from collections.abc import Callable

import streamlit as st
from starlette.formparsers import MultiPartParser

import denoise_core as dc
from denoise_core.files.picture import MAX_BYTES

from .experiment.scene import Source
from .text import plain

# The web server would otherwise spool any upload over 1 MB through a temporary file.
MultiPartParser.spool_max_size = 2 * MAX_BYTES


def held(slot: str) -> Source | None:
    return st.session_state.get(f"held.{slot}")


def picture_uploader(
    slot: str, label: str, accept: Callable[[Source], object], help: str | None = None
) -> None:
    """`accept` hears of each new picture, and may refuse it with ValueError.

    An empty box forgets nothing: the browser empties it before each new file, good or bad.
    """
    widget, problem = _widget(slot), f"problem.{slot}"

    def receive() -> None:
        st.session_state.pop(problem, None)
        if file := st.session_state[widget]:
            try:
                source = Source(file.name, dc.read_image(file.getvalue()))
                accept(source)
                st.session_state[f"held.{slot}"] = source
            except ValueError as error:
                st.session_state[problem] = f"{file.name}: {error}"

    st.file_uploader(label, key=widget, on_change=receive, help=help)
    if problem in st.session_state:
        st.error(plain(st.session_state[problem]))


def _widget(slot: str) -> str:
    return f"uploader.{slot}.{st.session_state.get(f'emptied.{slot}', 0)}"


def forget_button(slot: str, label: str, then: Callable[[], object] = lambda: None) -> None:
    def forget() -> None:
        for name in (f"held.{slot}", f"problem.{slot}"):
            st.session_state.pop(name, None)
        # Only a new key empties an uploader.
        st.session_state[f"emptied.{slot}"] = st.session_state.get(f"emptied.{slot}", 0) + 1
        then()

    st.button(label, on_click=forget, type="tertiary", icon=":material/close:")


def require_size(source: Source, size: tuple[int, ...], of_what: str) -> None:
    if source.size != size[:2]:
        raise ValueError(
            f"It has {source.size[1]}×{source.size[0]} pixels, but {of_what} has {size[1]}×{size[0]}. "
            "Pictures are compared pixel by pixel, so it must not be resized or cropped."
        )
