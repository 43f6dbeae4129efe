"""How pictures reach the browser: always as PNG, since `st.image` would resize them and send JPEG."""

import base64
import json
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

import denoise_core as dc
from denoise_core import Array

from ..server import cache
from .panes import Pane


def _png(key: str, image: Array, alpha: Array | None = None) -> bytes:
    return cache.get_or_compute(key, lambda: dc.encode_image(image, "PNG", alpha, effort=1))


def data_url(image: Array, alpha: Array | None = None) -> str:
    png = _png(cache.digest("png", image, alpha), image, alpha)
    return "data:image/png;base64," + base64.b64encode(png).decode()


def _byte_planes(numbers: Array) -> Array:
    """A canvas holds 8 bits, so each byte of a uint16 or a float32 gets a picture, the highest on top."""
    stored = numbers.astype(">f4" if numbers.dtype.kind == "f" else ">u2", order="C")
    return np.concatenate(list(np.moveaxis(stored[..., None].view(np.uint8), -1, 0)))


def pack(
    panes: Sequence[Pane],
    alpha: Array | None,
    with_rings: bool,
    header: dict[str, Any],
    held: Collection[str],
) -> tuple[bytes, set[str]]:
    """A JSON header, a newline, then the PNGs that the browser does not hold; and the digests of all.

    Raw bytes save both ends megabytes of base64 and JSON, which cost more than the filter does.
    """
    images: dict[str, Array] = {}

    def attach(image: Array) -> str:
        images[key := cache.digest("png", image, None)] = image
        return key

    def describe(pane: Pane) -> dict[str, Any]:
        entry: dict[str, Any] = {
            "name": pane.name,
            "title": pane.title,
            "caption": pane.caption,
            "colour": pane.colour,
            "grey": pane.shown.ndim == 2,
            "isPicture": pane.values is not None,
            "image": attach(pane.shown),
            "overview": None if pane.overview is None else attach(pane.overview),
            "hasRings": pane.rings is not None,
            "rings": attach(pane.rings()) if pane.rings and with_rings else None,
            "palette": None if pane.palette is None else pane.palette.ravel().tolist(),
            "scale": pane.scale and pane.scale._asdict(),
        }
        numbers = pane.values if pane.numbers is None else pane.numbers
        if numbers is not None and numbers.dtype != np.uint8:
            entry["exact"], entry["isFloat"] = attach(_byte_planes(numbers)), numbers.dtype.kind == "f"
            entry["digits"] = 3 * entry["isFloat"]
        return entry | pane.readout

    header = header | {
        "panes": list(map(describe, panes)),
        "alpha": None if alpha is None else attach(dc.convert(alpha, np.uint8)),
    }
    files = {key: _png(key, image) for key, image in images.items() if key not in held}
    header["files"] = [(key, len(data)) for key, data in files.items()]
    return b"".join([json.dumps(header).encode(), b"\n", *files.values()]), set(images)


def header_of(packed: bytes) -> dict[str, Any]:
    return json.loads(packed.partition(b"\n")[0])


def unpack(packed: bytes, known: dict[str, bytes] | None = None) -> dict[str, Array]:
    """Each pane by name: the browser's side of `pack`, for checking it. `known` keeps the files so far."""
    header, files, start = header_of(packed), {} if known is None else known, packed.index(b"\n") + 1
    for key, length in header["files"]:
        files[key], start = packed[start : start + length], start + length
    return {pane["name"]: dc.read_image(files[pane["image"]]).pixels for pane in header["panes"]}
