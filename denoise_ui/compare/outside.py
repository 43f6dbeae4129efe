"""Results that other tools made of the noisy picture."""

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import streamlit as st

import denoise_core as dc

from ..components import uploads
from ..components.gallery import Entry
from ..components.sheet import download
from ..experiment import state
from ..experiment.scene import Scene, Source, like
from ..rendering.text import plain
from ..server import cache

_MOST = 4


@dataclass
class _Outside:
    """Results with the digest of their noisy picture. They go when their source is forgotten."""

    of: WeakKeyDictionary[Source, list[tuple[str, Source]]] = field(default_factory=WeakKeyDictionary)


def _results(scene: Scene) -> list[tuple[str, Source]]:
    return state.part(_Outside).of.setdefault(scene.source, [])


def outside_entries(scene: Scene) -> list[Entry]:
    """Those that were made from this scene's noisy picture."""
    results = _results(scene)
    noisy = cache.digest(scene.noisy) if results else None
    return [
        Entry(f"outside-{index}", f"Outside: {source.name}", like(source.picture.pixels, scene.noisy))
        for index, (made_from, source) in enumerate(results, 1)
        if made_from == noisy
    ]


def outside_result(scene: Scene) -> None:
    results, noisy, shape = _results(scene), cache.digest(scene.noisy), scene.noisy.shape

    def accept(source: Source) -> None:
        uploads.require_size(source, shape, "the noisy picture")
        if not source.picture.fits("PNG"):
            raise ValueError(
                "It has several slices, no-data, or values beyond black and white, so it cannot be set "
                "against the clean picture. Save the result as PNG."
            )
        others = [each for each in results if each[1].name != source.name]
        results[:] = [*others, (noisy, source)][-_MOST:]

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
    for made_from, source in results:
        pixels = source.picture.pixels
        if made_from != noisy:
            note = "was made from another noisy picture; restore those settings to see it"
            st.caption(plain(f"{source.name} {note}."))
        elif (pixels.dtype, pixels.ndim) != (scene.noisy.dtype, scene.noisy.ndim):
            st.caption(plain(f"{source.name} was converted to the noisy picture's depth and channels."))
    if results:
        uploads.forget_button("outside", "Forget outside results", results.clear)
