"""The Compare page: several filters against each other, over levels, seeds, pictures and noises."""

from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path

import streamlit as st

from denoise_core import support

from ..blocks import Section, Tab, View
from ..components import waiting
from ..components.controls import control
from ..components.handing_in import add_button
from ..experiment import state
from ..experiment.labs import Lab, lab_of
from ..experiment.scene import Scene
from ..export.formulas import score_definitions
from ..frame import inputs, shell
from ..frame.tabs import show_tabs, slots_of
from ..rendering import panes
from ..rendering.legend import SINGLING_OUT
from ..rendering.text import plain
from ..sections.formula_and_code import formulas
from .code import compare_code
from .comparison import Comparison
from .controls import compare_controls, filter_colours, noise_controls, sheet_controls
from .gallery import pictures
from .lab import is_as_set, lab_section
from .levels import level_charts
from .noises import noises_against_filters
from .outside import outside_results, uploaded_results
from .picture_list import other_pictures, say_if_uploads_are_missing
from .ranking import ranked
from .summary import table_of_means

_STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8") + SINGLING_OUT
_SHOWN_ON = {
    "compare.metric": "Table",
    "compare.show": "Pictures",
    "compare.rows": "Pictures",
    "compare.columns": "Pictures",
    "compare.all": "Noises",
    "compare.noises": "Noises",
}


@dataclass
class _Arrival:
    tab: str | None = None


@shell.page("Compare", _STYLE)
def page() -> None:
    screen, scene = shell.begin_screen("Compare", stage_key="top"), inputs.current_scene()
    with screen.levels:
        # The charts sweep these levels. Whatever shows a single level has its slider beside it.
        if scene.adds_noise:
            control(f"compare.{scene.noise.name}.levels", fine=scene.source.narrow_range is not None)
        inputs.noise_levels(scene, but=scene.noise.level)
    comparison = Comparison(scene, other_pictures(scene), uploaded_results())
    with screen.controls:
        compare_controls(comparison)
    together = support.Method().then(*comparison.methods.values())
    with st.container():
        if not comparison.methods:
            st.info("Choose one or more filters to compare with the unfiltered picture.")
        say_if_uploads_are_missing()
        # Of a range of levels, only the highest tells in which unit they were meant.
        highest = scene.noise_params | {scene.noise.level.name: max(comparison.levels)}
        hints = list(support.unit_hints(scene.noise, scene.given, highest)) if scene.adds_noise else []
        hints += together.unit_hints(scene.noisy)
        for warning in (*together.warnings, *hints, *comparison.pictures.notes):
            st.warning(plain(warning))
    defined = Tab("Formulas", lambda: chain(formulas(together.filters), score_definitions()))
    tabs = [*_tabs(comparison), defined]
    # The settings differ from tab to tab, and each says its own.
    code, title = partial(compare_code, comparison), "The filters compared"
    view = View("Compare", title, comparison.shown, tabs, code, panes.inputs(comparison.shown), {})
    if lab := lab_of(scene.experiment["lab"]):
        view.tabs = [_lab_tab(lab, comparison), *tabs]
    with waiting.inputs_meanwhile(scene):
        show_tabs(view, view.tabs[0].title if lab else _first_tab(scene, tabs))


def _lab_tab(lab: Lab, comparison: Comparison) -> Tab:
    scene = comparison.scene
    section = partial(lab_section, lab, comparison, filter_colours(comparison)) if scene.adds_noise else tuple

    def banner() -> None:
        with st.container(key="lab", horizontal=True, vertical_alignment="center"):
            changed = "" if is_as_set(lab, comparison) else " *You have changed its settings.*"
            st.markdown(f"**{plain(lab.title)}.** {plain(lab.task)}{changed}", width="stretch")
            if scene.adds_noise:
                slots = slots_of("Compare", scene)
                add_button(
                    lambda addition: addition.add(section()),
                    slots,
                    "Put it in the report",
                    "add-lab",
                    opens=True,
                )
            else:
                st.button(
                    "Add the lab's noise",
                    type="primary",
                    on_click=state.change,
                    args=({"already_noisy": False},),
                )
            st.button("Close", type="tertiary", on_click=state.change, args=({"lab": 0},))

    below = partial(outside_results, comparison) if lab.takes_outside_results else None
    return Tab(f"Lab {scene.experiment['lab']}", section, above=banner, below=below, repeats_others=True)


def _tabs(comparison: Comparison) -> list[Tab]:
    """Without added noise there are no levels, and without a truth no ranks."""
    scene, colours = comparison.scene, filter_colours(comparison)
    uploader = partial(outside_results, comparison)

    def scores() -> Section:
        if scene.adds_noise:
            yield from level_charts(comparison, colours)
        yield from ranked(comparison)

    scored = [
        Tab("Scores", scores, below=uploader),
        Tab("Table", partial(table_of_means, comparison), below=uploader),
    ]
    tabs = scored if comparison.subjects else []
    tabs.append(
        Tab(
            "Pictures",
            partial(pictures, comparison, colours),
            above=partial(sheet_controls, comparison),
            below=uploader,
        )
    )
    if scene.adds_noise:
        controls = partial(noise_controls, scene)
        tabs.append(Tab("Noises", partial(noises_against_filters, comparison), above=controls))
    return tabs


def _first_tab(scene: Scene, tabs: list[Tab]) -> str:
    """The tab that the link was about when the visitor arrived.

    It must not change while they use the page.
    """
    arrival = state.part(_Arrival)
    if arrival.tab is None:
        asked = scene.experiment.changed.keys()
        arrival.tab = next((tab for key, tab in _SHOWN_ON.items() if key in asked), "")
    return arrival.tab if arrival.tab in (each.title for each in tabs) else tabs[0].title
