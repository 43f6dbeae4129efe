"""Non-local means, up close."""

from functools import partial

import streamlit as st

from denoise_ui.components.controls import filter_controls
from denoise_ui.components.sheet import Sheet
from denoise_ui.experiment import state
from denoise_ui.experiment.scene import Scene
from denoise_ui.export.code import filter_code
from denoise_ui.frame import shell
from denoise_ui.frame.tabs import Tab, reported, show_tabs
from denoise_ui.nlm import views
from denoise_ui.results import formula_and_code
from denoise_ui.results.inspector import along_the_row
from denoise_ui.results.result import in_short, show_result
from denoise_ui.results.whole_picture import whole_picture
from denoise_ui.server.streamlit_internals import Container

screen = shell.begin_screen("NLM")


def controls(scene: Scene) -> None:
    filter_controls(scene, "nlm")
    if scene.adds_noise and scene.noise.family == "impulse":
        st.caption("NLM is made for Gaussian noise, not for impulses.")
        st.button("Use Gaussian noise", on_click=state.change, args=({"noise": "gaussian"},))


def result(sheet: Sheet, stage: Container) -> None:
    scene = sheet.scene
    with stage:
        shown = show_result(sheet, "nlm", scene.experiment.filter_params("nlm"))
    if shown is None:
        return
    run = shown.run
    tabs = [
        Tab("In short", partial(in_short, run=run)),
        Tab(
            "Formula and code",
            partial(formula_and_code.draw, run=run),
            partial(formula_and_code.record, run=run),
            ignores=("Picture", "Noise"),
        ),
        reported("Along the row", partial(along_the_row, run=run)),
    ]
    if scene.clean is not None:
        tabs.append(reported("Scores against h", partial(views.against_h, run=run), "Filter"))
    tabs.append(reported("Beside local filters", views.beside_local_filters, "Filter"))
    if scene.adds_noise:
        tabs.append(reported("Where it fails", views.failure_on_impulses, "Noise", "Filter"))
    if scene.source.is_large:
        tabs.insert(1, Tab("Whole picture", partial(whole_picture, run=run)))
    show_tabs(sheet, tabs, shown.pictures, filter_code(scene, "nlm", run.params))


screen.controls.container(key="filter-name").markdown("**Non-local means**")
screen.keep_live(controls, result)
