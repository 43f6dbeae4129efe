"""The tab "Best settings". A search starts on a click, and stays while the picture and the filter do."""

from dataclasses import dataclass

import streamlit as st

from denoise_core.support import Method, searched_values

from ..blocks import Section, Tab
from ..components.controls import control
from ..experiment import state
from ..experiment.scene import Scene
from ..server import cache
from .search import search


@dataclass
class _Search:
    subject: str = ""  # the pictures, filter and score that the search is about
    start: str = ""  # the filter with its settings, as text


def tabs(scene: Scene) -> list[Tab]:
    """There is none without a truth, or without a parameter to search."""
    asked, method = state.lasting(_Search), scene.experiment.method
    if scene.clean is None or not searched_values(method.declared):
        return []

    def subject() -> str:
        return cache.digest(scene.clean, scene.noisy, method.name, scene.experiment["metric"])

    def controls() -> None:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            with st.container(width=140):
                control("metric")
            about = {"subject": subject(), "start": method.text}
            st.button(
                "Find the best settings", icon=":material/search:", on_click=vars(asked).update, kwargs=about
            )

    def section() -> Section:
        return search(scene, Method.parse(asked.start)) if asked.subject == subject() else ()

    return [Tab("Best settings", section, above=controls)]
