"""A noisy photo in, a better one out."""

from functools import partial

import streamlit as st

import denoise_core as dc
from denoise_ui.clean import STYLE, cleaning, controls, download, picture, upload, words
from denoise_ui.components import waiting
from denoise_ui.components.report_button import add_button
from denoise_ui.experiment import state
from denoise_ui.frame import shell
from denoise_ui.rendering.text import plain

shell.begin_bare("Clean")
st.html(f"<style>{STYLE}</style>")
with st.container(key="clean"):
    head, view, settings_area, figures, about = (
        st.container(key=f"clean-{name}") for name in ("head", "picture", "controls", "figures", "about")
    )

with head:
    source = upload.picture()
if source is None:
    with view:
        upload.say_it_is_gone()
    st.stop()
with about:
    upload.about(source)

settings = state.experiment().cleaning
try:
    with head:
        with st.container(), waiting.spinner("Measuring the noise"):
            diagnosis = cleaning.diagnosis_of(source)
        headline = words.headline(diagnosis, settings, source.stored.pixels.ndim == 3)
        st.subheader(headline, anchor=False)
        if not diagnosis.is_sure and not settings.treatment:
            st.caption("This is uncertain. Look closely, and try another treatment if it is not right.")
    with settings_area:
        controls.strengths(source, diagnosis)
        menu = st.container()
    region = picture.region_in_view(source)
    with view:
        after = picture.before_and_after(source, settings, download.finished_plane(source, settings))
    with figures:
        before, choice = source.picture.pixels[region], cleaning.choice_for(source, settings)
        words.figures(diagnosis, choice, before, cleaning.on_screen(source, after))
        summary = f"{headline}. {diagnosis.evidence} Filter: {dc.label_of(choice.filter, {})}"
        add_button(partial(picture.report_items, source, region, after, summary))
    with menu:
        controls.treatments(source, diagnosis, region)
    with settings_area:
        download.download(source, settings, after)
except ValueError as error:  # the server has no memory for this picture
    head.error(plain(str(error)))
    head.button("Try again")
