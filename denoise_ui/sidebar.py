"""The picture and the noise: chosen once, for every page."""

from functools import cache

import streamlit as st

import denoise_core as dc

from . import state, uploads
from .controls import bound, control, noise_controls
from .experiment.recipes import load_recipe
from .experiment.scene import Scene, Source
from .experiment.settings import UPLOAD
from .text import plain, word
from .viewer import region_picker


@cache
def _sample(name: str) -> Source:
    return Source(name, dc.Picture(dc.sample(name)), is_sample=True)


def _current_source() -> Source:
    chosen = state.experiment()["picture"]
    return (uploads.held("picture") or _sample("camera")) if chosen == UPLOAD else _sample(chosen)


def current_scene() -> Scene:
    source, reference = _current_source(), uploads.held("reference")
    return Scene(
        state.experiment(), source, reference if reference and reference.size == source.size else None
    )


def sidebar(scene: Scene) -> None:
    experiment, source = scene.experiment, scene.source
    with st.sidebar:
        _picture(source)
        control("already_noisy")
        if not scene.adds_noise:
            _reference(scene)
        elif not experiment["present"]:
            noise_controls(fine=scene.stretch is not None)
        if source.is_large:
            region_picker(scene)
            control("region")
        if source.narrow_range:
            control("stretch")
        _recipe()


def _choose(picture: str) -> None:
    state.change({"picture": picture, "row": None, "col": None, "top": None, "left": None})


def _uploaded(_: Source) -> None:
    if state.experiment()["picture"] == UPLOAD and not uploads.held("picture"):
        state.change({})  # a link or recipe was waiting for this picture: keep its region and pixel
    else:
        st.session_state.pop("held.reference", None)  # it was another picture's truth
        _choose(UPLOAD)


def _picture(source: Source) -> None:
    upload = uploads.held("picture")
    st.selectbox(
        "Picture",
        [UPLOAD, *dc.SAMPLES] if upload else list(dc.SAMPLES),
        format_func=lambda name: "Your picture" if name == UPLOAD else word(name),
        help=f"This sample: {dc.SAMPLES[source.name]}." if source.is_sample else None,
        **bound("picture", source.name if source.is_sample else UPLOAD, _choose),
    )
    uploads.picture_uploader(
        "picture",
        "Or open your own",
        _uploaded,
        "PNG, JPEG, TIFF, HEIC, WebP, BMP, GIF and more. It is never written to disk.",
    )
    if source.picture.pixels.ndim == 3:
        control("colour")
    if not source.is_sample:
        st.caption(
            plain(" ".join([f"{source.name}, {source.size[1]}×{source.size[0]}.", *source.picture.notes]))
        )
        uploads.forget_button("picture", "Forget my picture", lambda: _choose("camera"))


def _reference(scene: Scene) -> None:
    def accept(reference: Source) -> None:
        uploads.require_size(reference, scene.source.size, "the noisy picture")

    uploads.picture_uploader(
        "reference",
        "Clean reference, if you have one",
        accept,
        "The same scene without noise. It brings back PSNR and SSIM.",
    )
    if reference := uploads.held("reference"):
        role = (
            "the truth that scores use" if scene.reference else "not this picture's size, so it is not used"
        )
        st.caption(plain(f"{reference.name} is {role}."))
        uploads.forget_button("reference", "Forget the reference")


def _recipe() -> None:
    def receive() -> None:
        st.session_state.pop("recipe_problem", None)
        if file := st.session_state["recipe"]:
            try:
                experiment, st.session_state["go_to"] = load_recipe(file.getvalue())
                state.replace(experiment)
            except ValueError as error:
                st.session_state["recipe_problem"] = f"{file.name}: {error}"

    with st.expander("Open a recipe"):
        st.file_uploader("Recipe file (JSON)", key="recipe", on_change=receive, max_upload_size=1)
    if problem := st.session_state.get("recipe_problem"):
        st.error(plain(problem))
