"""Results that other tools made of the noisy picture."""

import streamlit as st

import denoise_core as dc
import denoise_files

from ..components import uploads
from ..components.downloads import download
from ..experiment.scene import Scene, Source, like
from ..rendering.text import plain
from ..sections.filtering import GalleryItem
from ..server import cache

_SLOT, _MOST = "outside", 4


def _owner(scene: Scene) -> str:
    return scene.source.upload or scene.source.name


def _results(scene: Scene) -> list[uploads.Kept]:
    return [each for each in uploads.slot_of(_SLOT).gathered if each.owner == _owner(scene)]


def outside_items(scene: Scene) -> list[GalleryItem]:
    """Those that were made from this scene's noisy picture."""
    results = _results(scene)
    noisy = cache.digest(scene.noisy) if results else None
    return [
        GalleryItem(f"outside-{index}", f"Outside: {each.name}", _comparable(each.value.picture, scene)[0])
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
        _comparable(source.picture, scene)  # it may refuse the picture's scale
        slot, new = uploads.slot_of(_SLOT), uploads.kept(_SLOT, source, _owner(scene), noisy)
        own = [*(each for each in _results(scene) if each.name != source.name), new][-_MOST:]
        slot.gathered = [each for each in slot.gathered if each.owner != new.owner] + own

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
        uploads.picture_uploader(_SLOT, "The other tool's result", accept, holds=False)
    for each in results:
        stale = "was made from another noisy picture; restore those settings to see it."
        if note := _comparable(each.value.picture, scene)[1] if each.made_from == noisy else stale:
            st.caption(plain(f"{each.name} {note}"))
    if results:
        uploads.forget_button(_SLOT, "Forget outside results")
