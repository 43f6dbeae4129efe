"""Drawing a page's results, while noting them for its lab report."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any

import streamlit as st

import denoise_core as dc
import denoise_files
from denoise_core import support

from ..experiment.scene import Scene
from ..export.charts import chart_image
from ..export.report import Report
from ..rendering.charts import Chart, with_type
from ..rendering.panes import Layer, Pane, made
from ..rendering.text import HEADINGS, about_filter, figure, plain
from ..server import streamlit_internals
from ..server.lazy_imports import pd
from ..server.streamlit_internals import Container
from . import viewer

_MIME = "application/octet-stream"


def download(label: str, name: str, make: Callable[[], bytes], key: str | None = None, **style: Any) -> None:
    """`make` runs only on a click, outside the script, so it must not read the session."""
    style = {"type": "tertiary", "icon": ":material/download:"} | style
    keep = streamlit_internals.download_keeper()

    def make_and_keep() -> bytes:
        data = make()
        keep(data, _MIME, name)
        return data

    st.download_button(
        label, make_and_keep, name, _MIME, key=f"save.{key or name}", on_click="ignore", **style
    )


def download_picture(
    scene: Scene, pane: Pane | Layer, key: str, crop: tuple[slice, slice] | None = None, **style: Any
) -> None:
    """As PNG, and as TIFF where the file needs it. A button says if it holds a region, or loses anything."""

    def button(format: str, suffix: str, make: Callable[[], bytes], losses: Sequence[str] = ()) -> None:
        label = f"{plain(pane.title)}{scene.region_note} ({format})"
        name = scene.file_name(pane.name + suffix)
        download(label, name, make, key + suffix, help=plain(" ".join(losses)) or None, **style)

    if not isinstance(pane, Pane) or pane.values is None:
        button("PNG", ".png", lambda: dc.encode_image(made(pane).as_rgb()))
        return
    picture, formats = scene.as_picture(pane.values, crop), [("PNG", ".png")]
    if pane.values.itemsize > 1 or picture.format == "TIFF":
        formats.insert(1 if picture.fits("PNG") else 0, ("TIFF", ".tif"))
    for format, suffix in formats:
        button(format, suffix, partial(dc.encode_image, picture, format), dc.losses(picture, format))


class Sheet:
    """Given a `report`, it draws nothing and only writes there, so it works outside the script."""

    def __init__(
        self, page: str, scene: Scene, controls: Container | None = None, report: Report | None = None
    ) -> None:
        self.page, self.scene, self.controls = page, scene, controls
        self.on_screen, self.report = report is None, report or Report(page, scene)
        # For "Add to report": what the stage shows now, and the words that say what was done.
        self.in_view: list[Callable[[Report], object]] = []
        self.setting = {"Picture": scene.source.name + scene.region_note, "Noise": scene.noise_text}
        self._held_back: list[tuple[Container, Callable[[], None]]] = []

    def hold_back(self, place: Container, draw: Callable[[], None]) -> None:
        """Keep the viewer until `release`, which the tabs call.

        The browser renders the page for each batch of messages, and paints the pictures only after
        the last. Sent last, they share a batch with the run's end.
        """
        self._held_back.append((place, draw))

    def release(self) -> None:
        while self._held_back:
            place, draw = self._held_back.pop()
            with place:
                draw()

    def heading(self, title: str, note: str = "") -> None:
        if self.on_screen:
            st.subheader(plain(title), anchor=False)
        self.report.heading(title)
        if note:
            self.note(note)

    def note(self, text: str) -> None:
        if self.on_screen:
            st.caption(plain(text))
        self.report.text(text)

    def pictures(self, name: str, panes: Sequence[Pane], layers: Sequence[Pane] = (), **view: Any) -> None:
        """A gallery: all of them at once."""
        every = [*panes, *layers]
        self.report.pictures(every)
        if not self.on_screen:
            return
        viewer.show(f"viewer.{self.page}.{name}", self.scene, every, **view)
        with st.popover("Save pictures", icon=":material/download:", type="tertiary", key=f"save.{name}"):
            for pane in every:
                download_picture(self.scene, pane, f"{name}.{pane.name}", view.get("crop"))

    def draft(self, chart: Chart, slot: Container) -> None:
        slot.altair_chart(with_type(chart, 18 if self.scene.experiment["present"] else 14), width="stretch")

    def chart(
        self, name: str, chart: Chart, data: pd.DataFrame, slot: Container | None = None, title: str = ""
    ) -> None:
        """`slot` is where earlier drafts of the chart were drawn. `title` tells it from its neighbours."""
        self.report.chart(chart, title)
        if not self.on_screen:
            return
        self.draft(chart, slot or st.container())
        with st.container(horizontal=True):
            download("SVG", f"{name}.svg", lambda: chart_image(chart, "svg"))
            download("PNG", f"{name}.png", lambda: chart_image(chart, "png"))
            download("CSV", f"{name}.csv", lambda: denoise_files.to_csv(data))

    def table(self, name: str, table: pd.DataFrame) -> None:
        shown = pd.DataFrame(
            {
                HEADINGS.get(column, column): [figure(column, cell) for cell in table[column]]
                for column in table
            }
        )
        self.report.table(shown)
        if self.on_screen:
            st.table(shown.map(plain), hide_index=True)
            download("CSV", f"{name}.csv", lambda: denoise_files.to_csv(table))

    def formula(self, declared: support.Declaration) -> None:
        text = about_filter(declared) if isinstance(declared, dc.Filter) else declared.summary
        if declared.formula:
            self.report.formula(declared.formula)
            if self.on_screen:
                st.latex(declared.formula)
        self.report.text(text)
        if self.on_screen:
            st.markdown(plain(text))

    def columns(self, count: int) -> Sequence[AbstractContextManager[object]]:
        return st.columns(count, gap="medium") if self.on_screen else [nullcontext()] * count
