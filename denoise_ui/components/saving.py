"""Downloading a result as the file that it came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import streamlit as st

import denoise_core as dc

from ..experiment import state
from ..rendering.text import plain
from ..server import memory
from .sheet import download
from .widgets import bound

SUFFIXES = {"PNG": ".png", "TIFF": ".tif"}


@dataclass
class Saving:
    format: str | None = None  # None: as it came
    keep_location: bool = False

    def format_for(self, picture: dc.Picture, is_stack: bool) -> tuple[str, str]:
        """The format and its suffix. Of the other two, only TIFF holds a stack."""
        if self.format in (None, picture.format) or (self.format == "PNG" and is_stack):
            return picture.format, picture.suffix
        return self.format, SUFFIXES[self.format]


def encode(planes: Sequence[dc.Picture], format: str, saving: Saving) -> bytes:
    return memory.retrying_with_more_memory(
        lambda: dc.encode_image(list(planes), format, effort=3, keep_location=saving.keep_location)
    )


def saving_controls(own: str, others: Sequence[str], has_location: bool) -> Saving:
    """`own` names the format that the picture came in."""
    saving = state.part(Saving)

    def choose(name: str) -> None:
        saving.format = None if name == own else name

    options = list(dict.fromkeys([own, *others]))
    chosen = saving.format if saving.format in options else own
    binding = bound(f"save_as.{'.'.join(options)}", chosen, choose, argument="default")
    st.segmented_control("Save as", options, required=True, label_visibility="collapsed", **binding)
    if has_location:
        keep = bound("keep_location", saving.keep_location, lambda on: setattr(saving, "keep_location", on))
        st.checkbox("Keep where it was taken (GPS)", **keep)
    return Saving(saving.format, saving.keep_location)


def save_picture(planes: Sequence[dc.Picture], stem: str, label: str, is_ready: bool = True) -> None:
    """The download of a picture or of all its planes, a choice of format, and what that file will lack."""
    first, button = planes[0], st.container()
    is_stack = len(planes) > 1 or (not is_ready and len(first.planes) > 1)
    saving = saving_controls(first.format, ["TIFF"] if is_stack else list(SUFFIXES), first.has_location)
    format, suffix = saving.format_for(first, is_stack)
    with button:
        download_button(
            f"{label} ({format})", stem + suffix, lambda: encode(planes, format, saving), is_ready
        )
    if is_ready and (lost := dc.losses(list(planes), format, keep_location=saving.keep_location)):
        st.caption(plain(" ".join(lost)))


def download_button(label: str, name: str, make: Callable[[], bytes], is_ready: bool) -> None:
    download(label, name, make, key="whole", type="primary", width="stretch", disabled=not is_ready)
