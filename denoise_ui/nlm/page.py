"""The NLM page: non-local means, up close."""

from functools import partial

import streamlit as st

from ..blocks import Tab
from ..components.controls import filter_controls
from ..experiment import state
from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..frame import shell
from ..frame.result_view import show_result
from ..sections.inspector import along_the_row
from ..server.streamlit_internals import Container
from . import sections


@shell.page("NLM")
def page() -> None:
    screen = shell.begin_screen("NLM")
    screen.controls.container(key="filter-name").markdown("**Non-local means**")
    screen.keep_live(_controls, _result)


def _controls(scene: Scene) -> None:
    filter_controls(scene, scene.experiment.method_of("nlm"))
    if scene.adds_noise and scene.noise.family == "impulse":
        st.caption("NLM is made for Gaussian noise, not for impulses.")
        st.button("Use Gaussian noise", on_click=state.change, args=({"noise": "gaussian"},))


def _tabs(scene: Scene, run: Run) -> list[Tab]:
    tabs = [Tab("Along the row", partial(along_the_row, scene, run))]
    tabs.append(Tab("Beside local filters", partial(sections.beside_local_filters, scene), ("Filter",)))
    if scene.adds_noise:
        tabs.append(Tab("Where it fails", partial(sections.failure_on_impulses, scene), ("Noise", "Filter")))
    return tabs


def _result(scene: Scene, stage: Container) -> None:
    scene.opens_explained = True
    show_result("NLM", scene, scene.experiment.method_of("nlm"), stage, _tabs)
