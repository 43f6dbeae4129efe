"""The tabs under the pictures. Only the open one is computed."""

from functools import partial

import streamlit as st

import denoise_core as dc

from ..blocks import Pictures, Tab, View
from ..components import viewer
from ..components.report_button import add_button
from ..components.screen import draw
from ..components.tab_bar import tab_bar
from ..export.report import Item, items_of
from ..rendering.text import plain
from .share import save_and_share


def _in_view(view: View, tab: Tab) -> list[Item]:
    stage = [viewer.as_seen(each) if isinstance(each, Pictures) else each for each in view.stage]
    setting = {name: value for name, value in view.setting.items() if name not in tab.ignores}
    return items_of(stage, view.setting) + items_of(tab.section(), setting)


def _slots_of(view: View) -> list[str]:
    """Those whose uploads may be seen in the view."""
    picture = [] if view.scene.source.is_sample else ["picture", "reference"]
    return picture + {"Filters": ["homework"], "Compare": ["outside", "compared", "compared-noisy"]}.get(
        view.page, []
    )


def show_tabs(view: View, first: str | None = None) -> None:
    """`first` is the title of the one that is open on arrival. A change of it opens that tab again."""
    tabs = {each.title: each for each in view.tabs}
    tabs["Save and share"] = Tab("Save and share", above=partial(save_and_share, view, _slots_of(view)))
    with st.container(key="tabs"):
        title, panel = tab_bar(view.page, list(tabs), first)
        add_button(partial(_in_view, view, tab := tabs[title]), _slots_of(view))
    with panel:
        try:
            if tab.above:
                tab.above()
            draw(tab.section())
            if tab.below:
                tab.below()
        except dc.PluginError as error:
            st.error(plain(str(error)))
