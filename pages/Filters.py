"""One filter at a time: its result, its scores, and its arithmetic at any pixel."""

import streamlit as st

import denoise_core as dc
from denoise_ui import deferred, shell, state
from denoise_ui.controls import filter_controls, filter_picker
from denoise_ui.export.code import filter_code
from denoise_ui.sections import choosing
from denoise_ui.sections.inspector import inspector
from denoise_ui.sections.result import detection_table, extremes_table, show_result
from denoise_ui.sections.whole_picture import whole_picture

sheet = shell.begin("Filters", "Filters", pictures_first=True)
scene = sheet.scene
result, controls = shell.result_and_controls(sheet)


def by_hand() -> None:
    with controls:
        st.button(
            "Clean it for me",
            icon=":material/auto_fix_high:",
            width="stretch",
            type="secondary" if scene.adds_noise else "primary",
            help="Diagnoses the noise, then chooses a filter and its strength.",
            on_click=state.change,
            args=({"auto": True},),
        )
        filter_picker()
        filter_controls(scene, filter)


if scene.experiment["auto"]:
    with controls:
        filter, params = choosing.automatic_choice(scene)
else:
    filter = scene.experiment["filter"]
    params = scene.experiment.filter_params(filter)
    deferred.draw(by_hand)

with result:
    run = show_result(sheet, filter, params)
    with st.container(key="details"):
        whole_picture(sheet, run)
        inspector(sheet, run)

left, right = st.columns(2, gap="medium")
with left:
    extremes_table(sheet, run)
    if filter in dc.FILTERS and dc.FILTERS[filter].selective:
        detection_table(sheet, run)
if filter in dc.FILTERS:
    with right:
        sheet.heading(dc.FILTERS[filter].label)
        sheet.formula(dc.FILTERS[filter])
if not scene.experiment["auto"]:
    choosing.best_settings(sheet, filter, params)

shell.finish(sheet, filter_code(scene, filter, run.params))
