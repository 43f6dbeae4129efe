"""The button that adds what a page shows to the lab report."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from ..experiment import state
from ..export.collection import Collection
from ..export.report import Item
from ..rendering.text import plain


@dataclass
class _Outcome:
    message: str = ""


def add_button(items: Callable[[], list[Item]]) -> None:
    """`items` is called on a click, before the page is drawn again. So it gives what was on screen."""
    collection, outcome = state.part(Collection), state.part(_Outcome)

    def add() -> None:
        try:
            found = items()
            labels = collection.add(found)
        except ValueError as error:
            outcome.message = f"Nothing was added. {error}"
        else:
            nothing = (
                "This is in the report already." if found else "There is no figure or table here to add."
            )
            outcome.message = f"Added to the Report page: {', '.join(labels)}." if labels else nothing

    st.button("Add to report", key="add-to-report", icon=":material/note_add:", on_click=add, type="tertiary")
    if outcome.message:
        st.toast(plain(outcome.message))
        outcome.message = ""
