"""Singling out lines in several charts at once. A click on a line's label ticks its box in this legend."""

from collections.abc import Mapping
from html import escape

from . import charts

# Ticking names in the legend fades the other lines in all the charts, with no trip to the server.
SINGLING_OUT = "".join(
    f'.st-key-charts:has(input[value="{colour}"]:checked) '
    f'.role-mark :is([stroke="{colour}"], [fill="{colour}"]) {{ --faded: 1; }}'
    for colour in (charts.BASELINE, *charts.PALETTE)
)


def legend_html(colours: Mapping[str, str]) -> str:
    entries = "".join(
        f'<label><input type="checkbox" value="{colour}">{escape(label)}</label>'
        for label, colour in colours.items()
    )
    return f'<div class="legend" role="group" aria-label="Legend: single out filters">{entries}</div>'
