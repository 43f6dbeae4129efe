"""The Compare page's tabs. Without added noise there are no levels, and without a truth no ranks."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import denoise_core as dc
from denoise_core import support

from ..components.sheet import Sheet
from ..experiment import state
from ..experiment.scene import Scene
from ..frame.tabs import Tab, reported
from .comparison import Comparison
from .controls import filter_colours
from .levels import SINGLING_OUT, level_charts
from .noises import noises_against_filters
from .outside import outside_entries, outside_result
from .ranking import pictures, ranked

STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8") + SINGLING_OUT
_SHOWN_ON = {"compare.show": "Pictures", "compare.all": "Noises", "compare.noises": "Noises"}


@dataclass
class _Arrival:
    tab: str | None = None


def compare_tabs(comparison: Comparison) -> list[Tab]:
    scene = comparison.scene
    colours, outside = filter_colours(comparison), outside_entries(scene)

    def scores(sheet: Sheet) -> None:
        if scene.adds_noise:
            level_charts(sheet, comparison, colours)
        ranked(sheet, comparison, outside)
        if sheet.on_screen:
            outside_result(scene)

    def gallery(sheet: Sheet) -> None:
        pictures(sheet, comparison, colours, outside)
        if sheet.on_screen:
            outside_result(scene)

    tabs = [reported("Pictures", gallery)]
    if scene.clean is not None:
        tabs.insert(0, reported("Scores", scores))
    if scene.adds_noise:
        tabs.append(reported("Noises", partial(noises_against_filters, comparison=comparison)))
    return [*tabs, reported("Formulas", partial(_formulas, comparison=comparison), "Picture")]


def first_tab(scene: Scene, tabs: list[Tab]) -> str:
    """The tab that the link was about when the visitor arrived.

    It must not change while they use the page.
    """
    arrival = state.part(_Arrival)
    if arrival.tab is None:
        asked = scene.experiment.changed.keys()
        arrival.tab = next((tab for key, tab in _SHOWN_ON.items() if key in asked), "")
    return arrival.tab if arrival.tab in (each.title for each in tabs) else tabs[0].title


def _formulas(sheet: Sheet, comparison: Comparison) -> None:
    for name in dict.fromkeys(name for each in comparison.choices[1:] for name in each.filters):
        sheet.heading(dc.FILTERS[name].label)
        sheet.formula(dc.FILTERS[name])


def describe(sheet: Sheet, comparison: Comparison) -> None:
    """For the report's table of settings."""
    settings = sheet.report.settings
    # The levels and the noises differ from tab to tab, and each says its own.
    sheet.setting = {"Picture": "; ".join(each.name for each in comparison.subjects)}
    settings["Filters"] = "; ".join(each.label for each in comparison.choices[1:])
    if len(comparison.subjects) > 1:
        others = "; ".join(each.name for each in comparison.subjects[1:])
        settings["Scores cover"] += f", averaged with: {others}"
    if sheet.scene.adds_noise:
        settings["Levels in the charts"] = ", ".join(map(support.as_text, comparison.levels))
        settings["Seeds in the charts"] = ", ".join(map(str, comparison.seeds))
    if comparison.tune:
        settings["Tuned for"] = comparison.tune.upper()
