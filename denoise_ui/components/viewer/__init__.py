"""The picture viewer and the region picker: inline components, with no build step."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from denoise_files.figures import columns_for, for_display

from ...blocks import Pictures
from ...experiment import state
from ...experiment.scene import Scene, Source
from ...experiment.settings import SET_BY_THE_VIEWER
from ...rendering.packing import data_url, pack
from ...rendering.panes import Opening, Pane, Why, made
from ...rendering.steps import working_html
from ...rendering.text import NO_SSIM
from .. import handing_in

_FIRST_WINDOW = (704, 1024)  # rows and columns, until the browser has said what it shows
_LARGEST_WINDOW = (1500, 2600)


def _read(*names: str) -> str:
    return "\n".join((Path(__file__).parent / name).read_text(encoding="utf-8") for name in names)


# An inline module cannot import its neighbours, so the viewer's files are joined.
_viewer = st.components.v2.component(
    "denoise_viewer",
    html=_read("viewer.html"),
    css=_read("viewer.css", "../../rendering/steps.css") + handing_in.MENU_STYLE,
    js=handing_in.MENU_SCRIPT
    + _read(
        "true_canvas.js",
        "readback.js",
        "pictures.js",
        "drawing.js",
        "gestures.js",
        "labels.js",
        "why.js",
        "area.js",
        "window.js",
        "stage.js",
        "viewer.js",
    ),
)
_region = st.components.v2.component("denoise_region", css=_read("region.css"), js=_read("region.js"))


@dataclass
class _Browser:
    """What one viewer has been sent, and has asked for."""

    opening: Opening | None
    layers: list[str]
    rings: bool
    held: set[str] = field(default_factory=set)
    window: tuple[int, ...] | None = None  # top, left, height and width of the part that it wants


@dataclass
class _Browsers:
    by_name: dict[str, _Browser] = field(default_factory=dict)


def _notes(block: Pictures) -> str:
    scene, notes = block.scene, []
    if scene.is_swamped:
        notes.append("This noise is larger than the picture's whole range: choose a far weaker one.")
    if scene.stretch:
        notes.append(
            f"Display stretch: {scene.stretch[0]:g} is shown as black and "
            f"{scene.stretch[1]:g} as white; the values are unchanged."
        )
    if scene.alpha is not None:
        notes.append("Transparent and missing parts are shown on a grey checkerboard.")
    if scene.source.is_large and not block.is_window:
        notes.append(f"Pictures and scores cover {scene.coverage}, pixel for pixel.")
    if any(each.value == "undefined" for each in block.scores):
        notes.append(NO_SSIM)
    return " ".join(notes)


def _browser(name: str, start: Opening | None) -> _Browser:
    browsers = state.part(_Browsers).by_name
    if name not in browsers or browsers[name].opening != start:
        browsers[name] = _Browser(start, list(start[:2]) if start else [], bool(start and start.rings))
    return browsers[name]


def window_of(name: str, opening: Opening, source: Source) -> tuple[slice, slice]:
    """The part of a picture that the browser needs. At first it is the middle."""
    size = source.size
    if not source.is_large:
        return np.s_[0 : size[0], 0 : size[1]]
    middle = [(length - side) // 2 for length, side in zip(size, _FIRST_WINDOW, strict=True)]
    window = _browser(name, opening).window or (*middle, *_FIRST_WINDOW)

    def along(axis: int) -> slice:
        side = min(max(window[axis + 2], 1), size[axis], _LARGEST_WINDOW[axis])
        start = min(max(window[axis], 0), size[axis] - side)
        return slice(start, start + side)

    return along(0), along(1)


def show(block: Pictures) -> None:
    key, scene, crop, on_wave = f"viewer.{block.name}", block.scene, block.crop, block.on_wave
    browser = _browser(block.name, block.opening or block.start)

    def ask() -> None:
        if isinstance(wanted := st.session_state[key].get("wanted"), dict):
            browser.layers = wanted.get("layers", browser.layers)
            browser.rings = wanted.get("rings", browser.rings)
            browser.held = set() if wanted.get("hasLost") else browser.held
            match wanted.get("window"):
                case [int(top), int(left), int(height), int(width)]:
                    browser.window = (top, left, height, width)
            state.change({})

    def change() -> None:
        if isinstance(values := st.session_state[key].get("settings"), dict):
            state.change({name: values[name] for name in SET_BY_THE_VIEWER if name in values})

    def click_wave() -> None:
        match st.session_state[key].get("wave"):
            case [int() | float() as down, int() | float() as across, int(reach)] if on_wave:
                state.change(on_wave((round(down, 6), round(across, 6)), min(max(reach, 1), 32)))

    answer, figure = handing_in.figure_answer(key, lambda: block)
    header: dict[str, Any] = {
        "key": key,
        "name": block.name,
        "subject": block.subject,
        "answer": answer,
        "start": block.start and block.start._asdict(),
        "opening": block.opening and block.opening._asdict(),
        "catalogue": [
            {
                "name": each.name,
                "title": each.title,
                "row": getattr(each, "row", ""),
                "isMap": not isinstance(each, Pane),
            }
            for each in block.panes
        ],
        "columns": block.columns
        or columns_for(list(Counter(getattr(each, "row", "") for each in block.panes).values())),
        "figures": [each._asdict() for each in block.scores],
        "origin": [start + part.start for start, part in zip(scene.origin, crop, strict=True)],
        "pixel": block.pixel and (block.pixel[0] - crop[0].start, block.pixel[1] - crop[1].start),
        "why": block.why and _panel(block.why),
        "area": block.area and block.area._asdict(),
        "takesWaves": on_wave is not None,
        "notes": _notes(block),
        "whole": {"size": scene.source.size, "largest": _LARGEST_WINDOW} if block.is_window else None,
    }
    # A map is made only while the viewer shows it.
    sent = [made(each) for each in block.panes if isinstance(each, Pane) or each.name in browser.layers]
    if not any(each.readout.get("isSpectrum") for each in sent):
        on_wave = None  # Streamlit keeps the callbacks, and this one holds the pictures
    alpha = None if scene.alpha is None else scene.alpha[crop]
    data, held = pack(sent, alpha, browser.rings, header, browser.held)
    _viewer(
        key=key,
        data=data + figure,
        on_wanted_change=ask,
        on_settings_change=change,
        on_wave_change=click_wave,
        on_asked_change=handing_in.figure_listener(key),
    )
    browser.held = held


def _panel(why: Why) -> dict[str, Any]:
    return why._asdict() | {"working": None, "html": working_html(why.working) if why.working else ""}


def region_picker(scene: Scene) -> None:
    def move() -> None:
        if corner := st.session_state["region_picker"].get("moved"):
            state.change({"top": corner[0], "left": corner[1], "row": None, "col": None})

    data = {
        "src": data_url(for_display(scene.source.thumbnail, *scene.display_range)),
        "size": scene.source.size,
        "corner": scene.origin,
        "region": scene.given.shape[:2],
    }
    _region(key="region_picker", data=data, on_moved_change=move)
