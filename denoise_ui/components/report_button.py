"""The button that adds what a page shows to the lab report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import streamlit as st

from ..experiment import state
from ..export.report import Item
from ..rendering.text import plain
from . import report_storage, uploads


@dataclass
class _Click:
    view: object = None  # as it was when the button was pressed, until that has been answered


def _view() -> object:
    return state.session().page, state.experiment().changed


def add_button(items: Callable[[], list[Item]], slots: Sequence[str]) -> None:
    """`items` is called in the run that follows a click. They are made from the uploads in `slots`.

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
    if not click.view:
        return
    try:
        found, problem = items(), "There is no figure or table here to add."
    except ValueError as error:
        found, problem = [], f"Nothing was added. {error}"
    click.view = None
    if found:
        report_storage.add(found, uploads.names_in(*slots))
        st.rerun()  # the whole page, which delivers them
    st.toast(plain(problem))


def tell_of_a_lost_click() -> None:
    """On a busy server, the visitor can move on before the click has been answered."""
    click = state.part(_Click)
    if click.view and click.view != _view():
        click.view = None
        st.toast("Your last click on “Add to report” added nothing, because the page changed first.")
