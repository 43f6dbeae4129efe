"""PBM, PGM and PPM. Pillow would read deep colour at 8 bits."""

import io
import re
from dataclasses import replace

import numpy as np
from PIL import PpmImagePlugin

from ..decoded import Decoded, Plane
from ..limits import check_count
from ..metadata import Metadata
from ..scale import ONE_BIT, to_pixels
from . import WriteRequest, pillow

_HEADER = re.compile(rb"P([2356])" + rb"(?:\s|#[^\r\n]*+)++(\d++)" * 3 + rb"\s")
_BITS_HEADER = re.compile(rb"P[14](?:\s|#[^\r\n]*+)++")
_MOST_COMMENTS = 10_000


def read_planes(data: bytes) -> list[Plane]:
    header = _HEADER.match(data) or _BITS_HEADER.match(data)
    end = header.end() if header and data[1:2] in b"456" else None  # in a text file they may stand anywhere
    check_count(data.count(b"#", 0, end), _MOST_COMMENTS, "comments")
    plane = _plane(data)
    comments = re.findall(rb"#[^\r\n]*", header[0]) if header else []
    return [replace(plane, decode=lambda: replace(plane.decode(), metadata=Metadata(text=comments)))]


def _plane(data: bytes) -> Plane:
    header = _HEADER.match(data)
    if header is None or int(header[4]) <= 255:
        return _shallow(data, int(header[4]) if header else 255)
    kind, width, height, white = map(int, header.groups())
    shape = (height, width, 3 if kind in (3, 6) else 1)

    def decode() -> Decoded:
        count, notes = width * height * shape[2], list[str]()
        if kind < 5:
            words = re.finditer(rb"\S+", re.sub(rb"#[^\r\n]*", b"", data[header.end() :]))
            values = np.fromiter((int(word[0]) for word in words), np.uint16, count)
        else:
            values = np.frombuffer(data, ">u2", count, header.end())
        colours, scale, _ = to_pixels(values.reshape(shape), white.bit_length(), notes, white=white)
        return Decoded(colours, notes=notes, scale=scale)

    if white > 65535:
        raise ValueError(f"its white is {white}")
    return Plane(width, height, 5 * shape[2], decode)


def _shallow(data: bytes, white: int) -> Plane:
    image = PpmImagePlugin.PpmImageFile(io.BytesIO(data))

    def decode() -> Decoded:
        notes = [] if white == 255 else [f"Values up to {white} expanded to the full range."]
        return Decoded(
            pillow.pixels_of(image, notes), notes=notes, scale=ONE_BIT if image.mode == "1" else None
        )

    return Plane(*image.size, 10, decode)


def write(saving: WriteRequest) -> bytes:
    values, scale = np.atleast_3d(saving.values()), saving.pictures[0].origin.scale
    white = np.iinfo(values.dtype).max
    if scale and scale.bits > 8 and saving.is_same_format and white > 255:
        values, white = scale.values(values, None), int(scale.white)
    kind, comments = b"P5" if values.shape[2] == 1 else b"P6", saving.metadata.text * saving.is_same_format
    header = b"\n".join([kind, *comments, f"{values.shape[1]} {values.shape[0]}\n{white}\n".encode()])
    return header + values.astype(values.dtype.newbyteorder(">"), copy=False).tobytes()
