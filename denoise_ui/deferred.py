"""Pictures first: when a control changes, the page's controls and URL are sent after them.

Each batch of elements makes the browser render the whole app again, which takes longer than most
filters do. Until it is sent again, an element stays on screen as the last run left it.
"""

import time
from collections.abc import Callable

import streamlit as st
from streamlit import runtime

_HEAD_START = 0.25  # seconds in which the browser has nothing to do but draw the pictures


def begin_run(hurry: bool) -> None:
    st.session_state["deferred"] = [] if hurry else None


def draw(part: Callable[[], object]) -> None:
    """Draw `part` after the pictures if this run is in a hurry, and otherwise now."""
    if st.session_state["deferred"] is None:
        part()
    else:
        st.session_state["deferred"].append(part)


def catch_up() -> None:
    """Before anything slow, so that the controls are never out of date for long."""
    waiting, st.session_state["deferred"] = st.session_state["deferred"], None
    for part in waiting or ():
        part()


def pictures_are_out() -> None:
    if runtime.exists():  # not under test, where there is no browser
        time.sleep(_HEAD_START)
    catch_up()
