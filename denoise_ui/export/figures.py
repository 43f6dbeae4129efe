"""A block as the figure that is saved, with what the browser's viewer shows of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

import denoise_core as dc
from denoise_core import Array, support
from denoise_files.figures import Canvas, Figure, Mark, Panel, Place, Row, converted, for_display

from ..blocks import Chart, ChartRow, Drawing, HeatTable, Pictures, Saveable
from ..rendering.panes import Pane, made
from ..rendering.scores import scores_under
from .arithmetic import draw_working
from .charts import chart_svg
from .heat_map import heat_map

_INPUTS = ("Clean", "Noisy")
# These are as in the viewer's drawing.js.
_RINGS, _MOST_RINGS, _CHECKERBOARD = ("", "#00c8ff", "#ff7a00"), 2500, (153, 204)
_ABOUT_RINGS = "Blue marks the black pixels that remain, and orange the white ones."
_MOST_VALUES = 2500  # pixels that have their values written on them


class Seen(NamedTuple):
    """What the browser alone knows of a view. Places are counted in the whole picture."""

    box: tuple[int, ...] | None = None  # top, left, height and width of the pixels in view
    panes: Sequence[str] | None = None  # by name
    pixel: tuple[int, ...] | None = None  # the marked one
    rings: bool = False
    has_values: bool = False  # they are written on the pixels
    singled_out: Sequence[str] = ()  # the colours that are ticked in a legend

    @classmethod
    def of(cls, told: Any, block: object) -> Seen:
        """A viewer in a closed tab may have been showing another picture."""
        if not isinstance(told, dict) or (
            isinstance(block, Pictures) and told.get("subject") != block.subject
        ):
            return cls()

        def listed(name: str, kind: type, length: int | None = None) -> Any:
            values = told.get(name)
            is_sound = isinstance(values, list) and all(type(each) is kind for each in values)
            return tuple(values) if is_sound and length in (None, len(values)) else None  # type: ignore[arg-type]

        flags = bool(told.get("rings")), bool(told.get("hasValues"))
        box, pixel = listed("box", int, 4), listed("pixel", int, 2)
        return cls(box, listed("panes", str), pixel, *flags, listed("singledOut", str) or ())


def svg_of(block: Saveable, seen: Seen, millimetres: float = 0) -> str:
    """By default it is made for a journal's column."""
    match block:
        case Chart():
            return chart_svg(block.plot(), millimetres)
        case ChartRow():
            return chart_svg(block.plot(seen.singled_out), millimetres)
        case HeatTable():
            return heat_map(block, millimetres).svg()
        case Drawing():
            draw_working(
                canvas := Canvas(millimetres=millimetres) if millimetres else Canvas(), block.working()
            )
            return canvas.svg()
    canvas = replace(figure_of(block, seen), width=millimetres).drawn()
    if block.why and block.why.working:
        draw_working(canvas, block.why.working)
    return canvas.svg()


def figure_file(block: Saveable, seen: Seen, format: str) -> bytes:
    return converted(svg_of(block, seen), format)


def panes_of(block: Pictures, seen: Seen) -> list[Pane]:
    """Clean and Noisy come first. A pair of panes adds all its pictures, and the maps that are in view."""
    if block.opening:
        in_view = block.opening[:2] if seen.panes is None else seen.panes
        shown = [made(each) for each in block.panes if isinstance(each, Pane) or each.name in in_view]
        return sorted(shown, key=lambda each: each.name not in ("clean", "noisy"))
    shown = list(map(made, block.panes))
    in_view = [each.name for each in shown if each.name in (seen.panes or ())] or [
        each.name for each in shown
    ]
    rows = {each.row for each in shown if each.name in in_view}
    return [each for each in shown if each.name in in_view or (each.title in _INPUTS and each.row in rows)]


def figure_of(block: Pictures, seen: Seen) -> Figure:
    scene, shown = block.scene, panes_of(block, seen)
    corner, size = np.add(scene.origin, [each.start for each in block.crop]), shown[0].shown.shape[:2]
    box = np.array(seen.box or (*corner, *size))
    first, last = np.maximum(box[:2], corner), np.minimum(box[:2] + box[2:], corner + size)
    if (
        block.is_window
        and (last - first < box[2:]).any()
        and all(each.overview is not None for each in shown)
    ):
        return _from_overviews(block, shown, box)
    if (last <= first).any():  # the browser spoke of another picture
        first, last = corner, corner + size
    crop = np.s_[first[0] - corner[0] : last[0] - corner[0], first[1] - corner[1] : last[1] - corner[1]]
    rows = [
        Row(title, [_panel(block, each, seen, crop, first) for each in own])
        for title, own in groupby(shown, lambda each: each.row)
    ]
    places = _places(block, (*first.tolist(), *(last - first).tolist()))
    notes = [block.note, _stretch_note(block)]
    notes += [_ABOUT_RINGS] * (seen.rings and any(each.rings for each in shown))
    if places and any(each.scores for row in rows for each in row.panels):
        notes.append(f"The scores cover {block.scores_cover or scene.coverage}.")
    return Figure(rows, places, " ".join(filter(None, notes)), block.columns * (len(shown) == block.columns))


def _stretch_note(block: Pictures) -> str:
    return (
        "{:g} is shown as black and {:g} as white.".format(*block.scene.stretch)
        if block.scene.stretch
        else ""
    )


def _places(block: Pictures, box: tuple[int, ...]) -> list[Place]:
    scene = block.scene
    if box[2:] == scene.source.size:
        return []
    whole = scene.given
    if scene.source.is_large:
        whole = dc.convert(scene.source.thumbnail, whole.dtype)
    return [Place(for_display(whole, *scene.display_range), scene.source.size, box)]


def _from_overviews(block: Pictures, shown: Sequence[Pane], box: Array) -> Figure:
    """Zoomed far out, the viewer itself shows only every n-th pixel of a large picture."""
    overviews = [each.overview for each in shown if each.overview is not None]
    step = round(max(block.scene.source.size) / max(overviews[0].shape[:2]))
    rows, cols = (
        slice(start // step, -(-(start + side) // step)) for start, side in zip(box, box[2:], strict=False)
    )
    panels = [Panel(pane.title, each[rows, cols]) for pane, each in zip(shown, overviews, strict=True)]
    note = f"One pixel in {step} is shown, along each side. {_stretch_note(block)}"
    return Figure([Row("", panels)], _places(block, tuple(box.tolist())), note.strip())


def _panel(block: Pictures, pane: Pane, seen: Seen, crop: tuple[slice, slice], corner: Array) -> Panel:
    pixels, marks = replace(pane, shown=pane.shown[crop]).as_rgb(), list[Mark]()
    if pane.values is not None and block.scene.alpha is not None:
        pixels = _on_a_checkerboard(pixels, block.scene.alpha[block.crop][crop])
    if seen.has_values and pixels.shape[0] * pixels.shape[1] <= _MOST_VALUES:
        marks += _values(pane, pixels, crop)
    if seen.rings and pane.rings:
        kinds = pane.rings()[crop]
        if np.count_nonzero(kinds) > _MOST_RINGS:
            colours = np.array([[0, 0, 0], *(list(bytes.fromhex(each[1:])) for each in _RINGS[1:])], np.uint8)
            pixels = np.where(kinds[..., None] > 0, colours[kinds], np.atleast_3d(pixels))
        else:
            marks += [
                Mark((row - 0.3, col - 0.3, 1.6, 1.6), _RINGS[kinds[row, col]], is_ring=True)
                for row, col in np.argwhere(kinds)
            ]
    marks += _outlines(block, pane, seen, crop, corner)
    scores = scores_under(block.scene, pane) if block.opening else pane.caption
    return Panel(pane.label or pane.title, pixels, scores, pane.scale, marks)


def _on_a_checkerboard(pixels: Array, alpha: Array) -> Array:
    rows, cols = np.indices(alpha.shape) // max(max(alpha.shape) // 32, 1)
    squares, opacity = np.take(_CHECKERBOARD, (rows + cols) % 2), dc.convert(alpha, np.float32)
    mixed = opacity[..., None] * np.atleast_3d(pixels) + ((1 - opacity) * squares)[..., None]
    return support.quantize(mixed.reshape(pixels.shape), np.uint8)


def _values(pane: Pane, pixels: Array, crop: tuple[slice, slice]) -> Iterator[Mark]:
    values = pane.values if pane.numbers is None else pane.numbers
    if values is None:
        return
    digits, greens = pane.readout.get("digits", 3 * (values.dtype.kind == "f")), np.atleast_3d(pixels)
    for row, col in np.ndindex(pixels.shape[:2]):
        lines = [f"{each:.{digits}f}".replace("-", "−") for each in np.ravel(values[crop][row, col])]
        is_bright = greens[row, col, greens.shape[2] // 2] > 125
        yield Mark((row, col, 1, 1), "#000000" if is_bright else "#ffffff", lines=lines)


def _outlines(
    block: Pictures, pane: Pane, seen: Seen, crop: tuple[slice, slice], corner: Array
) -> Iterator[Mark]:
    """The marked pixel and the chosen area; or on a spectrum, the notches."""
    start = np.array([each.start for each in crop])
    if pane.readout.get("isSpectrum"):
        size = np.array(pane.shown.shape[:2])
        for notch in pane.readout.get("notches", ()):
            for sign in (1, -1):
                yield Mark((*(size // 2 + sign * size * notch - start - 2.5), 6, 6), _RINGS[1], is_ring=True)
        return
    if seen.pixel or block.pixel:
        row, col = (
            np.subtract(seen.pixel, corner) if seen.pixel else np.subtract(block.pixel or (0, 0), start)
        )
        yield Mark((row, col, 1, 1))
    if block.area and block.area.box:
        yield Mark((*(block.area.box[:2] - start), *block.area.box[2:]))
