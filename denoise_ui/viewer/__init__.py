"""The picture viewer and the region picker: inline components, with no build step."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import streamlit as st

from .. import state
from ..experiment.scene import Scene
from .packing import data_url, pack
from .panes import Pane, for_display


def _read(*names: str) -> str:
    return "\n".join((Path(__file__).parent / name).read_text(encoding="utf-8") for name in names)


# An inline module cannot import its neighbours, so the viewer's files are joined.
_viewer = st.components.v2.component(
    "denoise_viewer",
    html=_read("viewer.html"),
    css=_read("viewer.css"),
    js=_read("pictures.js", "drawing.js", "gestures.js", "viewer.js"),
)
_region = st.components.v2.component("denoise_region", css=_read("region.css"), js=_read("region.js"))


def show(
    key: str,
    scene: Scene,
    panes: Sequence[Pane],
    layers: Sequence[Pane] = (),
    *,
    mode: str = "side",
    pixel: tuple[int, int] | None = None,
    crop: tuple[slice, slice] = np.s_[0:, 0:],
    close_up: bool = False,
    above: Callable[[], object] = lambda: None,
) -> None:
    """One of `layers` at a time is shown after the panes. With `pixel`, the choice of pixel is kept.

    `crop` says which part of the scene the panes cover. A `close_up` has no toolbar.
    `above` draws once the pictures are ready, so that scores never run ahead of their pictures.
    """
    notes = []
    if scene.stretch:
        notes.append(
            f"Display stretch: {scene.stretch[0]:g} is shown as black and "
            f"{scene.stretch[1]:g} as white; the values are unchanged."
        )
    if scene.alpha is not None:
        notes.append("Transparent parts are shown on a grey checkerboard.")
    if scene.source.is_large:
        notes.append(f"Pictures and scores cover {scene.coverage}, pixel for pixel.")
    settings = {
        "origin": [start + part.start for start, part in zip(scene.origin, crop, strict=True)],
        "mode": mode,
        "pixel": pixel and (pixel[0] - crop[0].start, pixel[1] - crop[1].start),
        "closeUp": close_up,
        "notes": " ".join(notes),
    }
    data = pack(panes, layers, None if scene.alpha is None else scene.alpha[crop], settings)

    def choose() -> None:
        if pixel is not None and (chosen := st.session_state[key].get("chosen")):
            state.change({"row": chosen[0], "col": chosen[1]})

    above()
    _viewer(key=key, data=data, on_chosen_change=choose)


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
    st.caption(
        "A large picture is worked on a region at a time, because "
        "shrinking it would remove noise. Drag the frame."
    )
    _region(key="region_picker", data=data, on_moved_change=move)
