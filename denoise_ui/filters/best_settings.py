"""Searching a filter's parameters for the best score against the clean picture."""

from dataclasses import dataclass, field
from itertools import cycle

import streamlit as st

import denoise_core as dc
from denoise_core import Params, support

from ..components import waiting
from ..components.controls import control
from ..components.sheet import Sheet
from ..experiment import compute, state
from ..experiment.scene import Scene
from ..frame.tabs import Tab
from ..rendering import charts
from ..rendering.text import NO_SSIM, figure, word
from ..server import cache
from ..server.lazy_imports import pd


@dataclass
class _Search:
    subject: str = ""  # the pictures, filter and score that it is about
    start: Params = field(default_factory=dict)


def can_search(scene: Scene, filter: str) -> bool:
    return scene.clean is not None and any(each.tries for each in dc.FILTERS[filter].params)


def tab(scene: Scene, filter: str, params: Params) -> Tab:
    """On a click, search from the current settings; the curves stay while the picture and filter do."""
    search, metric, clean = state.part(_Search), scene.experiment["metric"], scene.clean
    assert clean is not None, "`can_search` says whether there is a truth to search by"

    def subject() -> str:
        return cache.digest(clean, scene.noisy, filter, metric)

    def tune(progress: dc.Progress | None = None) -> dc.Tuning:
        return compute.tune(clean, scene.noisy, filter, metric, progress=progress, **search.start)

    def key() -> str:
        return compute.tune.key(clean, scene.noisy, filter, metric, **search.start)

    def draw(sheet: Sheet) -> None:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            with st.container(width=140):
                control("metric")
            if st.button("Find the best settings", icon=":material/search:"):
                search.subject, search.start = subject(), params
        if search.subject != subject():
            return
        if metric == "ssim" and not support.has_ssim(clean):
            st.info(NO_SSIM)
            return
        each = support.expected_seconds(scene.noisy.shape, filter, **search.start) + 0.01
        seconds = 0 if cache.has(key()) else support.trial_count(filter) * each
        if found := waiting.long_work(sheet, "The search", key(), seconds, tune):
            st.button(
                "Use these settings", type="primary", on_click=state.use_filter, args=(filter, found.params)
            )
            _curves(sheet, filter, metric, found)

    def record(sheet: Sheet) -> None:
        if search.subject == subject() and cache.has(key()):
            sheet.heading("Best settings")
            _curves(sheet, filter, metric, tune())

    return Tab("Best settings", draw, record)


def _curves(sheet: Sheet, filter: str, metric: str, found: dc.Tuning) -> None:
    varied = {name: found.params[name] for name in found.curves}
    sheet.note(
        f"Best found: {support.describe(varied)}. {word(metric)} {figure(metric, found.score)}, from "
        f"{figure(metric, found.start_score)} where the search began."
    )
    for column, (name, points) in zip(cycle(sheet.columns(2)), found.curves.items()):
        with column:
            chart = charts.curve(points, dc.FILTERS[filter].parameter(name).label, metric)
            sheet.chart(f"best-{name}", chart, pd.DataFrame(points, columns=[name, metric]), title=name)
