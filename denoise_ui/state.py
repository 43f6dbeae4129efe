"""A session's experiment, kept in step with the address bar."""

from typing import Any

import streamlit as st

from .experiment.settings import Experiment, from_query


def experiment() -> Experiment:
    return st.session_state.setdefault("experiment", Experiment())


def change(values: dict[str, Any]) -> None:
    """For widgets' callbacks."""
    for key, value in values.items():
        experiment()[key] = value
    st.session_state["changed_here"] = True


def replace(new: Experiment) -> None:
    st.session_state["experiment"] = new
    change({})


def use_filter(filter: str, params: dict[str, Any]) -> None:
    experiment().use_filter(filter, params)
    change({})


def follow_link() -> tuple[bool, list[str]]:
    """Adopt the settings of a link that was just opened.

    Switching pages clears the query, and a control can fire before the browser has the last
    URL; in both cases the session knows better. Returns whether a control caused this run, and
    notices about values that fell back.
    """
    query = st.query_params.to_dict()
    changed_here = st.session_state.pop("changed_here", False)
    notices: list[str] = []
    if query and query != st.session_state.get("query") and not changed_here:
        st.session_state["experiment"], notices = from_query(query)
    st.session_state["query"] = query
    return changed_here, notices


def write_link() -> None:
    st.session_state["query"] = wanted = experiment().to_query()
    if wanted != st.query_params.to_dict():
        st.query_params.from_dict(wanted)
