"""A grid of titled pictures."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from denoise_core import Array, support

from ..atomic import write_atomically
from .canvas import COLUMN, FORMATS, LINE, MARKER, PAGE, QUIET, Canvas, ColourKey, converted
from .lettering import width_of

_FEWEST_UNITS = 1400  # across, so that the type of a PNG is sharp
_GAP = 0.012  # between pictures, as a share of the figure's width
_PLACE = 0.17  # the longer side of the small picture that shows where a crop lies, likewise
_IN_A_COLUMN, _IN_A_ROW = 4, 7  # pictures side by side, at most


class Mark(NamedTuple):
    """An outline around some of a panel's pixels, or the `lines` that are written on them."""

    box: Sequence[float]  # top, left, height and width
    colour: str = MARKER
    is_ring: bool = False
    lines: Sequence[str] = ()


class Panel(NamedTuple):
    title: str
    pixels: Array  # uint8
    scores: str = ""  # joined by " · "
    key: ColourKey | None = None
    marks: Sequence[Mark] = ()


class Row(NamedTuple):
    title: str
    panels: Sequence[Panel]


class Place(NamedTuple):
    """Where a crop lies in its picture."""

    overview: Array  # of the whole picture, in uint8 and of any size
    size: Sequence[int]  # of the whole picture
    box: Sequence[int]  # top, left, height and width

    @property
    def text(self) -> str:
        top, left, height, width = self.box
        return (
            f"The box marks the part that is shown: {width}×{height} pixels at row {top}, column {left} "
            f"of {self.size[1]}×{self.size[0]}."
        )


def columns_for(counts: Sequence[int]) -> int:
    """For rows with so many pictures. Several rows stay unbroken if they can, so that they line up."""
    most = max(counts)
    if most <= (_IN_A_ROW if len(counts) > 1 else _IN_A_COLUMN):
        return most
    return 3 if most in (5, 6, 9) else 4


@dataclass(frozen=True)
class Figure:
    """What `figure` returns. It shows itself in a notebook.

    Attributes
    ----------
    columns : int
        Pictures side by side. 0 chooses by their number.
    width : float
        In millimetres. 0 chooses a journal's column, or a page for more than four pictures side by side.
    """

    rows: Sequence[Row] = field(repr=False)
    places: Sequence[Place] = field(default=(), repr=False)
    note: str = ""
    columns: int = 0
    width: float = 0

    def save(self, path: str | os.PathLike[str], overwrite: bool = True) -> None:
        """As .png, .pdf or .svg."""
        if (format := Path(path).suffix.lower()[1:]) not in FORMATS:
            raise ValueError(f"A figure's name must end in .png, .pdf or .svg, unlike {Path(path).name!r}.")
        write_atomically(path, self.encode(format), overwrite)

    def encode(self, format: str = "png") -> bytes:
        """The bytes of the file: "png", "pdf" or "svg"."""
        if str(format).lower() not in FORMATS:
            raise support.unknown("format", format, FORMATS)
        return converted(self.drawn().svg(), format.lower())

    def _repr_png_(self) -> bytes:
        return self.encode()

    def drawn(self) -> Canvas:
        """Every picture is enlarged by a whole number, so that a PNG holds its very pixels."""
        columns = self.columns or columns_for([len(row.panels) for row in self.rows])
        cell = max(_room_for(each.pixels) for row in self.rows for each in row.panels)
        cell *= -(-_FEWEST_UNITS // (columns * cell))
        gap = round(_GAP * columns * cell)
        width = self.width or (COLUMN if columns <= _IN_A_COLUMN else PAGE)
        canvas = Canvas(columns * (cell + gap) - gap, width)
        for row in self.rows:
            canvas.height += 0.5 * canvas.type_size * bool(canvas.height)
            canvas.paragraph(row.title, bold=True)
            for start in range(0, len(row.panels), columns):
                canvas.height += 0.5 * canvas.type_size * bool(start)
                _draw_line(canvas, row.panels[start : start + columns], cell, gap)
        _draw_foot(canvas, self.places, self.note, gap)
        return canvas


def _room_for(pixels: Array) -> int:
    """The width of its cell. A very tall picture gets a wider one, or it would make the figure endless."""
    return max(pixels.shape[1], -(-pixels.shape[0] * 2 // 3))


def _draw_line(canvas: Canvas, panels: Sequence[Panel], cell: int, gap: int) -> None:
    size, titles = canvas.type_size, [canvas.lines(each.title, cell) for each in panels]
    top = round(canvas.height + (LINE * max(map(len, titles)) + 0.1) * size)
    # The scores take one line under every picture, or else a line each.
    is_narrow = any(width_of(each.scores, size) > cell for each in panels)
    for index, (panel, title) in enumerate(zip(panels, titles, strict=True)):
        left, zoom = index * (cell + gap), cell // _room_for(panel.pixels)
        height, width = (zoom * side for side in panel.pixels.shape[:2])
        canvas.text(title, left + cell / 2, top - (LINE * len(title) + 0.1) * size, "middle")
        canvas.picture(panel.pixels, x := left + (cell - width) // 2, top, zoom)
        if panel.marks:
            canvas.begin_clipping(x, top, width, height)
            for mark in panel.marks:
                _draw_mark(canvas, mark, x, top, zoom)
            canvas.end_clipping()
        bottom = canvas.key(panel.key, left, top + height, cell) if panel.key else top + height + 0.1 * size
        for part in panel.scores.split(" · ") if is_narrow else [panel.scores]:
            bottom = canvas.text(canvas.lines(part, cell), left + cell / 2, bottom, "middle", fill=QUIET)
        canvas.height = max(canvas.height, bottom)


def _draw_mark(canvas: Canvas, mark: Mark, x: int, y: int, zoom: int) -> None:
    top, left, height, width = (zoom * each for each in mark.box)
    across, down = x + left + width / 2, y + top + height / 2
    if mark.lines:
        size = min(width / max(0.6 * max(map(len, mark.lines)) + 0.3, 2.5), height / (LINE * len(mark.lines)))
        canvas.text(
            mark.lines, across, down - LINE * size * len(mark.lines) / 2, "middle", size, fill=mark.colour
        )
        return
    height, width = (max(side, 0.6 * canvas.type_size) for side in (height, width))
    canvas.outline(
        across - width / 2, down - height / 2, width, height, mark.colour, width / 2 * mark.is_ring
    )


def _draw_foot(canvas: Canvas, places: Sequence[Place], note: str, gap: int) -> None:
    """The whole pictures, small, with a box each; and beside them the note."""
    if not (places or note):
        return
    side, left = round(_PLACE * canvas.width * min(COLUMN / canvas.millimetres * 1.2, 1)), 0
    top = round(canvas.height + 0.6 * canvas.type_size)
    for place in places:
        if left + side > canvas.width:
            left, top = 0, round(canvas.height) + gap
        scale = side / max(place.size)
        height, width = (max(round(scale * length), 1) for length in place.size)
        rows, cols = (
            [at * length // count for at in range(count)]
            for length, count in zip(place.overview.shape, (height, width), strict=False)
        )
        canvas.picture(place.overview[rows][:, cols], left, top)
        down, across, tall, wide = (scale * each for each in place.box)
        canvas.outline(left + across, top + down, wide, tall, MARKER)
        left, canvas.height = left + width + 2 * gap, max(canvas.height, top + height)
    if left > canvas.width / 2:
        left, top = 0, round(canvas.height) + gap
    lines = canvas.lines(" ".join([*dict.fromkeys(each.text for each in places), note]), canvas.width - left)
    canvas.height = max(canvas.height, canvas.text(lines, left, top, fill=QUIET))
