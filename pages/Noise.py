"""What each noise does to a picture."""

import streamlit as st

from denoise_ui import deferred, shell, waiting
from denoise_ui.export.code import noise_code
from denoise_ui.sections import choosing, noise_views
from denoise_ui.sections.result import extremes_table
from denoise_ui.sheet import Figure, score_figures

sheet = shell.begin("Noise", "Noise", pictures_first=True)
scene = sheet.scene
result, _ = shell.result_and_controls(sheet, has_controls=False)

with result:
    with waiting.inputs_meanwhile(scene), waiting.spinner("Scoring"):
        figures = score_figures(scene.scores(scene.noisy))
    if scene.adds_noise:
        noise_views.noise_pictures(sheet, figures + noise_views.level_figures(scene))
    else:
        diagnosis = choosing.diagnosis_of(scene)
        with st.container(horizontal=True, vertical_alignment="center"):
            sheet.note(diagnosis.evidence)
            automatic = scene.experiment.to_query() | {"auto": "true"}
            st.page_link("pages/Filters.py", label=":primary[**Clean it for me** →]", query_params=automatic)
        noise_views.noise_pictures(sheet, [Figure("Diagnosis", choosing.verdict(diagnosis)), *figures])
    deferred.pictures_are_out()

left, right = st.columns([1.4, 1], gap="medium")
with left:
    noise_views.histograms(sheet)
with right:
    extremes_table(sheet)

if scene.adds_noise:
    sheet.heading(scene.noise.label)
    sheet.formula(scene.noise)
    noise_views.all_noises(sheet)

shell.finish(sheet, noise_code(scene))
