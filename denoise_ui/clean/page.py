"""The Clean page: a noisy photo in, a better one out, with no knowledge of filters."""

from functools import partial
from pathlib import Path

import streamlit as st

from ..components import uploads, waiting
from ..components.handing_in import add_button
from ..experiment import state
from ..frame import shell
from ..rendering.text import plain
from . import cleaning, controls, download, picture, upload, words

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
            after, shown = picture.before_and_after(
                source, settings, download.finished_plane(source, settings)
            )
        with figures:
            before, method = source.picture.pixels[region], cleaning.method_for(source, settings)
            words.figures(diagnosis, method, before, cleaning.as_shown(source, after))
            verdict = f"{headline}. {diagnosis.evidence}"
            add_button(partial(picture.add_to_report, shown, verdict, method), [upload.SLOT])
        with menu:
            controls.treatments(source, diagnosis, region)
        with settings_area:
            if not files:
                download.download(source, settings, after)
    except ValueError as error:  # the server has no memory for this picture
        head.error(plain(str(error)))
        head.button("Try again")
    if files:  # the others are cleaned, even if the one on the screen cannot be
        with settings_area:
            outcomes = download.download_batch(files, settings)
        with trouble:
            download.say_what_is_not_whole(outcomes)
    elif warnings := source.stored.origin.warnings:
        trouble.warning(plain(" ".join(warnings)))
