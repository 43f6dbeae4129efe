"""Downloading a result, as the file that it came from or in another format."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import streamlit as st

import denoise_core as dc
from denoise_core import support
from denoise_files.figures import for_display

from ..experiment import state
from ..rendering.text import file_size, plain
from ..server import cache
from . import report_storage
from .downloads import download
from .widgets import bound

_early_clicks = st.components.v2.component(
    "denoise_early_clicks",
    js=report_storage.NOTICES.read_text(encoding="utf-8")
    + Path(__file__).with_name("early_clicks.js").read_text(encoding="utf-8"),
)
SUFFIXES = {"PNG": ".png", "JPEG": ".jpg", "TIFF": ".tif"}


@dataclass
class Saving:
    format: str | None = None  # None stands for the format that the picture came in
    keep_location: bool = False


class Output(NamedTuple):
    """A file that is ready to be encoded."""

    planes: list[dc.Picture]
    format: str
    suffix: str
    notes: list[str]  # what it lacks
    keep_location: bool

    def encode(self) -> bytes:
        return dc.encode_image(self.planes, self.format, effort=3, keep_location=self.keep_location)


def output_for(planes: Sequence[dc.Picture], saving: Saving, shown: int = 0) -> Output:
    """A JPEG holds only the plane that is `shown`. A stack that PNG cannot hold keeps its own format."""
    first, notes, is_stack = planes[0], [], len(planes) > 1 and not planes[0].fits("PNG")
    format, suffix = first.format, first.suffix
    if saving.format and saving.format != format and not (saving.format == "PNG" and is_stack):
        format, suffix = saving.format, SUFFIXES[saving.format]
    if format == "JPEG":
        planes = [planes[shown]]
        seen = planes[0].in_srgb() if planes[0].pixels.itemsize > 1 else planes[0]
        if used := support.narrow_range(seen.pixels):  # it would otherwise be nearly black
            pixels = for_display(seen.pixels, used.darkest, used.brightest)
            planes = [replace(seen.with_pixels(pixels), origin=replace(seen.origin, scale=None))]
            notes.append("The JPEG has 8 bits, and its contrast is stretched. TIFF keeps the values.")
    notes += dc.losses(list(planes), format, keep_location=saving.keep_location)
    return Output(list(planes), format, suffix, notes, saving.keep_location)


def saving_controls(own: str, others: Sequence[str], has_location: bool) -> Saving:
    """`own` names the format that the picture came in."""
    saving = state.lasting(Saving)

    def choose(name: str) -> None:
        saving.format = None if name == own else name

    options = list(dict.fromkeys([own, *others]))
    chosen = saving.format if saving.format in options else own
    binding = bound(f"save_as.{'.'.join(options)}", chosen, choose, argument="default")
    st.segmented_control("Save as", options, required=True, label_visibility="collapsed", **binding)
    if has_location:
        keep = bound("keep_location", saving.keep_location, lambda on: setattr(saving, "keep_location", on))
        st.checkbox("Keep where it was taken (GPS)", **keep)
    return replace(saving)


def save_picture(
    picture: dc.Picture, planes: Sequence[dc.Picture] | None, stem: str, label: str, key: str
) -> None:
    """The download of the results for `picture`'s file, a choice of format, and the file's size.

    `planes` is None until the results are ready. `key` identifies them in the cache.
    """
    button = st.container()
    has_png = len(picture.planes) == 1 or len(planes or ()) == 1 or picture.fits("PNG")
    others = [name for name in SUFFIXES if name != "PNG" or has_png]
    saving = saving_controls(picture.format, others, picture.has_location)
    shown = next((at for at, each in enumerate(planes or ()) if each.plane == picture.plane), 0)
    # Until the results are ready, only the format matters, and two planes stand for any stack.
    output = output_for(planes or [picture] * min(len(picture.planes), 2), saving, shown)

    def make() -> bytes:
        return cache.get_or_compute(cache.digest("file", key, saving, shown), output.encode)

    with button:
        download_button(f"{label} ({output.format})", stem + output.suffix, make, planes is not None)
    if planes is not None:
        try:
            st.caption(plain(" ".join([f"The file has {file_size(len(make()))}.", *output.notes])))
        except ValueError as error:
            st.error(plain(str(error)))


def hold_early_clicks() -> None:
    """Once on a page. A click on `download_button` waits until the file has the latest settings."""
    _early_clicks(key="early-clicks")


def download_button(label: str, name: str, make: Callable[[], bytes], is_ready: bool) -> None:
    download(label, name, make, key="whole", type="primary", width="stretch", disabled=not is_ready)
