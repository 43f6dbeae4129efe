"""The picture and the noise: chosen once, for every page."""

from functools import cache

import streamlit as st

import denoise_core as dc
import denoise_files
from denoise_core.support import Method, unit_hints

from ..blocks import Pictures
from ..components import uploads, viewer
from ..components.controls import bound_to, control
from ..components.widgets import bound
from ..experiment import state
from ..experiment.scene import Scene, Source
from ..experiment.settings import AREA, SETTINGS, UPLOAD, Experiment, noise_key, single_filters
from ..rendering import panes
from ..rendering.text import plain, word

_NONE = ""  # among the noises: the picture is noisy already
_MOST_BESIDE = 3
_OF_ONE_PICTURE = (
    "row",
    "col",
    "why",
    "top",
    "left",
    "view.zoom",
    "view.row",
    "view.col",
    "treatment",
    *AREA,
)


@cache
def sample(name: str) -> Source:
    return Source(name, dc.Picture(dc.sample(name)), is_sample=True)


def current_scene() -> Scene:
    experiment, reference = state.experiment(), uploads.held("reference")
    chosen = experiment["picture"]
    source = (uploads.held("picture") or sample("camera")) if chosen == UPLOAD else sample(chosen)
    experiment.defaults = source.defaults
    return Scene(experiment, source, reference if reference and reference.size == source.size else None)


def _choose(picture: str, source: Source) -> None:
    experiment = state.experiment()
    experiment.reset(*_OF_ONE_PICTURE)
    # Noise levels that suit one picture can be far too large or small for the other.
    if experiment.defaults != source.defaults:
        experiment.reset(*experiment.defaults, *source.defaults)
        experiment.defaults = source.defaults
    if source.is_sample and experiment["picture"] == UPLOAD:
        experiment.reset("already_noisy", "auto")
    state.change({"picture": picture})


def welcome(source: Source) -> None:
    """A new upload, which is not held yet."""
    is_first = not uploads.held("picture")
    if is_first and state.experiment()["picture"] == UPLOAD:
        state.change({})  # a link or recipe was waiting for this picture: keep all that it says
    else:
        uploads.drop("reference")  # it was another picture's truth
        state.session().upload_is_unexplained = not (is_first and state.experiment()["already_noisy"])
        _choose(UPLOAD, source)


def choose_upload(already_noisy: bool) -> None:
    """For a page that has taken an upload itself, and needs to ask nothing about it."""
    if source := uploads.held("picture"):
        uploads.drop("reference")
        _choose(UPLOAD, source)
        state.change({"already_noisy": already_noisy})


def forget_upload() -> None:
    """For when the upload is forgotten. The reference and a checked result show the same picture."""
    uploads.drop("reference")
    uploads.drop("homework")
    if state.experiment()["picture"] == UPLOAD:
        _choose("camera", sample("camera"))


def picture_controls(scene: Scene) -> None:
    source, upload = scene.source, uploads.held("picture")
    options = [UPLOAD, *dc.SAMPLES] if upload else list(dc.SAMPLES)

    def choose(name: str) -> None:
        _choose(name, upload if upload and name == UPLOAD else sample(name))
        state.session().upload_is_unexplained = name == UPLOAD  # the samples' answer is not its answer

    with st.container(key="picture-row"):
        st.selectbox(
            "Picture",
            options,
            format_func=lambda name: "Your own" if name == UPLOAD else word(name),
            **bound("picture", source.name if source.is_sample else UPLOAD, choose, among=options),
        )
        uploads.picture_uploader("picture", "Or open your own", welcome)
    with st.container(key="upload"):
        if not source.is_sample:
            about = f"{source.name}, {source.size[1]}×{source.size[0]}."
            if source.is_large:
                about += " Shrinking it would remove noise, so drag the frame to a region."
            st.caption(plain(" ".join([about, *source.picture.notes])))
            uploads.slice_picker("picture")
        if source.picture.pixels.ndim == 3:
            binding = bound(
                "colour",
                scene.experiment["colour"],
                lambda on: state.change({"colour": on}),
                argument="default",
            )
            names = {False: "Grey", True: "Colour"}
            st.segmented_control(
                "Grey or colour",
                list(names),
                format_func=names.__getitem__,
                required=True,
                label_visibility="collapsed",
                width="stretch",
                **binding,
            )
        if source.is_large:
            viewer.region_picker(scene)


def hints(scene: Scene, page: str | None) -> list[str]:
    """On settings that give a result, but probably not the one that was meant."""
    found = list(unit_hints(scene.noise, scene.given, scene.noise_params)) if scene.adds_noise else []
    if page in ("Filters", "NLM") and not scene.experiment["auto"]:
        method = scene.experiment.method if page == "Filters" else scene.experiment.method_of("nlm")
        found += [*method.warnings, *method.unit_hints(scene.noisy)]
    return found


def ask_about_upload(scene: Scene) -> None:
    with st.container(key="upload-question", horizontal=True, vertical_alignment="center"):
        st.markdown("**Add noise to this picture, or is it noisy already?**", width="stretch")
        for label, is_noisy in (("Add noise to it", False), ("It is noisy already", True)):
            st.button(label, type="primary", on_click=state.change, args=({"already_noisy": is_noisy},))
    as_it_came = Scene(Experiment(scene.experiment.changed | {"already_noisy": True}), scene.source)
    with st.container(key="view"):
        shown = [panes.picture(as_it_came, "given", "Your picture", as_it_came.given)]
        viewer.show(Pictures("upload", as_it_came, shown, panes.Opening("given", "given")))


def noise_picker(scene: Scene) -> None:
    def choose(name: str) -> None:
        state.change({"already_noisy": True} if name == _NONE else {"already_noisy": False, "noise": name})

    options = [*dc.NOISES, _NONE]
    with st.container(key="noise-row"):
        st.selectbox(
            "Noise",
            options,
            format_func=lambda name: dc.NOISES[name].label if name else "None: already noisy",
            **bound("noise", scene.noise.name if scene.adds_noise else _NONE, choose, among=options),
        )
    with st.container(key="reference"):
        if not scene.adds_noise:
            _reference(scene)


def _is_level(noise: dc.Noise, parameter: dc.Parameter) -> bool:
    """Whether it stands in the column itself: a slider that is moved often."""
    return parameter is noise.level or parameter.name in ("sigma", "period")


def noise_levels(scene: Scene, but: dc.Parameter | None = None) -> None:
    fine = scene.source.narrow_range is not None
    for each in scene.noise.params if scene.adds_noise else ():
        if _is_level(scene.noise, each) and each is not but:
            control(noise_key(scene.noise.name, each.name), fine=fine, explained=False)
    if scene.adds_noise and scene.source.picture.is_stretched and not but:
        st.caption(plain(denoise_files.in_own_units(scene.source.picture, scene.noise, scene.noise_params)))


def more(scene: Scene, page: str) -> None:
    """The controls that few need, drawn only while they are unfolded."""
    title = "Seed and more" if scene.adds_noise else "More"
    folder = st.expander(title, key="more", on_change=lambda: state.change({}), type="compact")
    if uploads.held("picture"):
        uploads.forget_button("picture", "Forget my picture", forget_upload)
    if not folder.open:
        return
    with folder:
        if scene.adds_noise:
            st.number_input(
                "Seed", 0, int(SETTINGS["seed"].high), help=SETTINGS["seed"].help, **bound_to("seed")
            )
            for each in scene.noise.params:
                if each.shown and not _is_level(scene.noise, each):
                    control(
                        noise_key(scene.noise.name, each.name), fine=scene.source.narrow_range is not None
                    )
        if scene.source.narrow_range:
            control("stretch")
        if scene.source.is_large:
            control("region")
        if page == "Filters":
            _beside(scene)
        if scene.source.is_sample:
            st.caption(plain(f"This sample: {dc.SAMPLES[scene.source.name]}."))


def _beside(scene: Scene) -> None:
    chosen = list(scene.experiment["beside"])
    st.multiselect(
        SETTINGS["beside"].label,
        list(dict.fromkeys([*single_filters(), *chosen])),
        format_func=lambda choice: Method.parse(choice).in_words(),
        max_selections=max(_MOST_BESIDE, len(chosen)),
        select_all=False,
        **bound_to("beside", chosen, argument="default"),
    )


def _reference(scene: Scene) -> None:
    def accept(reference: Source) -> None:
        denoise_files.require_size(reference.stored, scene.source.size, "the noisy picture")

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
        scale = scene.source.picture.origin.scale if scene.source.picture.is_stretched else None
        ends = f" Both pictures run from {scale.black:g} (black) to {scale.white:g} (white)." if scale else ""
        st.caption(plain(f"{reference.name} is {role}.{ends if scene.reference else ''}"))
        uploads.forget_button("reference", "Forget the reference")
