"""An explanation's steps: how their grids look, and their HTML for the page."""

from collections.abc import Sequence
from html import escape

import numpy as np

from denoise_core import Array, Grid, Step
from denoise_core.support import number, quantize, tidy
from denoise_files.figures import ColourKey, for_display

from .maps import COLD, HEAT, ramp
from .packing import data_url
from .panes import Working

_WIDEST_WITH_NUMBERS = 11
_MOST_STEPS = 14
_SIDE, _PATCH_SIDE = 150, 63  # screen pixels; three grids fit beside the pictures
OUTLINES = {"picked": "#ff5a36", "centre": "#ffe600"}


def shortened(steps: Sequence[Step]) -> Sequence[Step]:
    if len(steps) <= _MOST_STEPS:
        return steps
    return [*steps[:6], Step(f"… and so on for {len(steps) - 9} more sizes …"), *steps[-3:]]


def is_picture(grid: Grid) -> bool:
    return grid.kind == "patch" or max(grid.values.shape) > _WIDEST_WITH_NUMBERS


def is_small_patch(grid: Grid) -> bool:
    return grid.picked is None and grid.kind == "patch" and grid.values.shape[1] <= _WIDEST_WITH_NUMBERS


def label_of(grid: Grid) -> str:
    is_hatched = grid.padded is not None and not is_picture(grid) and not grid.is_sequence
    return grid.label + "\nHatched: padding" * is_hatched


def colours_of(grid: Grid, black: float, white: float) -> Array:
    values = np.nan_to_num(grid.values)
    if grid.kind == "weights":
        # The square root makes the many small weights visible. Together they matter most.
        strength = quantize(255 * np.sqrt(np.abs(values) / (np.abs(values).max() or 1)), np.uint8)
        return np.where(values[..., None] < 0, ramp(COLD)[strength], ramp(HEAT)[strength])
    shown = for_display(values, black, white)
    return shown if shown.ndim == 3 else np.dstack([shown] * 3)


def key_of(grid: Grid) -> ColourKey:
    """The colour scale of weights, even in the weight itself."""
    weights = np.nan_to_num(grid.values)
    top, low = float(np.abs(weights).max()), -1 if weights.min() < 0 else 0
    colours = colours_of(Grid("", np.linspace(low, 1, 17)[None], "weights"), 0, 1)[0]
    return ColourKey(
        [f"#{each.tobytes().hex()}" for each in colours], [number(tidy(low * top + 0)), number(tidy(top))]
    )


def enlarged(grid: Grid, colours: Array, zoom: int) -> Array:
    """With an outline round the middle cell and the picked ones."""
    (rows, cols), large = colours.shape[:2], colours.repeat(zoom, 0).repeat(zoom, 1)
    marks = [] if grid.picked is None else [(row, col, "picked") for row, col in np.argwhere(grid.picked)]
    line = max(zoom // 8, 1)
    for row, col, name in [*marks, (rows // 2, cols // 2, "centre")] if grid.centred else marks:
        cell = large[row * zoom : (row + 1) * zoom, col * zoom : (col + 1) * zoom]
        cell[:line] = cell[-line:] = cell[:, :line] = cell[:, -line:] = list(
            bytes.fromhex(OUTLINES[name][1:])
        )
    return large


def marks_of(grid: Grid, at: tuple[int, ...]) -> list[str]:
    masks = {"picked": grid.picked, "padded": grid.padded, "dropped": grid.dropped}
    is_centre = grid.centred and at == tuple(side // 2 for side in grid.values.shape)
    return ["centre"] * is_centre + [name for name, mask in masks.items() if mask is not None and mask[at]]


def cell_text(grid: Grid, value: float) -> str:
    if np.isnan(value):
        return ""
    cols = grid.values.shape[1]
    has_room = cols <= 5 or grid.kind == "pixels" or grid.values.max() < 0.2
    digits = 1 if abs(value) >= 10 else 3 if has_room else 2
    text = number(value) if value == round(value) else f"{value:.{digits}f}".replace("-", "−")
    return text.replace("0.", ".", 1) if cols > 5 and abs(value) < 1 else text


def ink_on(colour: Array) -> str:
    """Whichever has more contrast, by the luminance that WCAG defines."""
    luminance = ((colour / 255 + 0.055) / 1.055) ** 2.4 @ (0.2126, 0.7152, 0.0722)
    return "#000" if luminance > 0.179 else "#fff"


def working_html(working: Working) -> str:
    html = f'<p class="outcome">{working.outcome}</p>'
    for heading, steps in working.parts:
        html += f'<h3 class="explained">{escape(heading)}</h3>' * bool(heading)
        for step in shortened(steps):
            grids = "".join(_grid(each, colours_of(each, *working.display_range)) for each in step.grids)
            html += f'<div class="step"><p>{escape(step.text)}</p><div class="grids">{grids}</div></div>'
    return html


def _grid(grid: Grid, colours: Array) -> str:
    body = _picture(grid, colours) if is_picture(grid) else _cells(grid, colours)
    if is_picture(grid) and grid.kind == "weights":
        ramp_colours, (low, high), _ = key_of(grid)
        bar = f'<i style="background:linear-gradient(to right,{",".join(ramp_colours)})"></i>'
        body += f'<div class="key">{low}{bar}{high}</div>'
    return f"<figure>{body}<figcaption>{escape(label_of(grid))}</figcaption></figure>"


def _picture(grid: Grid, colours: Array) -> str:
    rows, cols = colours.shape[:2]
    large = enlarged(
        grid, colours, max(1, (_PATCH_SIDE if is_small_patch(grid) else _SIDE) // max(rows, cols))
    )
    style = f"--width:{large.shape[1]}px;aspect-ratio:{cols}/{rows}"  # so its size is known before it loads
    return f'<img alt="{escape(grid.label)}" src="{data_url(large)}" style="{style}">'


def _cells(grid: Grid, colours: Array) -> str:
    rows, cols = grid.values.shape
    cells = []
    for at, value in np.ndenumerate(grid.values):
        if np.isnan(value):
            cells.append("<span></span>")
            continue
        style = f"background-color:#{colours[at].tobytes().hex()};color:{ink_on(colours[at])}"
        cells.append(
            f'<span class="{" ".join(marks_of(grid, at))}" '
            f'style="{style}" title="{value:.6g}">{cell_text(grid, value)}</span>'
        )
    style = " sequence" * grid.is_sequence + " dense" * (cols > 5 or (grid.is_sequence and rows * cols > 9))
    return f'<div class="cells{style}" style="--columns:{cols}">{"".join(cells)}</div>'
