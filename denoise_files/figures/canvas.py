"""An SVG drawing that grows downwards, and its conversion to the other formats."""

import base64
import re
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from denoise_core import Array

from ..memory import room_for
from ..writing import encode_image
from .lettering import lines_of, width_of

FORMATS = ("png", "pdf", "svg")
COLUMN, PAGE = 88, 170  # millimetres: a journal's column, and the text of an A4 page
INK, QUIET, MARKER = "#111111", "#444444", "#ffe600"
LINE = 1.25  # times the type size
FONTS = "Liberation Sans, Arial, Helvetica, sans-serif"  # vl-convert brings the first with it
_POINTS = (7, 9)  # the type size in a column and on a page
_POINT = 25.4 / 72  # millimetres
_SHARP = 256  # pixels; a smaller picture is stored enlarged, since some viewers smooth whatever they enlarge
_PNG_WIDTH = 1400  # pixels, at least
_BYTES_A_PIXEL = 12  # while it is converted


class ColourKey(NamedTuple):
    """A map's key: a ramp of colours with its ends named, or a name for each colour."""

    colours: list[str]
    labels: list[str]
    is_ramp: bool = True


def _tag(name: str, content: str = "", **attributes: object) -> str:
    pairs = (
        f' {key.replace("_", "-")}="{round(value, 2) if isinstance(value, float) else escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return f"<{name}{''.join(pairs)}" + (f">{content}</{name}>" if content else "/>")


class Canvas:
    """Its unit is one pixel of the PNG. What is drawn next begins at `height`."""

    def __init__(self, width: int = 1500, millimetres: float = COLUMN) -> None:
        self.width, self.millimetres, self.height = width, millimetres, 0.0
        points = float(np.interp(millimetres, (COLUMN, PAGE), _POINTS))
        self.type_size = points * _POINT * width / millimetres
        self._elements: list[str] = []

    def lines(self, text: str, width: float, bold: bool = False) -> list[str]:
        return lines_of(text, width, self.type_size, bold)

    def text(
        self,
        lines: Sequence[str],
        x: float,
        top: float,
        anchor: str = "start",
        size: float = 0,
        bold: bool = False,
        fill: str = INK,
        turn: int = 0,
    ) -> float:
        """It returns the bottom of the last line."""
        size = size or self.type_size
        for line in lines:
            y, weight = top + 0.97 * size, "bold" if bold else None
            place = {"x": x, "y": y, "transform": f"rotate({turn} {x:.1f} {y:.1f})" if turn else None}
            style = {"font_size": size, "font_weight": weight, "text_anchor": anchor, "fill": fill}
            self._elements.append(_tag("text", escape(line), **place, **style))
            top += LINE * size
        return top

    def paragraph(self, text: str, bold: bool = False, fill: str = INK) -> None:
        self.height = self.text(self.lines(text, self.width, bold), 0, self.height, bold=bold, fill=fill)

    def picture(self, pixels: Array, x: int, y: int, zoom: int = 1) -> None:
        """Each of the uint8 `pixels` becomes a square of `zoom` units."""
        height, width = (zoom * side for side in pixels.shape[:2])
        if min(pixels.shape[:2]) < _SHARP:
            pixels = pixels.repeat(zoom, 0).repeat(zoom, 1)
        data = base64.b64encode(encode_image(pixels, "PNG", effort=1)).decode()
        self._elements.append(
            f'<image x="{x}" y="{y}" width="{width}" height="{height}" image-rendering="optimizeSpeed" '
            f'style="image-rendering:pixelated" xlink:href="data:image/png;base64,{data}"/>'
        )

    def shape(self, name: str, **attributes: object) -> None:
        self._elements.append(_tag(name, "", **attributes))

    def outline(
        self, x: float, y: float, width: float, height: float, colour: str, radius: float = 0
    ) -> None:
        """A dark line under a bright one shows on any picture."""
        place = {"x": x, "y": y, "width": width, "height": height, "rx": radius or None}
        for stroke, share in (("#000000", 0.2), (colour, 0.1)):
            self.shape("rect", **place, fill="none", stroke=stroke, stroke_width=share * self.type_size)

    def begin_clipping(self, x: int, y: int, width: int, height: int) -> None:
        name, box = f"clip{len(self._elements)}", _tag("rect", x=x, y=y, width=width, height=height)
        self._elements.append(f'{_tag("clipPath", box, id=name)}<g clip-path="url(#{name})">')

    def end_clipping(self) -> None:
        self._elements.append("</g>")

    def key(self, key: ColourKey, x: float, top: float, width: float) -> float:
        """It returns its bottom."""
        size = self.type_size
        if not key.is_ramp:
            left = x
            for colour, label in zip(key.colours, key.labels, strict=True):
                if left > x and left + size + width_of(label, size) > x + width:
                    left, top = x, top + LINE * size
                self.shape(
                    "rect", x=left, y=top + 0.3 * size, width=0.7 * size, height=0.7 * size, fill=colour
                )
                self.text([label], left + size, top)
                left += 1.6 * size + width_of(label, size)
            return top + LINE * size
        name, places = f"ramp{len(self._elements)}", np.linspace(0, 100, len(key.colours))
        stops = (
            _tag("stop", offset=f"{at:g}%", stop_color=each)
            for at, each in zip(places, key.colours, strict=True)
        )
        self._elements.append(_tag("linearGradient", "".join(stops), id=name))
        bar = {"x": x, "y": top + 0.25 * size, "width": width, "height": 0.55 * size}
        self.shape("rect", **bar, fill=f"url(#{name})", stroke=QUIET, stroke_width=size / 30)
        self.text(key.labels[:1], x, top + 0.8 * size)
        return self.text(key.labels[-1:], x + width, top + 0.8 * size, "end")

    def svg(self) -> str:
        margin = round(self.type_size / 4)
        width, height = self.width + 2 * margin, int(self.height) + 1 + 2 * margin
        size = f'width="{self.millimetres:g}mm" height="{self.millimetres * height / width:.3f}mm"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" {size} '
            f'viewBox="0 0 {width} {height}" font-family="{FONTS}">'
            f'<rect width="{width}" height="{height}" fill="#ffffff"/>'
            f'<g transform="translate({margin} {margin})">{"".join(self._elements)}</g></svg>'
        )


def converted(svg: str, format: str) -> bytes:
    """`svg` must give its size in millimetres, and then its viewBox."""
    if format == "svg":
        return svg.encode()
    import vl_convert  # large, and seldom needed

    size = re.search(r'width="([\d.]+)mm" height="([\d.]+)mm"(?= viewBox="0 0 ([\d.]+) ([\d.]+)")', svg)
    assert size, "every figure says how large it is"
    across, down, width, height = map(float, size.groups())

    def resized(width: float, height: float) -> str:
        return f'{svg[: size.start()]}width="{width}" height="{height}"{svg[size.end() :]}'

    if format == "pdf":
        with room_for(8 * len(svg), "This figure"):
            return vl_convert.svg_to_pdf(resized(across / _POINT, down / _POINT))
    zoom = -(-_PNG_WIDTH // width)
    with room_for(4 * len(svg) + _BYTES_A_PIXEL * zoom**2 * width * height, "This figure"):
        per_inch = zoom * width * 25.4 / across
        return vl_convert.svg_to_png(resized(zoom * width, zoom * height), scale=72 / per_inch, ppi=per_inch)
