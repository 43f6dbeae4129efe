"""Panes as picture files, and as a grid in a report."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from html import escape
from typing import Any

import numpy as np

import denoise_core as dc

from ..blocks import Download
from ..experiment.scene import Scene
from ..rendering.packing import data_url
from ..rendering.panes import ColourKey, LazyPane, Pane, made
from ..rendering.text import plain

_FIGURE_WIDTH, _FIGURE_HEIGHT = 178, 170  # millimetres that a grid of pictures may take on A4


def picture_files(
    scene: Scene,
    pane: Pane | LazyPane,
    group: str,
    crop: tuple[slice, slice] | None = None,
    style: str = "tertiary",
) -> list[Download]:
    """As PNG, and as TIFF where the file needs it. A label says if it holds a region, or loses anything."""

    def file(format: str, suffix: str, make: Callable[[], bytes], losses: Sequence[str] = ()) -> Download:
        label, name = f"{plain(pane.title)}{scene.region_note} ({format})", pane.name + suffix
        return Download(label, scene.file_name(name), make, f"{group}.{name}", plain(" ".join(losses)), style)

    if not isinstance(pane, Pane) or pane.values is None:
        return [file("PNG", ".png", lambda: dc.encode_image(made(pane).as_rgb()))]
    picture, formats = scene.as_picture(pane.values, crop), [("PNG", ".png")]
    if pane.values.itemsize > 1 or picture.format == "TIFF":
        formats.insert(1 if picture.fits("PNG") else 0, ("TIFF", ".tif"))
    return [
        file(format, suffix, partial(dc.encode_image, picture, format), dc.losses(picture, format))
        for format, suffix in formats
    ]


def stored_pictures(scene: Scene, shown: Sequence[Pane]) -> dict[str, Any]:
    """As plain data, in a grid that fits one page."""
    columns = 2 if len(shown) in (1, 2, 4) else 3 if len(shown) <= 9 else 4 if len(shown) <= 16 else 6
    height, width = shown[0].shown.shape[:2]
    widest = max(_FIGURE_HEIGHT / -(-len(shown) // columns) * width / height, 25) * columns
    panes = [
        {
            "title": each.title,
            "caption": each.caption,
            "image": _image(each, scene.alpha),
            "key": each.scale and each.scale._asdict(),
        }
        for each in shown
    ]
    return {
        "type": "Pictures",
        "columns": columns,
        "width": round(min(widest, _FIGURE_WIDTH)),
        "panes": panes,
    }


def _image(pane: Pane, alpha: dc.Array | None) -> str:
    if pane.values is None or alpha is None or alpha.shape != pane.shown.shape[:2]:
        return data_url(pane.as_rgb())
    return data_url(pane.as_rgb(), dc.convert(alpha, np.uint8))


def grid_html(stored: dict[str, Any]) -> Iterator[str]:
    """In pieces, since each picture can take megabytes."""
    yield f'<div class="pictures" style="--columns:{stored["columns"]};max-width:{stored["width"]}mm">'
    for pane in stored["panes"]:
        yield (
            f'<figure><img alt="{escape(pane["title"])}" src="{pane["image"]}">'
            f"<figcaption><b>{escape(pane['title'])}</b> {escape(pane['caption'])}</figcaption>"
            f"{_key(ColourKey(**pane['key'])) if pane['key'] else ''}</figure>"
        )
    yield "</div>"


def _key(scale: ColourKey) -> str:
    """What a map's colours mean."""
    if scale.is_ramp:
        ramp = f'<i style="background:linear-gradient(to right,{",".join(scale.colours)})"></i>'
        return f'<div class="key">{escape(scale.labels[0])}{ramp}{escape(scale.labels[-1])}</div>'
    pairs = zip(scale.colours, scale.labels, strict=True)
    names = "".join(
        f'<span><b style="color:{colour}">■</b>&nbsp;{escape(label)}</span>' for colour, label in pairs
    )
    return f'<div class="key">{names}</div>'
