"""The Compare page: several filters against each other, over levels, seeds, pictures and noises."""

from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path

import streamlit as st

from denoise_core import support

from ..blocks import Section, Tab, View
from ..components import waiting
from ..experiment import state
from ..experiment.scene import Scene
from ..export.formulas import score_definitions
from ..frame import inputs, shell
from ..frame.tabs import show_tabs
from ..rendering import panes
from ..rendering.legend import SINGLING_OUT
from ..rendering.text import plain
from ..sections.formula_and_code import formulas
from .code import compare_code
from .comparison import Comparison
from .controls import compare_controls, filter_colours, noise_controls
from .levels import level_charts
from .noises import noises_against_filters
from .outside import outside_results, uploaded_results
from .picture_list import other_pictures, say_if_uploads_are_missing
from .ranking import pictures, ranked
from .summary import table_of_means

_STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8") + SINGLING_OUT
_SHOWN_ON = {
    "compare.metric": "Table",
    "compare.show": "Pictures",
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
        inputs.noise_levels(scene)
    comparison = Comparison(scene, other_pictures(scene), uploaded_results())
    with screen.controls:
        compare_controls(comparison)
    together = support.Method().then(*comparison.methods.values())
    with st.container():
        if not comparison.methods:
            st.info("Choose one or more filters to compare with the unfiltered picture.")
        say_if_uploads_are_missing()
        for warning in (*together.warnings, *comparison.pictures.notes):
            st.warning(plain(warning))
    defined = Tab("Formulas", lambda: chain(formulas(together.filters), score_definitions()), ("Picture",))
    tabs = [*_tabs(comparison), defined]
    # The levels and the noises differ from tab to tab, and each says its own.
    setting = {"Picture": "; ".join(each.name for each in comparison.subjects) or scene.source.name}
    code, details = partial(compare_code, comparison), _details(comparison)
    view = View(
        "Compare", comparison.shown, tabs, code, panes.inputs(comparison.shown), setting, details=details
    )
    with waiting.inputs_meanwhile(scene):
        show_tabs(view, _first_tab(scene, tabs))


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
    tabs.append(Tab("Pictures", partial(pictures, comparison, colours), below=uploader))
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
    if len(comparison.subjects) > comparison.pictures.has_main:
        names = "; ".join(
            each.name + f" ({each.dataset})" * (each.dataset != support.UNNAMED_DATASET)
            for each in comparison.subjects
        )
        details["Scores cover"] = " ".join([f"{names}.", *comparison.pictures.remarks])
    if comparison.scene.adds_noise:
        details["Protocol"] = support.PROTOCOLS[comparison.protocol]
        details["Levels in the charts"] = ", ".join(map(support.as_text, comparison.levels))
        details["Seeds in the charts"] = ", ".join(map(str, comparison.seeds))
    if comparison.tune:
        details["Tuned for"] = comparison.tune.upper()
    return details
