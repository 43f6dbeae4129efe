"""Before and after at 1:1, in a window that moves over the whole photo."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import streamlit as st

import denoise_core as dc
from denoise_core import support

from ..experiment import state
from ..experiment.scene import Source
from ..rendering.panes import for_display
from ..server import cache
from .cleaning import Region, removed_levels

_KEY = "wipe"
_FIRST = (640, 800)  # rows and columns, until the browser has said what it shows
_LARGEST = (1500, 2600)
_OVERVIEW = 352
_MOST_GAIN = 8

_component = st.components.v2.component(
    "denoise_wipe",
    **{
        kind: Path(__file__).with_suffix(f".{kind}").read_text(encoding="utf-8")
        for kind in ("html", "css", "js")
    },  # type: ignore[arg-type]
)


@dataclass
class _View:
    picture: tuple[str, tuple[int, int]] | None = None  # a name and a size: slices share their view
    corner: tuple[int, int] = (0, 0)
    sides: tuple[int, int] = _FIRST


def region_in_view(source: Source) -> Region:
    view, size = state.part(_View), source.size
    if not source.is_large:
        return np.s_[0 : size[0], 0 : size[1]]
    if view.picture != (source.name, size):
        view.picture = (source.name, size)
        view.corner = ((size[0] - view.sides[0]) // 2, (size[1] - view.sides[1]) // 2)

    def along(axis: int) -> slice:
        side = min(max(view.sides[axis], 1), size[axis], _LARGEST[axis])
        start = min(max(view.corner[axis], 0), size[axis] - side)
        return slice(start, start + side)

    return along(0), along(1)


def _moved() -> None:
    match st.session_state[_KEY].get("view"):
        case [int(top), int(left), int(height), int(width)]:
            state.part(_View).corner, state.part(_View).sides = (top, left), (height, width)


def _caption(before: dc.Array, after: dc.Array, gain: int) -> str:
    brightness, colour = removed_levels(before, after)
    if not brightness and not colour:
        return "Nothing was removed here."
    unit = "levels" if before.dtype.kind != "f" else "of white"
    amounts = f"{brightness:.3g} {unit}" + (
        "" if colour is None else f" of brightness, {colour:.3g} of colour"
    )
    return (
        f"Removed here: {amounts}{f', shown ×{gain}' if gain > 1 else ''}. It should look like noise alone."
    )


def pack(source: Source, region: Region, after: dc.Array) -> bytes:
    """A JSON header, a newline, then the picture files that it names."""
    pixels, opacity = source.picture.pixels, source.picture.opacity
    black, white = source.narrow_range or (0, support.white_of(pixels.dtype))
    before, alpha = pixels[region], None if opacity is None else opacity[region]
    removed = np.subtract(before, after, dtype=np.float32) * np.float32(255 / (white - black))
    gain = int(np.clip(24 / max(np.sqrt(np.mean(removed**2)), 1), 1, _MOST_GAIN))
    step = -(-max(source.size) // _OVERVIEW)

    def png(shown: dc.Array) -> bytes:
        return dc.encode_image(shown, "PNG", alpha, effort=1)

    def kept(name: str, place: object, make: Callable[[], bytes]) -> bytes:
        return cache.get_or_compute(cache.digest(name, source.token, place), make)

    files = {
        "before": kept("before", region, lambda: png(for_display(before, black, white))),
        "after": png(for_display(after, black, white)),
        "removed": png(support.quantize(128 + gain * removed, np.uint8)),
        "overview": kept(
            "overview",
            step,
            lambda: dc.encode_image(for_display(pixels[::step, ::step], black, white), "JPEG"),
        ),
    }
    header = {
        "picture": f"{source.name} {source.size}",
        "size": source.size,
        "corner": [part.start for part in region],
        "sides": before.shape[:2],
        "largest": _LARGEST if source.is_large else source.size,
        "isFixed": not source.is_large,
        "caption": _caption(before, after, gain),
        "files": [(name, len(data)) for name, data in files.items()],
    }
    return b"".join([json.dumps(header).encode(), b"\n", *files.values()])


def show(source: Source, region: Region, after: dc.Array) -> None:
    data = cache.get_or_compute(
        cache.digest("wipe", source.token, region, after), lambda: pack(source, region, after)
    )
    _component(key=_KEY, data=data, on_view_change=_moved)
