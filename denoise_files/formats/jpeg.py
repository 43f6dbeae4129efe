"""JPEG, at 8 or 12 bits. libjpeg fills a truncated file with grey, so truncation is detected here."""

import re
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import imagecodecs
import numpy as np

from denoise_core import Array

from ..decoded import Decoded, Plane
from ..limits import unsupported
from ..metadata import INCH, NO_UNIT, resolution
from ..scale import to_pixels
from . import Saving

QUALITY = 95
_JFIF, _EXIF, _PROFILE, _PHOTOSHOP, _COMMENT, _SCAN, _END = 0xE0, 0xE1, 0xE2, 0xED, 0xFE, 0xDA, 0xD9
_SEQUENTIAL, _PROGRESSIVE, _LOSSLESS = (0xC0, 0xC1, 0xC9), (0xC2, 0xCA), (0xC3,)
_OTHER_KINDS = dict.fromkeys(
    (0xC5, 0xC6, 0xC7, 0xCB, 0xCD, 0xCE, 0xCF), "Hierarchical or lossless arithmetic JPEG"
)
_OTHER_KINDS[0xF7] = "JPEG-LS"
_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd9-\xfe]")  # all but restarts, which lie among the pixels
_MOST_SEGMENTS = 5000

Segments = list[tuple[int, bytes]]


def read_planes(data: bytes) -> list[Plane]:
    segments = list(_segments(data))
    for marker, _ in segments:
        if marker in _OTHER_KINDS:
            raise unsupported(_OTHER_KINDS[marker])
    frames = [each for each in segments if each[0] in _SEQUENTIAL + _PROGRESSIVE + _LOSSLESS]
    if not frames or not any(marker == _SCAN for marker, _ in segments):
        raise EOFError("it ends before its pixels")
    kind, frame = frames[0]
    bits, height, width, channels = struct.unpack_from(">BHHB", frame)
    if channels not in (1, 3, 4):
        raise unsupported(f"JPEG with {channels} channels")

    def decode() -> Decoded:
        notes = []
        if segments[-1][0] == _END:
            values = _values(data, channels)
        elif _has_every_scan(segments, kind, channels):
            values = _values_without_end(data, channels)
            notes.append("The file's end marker is missing, but its pixels are whole.")
        else:
            raise EOFError("its pixel data is incomplete")
        colours, scale, _ = to_pixels(values.reshape(height, width, channels), bits, notes)
        if channels == 4:  # ink is stored with 0 as full
            np.invert(colours, out=colours)
        return _described(Decoded(colours, notes=notes, scale=scale), segments)

    size = channels * (1 if bits <= 8 else 2)
    in_several_scans = sum(marker == _SCAN for marker, _ in segments) > 1  # holds 2 bytes a coefficient
    return [Plane(width, height, 1 + size + max(size, 2 * channels * in_several_scans), decode)]


def _segments(data: bytes) -> Iterator[tuple[int, bytes]]:
    position = 2
    for _ in range(_MOST_SEGMENTS):
        if not (found := _MARKER.search(data, position)):
            return
        marker, start = found[0][1], found.end()
        position = start + max(int.from_bytes(data[start : start + 2]), 2)
        if marker == _END:
            yield marker, data[start : start + 2**12]  # the start of what follows the picture
            return
        if position > len(data):
            return
        yield marker, data[start + 2 : position]
    raise ValueError(f"it has over {_MOST_SEGMENTS} segments")


def _values(data: bytes, channels: int) -> Array:
    options: dict[str, Any] = {"outcolorspace": "CMYK"} if channels == 4 else {}
    return imagecodecs.jpeg8_decode(data, **options)


def _has_every_scan(segments: Segments, kind: int, channels: int) -> bool:
    """Whether the scans cover every bit of all 64 coefficients of each channel."""
    done = set()
    for body in (body for marker, body in segments if marker == _SCAN):
        first, last, bits = body[-3:] if kind in _PROGRESSIVE else (0, 63, 0)
        if bits & 15 == 0:
            done |= {(channel, index) for channel in body[1:-3:2] for index in range(first, last + 1)}
    return len(done) >= 64 * channels


def _values_without_end(data: bytes, channels: int) -> Array:
    """Decode a file that has no end marker. It is complete if appending different bytes changes no pixel."""
    if data.endswith(bytes(64)):  # as a broken download or disk leaves it; zeros would pass for pixels
        data = data.rstrip(b"\0")
        data += bytes(data.endswith(b"\xff"))
    data = data.removesuffix(b"\xff")
    rubbish = b"".join(b"\xb7\x5c\xe9\x3d" * 16 + bytes([0xFF, restart]) for restart in range(0xD0, 0xD8))
    disturbed = zlib.crc32(_values(data + rubbish + b"\xff\xd9", channels).data)
    values = _values(data + b"\xff\xd9", channels)
    if zlib.crc32(values.data) != disturbed:
        raise EOFError("its pixel data is incomplete")
    return values


def _described(decoded: Decoded, segments: Segments) -> Decoded:
    metadata, profile = decoded.metadata, []
    for marker, body in segments:
        if marker == _JFIF and body.startswith(b"JFIF\0") and len(body) >= 12:
            unit, across, down = struct.unpack_from(">BHH", body, 7)
            metadata.resolution = resolution(across, down, unit + 1) or metadata.resolution
        elif marker == _EXIF and body.startswith(b"Exif\0") and not (metadata.main or metadata.photo):
            metadata.add_exif(body[6:])
        elif marker == _EXIF and body.startswith(b"http://ns.adobe.com/"):
            metadata.add_xmp(body)
        elif marker == _PROFILE and body.startswith(b"ICC_PROFILE\0"):
            profile.append(body[12:])
        elif marker == _PHOTOSHOP:
            metadata.left_out.append("IPTC and Photoshop data")
        elif marker == _COMMENT:
            metadata.text.append(_segment(marker, body))
        elif marker == _END and len(body.strip(b"\0\xff\r\n")) > 100:
            metadata.left_out.append("what follows the picture (a preview, second view, gain map or video)")
    decoded.profile = b"".join(part[2:] for part in sorted(profile)) or None
    return decoded


def _segment(marker: int, body: bytes) -> bytes:
    return struct.pack(">BBH", 0xFF, marker, len(body) + 2) + body


def write(saving: Saving) -> bytes:
    metadata, values = saving.metadata, saving.values()
    density, is_exact = (0, 1, 1), True
    if stated := metadata.resolution:
        pair = stated.whole() if stated.unit == NO_UNIT else stated.per(INCH)
        is_exact = all(1 <= each < 65535 and abs(each - round(each)) < each / 5000 for each in pair)
        if is_exact:  # else EXIF holds it
            density = (int(stated.unit != NO_UNIT), round(pair[0]), round(pair[1]))
    segments = [_segment(_JFIF, b"JFIF\0\1\1" + struct.pack(">BHHxx", *density))]
    if exif := metadata.exif(saving.keep_location, with_resolution=not is_exact):
        segments.append(_segment(_EXIF, b"Exif\0\0" + exif))
    if saving.is_same_format:
        segments += metadata.text
    file = memoryview(
        imagecodecs.jpeg8_encode(values, QUALITY, subsampling="444" if values.ndim == 3 else None)
    )
    return b"".join([file[:2], *segments, file[4 + int.from_bytes(file[4:6]) :]])  # in place of its own JFIF
