"""Charts as SVG, drawn with no browser and no network."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from denoise_files.figures import COLUMN, FONTS

from ..rendering.charts import AXIS_HEIGHT, Plot, with_type
from ..server import memory, streamlit_internals
from ..server.lazy_imports import alt

_ENGINE = 96 * memory.MB
_TYPE = 17  # pixels; about 7 points when the figure fills a column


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


def chart_svg(chart: Plot, millimetres: float = 0) -> str:
    offline = start_engine()
    import vl_convert

    with streamlit_internals.altair_lock():
        # Restoring the old state afterwards could remove a transformer that Streamlit has just added.
        alt.data_transformers.enable("default", max_rows=None)
        spec = with_type(chart, _TYPE if isinstance(chart, alt.ConcatChart) else _TYPE - 2).to_dict()
    spec["config"]["font"] = FONTS
    if "height" in spec:  # on a page that includes the axes and the legend; here it is the plot alone
        spec |= {"width": 360, "height": max(spec["height"] - AXIS_HEIGHT, 250)}
    svg = vl_convert.vegalite_to_svg(spec, **offline)

    def in_millimetres(size: re.Match[str]) -> str:
        width = millimetres or COLUMN
        return f'width="{width:g}mm" height="{width * float(size[2]) / float(size[1]):.3f}mm"'

    return re.sub(r'width="([\d.]+)" height="([\d.]+)"', in_millimetres, svg, count=1)
