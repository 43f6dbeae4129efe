"""The tabs under the pictures. Only the open one is computed."""

from functools import partial

import streamlit as st

import denoise_core as dc

from ..blocks import Code, Heading, Tab, View
from ..components.handing_in import add_button
from ..components.screen import draw
from ..components.tab_bar import tab_bar, tab_before
from ..experiment import state
from ..experiment.scene import Scene
from ..export.charts import start_engine
from ..export.report import Addition
from ..rendering.text import plain
from ..server import memory
from ..server.scheduling import FairSemaphore
from . import lesson
from .share import save_and_share

_SHARING = "Save and share"
_BYTES_A_VALUE = 36  # of the picture, for a whole page's results and figures
_turns = FairSemaphore(1, patience=15.0)  # several pages at once are no faster, and take each other's memory


def _add_tab(view: View, tab: Tab, addition: Addition) -> None:
    if tab.is_in_report:
        addition.add(
            tab.section(),
            [row for name, rows in view.setting.items() if name not in tab.ignores for row in rows],
        )


def add_what_is_shown(view: View, tab: Tab, addition: Addition) -> None:
    """A lesson is about its marked pixel, so that pixel's arithmetic comes along even if it is shut."""
    question = lesson.in_the_report(view.page)
    stage = view.whole_stage if question and view.scene.experiment["row"] is not None else view.stage
    addition.add(question)
    addition.is_one_chapter = False  # so a click on another tab adds only what is new
    _add_tab(view, Tab("", lambda: stage), addition)
    _add_tab(view, tab, addition)


def add_whole_page(view: View, addition: Addition) -> None:
    """Its closed tabs too."""
    addition.add([Heading(view.title, is_main=True), *lesson.in_the_report(view.page)])
    start_engine()  # its memory is no part of this page's
    with _turns.taking(), memory.room_for(_BYTES_A_VALUE * view.scene.noisy.size, "The whole page"):
        for tab in (
            Tab("", lambda: view.whole_stage),
            *(each for each in view.tabs if not each.repeats_others),
        ):
            _add_tab(view, tab, addition)
    addition.add([Heading("The code that gives these results"), Code(view.code())])


def slots_of(page: str, scene: Scene) -> list[str]:
    """Those whose uploads may be seen in the view."""
    picture = [] if scene.source.is_sample else ["picture", "reference"]
    return picture + {"Filters": ["homework"], "Compare": ["outside", "compared", "compared-noisy"]}.get(
        page, []
    )


def show_tabs(view: View, first: str | None = None) -> None:
    """`first` is the title of the one that is open on arrival, unless the link names one.

    A change of it opens that tab again.
    """
    tabs, slots, asked = (
        {each.title: each for each in view.tabs},
        slots_of(view.page, view.scene),
        state.experiment()["view.tab"],
    )
    with st.container(key="tabs"):
        title, panel = tab_bar(view.page, [*tabs, _SHARING], asked if asked in tabs else first)
        if not (tab := tabs.get(title)):
            earlier = tabs.get(tab_before(view.page) or "", view.tabs[0])
            share = partial(save_and_share, view, slots, earlier, partial(add_whole_page, view))
            tab = Tab(title, above=share)
        shown = earlier if title == _SHARING and not view.stage else tab
        add_button(partial(add_what_is_shown, view, shown), slots)
    with panel:
        try:
            if tab.above:
                tab.above()
            draw(tab.section())
            if tab.below:
                tab.below()
        except dc.PluginError as error:
            st.error(plain(str(error)))
