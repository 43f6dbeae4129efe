"""The tab "Best settings". A search starts on a click, and stays while the picture and the filter do."""

from dataclasses import dataclass, field

import streamlit as st

from denoise_core.support import Method

from ..blocks import Section, Tab
from ..components.controls import control
from ..experiment import state
from ..experiment.scene import Scene
from ..server import cache
from .search import search


@dataclass
class _Asked:
    subject: str = ""  # the pictures, filter and score that the search is about
    start: Method = field(default_factory=Method)


def tabs(scene: Scene) -> list[Tab]:
    """There is none without a truth, or without a parameter to search."""
    asked, method = state.part(_Asked), scene.experiment.method
    if scene.clean is None or not any(each.tries for each in method.declared.params):
        return []

    def subject() -> str:
        return cache.digest(scene.clean, scene.noisy, method.name, scene.experiment["metric"])

    def controls() -> None:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            with st.container(width=140):
                control("metric")
            if st.button("Find the best settings", icon=":material/search:"):
                asked.subject, asked.start = subject(), method

    def section() -> Section:
        return search(scene, asked.start) if asked.subject == subject() else ()

    return [Tab("Best settings", section, above=controls)]
