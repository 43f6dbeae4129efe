"""The controls of the Compare page: its filters, pictures and levels."""

from dataclasses import dataclass, field
from itertools import chain, cycle
from typing import Any, NamedTuple

import streamlit as st

import denoise_core as dc

from ..components.controls import bound_to, control, vary_controls
from ..components.widgets import bound
from ..experiment import state
from ..experiment.labs import TEXTBOOK_FILTERS
from ..experiment.scene import Scene
from ..experiment.settings import SETTINGS, noise_key
from ..rendering.charts import BASELINE, PALETTE
from ..rendering.text import plain, word
from .comparison import Comparison
from .filter_list import filter_list
from .picture_list import picture_list
from .sheet import axes_of


class ReadyMade(NamedTuple):
    filters: str
    noise: str | None = None  # chosen unless a noise of its family is chosen already


READY_MADE = {
    "Impulse filters": ReadyMade("median threshold_median conservative adaptive_median acwm", "salt_pepper"),
    "Filters for Gaussian noise": ReadyMade("gaussian wiener bilateral nlm wavelet dct bm3d", "gaussian"),
    "Twelve textbook filters": ReadyMade(" ".join(TEXTBOOK_FILTERS)),
}


@dataclass
class _Colours:
    by_label: dict[str, str] = field(default_factory=dict)


def filter_colours(comparison: Comparison) -> dict[str, str]:
    """A colour for each label. A filter keeps its colour while others come and go."""
    baseline, *labels = (each.label for each in comparison.over_levels.candidates)
    held = state.lasting(_Colours)
    kept = {label: colour for label, colour in held.by_label.items() if label in labels}
    free = chain((colour for colour in PALETTE if colour not in kept.values()), cycle(PALETTE))
    held.by_label = {label: kept.get(label) or next(free) for label in labels}
    return {baseline: BASELINE} | held.by_label


def compare_controls(comparison: Comparison) -> None:
    scene = comparison.scene
    _ready_made(scene)
    # This is shown only on a phone, where the controls would push the results off the screen.
    st.html('<label class="unfold"><input type="checkbox">Filters and more pictures</label>')
    with st.container(key="folded"):
        filter_list(scene)
        picture_list(scene, comparison.pictures)
        if scene.adds_noise:
            control("compare.protocol")
            control("compare.seeds")
        if comparison.subjects:
            control("compare.tune")


def _ready_made(scene: Scene) -> None:
    chosen = list(scene.experiment["compare.filters"])

    def take(name: str | None) -> None:
        if name:
            filters, noise = READY_MADE[name]
            changes: dict[str, Any] = {"compare.filters": filters.split()}
            if noise and scene.adds_noise and dc.NOISES[noise].family != scene.noise.family:
                changes["noise"] = noise
            state.change(changes)

    current = next((name for name, each in READY_MADE.items() if each.filters.split() == chosen), None)
    with st.container(key="ready-made"):
        st.pills(
            "Ready-made comparisons",
            list(READY_MADE),
            required=True,  # or the second click of a double click would take the choice back
            **bound("ready-made.choice", current, take, argument="default"),
        )


def sheet_controls(comparison: Comparison) -> None:
    axes = axes_of(comparison)
    possible = ["filters", "values", *["noises", "levels"] * comparison.scene.adds_noise]
    with st.container(key="above-pictures", horizontal=True, vertical_alignment="center"):
        for key, chosen, options in (
            ("compare.rows", axes[0], ["one", *(each for each in possible if each != axes[1])]),
            ("compare.columns", axes[1], possible),
        ):
            st.selectbox(
                SETTINGS[key].label, options, format_func=word, **bound_to(key, chosen, among=options)
            )
        control("compare.show")
        if comparison.shown.clean is not None:
            control("compare.clean")
    if "values" in axes:
        with st.container(key="varying", horizontal=True, vertical_alignment="center"):
            vary_controls(comparison.scene, list(comparison.methods.values()))
    if "noises" in axes:
        noise_controls(comparison.scene, offers_all=False)


def noise_controls(scene: Scene, offers_all: bool = True) -> None:
    chosen = list(scene.experiment["compare.noises"])
    st.pills(
        "Noises",
        list(dc.NOISES),
        selection_mode="multi",
        format_func=lambda name: dc.NOISES[name].label,
        label_visibility="collapsed",
        **bound_to("compare.noises", chosen, argument="default"),
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        settings = st.popover(
            "The noises' settings", key="noise-settings", on_change=lambda: state.change({})
        )
        if offers_all:
            control("compare.all")
    for noise in (dc.NOISES[name] for name in chosen) if settings.open else ():
        with settings:
            st.markdown(f"**{plain(noise.label)}**")
            for each in noise.params if noise is not scene.noise else [noise.level]:
                if each.shown:
                    control(noise_key(noise.name, each.name), fine=scene.source.narrow_range is not None)
