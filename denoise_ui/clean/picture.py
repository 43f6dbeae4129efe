"""Before and after in the viewer, as a window that moves over the whole picture."""

import zlib
from dataclasses import replace

import numpy as np
import streamlit as st

import denoise_core as dc
from denoise_core.support import Method
from denoise_files import Cleaned
from denoise_files.cleaning import Region
from denoise_files.figures import for_display

from ..blocks import Pictures
from ..components import viewer, waiting
from ..experiment import cleaning
from ..experiment.scene import Scene, Source
from ..experiment.settings import Cleaning, Experiment
from ..export.report import Addition
from ..rendering import maps, panes

_OVERVIEW = 1024  # pixels along the longer side, at most
_MOST_GAIN = 8
_VISIBLE = 24  # grey levels; what was removed is amplified to about this root mean square


def _opening(source: Source) -> panes.Opening:
    """It opens at 1:1, since shrinking would hide the noise. The planes of a file share their view."""
    occasion = zlib.crc32(repr((source.name, source.size)).encode())
    return panes.Opening("before", "after", mode="wipe", zoom=1, occasion=occasion)


def region_in_view(source: Source) -> Region:
    return viewer.window_of("Clean", _opening(source), source)


def before_and_after(
    source: Source, settings: Cleaning, whole: dc.Picture | None
) -> tuple[Cleaned, Pictures]:
    """Draw the viewer, and return the cleaned part and the block. The part is cut from `whole`, if ready."""
    region = region_in_view(source)
    with st.container(key="status"), waiting.while_compiling("Cleaning"):
        cleaned = cleaning.subject_of(source).cleaned(settings, region, whole)
    scene = _scene(source, region)
    before_pane = _pane(scene, "before", scene.given, source.picture)
    after_pane = _pane(scene, "after", cleaning.as_shown(cleaned.picture, scene.given), whole)
    removed = np.subtract(before_pane.shown, after_pane.shown, dtype=np.float32)
    gain = int(np.clip(_VISIBLE / max(np.sqrt(np.mean(removed**2)), 1), 1, _MOST_GAIN))
    removed_layer = maps.signed(scene, "removed", "Removed", before_pane, after_pane, gain)
    with st.container(key="view"):
        shown = (before_pane, after_pane, removed_layer)
        caption = f"T{source.in_words[1:]}, before and after automatic cleaning."
        viewer.show(
            pictures := Pictures("Clean", scene, shown, _opening(source), caption=caption, is_window=True)
        )
    return cleaned, pictures


def add_to_report(pictures: Pictures, verdict: str, method: Method, addition: Addition) -> None:
    """The part that is in view, before and after."""
    settings = [
        *pictures.scene.setting["Picture"],
        ("Automatic cleaning", f"{verdict} Filter: {method.full_label}."),
    ]
    addition.add([pictures], settings)


def _scene(source: Source, region: Region) -> Scene:
    return Scene(Experiment({"already_noisy": True}), source, region=region)


def _pane(scene: Scene, name: str, part: dc.Array, whole: dc.Picture | None) -> panes.Pane:
    pane = panes.picture(scene, name, name.capitalize(), part)
    if whole is None or not scene.source.is_large:
        return pane
    step = -(-max(scene.source.size) // _OVERVIEW)
    overview = cleaning.as_shown(whole.part(np.s_[::step, ::step]), scene.given)
    return replace(pane, overview=for_display(overview, *scene.display_range))
