"""A noisy photo in, a better one out."""

import streamlit as st

from denoise_ui.clean import sections
from denoise_ui.frame import shell
from denoise_ui.rendering.text import plain

shell.begin_bare("Clean")
st.html(f"<style>{sections.STYLE}</style>")
with st.container(key="clean"):
    head, evidence, picture, controls, about = (
        st.container(key=f"clean-{name}") for name in ("head", "evidence", "picture", "controls", "about")
    )

with head:
    source = sections.upload()
with about:
    sections.about(source)
with sections.refusals_told(head):
    with head:
        diagnosis = sections.diagnosis(source)
    evidence.caption(plain(diagnosis.evidence))
    with controls:
        strengths = sections.strengths(source)
    with picture:
        in_view = sections.before_and_after(source, strengths)
    with controls:
        sections.download(source, strengths, in_view)
