"""The picture viewer and the region picker: inline components, with no build step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import streamlit as st

from ...experiment import state
from ...experiment.lessons import lesson_of
from ...experiment.scene import Scene, Source
from ...experiment.settings import SET_BY_THE_VIEWER
from ...rendering.figures import Figure
from ...rendering.packing import data_url, pack
from ...rendering.panes import Layer, Pane, for_display, made
from ...rendering.text import NO_SSIM

_FIRST_WINDOW = (704, 1024)  # rows and columns, until the browser has said what it shows
_LARGEST_WINDOW = (1500, 2600)


def _read(*names: str) -> str:
    return "\n".join((Path(__file__).parent / name).read_text(encoding="utf-8") for name in names)


# An inline module cannot import its neighbours, so the viewer's files are joined.
_viewer = st.components.v2.component(
    "denoise_viewer",
    html=_read("viewer.html"),
    css=_read("viewer.css", "../../rendering/steps.css"),
    js=_read(
        "readback.js",
        "pictures.js",
        "drawing.js",
        "gestures.js",
        "labels.js",
        "why.js",
        "area.js",
        "window.js",
        "viewer.js",
    ),
)
_region = st.components.v2.component("denoise_region", css=_read("region.css"), js=_read("region.js"))


class Opening(NamedTuple):
    """The two panes that a viewer starts with, by name, and how. From there on the view is the user's."""

    left: str
    right: str
    mode: str = "side"
    zoom: float = 0  # screen pixels to a pixel, around the chosen one; 0 fits the picture
    rings: bool = False
    occasion: int = 0  # a change of this alone, as from lesson to lesson, starts the view afresh too
    centre: tuple[float, float] | None = None  # the row and column in the middle, if not the chosen pixel
    wipe: float = 0.5


class Why(NamedTuple):
    """The chosen pixel's arithmetic. Without `html` it is shut, and the viewer offers to open it."""

    html: str = ""
    channel: str | None = None
    landmarks: dict[str, tuple[int, int]] | None = None
    step: int = 1  # of a chain
    steps: int = 1


class Area(NamedTuple):
    """Lets the user drag a rectangle. `box` is its top, left, height and width, while one is shown."""

    box: tuple[int, ...] | None = None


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
    by_key: dict[str, _Browser] = field(default_factory=dict)


def opening(scene: Scene, left: str, right: str, among: Sequence[Pane | Layer]) -> Opening:
    """The page's usual two panes, unless the link asks for others."""
    asked, names = scene.experiment, [each.name for each in among]
    lesson = lesson_of(asked["lesson"])
    if lesson and state.session().page not in lesson.pages:  # its view is of its own page's evidence
        return Opening(left, right)
    centre = asked["view.row"], asked["view.col"]
    return Opening(
        asked["view.left"] if asked["view.left"] in names else left,
        asked["view.right"] if asked["view.right"] in names else right,
        asked["view.mode"],
        zoom=asked["view.zoom"],
        centre=None if None in centre else centre,
        wipe=asked["view.wipe"],
        rings=asked["view.rings"],
        occasion=asked["lesson"],
    )


def _notes(scene: Scene, figures: Sequence[Figure], is_window: bool) -> str:
    notes = []
    if scene.is_swamped:
        notes.append("This noise is larger than the picture's whole range: choose a far weaker one.")
    if scene.stretch:
        notes.append(
            f"Display stretch: {scene.stretch[0]:g} is shown as black and "
            f"{scene.stretch[1]:g} as white; the values are unchanged."
        )
    if scene.alpha is not None:
        notes.append("Transparent and missing parts are shown on a grey checkerboard.")
    if scene.source.is_large and not is_window:
        notes.append(f"Pictures and scores cover {scene.coverage}, pixel for pixel.")
    if any(each.value == "undefined" for each in figures):
        notes.append(NO_SSIM)
    return " ".join(notes)


def _browser(key: str, start: Opening | None) -> _Browser:
    browsers = state.part(_Browsers).by_key
    if key not in browsers or browsers[key].opening != start:
        browsers[key] = _Browser(start, list(start[:2]) if start else [], bool(start and start.rings))
    return browsers[key]


def window_of(key: str, opening: Opening, source: Source) -> tuple[slice, slice]:
    """The part of a picture that the browser needs. At first it is the middle."""
    size = source.size
    if not source.is_large:
        return np.s_[0 : size[0], 0 : size[1]]
    middle = [(length - side) // 2 for length, side in zip(size, _FIRST_WINDOW, strict=True)]
    window = _browser(key, opening).window or (*middle, *_FIRST_WINDOW)

    def along(axis: int) -> slice:
        side = min(max(window[axis + 2], 1), size[axis], _LARGEST_WINDOW[axis])
        start = min(max(window[axis], 0), size[axis] - side)
        return slice(start, start + side)

    return along(0), along(1)


def prepare(
    key: str,
    scene: Scene,
    panes: Sequence[Pane | Layer],
    *,
    opening: Opening | None = None,
    figures: Sequence[Figure] = (),
    pixel: tuple[int, int] | None = None,
    why: Why | None = None,
    area: Area | None = None,
    on_wave: Callable[[tuple[float, float], int], None] | None = None,
    crop: tuple[slice, slice] = np.s_[0:, 0:],
    is_window: bool = False,
) -> Callable[[], None]:
    """The viewer, packed; calling it draws it.

    With an `opening`, two panes fill the viewer's container; with none, all are shown in a grid.

    With `pixel` or `why`, a click sets the experiment's pixel. `crop` is the part of the scene in the
    panes. Scores and arithmetic travel with their pictures, so that none runs ahead of another.

    `on_wave` is given the frequency that was clicked in a spectrum, and the click's reach in pixels.

    With `is_window`, the user moves over the whole picture. The scene holds the part from `window_of`.
    """
    browser = _browser(key, opening)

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
                on_wave((round(down, 6), round(across, 6)), min(max(reach, 1), 32))

    header: dict[str, Any] = {
        "key": key,
        "opening": opening and opening._asdict(),
        "catalogue": [{"name": each.name, "title": each.title} for each in panes],
        "figures": [each._asdict() for each in figures],
        "origin": [start + part.start for start, part in zip(scene.origin, crop, strict=True)],
        "pixel": pixel and (pixel[0] - crop[0].start, pixel[1] - crop[1].start),
        "why": why and why._asdict(),
        "area": area and area._asdict(),
        "takesWaves": on_wave is not None,
        "notes": _notes(scene, figures, is_window),
        "whole": {"size": scene.source.size, "largest": _LARGEST_WINDOW} if is_window else None,
    }
    sent = [
        made(each) for each in panes if isinstance(each, Pane) or not opening or each.name in browser.layers
    ]
    if not any(each.readout.get("isSpectrum") for each in sent):
        on_wave = None  # Streamlit keeps the callbacks, and this one holds the pictures
    alpha = None if scene.alpha is None else scene.alpha[crop]
    data, held = pack(sent, alpha, browser.rings, header, browser.held)

    def draw() -> None:
        _viewer(
            key=key, data=data, on_wanted_change=ask, on_settings_change=change, on_wave_change=click_wave
        )
        browser.held = held

    return draw


def in_view(key: str, panes: Sequence[Pane | Layer]) -> list[Pane]:
    """The pictures, and those of the maps that the viewer shows now."""
    shown = state.part(_Browsers).by_key[key].layers
    return [
        made(each)
        for each in panes
        if each.name in shown or (isinstance(each, Pane) and each.values is not None)
    ]


def show(key: str, scene: Scene, panes: Sequence[Pane | Layer], **how: Any) -> None:
    prepare(key, scene, panes, **how)()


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
