"""Results that other tools made of the noisy picture."""

from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakKeyDictionary

import streamlit as st

import denoise_core as dc
import denoise_files

from ..components import uploads
from ..components.downloads import download
from ..experiment import state
from ..experiment.scene import Scene, Source, like
from ..rendering.text import plain
from ..sections.filtering import GalleryItem
from ..server import cache

_MOST = 4


class _Result(NamedTuple):
    name: str
    made_from: str  # the digest of its noisy picture
    pixels: dc.Array  # on that picture's scale
    note: str


@dataclass
class _Outside:
    """The results go when their source is forgotten."""

    of: WeakKeyDictionary[Source, list[_Result]] = field(default_factory=WeakKeyDictionary)


def _results(scene: Scene) -> list[_Result]:
    return state.part(_Outside).of.setdefault(scene.source, [])


def outside_items(scene: Scene) -> list[GalleryItem]:
    """Those that were made from this scene's noisy picture."""
    results = _results(scene)
    noisy = cache.digest(scene.noisy) if results else None
    return [
        GalleryItem(f"outside-{index}", f"Outside: {each.name}", each.pixels)
        for index, each in enumerate(results, 1)
        if each.made_from == noisy
    ]


def _comparable(picture: dc.Picture, scene: Scene) -> tuple[dc.Array, str]:
    """The pixels on the noisy picture's scale, and what was done to get them there."""
    pixels, noisy = picture.pixels, scene.as_picture(scene.noisy)
    if denoise_files.needs_rescaling(picture, noisy):
        found = denoise_files.rescaled(picture, noisy)
        count = found.count_beyond if noisy.pixels.dtype.kind != "f" else 0
        note = f" {count:,} values beyond its black and white were clipped." if count else ""
        return like(found.pixels(noisy.pixels.dtype), noisy.pixels), f"is on the noisy picture's scale.{note}"
    is_alike = (pixels.dtype, pixels.ndim) == (noisy.pixels.dtype, noisy.pixels.ndim)
    note = "" if is_alike else "was converted to the noisy picture's depth and channels."
    return like(pixels, noisy.pixels), note


def outside_result(scene: Scene) -> None:
    results, noisy, shape = _results(scene), cache.digest(scene.noisy), scene.noisy.shape

    def accept(source: Source) -> None:
        uploads.require_size(source, shape, "the noisy picture")
        if len(source.picture.planes) > 1:
            raise ValueError(
                "It has several slices, channels, pages or frames. Save the result as one picture."
            )
        others = [each for each in results if each.name != source.name]
        results[:] = [*others, _Result(source.name, noisy, *_comparable(source.picture, scene))][-_MOST:]

    st.subheader("Outside result", anchor=False)
    st.caption(
        "Download the noisy picture, clean it in any other tool, and upload what that "
        "gives: it joins the table and the pictures."
    )
    save, load = st.columns([1, 2], vertical_alignment="bottom")
    with save:
        download(
            f"Noisy picture{scene.region_note} (PNG)",
            scene.file_name("noisy.png"),
            lambda: dc.encode_image(scene.as_picture(scene.noisy)),
            "outside.noisy",
            type="secondary",
        )
    with load:
        uploads.picture_uploader("outside", "The other tool's result", accept)
        uploads.hold("outside", None)  # `results` holds it
    for each in results:
        stale = "was made from another noisy picture; restore those settings to see it."
        if note := each.note if each.made_from == noisy else stale:
            st.caption(plain(f"{each.name} {note}"))
    if results:
        uploads.forget_button("outside", "Forget outside results", results.clear)
