"""The Clean page: a noisy photo in, a better one out, with no knowledge of filters."""

from functools import partial
from pathlib import Path

import streamlit as st

from ..components import uploads, waiting
from ..components.handing_in import add_button
from ..experiment import cleaning, state
from ..frame import shell
from ..rendering.text import plain
from . import controls, download, picture, upload, words

_STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8")


@shell.page("Clean", _STYLE, takes_drops="clean")
def page() -> None:
    shell.begin_bare()
    with st.container(key="clean"):
        head, view, settings_area, figures, about = (
            st.container(key=f"clean-{name}") for name in ("head", "picture", "controls", "figures", "about")
        )

    with head:
        source, trouble = upload.picture(), st.container(key="clean-trouble")
    if source is None:
        with view:
            upload.say_it_is_gone()
        return
    with about:
        upload.about(source)

    settings, files = state.experiment().cleaning, uploads.slot_of(upload.SLOT).batch
    damage = list(source.stored.origin.warnings)
    try:
        with head:
            with st.container(), waiting.spinner("Measuring the noise"):
                diagnosis = cleaning.subject_of(source).diagnosis
            headline = words.headline(diagnosis, settings, source.stored.pixels.ndim == 3)
            st.subheader(headline, anchor=False)
            doubts = st.container(key="clean-doubts")
        with settings_area:
            controls.strengths(source, diagnosis)
            menu = st.container()
        region = picture.region_in_view(source)
        with view:
            cleaned, shown = picture.before_and_after(
                source, settings, download.finished_plane(source, settings)
            )
        diagnosis, method = cleaned.main
        if doubt := words.doubt(diagnosis, settings):
            doubts.warning(doubt)
        with figures:
            before = source.picture.pixels[region]
            words.figures(diagnosis, method, before, cleaning.as_shown(cleaned.picture, before))
            verdict = f"{headline}. {diagnosis.evidence}"
            add_button(partial(picture.add_to_report, shown, verdict, method), [upload.SLOT])
        with menu:
            controls.treatments(source, diagnosis, region)
        with settings_area:
            if not files:
                damage += download.download(source, settings, cleaned.picture)
    except ValueError as error:  # the server has no memory for this picture
        head.error(plain(str(error)))
        head.button("Try again")
    if files:  # the others are cleaned, even if the one on the screen cannot be
        with settings_area:
            outcomes = download.download_batch(files, settings)
        with trouble:
            download.say_what_is_not_whole(outcomes)
    elif damage:
        trouble.warning(plain(" ".join(dict.fromkeys(damage))))
