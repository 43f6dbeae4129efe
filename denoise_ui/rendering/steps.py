"""An explanation's steps as HTML, for the page and for the report."""

from html import escape

import numpy as np

from denoise_core import Array, Grid, Step
from denoise_core.support import number, quantize, tidy

from .maps import COLD, HEAT, ramp
from .packing import data_url
from .panes import for_display

_WIDEST_WITH_NUMBERS = 11
_MOST_STEPS = 14
_SIDE, _PATCH_SIDE = 150, 63  # screen pixels; three grids fit beside the pictures
_PICKED, _CENTRE = (255, 90, 54), (255, 230, 0)


def steps_html(steps: list[Step], black: float, white: float) -> str:
    if len(steps) > _MOST_STEPS:
        steps = [*steps[:6], Step(f"… and so on for {len(steps) - 9} more sizes …"), *steps[-3:]]
    return "".join(
        f'<div class="step"><p>{escape(step.text)}</p><div '
        f'class="grids">{"".join(_grid(grid, black, white) for grid in step.grids)}</div></div>'
        for step in steps
    )


def _colours(grid: Grid, black: float, white: float) -> Array:
    values = np.nan_to_num(grid.values)
    if grid.kind == "weights":
        # The square root makes the many small weights visible. Together they matter most.
        strength = quantize(255 * np.sqrt(np.abs(values) / (np.abs(values).max() or 1)), np.uint8)
        return np.where(values[..., None] < 0, ramp(COLD)[strength], ramp(HEAT)[strength])
    shown = for_display(values, black, white)
    return shown if shown.ndim == 3 else np.dstack([shown] * 3)


def _grid(grid: Grid, black: float, white: float) -> str:
    colours = _colours(grid, black, white)
    as_picture = grid.kind == "patch" or max(grid.values.shape) > _WIDEST_WITH_NUMBERS
    body = _picture(grid, colours) if as_picture else _cells(grid, colours)
    key = _key(np.nan_to_num(grid.values)) if as_picture and grid.kind == "weights" else ""
    is_hatched = grid.padded is not None and not as_picture and not grid.is_sequence
    label = escape(grid.label) + "\nHatched: padding" * is_hatched
    return f"<figure>{body}{key}<figcaption>{label}</figcaption></figure>"


def _key(weights: Array) -> str:
    """The colour scale, even in the weight itself."""
    top = float(np.abs(weights).max())
    low = -1 if weights.min() < 0 else 0
    colours = _colours(Grid("", np.linspace(low, 1, 17)[None], "weights"), 0, 1)[0]
    gradient = ",".join(f"#{colour.tobytes().hex()}" for colour in colours)
    bar = f'<i style="background:linear-gradient(to right,{gradient})"></i>'
    return f'<div class="key">{number(tidy(low * top + 0))}{bar}{number(tidy(top))}</div>'


def _picture(grid: Grid, colours: Array) -> str:
    rows, cols = colours.shape[:2]
    side = (
        _SIDE
        if grid.picked is not None or grid.kind != "patch" or cols > _WIDEST_WITH_NUMBERS
        else _PATCH_SIDE
    )
    zoom = max(1, side // max(rows, cols))
    large = colours.repeat(zoom, 0).repeat(zoom, 1)
    marks = [] if grid.picked is None else [(row, col, _PICKED) for row, col in np.argwhere(grid.picked)]
    for row, col, colour in [*marks, (rows // 2, cols // 2, _CENTRE)] if grid.centred else marks:
        cell = large[row * zoom : (row + 1) * zoom, col * zoom : (col + 1) * zoom]
        cell[[0, -1]] = cell[:, [0, -1]] = colour
    style = f"--width:{large.shape[1]}px;aspect-ratio:{cols}/{rows}"  # so its size is known before it loads
    return f'<img alt="{escape(grid.label)}" src="{data_url(large)}" style="{style}">'


def _cells(grid: Grid, colours: Array) -> str:
    rows, cols = grid.values.shape
    cells = []
    for at, value in np.ndenumerate(grid.values):
        if np.isnan(value):
            cells.append("<span></span>")
            continue
        marks = {
            "centre": grid.centred and at == (rows // 2, cols // 2),
            "picked": grid.picked is not None and grid.picked[at],
            "padded": grid.padded is not None and grid.padded[at],
            "dropped": grid.dropped is not None and grid.dropped[at],
        }
        digits = (
            3
            if abs(value) < 10 and (cols <= 5 or grid.kind == "pixels" or grid.values.max() < 0.2)
            else 2
            if abs(value) < 10
            else 1
        )
        text = number(value) if value == round(value) else f"{value:.{digits}f}".replace("-", "−")
        if cols > 5 and abs(value) < 1:
            text = text.replace("0.", ".", 1)
        ink = "#000" if colours[at][1] > 125 else "#fff"
        style = f"background-color:#{colours[at].tobytes().hex()};color:{ink}"
        cells.append(
            f'<span class="{" ".join(name for name, on in marks.items() if on)}" '
            f'style="{style}" title="{value:.6g}">{text}</span>'
        )
    style = " sequence" * grid.is_sequence + " dense" * (cols > 5 or (grid.is_sequence and rows * cols > 9))
    return f'<div class="cells{style}" style="--columns:{cols}">{"".join(cells)}</div>'
