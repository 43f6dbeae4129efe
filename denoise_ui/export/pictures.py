"""Single panes as picture files."""

from collections.abc import Callable, Sequence
from functools import partial

import denoise_core as dc

from ..blocks import Download
from ..experiment.scene import Scene
from ..rendering.panes import LazyPane, Pane, made
from ..rendering.text import plain


def picture_files(
    scene: Scene,
    pane: Pane | LazyPane,
    group: str,
    crop: tuple[slice, slice] | None = None,
    style: str = "tertiary",
) -> list[Download]:
    """As PNG, and as TIFF where the file needs it. A label says if it holds a region, or loses anything."""

    def file(format: str, suffix: str, make: Callable[[], bytes], losses: Sequence[str] = ()) -> Download:
        title = ": ".join(filter(None, (getattr(pane, "row", ""), pane.title)))
        label, name = f"{plain(title)}{scene.region_note} ({format})", pane.name + suffix
        return Download(label, scene.file_name(name), make, f"{group}.{name}", plain(" ".join(losses)), style)

    if not isinstance(pane, Pane) or pane.values is None:
        return [file("PNG", ".png", lambda: dc.encode_image(made(pane).as_rgb()))]
    picture, formats = scene.as_picture(pane.values, crop), [("PNG", ".png")]
    if pane.values.itemsize > 1 or picture.format == "TIFF":
        formats.insert(1 if picture.fits("PNG") else 0, ("TIFF", ".tif"))
    return [
        file(format, suffix, partial(dc.encode_image, picture, format), dc.losses(picture, format))
        for format, suffix in formats
    ]
