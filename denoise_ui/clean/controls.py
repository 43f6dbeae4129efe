"""The Clean page's controls: the strengths, and the other treatments to pick from."""

from dataclasses import replace
from functools import partial
from html import escape

import numpy as np
import streamlit as st

import denoise_core as dc
from denoise_files.cleaning import Region
from denoise_files.figures import for_display

from ..components import numbers, uploads, waiting
from ..experiment import cleaning, state
from ..experiment.scene import Source
from ..experiment.settings import AS_DIAGNOSED, SETTINGS, Cleaning
from ..rendering.packing import data_url
from .upload import SLOT

_PREVIEW = 128  # pixels along a side
_MENU = "clean-treatments"
_SLIDERS = {
    "strength": (
        "Brightness noise",
        "At 1, the noise is removed. Less keeps some of it, and more is smoother.",
    ),
    "colour_strength": ("Colour noise", "The same for coloured specks and blotches."),
}


def strengths(source: Source, diagnosis: dc.Diagnosis) -> None:
    settings = state.experiment().cleaning
    values = {"strength": settings.strength, "colour_strength": settings.colour_strength}
    is_batch = bool(uploads.slot_of(SLOT).batch)
    has_others = is_batch or len(source.picture.planes) > 1
    # Where no noise is removed, there is none to keep, so a strength below 1 would have no effect.
    is_left_alone = (settings.treatment or diagnosis.treatment) == "none" and not has_others
    lowest = 1.0 if is_left_alone else 0.0

    def move(name: str, value: float) -> None:
        state.change(values | {name: value})

    with st.container():
        for name in list(values)[
            : 2 if is_batch or (source.stored.pixels.ndim == 3 and not diagnosis.reduction) else 1
        ]:
            (label, help), value = _SLIDERS[name], max(values[name], lowest)
            setting = replace(
                SETTINGS["strength"], label=f"{label}: strength", low=lowest, usual=(lowest, 2), step=0.1
            )
            numbers.slider(f"clean.{name}.{lowest}", setting, value, partial(move, name), help)


def treatments(source: Source, diagnosis: dc.Diagnosis, in_view: Region) -> None:
    """The previews are computed only while the menu is open."""
    menu = st.popover("Not right? Treat it as…", key=_MENU, on_change="rerun", width="stretch")
    if not menu.open:
        return
    settings = state.experiment().cleaning
    current = settings.treatment or diagnosis.treatment
    if current == "none" and max(settings.strength, settings.colour_strength) > 1:
        current = None  # the picture is being smoothed, which is none of the previews

    def pick(name: str) -> None:
        state.experiment().reset("strength", "colour_strength")
        state.change({"treatment": AS_DIAGNOSED if name == diagnosis.treatment else name})
        close()

    def close() -> None:
        st.session_state[_MENU] = False

    rows, cols = (_middle_of(part) for part in in_view)
    with menu, st.container(horizontal=True, vertical_alignment="center", key="clean-previews-head"):
        st.markdown("Pick the one that looks best.", width="stretch")
        st.button("Close", icon=":material/close:", on_click=close)
    with (
        menu,
        st.container(horizontal=True, horizontal_alignment="center", key="clean-previews", gap="xsmall"),
    ):
        for name, treatment in dc.TREATMENTS.items():
            with st.container(width=_PREVIEW, gap="xxsmall"):
                with waiting.spinner("Trying it"):
                    result = cleaning.subject_of(source).cleaned(Cleaning(treatment=name), (rows, cols))
                pixels = cleaning.as_shown(result.picture, source.picture.pixels)
                st.html(_image(source, pixels, (rows, cols), f"Preview: {treatment.label}"))
                st.button(
                    treatment.label,
                    on_click=pick,
                    args=(name,),
                    type="primary" if name == current else "secondary",
                    width="stretch",
                )


def _middle_of(part: slice) -> slice:
    start = max((part.start + part.stop - _PREVIEW) // 2, part.start)
    return slice(start, min(start + _PREVIEW, part.stop))


def _image(source: Source, pixels: dc.Array, region: Region, description: str) -> str:
    shown = for_display(pixels, *source.narrow_range) if source.narrow_range else dc.convert(pixels, np.uint8)
    opacity = source.picture.opacity
    alpha = None if opacity is None else dc.convert(opacity[region], np.uint8)
    return f'<img src="{data_url(shown, alpha)}" alt="{escape(description)}">'
