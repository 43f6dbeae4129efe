"""A pixel's arithmetic, drawn into a figure."""

import re

import numpy as np

from denoise_core import Grid
from denoise_files.figures import LINE, QUIET, Canvas, width_of

from ..rendering import steps
from ..rendering.panes import Working

_SMALL = 0.85  # the size of the cells' numbers, as a share of the type size
_PICTURE, _PATCH = 13, 6  # the sides of grids that are shown as pictures, in type sizes
_PADDING = "#1e88e5"


def draw_working(canvas: Canvas, working: Working) -> None:
    canvas.height += canvas.type_size * bool(canvas.height)
    canvas.paragraph(re.sub("</?b>", "", working.outcome), bold=True)
    for heading, own in working.parts:
        canvas.height += 0.6 * canvas.type_size * bool(heading)
        canvas.paragraph(heading, bold=True)
        for step in steps.shortened(own):
            canvas.height += 0.5 * canvas.type_size
            canvas.paragraph(step.text)
            left, top = 0.0, canvas.height + 0.3 * canvas.type_size
            for grid in step.grids:
                width = _width(canvas, grid)
                if left and left + width > canvas.width:
                    left, top = 0, canvas.height + 0.5 * canvas.type_size
                draw = _draw_picture if steps.is_picture(grid) else _draw_cells
                bottom = draw(canvas, grid, steps.colours_of(grid, *working.display_range), left, top)
                label = [
                    line for each in steps.label_of(grid).split("\n") for line in canvas.lines(each, width)
                ]
                canvas.height = max(canvas.height, canvas.text(label, left, bottom, fill=QUIET))
                left += width + canvas.type_size


def _zoom(canvas: Canvas, grid: Grid) -> int:
    side = (_PATCH if steps.is_small_patch(grid) else _PICTURE) * canvas.type_size
    return max(int(side // max(grid.values.shape[:2])), 1)


def _layout(canvas: Canvas, grid: Grid) -> tuple[int, float]:
    """How many cells stand side by side, and the width of each. A long list runs over several lines."""
    longest = max((width_of(steps.cell_text(grid, each), _SMALL) for each in grid.values.flat), default=0)
    cell = max(longest + 0.6, 1.7) * canvas.type_size
    count = min(grid.values.size, int(canvas.width // cell)) if grid.is_sequence else grid.values.shape[1]
    return max(count, 1), min(cell, canvas.width / max(count, 1))


def _width(canvas: Canvas, grid: Grid) -> float:
    """With room for its label."""
    count, cell = (
        (grid.values.shape[1], _zoom(canvas, grid)) if steps.is_picture(grid) else _layout(canvas, grid)
    )
    label = max(width_of(each, canvas.type_size) for each in steps.label_of(grid).split("\n"))
    return max(count * cell, min(label + 1, 9 * canvas.type_size))


def _draw_picture(canvas: Canvas, grid: Grid, colours: np.ndarray, left: float, top: float) -> float:
    large = steps.enlarged(grid, colours, _zoom(canvas, grid))
    canvas.picture(large, round(left), round(top))
    if grid.kind != "weights":
        return top + len(large)
    return canvas.key(steps.key_of(grid), left, top + len(large), large.shape[1])


def _draw_cells(canvas: Canvas, grid: Grid, colours: np.ndarray, left: float, top: float) -> float:
    (count, width), height = _layout(canvas, grid), 1.7 * canvas.type_size
    line, outlines = canvas.type_size / 20, []
    for index, (at, value) in enumerate(np.ndenumerate(grid.values)):
        if np.isnan(value):
            continue
        x, y, marks = left + index % count * width, top + index // count * height, steps.marks_of(grid, at)
        text, ink = steps.cell_text(grid, value), steps.ink_on(colours[at])
        size = min(_SMALL * canvas.type_size, 0.9 * width / width_of(text, 1))
        fill = f"#{colours[at].tobytes().hex()}"
        canvas.shape(
            "rect", x=x, y=y, width=width, height=height, fill=fill, stroke="#888888", stroke_width=line
        )
        if "padded" in marks:
            hatching = f"M{x} {y + height / 2}l{width / 2} {-height / 2}M{x} {y + height}l{width} {-height}"
            hatching += f"M{x + width / 2} {y + height}l{width / 2} {-height / 2}"
            canvas.shape("path", d=hatching, stroke=_PADDING, stroke_width=2 * line)
        canvas.text([text], x + width / 2, y + (height - LINE * size) / 2, "middle", size, bool(marks), ink)
        if "dropped" in marks:
            canvas.shape(
                "path", d=f"M{x + line} {y + height / 2}h{width - 2 * line}", stroke=ink, stroke_width=line
            )
        inset = ((name, 2 * line * (1 + (name == "centre" and "picked" in marks))) for name in steps.OUTLINES)
        outlines += [
            (x + by, y + by, width - 2 * by, height - 2 * by, steps.OUTLINES[name])
            for name, by in inset
            if name in marks
        ]
    for outline in outlines:
        canvas.outline(*outline)
    return top + -(-grid.values.size // count) * height
