"""The button that adds what a page shows to the lab report."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from ..experiment import state
from ..export.collection import Collection
from ..export.report import Item
from ..rendering.text import plain


@dataclass
class _Click:
    view: object = None  # as it was when the button was pressed, until that has been answered


def _view() -> object:
    return state.session().page, state.experiment().changed


def add_button(items: Callable[[], list[Item]]) -> None:
    """`items` is called in the run that follows a click.

    The button's callback does not hold it, or every visitor's pictures would stay in memory.
    """
    click = state.part(_Click)

    def note_click() -> None:
        click.view = shown

    shown = _view()
    st.button(
        "Add to report", key="add-to-report", icon=":material/note_add:", on_click=note_click, type="tertiary"
    )
    tell_of_a_lost_click()
    if click.view:
        message, click.view = _add(items), None
        st.toast(plain(message))


def tell_of_a_lost_click() -> None:
    """On a busy server, the visitor can move on before the click has been answered."""
    click = state.part(_Click)
    if click.view and click.view != _view():
        click.view = None
        st.toast("Your last click on “Add to report” added nothing, because the page changed first.")


def _add(items: Callable[[], list[Item]]) -> str:
    try:
        found = items()
        labels = state.part(Collection).add(found)
    except ValueError as error:
        return f"Nothing was added. {error}"
    if labels:
        return f"Added to the Report page: {', '.join(labels)}."
    return "This is in the report already." if found else "There is no figure or table here to add."
