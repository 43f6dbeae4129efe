"""The charts against the noise level, under one legend."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from html import escape

import streamlit as st

import denoise_files
from denoise_core import support

from ..components import waiting
from ..components.sheet import Sheet, download
from ..export.charts import chart_image
from ..rendering import charts
from ..rendering.text import COUNTS, HEADINGS, NO_SSIM, about_counts
from ..server.lazy_imports import pd
from . import tables
from .comparison import Comparison
from .scoring import scores_of

_METRICS = ("psnr", "ssim", "remaining")
_HEIGHT, _PRESENTED_HEIGHT = 340, 470
# Ticking names in the legend fades the other lines in all the charts, with no trip to the server.
SINGLING_OUT = "".join(
    f'.st-key-charts:has(input[value="{colour}"]:checked) '
    f'.role-mark :is([stroke="{colour}"], [fill="{colour}"]) {{ --faded: 1; }}'
    for colour in (charts.BASELINE, *charts.PALETTE)
)


def _legend(colours: Mapping[str, str]) -> str:
    entries = "".join(
        f'<label style="--colour:{colour}"><input type="checkbox" value="{colour}">'
        f'<i class="{charts.shape_of(index)}"></i>{escape(label)}</label>'
        for index, (label, colour) in enumerate(colours.items())
    )
    return f'<div class="legend" role="group" aria-label="Legend: single out filters">{entries}</div>'


def _method(comparison: Comparison) -> str:
    seeds, pictures = len(comparison.seeds), len(comparison.subjects)
    over = f"{seeds} seed{'s' * (seeds > 1)}"
    if pictures > 1:
        text = f"Means over {pictures} pictures and {over}; bands run from the lowest picture to the highest."
    elif seeds == 1:
        text = f"One seed, on {comparison.scene.coverage}."
    else:
        text = f"Means over {over} on {comparison.scene.coverage}; bands run from the lowest to the highest."
    if not comparison.tune:
        return text
    has_chain = any(support.is_chain(each.filter) for each in comparison.choices)
    text += f" Each filter is tuned for {comparison.tune.upper()} at each point."
    return text + " Chains keep their settings." * has_chain


def level_charts(sheet: Sheet, comparison: Comparison, colours: Mapping[str, str]) -> None:
    noise, metrics = sheet.scene.noise, (*_METRICS, *["unrepaired"] * sheet.scene.has_impulses)
    height = _PRESENTED_HEIGHT if sheet.scene.experiment["present"] else _HEIGHT

    def chart(rows: pd.DataFrame, metric: str, has_legend: bool = True) -> charts.Chart:
        title = f"{noise.label}: " * (has_legend or len(metrics) < 4) + noise.level.label
        return charts.against_level(rows, metric, title, colours, 500 if has_legend else height, has_legend)

    if not sheet.on_screen:
        sheet.heading("Against the noise level", _method(comparison))
        if (rows := scores_of(sheet, comparison.over_levels)) is not None:
            for metric in metrics:
                if rows[metric].notna().any():
                    sheet.report.chart(chart(rows, metric), COUNTS.get(metric, HEADINGS[metric]))
            sheet.report.table(_parameters_by_level(rows), "the parameters")
        return

    with st.container(key="charts"):
        st.html(_legend(colours))
        slots = [column.empty() for column in st.columns(len(metrics), gap="small")]

    def draw(rows: pd.DataFrame) -> None:
        for slot, metric in zip(slots, metrics, strict=True):
            if rows[metric].notna().any():
                sheet.draft(chart(rows, metric, has_legend=False), slot)
            else:
                slot.info(NO_SSIM)

    with waiting.inputs_meanwhile(sheet.scene):
        rows = scores_of(sheet, comparison.over_levels, draw)
    if rows is None:
        return
    draw(rows)

    def image(metric: str, format: str) -> bytes:
        return chart_image(chart(rows, metric), format)

    with st.container(horizontal=True, vertical_alignment="center", key="under-charts"):
        with st.container(width="stretch"):
            counts = about_counts(metrics, sheet.scene.per_channel)
            sheet.note(f"{counts} {_method(comparison)} Click names in the legend to single them out.")
        with st.popover("Save charts", icon=":material/download:", type="tertiary"):
            download("All scores and parameters (CSV)", "scores.csv", lambda: denoise_files.to_csv(rows))
            for metric in (each for each in metrics if rows[each].notna().any()):
                for format in ("svg", "png"):
                    label = f"{HEADINGS[metric].removesuffix(' (dB)')} ({format.upper()})"
                    download(label, f"{metric}.{format}", partial(image, metric, format))


def _parameters_by_level(rows: pd.DataFrame) -> pd.DataFrame:
    """Estimated and tuned parameters change along a curve."""
    filtered = rows[rows["filter"] != support.NO_FILTER].groupby("label", sort=False)["params_used"]
    used = [(label, tables.parameters(*texts)) for label, texts in filtered]
    return pd.DataFrame(used, columns=["Filter", "Parameters used in the charts"])
