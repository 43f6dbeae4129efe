"""The tabs under the pictures. Only the open one is computed; the lab report holds them all."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import streamlit as st

import denoise_core as dc

from ..components.report_button import add_button
from ..components.sheet import Sheet
from ..components.tab_bar import tab_bar
from ..export.report import Item, Report
from ..rendering.panes import Layer, Pane
from ..rendering.text import plain
from .share import save_pictures, share

Section = Callable[[Sheet], object]


class Tab(NamedTuple):
    """`record` runs when the report is downloaded: outside the script, on a sheet that draws nothing."""

    title: str
    draw: Section
    record: Section | None = None
    ignores: tuple[str, ...] = ()  # the keys of `Sheet.setting` that do not hold for what it shows


def reported(title: str, section: Section, *ignores: str) -> Tab:
    """A tab whose section draws through its sheet alone, and so serves the report as it is."""
    return Tab(title, section, section, ignores)


def show_tabs(
    sheet: Sheet, tabs: Sequence[Tab], pictures: Sequence[Pane | Layer], code: str, first: str | None = None
) -> None:
    """The page's own tabs, then the one that saves `pictures` and shares the page.

    `first` is the title of the one that is open on arrival. A change of it opens that tab again.
    """

    def record_all(report: Report) -> None:
        # Naming `sheet` here would make a cycle, which keeps its pictures until garbage is collected.
        silent = Sheet(report.page, report.scene, report=report)
        for each in tabs:
            if each.record:
                each.record(silent)

    sheet.report.later(record_all)

    def save_and_share(own: Sheet) -> None:
        save_pictures(own, pictures)
        share(own, sheet.report, code)

    every = [*tabs, Tab("Save and share", save_and_share)]
    frame = st.container(key="tabs")
    with frame:
        title, panel = tab_bar(sheet.page, [each.title for each in every], first)
    tab = next(each for each in every if each.title == title)

    def items() -> list[Item]:
        of_stage, of_tab = Report(sheet.page, sheet.scene), Report(sheet.page, sheet.scene)
        for fill in sheet.in_view:
            fill(of_stage)
        if tab.record:
            tab.record(Sheet(sheet.page, sheet.scene, report=of_tab))
        setting = {name: value for name, value in sheet.setting.items() if name not in tab.ignores}
        return of_stage.items(sheet.setting) + of_tab.items(setting)

    with frame:
        add_button(items)
    if tab is not every[0]:  # only the first is sure to be instant
        sheet.release()
    with panel:
        try:
            tab.draw(Sheet(sheet.page, sheet.scene))  # its own, or the report would have it twice
        except dc.PluginError as error:
            st.error(plain(str(error)))
    sheet.release()
