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
from ..iptc import as_photoshop_resource
from ..limits import check_count, check_dimensions, unsupported
from ..metadata import INCH, JPEG_SEGMENT, NO_UNIT, resolution
from ..scale import to_pixels
from . import WriteRequest

QUALITY = 95
_JFIF, _EXIF, _PROFILE, _PHOTOSHOP, _COMMENT, _SCAN, _END = 0xE0, 0xE1, 0xE2, 0xED, 0xFE, 0xDA, 0xD9
_ADOBE, _APPLICATIONS = 0xEE, range(0xE0, 0xF0)  # Adobe's segment says how the colours are coded
_XMP_NAME, _PROFILE_NAME = b"http://ns.adobe.com/xap/1.0/\0", b"ICC_PROFILE\0"
_PHOTOSHOP_NAME = b"Photoshop 3.0\0"
# A thumbnail, a quality setting, pointers to what follows the picture, and padding.
_MINOR = (b"JFXX", b"Ducky", b"MPF\0", b"urn:iso:std:iso:ts:21496", bytes(4))
_SEQUENTIAL, _PROGRESSIVE, _LOSSLESS = (0xC0, 0xC1, 0xC9), (0xC2, 0xCA), (0xC3,)
_FRAMES = _SEQUENTIAL + _PROGRESSIVE + _LOSSLESS
_OTHER_KINDS = dict.fromkeys(
    (0xC5, 0xC6, 0xC7, 0xCB, 0xCD, 0xCE, 0xCF), "Hierarchical or lossless arithmetic JPEG"
)
_OTHER_KINDS[0xF7] = "JPEG-LS"
_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd9-\xfe]")  # all but restarts, which lie among the pixels
_MOST_SEGMENTS = 5000
_MOST_SCANS, _MOST_SCANNED = (
    100,
    1_500_000_000,
)  # a scan is a pass over the whole picture; encoders use about ten

Segments = list[tuple[int, bytes]]


def read_planes(data: bytes) -> list[Plane]:
    segments = list(_segments(data))
    for marker, _ in segments:
        if marker in _OTHER_KINDS:
            raise unsupported(_OTHER_KINDS[marker])
    frames = [each for each in segments if each[0] in _FRAMES]
    scans = sum(marker == _SCAN for marker, _ in segments)
    if not frames or not scans:
        raise EOFError("it ends before its pixels")
    kind, frame = frames[0]
    bits, height, width, channels = struct.unpack_from(">BHHB", frame)
    check_dimensions(max(width, 1), max(height, 1))
    check_count(scans, min(_MOST_SCANS, _MOST_SCANNED // max(width * height, 1)), "scans for its size")

    def decode() -> Decoded:
        if channels not in (1, 3, 4):  # inside a TIFF it may have two, and is only measured here
            raise unsupported(f"JPEG with {channels} channels")
        notes, damage = [], []
        if segments[-1][0] == _END:
            damage = damage_in(data)
            values = _values(data, channels)
        elif _has_every_scan(segments, kind, channels):
            values = _values_without_end(data, channels)
            notes.append("The file's end marker is missing, but its pixels are whole.")
        else:
            raise EOFError("its pixel data is incomplete")
        colours, scale, _ = to_pixels(values.reshape(height, width, channels), bits, notes)
        if channels == 4:  # ink is stored with 0 as full
            np.invert(colours, out=colours)
        return _described(Decoded(colours, notes=notes, scale=scale, damage=damage), segments)

    size = channels * (1 if bits <= 8 else 2)
    in_several_scans = scans > 1  # holds 2 bytes a coefficient
    return [Plane(width, height, 1 + size + max(size, 2 * channels * in_several_scans), decode)]


def _spans(data: bytes) -> Iterator[tuple[int, int, int]]:
    """Each segment's marker, and where the segment starts and ends. Compressed pixels lie between them."""
    end = 2
    for _ in range(_MOST_SEGMENTS):
        if not (found := _MARKER.search(data, end)):
            return
        marker, start = found[0][1], found.start()
        if marker == _END:
            yield marker, start, start + 2
            return
        end = start + 2 + max(int.from_bytes(data[start + 2 : start + 4]), 2)
        if end > len(data):
            return
        yield marker, start, end
    raise ValueError(f"it has over {_MOST_SEGMENTS} segments")


def _segments(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each marker with its content. The end marker comes with the start of what follows the picture."""
    for marker, start, end in _spans(data):
        yield marker, data[end : end + 2**12] if marker == _END else data[start + 4 : end]


def _values(data: bytes, channels: int) -> Array:
    options: dict[str, Any] = {"outcolorspace": "CMYK"} if channels == 4 else {}
    return imagecodecs.jpeg8_decode(data, **options)


def damage_in(data: bytes) -> list[str]:
    """libjpeg decodes corrupt data too. Of its wrappers, only simplejpeg tells that it has done so."""
    try:
        import simplejpeg
    except ImportError:  # it has no wheel for the newest Python
        return []
    spans = list(_spans(data))
    if any(marker in _LOSSLESS for marker, _, _ in spans):
        return []  # it cannot be scaled down, so simplejpeg would write beyond its buffer
    # Stray bytes between the headers harm no pixel, and would hide any later complaint.
    first_scan, end = next(start for marker, start, _ in spans if marker == _SCAN), spans[-1][1]
    headers = (data[start:stop] for _, start, stop in spans if start < first_scan)
    tidied = b"".join([data[:2], *headers, data[first_scan : end + 2]])
    try:
        simplejpeg.decode_jpeg(tidied, "GRAY", min_factor=8, min_height=1, min_width=1)
    except ValueError as error:
        complaint = str(error).partition("Corrupt JPEG data: ")[2]
        stray = re.match(r"(\d+) extraneous bytes before marker 0xd9", complaint)
        is_padding = stray and not any(data[end - int(stray[1]) : end])  # as webcams add it
        if complaint and not is_padding:
            return [
                f"The JPEG's data is corrupt ({complaint}), so parts may be shifted, grey or discoloured."
            ]
    return []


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
    metadata, profile, photoshop = decoded.metadata, [], b""
    for marker, body in segments:
        if marker == _JFIF and body.startswith(b"JFIF\0") and len(body) >= 12:
            unit, across, down = struct.unpack_from(">BHH", body, 7)
            metadata.resolution = resolution(across, down, unit + 1) or metadata.resolution
        elif marker == _EXIF and body.startswith(b"Exif\0") and not (metadata.main or metadata.photo):
            metadata.add_exif(body[6:])
        elif marker == _EXIF and body.startswith(_XMP_NAME):
            metadata.add_xmp(body.removeprefix(_XMP_NAME))
        elif marker == _EXIF and body.startswith(b"http://ns.adobe.com/"):
            metadata.left_out.append("extended XMP")
        elif marker == _PROFILE and body.startswith(_PROFILE_NAME):
            profile.append(body.removeprefix(_PROFILE_NAME))
        elif marker == _PHOTOSHOP and body.startswith(_PHOTOSHOP_NAME):
            photoshop += body.removeprefix(_PHOTOSHOP_NAME)
        elif marker in _APPLICATIONS and marker != _ADOBE and not body.startswith(_MINOR):
            metadata.left_out.append(f"a program's own data (APP{marker - _JFIF})")
        elif marker == _COMMENT:
            metadata.text.append(_segment(marker, body))
        elif marker == _END and len(body.strip(b"\0\xff\r\n")) > 100:
            metadata.left_out.append("what follows the picture (a preview, second view, gain map or video)")
    metadata.add_photoshop(photoshop)
    decoded.profile = b"".join(part[2:] for part in sorted(profile)) or None
    return decoded


def _segment(marker: int, body: bytes) -> bytes:
    return struct.pack(">BBH", 0xFF, marker, len(body) + 2) + body


def write(saving: WriteRequest) -> bytes:
    values = saving.values()
    options: dict[str, Any] = {"subsampling": "444"} if values.ndim == 3 else {}
    if values.shape[2:] == (4,):  # ink is stored with 0 as full, as it is here
        options = {"colorspace": "CMYK", "outcolorspace": "CMYK"}
    return _with_metadata(bytes(imagecodecs.jpeg8_encode(values, QUALITY, **options)), saving)


def copy(saving: WriteRequest) -> bytes:
    return _with_metadata(saving.pictures[0].origin.data, saving)


def _with_metadata(file: bytes, saving: WriteRequest) -> bytes:
    """The file's compressed pixels, with the metadata that is kept in place of its own."""
    coded, position, has_jfif = [], 2, False
    for marker, start, end in _spans(file):
        is_metadata = marker == _COMMENT or (marker in _APPLICATIONS and marker != _ADOBE)
        coded.append(file[position : start if is_metadata or marker == _END else end])
        has_jfif |= marker == _JFIF and file.startswith(b"JFIF\0", start + 4)
        position = len(file) if marker == _END else end
    frame = next(body for marker, body in _segments(file) if marker in _FRAMES)
    header = [_segment(*each) for each in _metadata_segments(saving, has_jfif, frame)]
    comments = saving.metadata.text if saving.is_same_format else []
    return b"".join([file[:2], *header, *comments, *coded, file[position:], b"\xff\xd9"])


def _metadata_segments(saving: WriteRequest, has_jfif: bool, frame: bytes) -> Iterator[tuple[int, bytes]]:
    """JFIF says that the colours are YCbCr, so it is never added to a file that lacks it."""
    metadata, density, is_exact = saving.metadata, (0, 1, 1), True
    if stated := metadata.resolution:
        pair = stated.whole() if stated.unit == NO_UNIT else stated.per(INCH)
        is_exact = all(1 <= each < 65535 and abs(each - round(each)) < each / 5000 for each in pair)
        if is_exact:  # else EXIF holds it
            density = (int(stated.unit != NO_UNIT), round(pair[0]), round(pair[1]))
    if has_jfif:
        yield _JFIF, b"JFIF\0\1\1" + struct.pack(">BHHxx", *density)
    _, height, width, channels = struct.unpack_from(">BHHB", frame)
    is_srgb = not (saving.space and saving.space.name)
    required = metadata.required_in_jpeg(width, height, channels > 1, is_srgb)
    if exif := metadata.exif(saving.keep_location, not (is_exact and has_jfif), required):
        yield _EXIF, b"Exif\0\0" + exif
    if xmp := saving.xmp:
        yield _EXIF, _XMP_NAME + xmp
    pieces = _pieces(saving.profile or b"")
    for number, piece in enumerate(pieces, 1):
        yield _PROFILE, _PROFILE_NAME + bytes([number, len(pieces)]) + piece
    if iptc := metadata.kept_iptc(saving.keep_location):
        yield from ((_PHOTOSHOP, _PHOTOSHOP_NAME + piece) for piece in _pieces(as_photoshop_resource(iptc)))


def _pieces(data: bytes) -> list[bytes]:
    return [data[start : start + JPEG_SEGMENT] for start in range(0, len(data), JPEG_SEGMENT)]
