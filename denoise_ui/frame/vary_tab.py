"""The tab "Vary". A search starts on a click, and stays while the picture and the filter do."""

from dataclasses import dataclass

import streamlit as st

from denoise_core.support import Method, searched_values

from ..blocks import Section, Tab
from ..components.controls import control, vary_controls
from ..experiment import state, varying
from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..sections.varying import search, varied
from ..server import cache

TITLE = "Vary"


@dataclass
class _Search:
    subject: str = ""  # the pictures, filter and score that the search is about
    start: str = ""  # the filter with its settings, as text


def tabs(scene: Scene, run: Run) -> list[Tab]:
    """There is none without a parameter to vary."""
    asked, method = state.lasting(_Search), run.asked
    parameter, texts = varying.chosen(scene.experiment, [method])
    if not parameter:
        return []

    def subject() -> str:
        return cache.digest(scene.clean, scene.noisy, method.name, scene.experiment["metric"])

    def controls() -> None:
        with st.container(key="varying", horizontal=True, vertical_alignment="center"):
            vary_controls(scene, [method], varying.values_around(scene, run, parameter))
            if scene.clean is not None:
                control("metric")
            if scene.clean is not None and searched_values(method.declared):
                about = {"subject": subject(), "start": method.text}
                st.button(
                    "Find the best", icon=":material/search:", on_click=vars(asked).update, kwargs=about
                )

    def section() -> Section:
        if asked.subject and asked.subject == subject():
            yield from search(scene, Method.parse(asked.start))
        yield from varied(scene, run, parameter, texts)

    return [Tab(TITLE, section, ("Filter",), above=controls)]
