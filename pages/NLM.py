"""Non-local means, up close."""

import streamlit as st

import denoise_core as dc
from denoise_ui import deferred, shell, state
from denoise_ui.controls import filter_controls
from denoise_ui.export.code import filter_code
from denoise_ui.sections import nlm_views
from denoise_ui.sections.inspector import inspector
from denoise_ui.sections.result import show_result
from denoise_ui.sections.whole_picture import whole_picture

sheet = shell.begin("NLM", "Non-local means", pictures_first=True)
scene = sheet.scene
result, controls = shell.result_and_controls(sheet)


def settings() -> None:
    with controls:
        filter_controls(scene, "nlm")
        if scene.adds_noise and scene.noise.family == "impulse":
            st.caption("NLM is made for grain, not for impulses.")
            st.button("Use Gaussian noise", on_click=state.change, args=({"noise": "gaussian"},))


deferred.draw(settings)

with result:
    run = show_result(sheet, "nlm", scene.experiment.filter_params("nlm"), first_layer="method_noise")
    sheet.note(
        "Method noise is what the filter removed. Ideally it looks like pure "
        "noise: any outline in it is lost detail."
    )
    with st.container(key="details"):
        whole_picture(sheet, run)
        sheet.formula(dc.FILTERS["nlm"])
        inspector(sheet, run)

nlm_views.against_h(sheet, run)
nlm_views.beside_local_filters(sheet, run)
nlm_views.failure_on_impulses(sheet)

shell.finish(sheet, filter_code(scene, "nlm", run.params))
