"""The controls of the Compare page: its filters, pictures and levels."""

from dataclasses import dataclass, field
from itertools import chain, cycle
from typing import Any, NamedTuple

import streamlit as st

import denoise_core as dc
from denoise_core.support import Method, distinct

from ..components.chain import chain_controls
from ..components.controls import bound_to, control, vary_controls
from ..components.picker import filter_picker
from ..components.widgets import bound
from ..experiment import state
from ..experiment.labs import TEXTBOOK_FILTERS
from ..experiment.scene import Scene
from ..experiment.settings import MOST_COMPARED, SETTINGS, noise_key, single_filters
from ..rendering.charts import BASELINE, PALETTE
from ..rendering.text import plain, word
from .comparison import Comparison
from .picture_list import picture_list
from .sheet import axes_of, varied_parameter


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
    st.html('<label class="unfold"><input type="checkbox">Filters, levels and more pictures</label>')
    with st.container(key="folded"):
        _filters(scene)
        if scene.adds_noise:
            control(f"compare.{scene.noise.name}.levels")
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


def _filters(scene: Scene) -> None:
    experiment = scene.experiment
    chosen = list(experiment["compare.filters"])
    options = list(dict.fromkeys([*single_filters(), *chosen]))
    names = dict(zip(options, distinct([Method.parse(each).in_words() for each in options]), strict=True))
    st.multiselect(
        "Filters",
        options,
        format_func=names.__getitem__,
        max_selections=MOST_COMPARED,
        select_all=False,
        wrap=True,
        **bound_to("compare.filters", chosen, argument="default"),
    )
    adding = st.popover(
        "Add with settings",
        icon=":material/add:",
        width="stretch",
        key="adding",
        on_change=lambda: state.change({}),
    )
    if not adding.open:
        return
    with adding:
        method = experiment.method
        problem = method.problem
        added = chosen if problem else [*chosen, method.text]
        if len(added) > MOST_COMPARED:
            problem = f"You can compare at most {MOST_COMPARED} filters. Remove one first."
        st.button(
            "Add" if added is chosen else f"Add {plain(method.in_words())}",
            type="primary",
            disabled=bool(problem),
            on_click=state.change,
            args=({"compare.filters": added},),
        )
        if problem:
            st.error(plain(problem))
        filter_picker()
        chain_controls(scene)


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
    if "values" in axes and (parameter := varied_parameter(comparison)):
        with st.container(key="varying", horizontal=True, vertical_alignment="center"):
            vary_controls(comparison.methods.values(), parameter)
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
            if noise is scene.noise:
                st.caption("As set in the column of controls.")
            for each in noise.params if noise is not scene.noise else ():
                if each.shown:
                    control(noise_key(noise.name, each.name), fine=scene.source.narrow_range is not None)
