"""Writing GIF. Each frame gets a palette of its own, so up to 256 colours stay exact."""

import struct

import numpy as np
from PIL import GifImagePlugin, Image

from denoise_core import Array

from . import WriteRequest
from .pillow import read_planes as read_planes

_TO_BACKGROUND = 2  # a frame is cleared before the next, or it would show through that one's holes


def write(saving: WriteRequest) -> bytes:
    """Frames are written one by one, because Pillow's `save` would merge equal frames."""
    first = saving.pictures[0]
    parts = [b"GIF89a", struct.pack("<HHBxx", *first.pixels.shape[1::-1], 0xF0), bytes(6)]
    loops = first.origin.timing[1] if first.origin.timing else 1
    if loops != 1 or (saving.is_same_format and b"NETSCAPE2.0" in first.origin.data):
        parts.append(b"!\xff\x0bNETSCAPE2.0" + struct.pack("<BBHx", 3, 1, min(loops, 65535)))
    has_holes = any(each.alpha is not None and each.alpha.min() < 128 for each in saving.pictures)
    for picture in saving.pictures:
        hidden = np.zeros(picture.pixels.shape[:2], bool) if picture.alpha is None else picture.alpha < 128
        indices, palette = _indexed(picture.pixels, hidden, 256 - has_holes)
        frame = Image.fromarray(indices)
        frame.putpalette(palette.tobytes() + bytes(3 * has_holes))
        options = {"transparency": len(palette), "disposal": _TO_BACKGROUND} if has_holes else {}
        duration = min(round(picture.origin.timing[0], -1), 655_350) if picture.origin.timing else 0
        parts += GifImagePlugin.getdata(frame, (0, 0), duration=duration, include_color_table=True, **options)
    return b"".join([*parts, b";"])


def _indexed(pixels: Array, hidden: Array, most: int) -> tuple[Array, Array]:
    """The indices and the (colours, 3) palette. Hidden pixels get the index after the last colour."""
    visible = np.broadcast_to(np.atleast_3d(pixels), (*hidden.shape, 3))[~hidden]
    _, firsts, chosen = np.unique(visible @ [65536, 256, 1], return_index=True, return_inverse=True)
    palette = visible[firsts]
    if len(palette) > most:  # without dithering, which would add noise again
        reduced = Image.fromarray(visible[None]).quantize(most, Image.Quantize.MEDIANCUT, kmeans=2)
        chosen = np.asarray(reduced)[0]
        palette = np.array(reduced.getpalette(), np.uint8).reshape(-1, 3)[:most]
    indices = np.full(hidden.shape, len(palette) % 256, np.uint8)
    indices[~hidden] = chosen
    return indices, palette
