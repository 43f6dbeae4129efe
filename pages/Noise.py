"""What each noise does to a picture."""

import streamlit as st

from denoise_ui.components.sheet import Sheet
from denoise_ui.experiment.scene import Scene
from denoise_ui.export.code import noise_code
from denoise_ui.frame import navigation, shell
from denoise_ui.frame.tabs import reported, show_tabs
from denoise_ui.noise import identify, views
from denoise_ui.rendering.text import plain
from denoise_ui.results.diagnosis import diagnosis_of
from denoise_ui.results.result import counts
from denoise_ui.server.streamlit_internals import Container

screen = shell.begin_screen("Noise")


def controls(scene: Scene) -> None:
    if scene.adds_noise:
        st.caption(plain(scene.noise.summary))
    else:
        st.caption(plain(diagnosis_of(scene).evidence))
        navigation.link("Clean it for me", "Filters", {"auto": True})


def result(sheet: Sheet, stage: Container) -> None:
    scene = sheet.scene
    with stage:
        pictures = views.show_noise(sheet)
    tabs = [reported("Histograms", views.histograms), reported("Counts", counts)]
    if scene.adds_noise:
        tabs = [
            reported("Formula", views.formula, "Picture"),
            *tabs,
            reported("All noises", views.all_noises, "Noise"),
        ]
    code = [noise_code(scene), *(identify.code_lines(scene) if scene.experiment["identify"] else ())]
    show_tabs(sheet, tabs, pictures, "\n".join(code))


screen.keep_live(controls, result)
