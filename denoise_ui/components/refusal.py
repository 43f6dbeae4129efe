"""Any step of a page may find that the server has no memory left for it."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from ..rendering.text import plain
from ..server import memory


@contextmanager
def refusal_in_words() -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        st.error(plain(memory.in_words(error)))
