"""The full-size result of a picture that pages show a region of."""

import numpy as np
import streamlit as st

import denoise_core as dc

from .. import waiting
from ..experiment import cache
from ..experiment.compute import Run
from ..sheet import Sheet, download
from ..text import decibels, duration, plain

_NAME = "Processing the whole picture"


def whole_picture(sheet: Sheet, run: Run) -> None:
    scene = sheet.scene
    if not scene.source.is_large:
        return
    shape = scene.source.size + scene.given.shape[2:]
    seconds = dc.expected_seconds(shape, run.filter, **run.params) + 5e-8 * float(np.prod(shape))
    noise = (scene.noise.name, scene.seed, scene.noise_params) if scene.adds_noise else None
    key = cache.digest(
        scene.source.token, scene.reference and scene.reference.token, shape, noise, run.filter, run.params
    )
    st.subheader("The whole picture", anchor=False)
    drawn = " The noise is drawn afresh over the whole picture." if scene.adds_noise else ""
    st.caption(
        f"All {shape[1]}×{shape[0]} pixels, in tiles, with the strengths used "
        f"above: about {duration(seconds)}.{drawn}"
    )
    if st.session_state.get("whole", (key,))[0] != key:
        del st.session_state["whole"]  # a session holds one full-size result at most
    if "whole" not in st.session_state:
        # The button is true for one run, so any click, Cancel's too, ends the work.
        if not st.button("Process the whole picture", type="primary"):
            return
        with waiting.progress_bar(_NAME, key, max(seconds, 3)) as progress:
            given, clean = scene.inputs(np.s_[:, :])
            noisy = (
                dc.add_noise(given, scene.noise.name, scene.seed, **scene.noise_params)
                if scene.adds_noise
                else given
            )
            result = dc.denoise_tiled(noisy, run.filter, progress=progress, **run.params)
            gain = (
                ""
                if clean is None
                else f" PSNR over the whole picture: {decibels(dc.psnr(clean, noisy))} "
                f"before, {decibels(dc.psnr(clean, result))} after."
            )
        st.session_state["whole"] = (key, result, gain)
    _, result, gain = st.session_state["whole"]
    alpha = scene.source.picture.alpha
    st.success(plain(f"Done.{gain}"))
    with st.container(horizontal=True):
        download(
            "Full size (PNG)",
            f"{scene.stem}-full.png",
            lambda: dc.encode_image(result, "PNG", alpha, effort=3),
            type="primary",
        )
        download(
            "Full size (TIFF)",
            f"{scene.stem}-full.tif",
            lambda: dc.encode_image(result, "TIFF", alpha),
            type="secondary",
        )
