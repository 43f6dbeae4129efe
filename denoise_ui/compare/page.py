"""The Compare page: several filters against each other, over levels, seeds, pictures and noises."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import streamlit as st

from denoise_core import support

from ..blocks import Section, Tab, View
from ..components import waiting
from ..experiment import state
from ..experiment.scene import Scene
from ..frame import inputs, shell
from ..frame.tabs import show_tabs
from ..rendering import panes
from ..rendering.legend import SINGLING_OUT
from ..rendering.text import plain
from ..sections.formula_and_code import formulas
from .code import compare_code
from .comparison import Comparison
from .controls import chosen_comparison, compare_controls, filter_colours, noise_controls
from .levels import level_charts
from .noises import noises_against_filters
from .outside import outside_items, outside_result
from .ranking import pictures, ranked

_STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8") + SINGLING_OUT
_SHOWN_ON = {"compare.show": "Pictures", "compare.all": "Noises", "compare.noises": "Noises"}


@dataclass
class _Arrival:
    tab: str | None = None


@shell.page("Compare", _STYLE)
def page() -> None:
    screen, scene = shell.begin_screen("Compare", stage_key="top"), inputs.current_scene()
    with screen.levels:
        inputs.noise_levels(scene)
    with screen.controls:
        compare_controls(scene)
    comparison = chosen_comparison(scene)
    together = support.Method().then(*comparison.methods.values())
    with st.container():
        if not comparison.methods:
            st.info("Choose one or more filters to compare with the unfiltered picture.")
        for warning in together.warnings:
            st.warning(plain(warning))
    tabs = [*_tabs(comparison), Tab("Formulas", partial(formulas, together.filters), ("Picture",))]
    # The levels and the noises differ from tab to tab, and each says its own.
    setting = {"Picture": "; ".join(each.name for each in comparison.subjects)}
    code, details = partial(compare_code, comparison), _details(comparison)
    view = View("Compare", scene, tabs, code, panes.inputs(scene), setting, details=details)
    with waiting.inputs_meanwhile(scene):
        show_tabs(view, _first_tab(scene, tabs))


def _tabs(comparison: Comparison) -> list[Tab]:
    """Without added noise there are no levels, and without a truth no ranks."""
    scene, colours = comparison.scene, filter_colours(comparison)
    outside, uploader = outside_items(scene), partial(outside_result, scene)

    def scores() -> Section:
        if scene.adds_noise:
            yield from level_charts(comparison, colours)
        yield from ranked(comparison, outside)

    tabs = [] if scene.clean is None else [Tab("Scores", scores, below=uploader)]
    tabs.append(Tab("Pictures", partial(pictures, comparison, colours, outside), below=uploader))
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


def _details(comparison: Comparison) -> dict[str, str]:
    details = {"Filters": "; ".join(comparison.methods)}
    if others := "; ".join(each.name for each in comparison.subjects[1:]):
        details["Scores cover"] = f"{comparison.scene.coverage}, averaged with: {others}"
    if comparison.scene.adds_noise:
        details["Levels in the charts"] = ", ".join(map(support.as_text, comparison.levels))
        details["Seeds in the charts"] = ", ".join(map(str, comparison.seeds))
    if comparison.tune:
        details["Tuned for"] = comparison.tune.upper()
    return details
