"""Charts as picture files, drawn with no browser and no network."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from ..blocks import Download
from ..rendering.charts import Plot, with_type
from ..server import memory, streamlit_internals
from ..server.lazy_imports import alt

_ENGINE = 96 * memory.MB


@cache
def start_engine() -> dict[str, Any]:
    """The first chart starts a JavaScript engine, which stays. This gives the options for every call.

    vl-convert 2 is told once what it may fetch, and vl-convert 1 at each call.
    """
    with memory.room_for(_ENGINE, "Drawing a chart"):
        import vl_convert  # large, and only needed on a click

        offline: dict[str, Any] = {"allowed_base_urls": []}
        if configure := getattr(vl_convert, "configure", None):
            configure(**offline)
            offline = {}
        vl_convert.vegalite_to_svg({"mark": "point"}, **offline)
    return offline


def chart_image(chart: Plot, format: str) -> bytes:
    """The chart as "svg" or "png"."""
    offline = start_engine()
    import vl_convert

    with streamlit_internals.altair_lock():
        # Restoring the old state afterwards could remove a transformer that Streamlit has just added.
        alt.data_transformers.enable("default", max_rows=None)
        spec = with_type(chart, 13).to_dict()
    if "height" in spec:
        # On a page the height includes the axes and legend; here it is the plot alone.
        spec |= {"width": 520, "height": max(spec["height"] - 200, 200)}
    if format == "svg":
        return vl_convert.vegalite_to_svg(spec, **offline).encode()
    return vl_convert.vegalite_to_png(spec, scale=2, **offline)


def chart_files(name: str, plot: Callable[[], Plot], title: str = "") -> list[Download]:
    def image(format: str) -> bytes:
        return chart_image(plot(), format)

    return [
        Download(
            f"{title} ({each.upper()})" if title else each.upper(), f"{name}.{each}", partial(image, each)
        )
        for each in ("svg", "png")
    ]
