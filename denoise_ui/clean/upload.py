"""Getting a picture onto the Clean page, and saying what became of it."""

from functools import cache

import streamlit as st

import denoise_core as dc

from ..components import uploads
from ..experiment import state
from ..experiment.scene import Source
from ..experiment.settings import UPLOAD
from ..frame import inputs, navigation
from ..rendering.text import plain

SLOT, SAMPLE = "picture", "astronaut"


@cache
def sample() -> Source:
    return Source(SAMPLE, dc.Picture(dc.add_noise(dc.sample(SAMPLE), "camera")), is_sample=True)


def picture() -> Source | None:
    """The visitor's picture, or the sample. It is None if the visitor's picture is gone."""

    def received() -> None:
        state.experiment().reset("strength", "colour_strength")
        inputs.choose_upload(already_noisy=True)

    uploads.batch_uploader(
        SLOT,
        "Drop or paste your pictures anywhere",
        received,
        "JPEG, HEIC, PNG, TIFF and more. They are never written to disk, and no noise is added.",
    )
    if source := uploads.held(SLOT):
        uploads.file_picker(SLOT)
        uploads.slice_picker(SLOT)
        return source
    if state.experiment()["picture"] == UPLOAD:
        return None
    st.caption(f"This is a **sample with simulated camera noise** ({dc.SAMPLES[SAMPLE]}).")
    return sample()


def say_it_is_gone() -> None:
    st.warning(
        "**Your picture is gone.** It is held only in memory, so reloading the page or opening a link "
        "does not bring it back. Please upload it again."
    )
    st.button("Show the sample", on_click=inputs.forget_upload)


def about(source: Source) -> None:
    if source.is_sample:
        return
    st.caption(plain(" ".join([f"{source.name}, {source.size[1]}×{source.size[0]}.", *source.stored.notes])))
    with st.container(horizontal=True, vertical_alignment="center"):
        uploads.forget_button(SLOT, "Forget my picture", inputs.forget_upload)
        navigation.link(
            "See how, in Filters", "Filters", {"picture": UPLOAD, "already_noisy": True, "auto": True}
        )
