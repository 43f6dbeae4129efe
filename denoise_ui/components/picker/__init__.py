"""The filter picker. Streamlit's select box searches, but cannot group."""

from pathlib import Path

import streamlit as st

import denoise_core as dc

from ...experiment import state
from ...experiment.settings import single_filters

_KEY = "filter_picker"
_html, _css, _js = (
    Path(__file__).with_name(f"picker.{kind}").read_text(encoding="utf-8") for kind in ("html", "css", "js")
)
_picker = st.components.v2.component("denoise_picker", html=_html, css=_css, js=_js)


def filter_picker() -> None:
    def pick() -> None:
        if (name := st.session_state[_KEY].get("picked")) in dc.FILTERS:
            state.change({"filter": name})

    offered = {*single_filters(), state.experiment()["filter"]}
    filters = [
        {
            "name": name,
            "label": each.label,
            "alsoCalled": each.also_called,
            "family": each.family,
            "summary": each.summary,
            "use": each.good_at,
        }
        for name, each in dc.FILTERS.items()
        if name in offered
    ]
    _picker(
        key=_KEY, data={"filters": filters, "chosen": state.experiment()["filter"]}, on_picked_change=pick
    )
