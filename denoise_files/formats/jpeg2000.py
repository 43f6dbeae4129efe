"""JPEG 2000. It is written without loss."""

import struct
from collections.abc import Iterator

import imagecodecs
import numpy as np

from denoise_core import convert
from denoise_core.support import quantize, white_of

from ..decoded import Decoded, Plane, apart
from ..limits import MAX_CHUNKS, at_most, check_count, check_dimensions, unsupported
from ..metadata import CENTIMETRE, Metadata, resolution
from ..scale import to_pixels
from . import WriteRequest
from .boxes import box, boxes_in

# The identifiers at the start of a "uuid" box.
_EXIF, _XMP = b"JpgTiffExif->JP2", bytes.fromhex("be7acfcb97a942e89c71999491e3afac")
_STRUCTURE = (b"jP  ", b"ftyp", b"rreq", b"jp2h", b"jp2c", b"jpch", b"jplh", b"free")
_CODING, _CHANNEL_CODING, _TILE, _TILE_DATA = 0xFF52, 0xFF53, 0xFF90, 0xFF93  # markers
# The decoder sets up each of these before it reads any pixel.
_MOST_TILES, _MOST_BLOCKS, _MOST_PACKETS = 4096, 500_000, 5_000_000
_TILE_BYTES, _BLOCK_BYTES = 16_000, 600  # for each channel of a tile, and for a code block


def read_planes(data: bytes) -> list[Plane]:
    start = data.index(b"\xff\x4f\xff\x51", max(data.find(b"jp2c"), 0) if data[0] == 0 else 0)
    right, bottom, left, top, channels = struct.unpack_from(">4I16xH", data, start + 8)
    forms = {data[place : place + 3] for place in range(start + 42, start + 42 + 3 * channels, 3)}
    if len(forms) != 1 or channels > 4:
        raise unsupported("JPEG 2000 with subsampled, unequal or more than four channels")
    bits, boxes = (data[start + 42] & 127) + 1, data[:start]
    check_dimensions(width := right - left, height := bottom - top)
    cost = _structure_bytes(data, start, width * height, channels) / (width * height)
    if (palette := boxes.find(b"pclr")) > 0 and (channels := boxes[palette + 6]) > 4:
        raise unsupported("JPEG 2000 with a palette of more than four channels")

    def decode() -> Decoded:
        found = list(boxes_in(data)) if data[0] == 0 else []
        # The library would convert through a profile, so it gets the bare pixels.
        profile = None if b"pclr" in boxes else _profile(found)
        colours, alpha = apart(imagecodecs.jpeg2k_decode(data[start:] if profile else data, planar=False))
        decoded = Decoded(colours, profile=profile)
        depth = 8 * colours.dtype.itemsize if b"pclr" in boxes else bits  # a palette's, once it is applied
        decoded.colours, decoded.scale, _ = to_pixels(colours, depth, decoded.notes)
        if alpha is not None:
            decoded.alpha = convert(quantize(alpha / (2**depth - 1), np.float64), decoded.colours.dtype)
        for name in (b"resd", b"resc"):
            if (place := boxes.find(name)) > 0:
                down, per_down, across, per_across, *powers = struct.unpack_from(">4H2b", boxes, place + 4)
                decoded.metadata.resolution = resolution(
                    across / (per_across or 1) * 10.0 ** (powers[1] - 2),
                    down / (per_down or 1) * 10.0 ** (powers[0] - 2),
                    CENTIMETRE,
                )
        _describe(found, decoded.metadata)
        return decoded

    return [Plane(width, height, cost + channels * (9 if bits <= 8 else 11), decode)]


def _structure_bytes(data: bytes, start: int, area: int, channels: int) -> float:
    """The decoder's memory for the tiles and code blocks. It refuses too many of them."""
    right, bottom, tile_width, tile_height, left, top = struct.unpack_from(">2I8x4I", data, start + 8)
    tiles = max(-((left - right) // tile_width), 1) * max(-((top - bottom) // tile_height), 1)
    check_count(tiles, _MOST_TILES, "tiles")
    layers, levels, block, precinct = 1, 1, area, area  # the worst that any header asks for
    for marker, body in at_most(_segments(data, start), MAX_CHUNKS, "segments"):
        if marker == _CODING:
            layers = max(layers, int.from_bytes(body[2:4]))
        if marker in (_CODING, _CHANNEL_CODING):
            style = body[5 if marker == _CODING else 2 :]
            levels, block = max(levels, style[0] + 1), min(block, 2 ** (style[1] + style[2] + 4))
            # Each level below the finest has a quarter of the pixels.
            sizes = (2 ** (each % 16 + each // 16) * 4**up for up, each in enumerate(style[:4:-1][:33]))
            precinct = min([precinct, *sizes])
    bands = 3 * tiles * levels
    blocks = channels * (area / min(block, precinct / 4) + bands)
    check_count(blocks, _MOST_BLOCKS, "code blocks")
    check_count(layers * channels * (area / precinct + tiles) * levels, _MOST_PACKETS, "packets")
    return tiles * channels * _TILE_BYTES + blocks / tiles * _BLOCK_BYTES


def _segments(data: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """Each marker with its content, in the main header and in those of the tiles."""
    position, next_tile = start + 2, 0
    while position + 4 <= len(data):
        marker, size = struct.unpack_from(">HH", data, position)
        yield marker, data[position + 4 : position + 2 + min(size, 64)]
        if marker == _TILE:
            next_tile = position + (int.from_bytes(data[position + 6 : position + 10]) or len(data))
        position = max(next_tile, position + 2) if marker == _TILE_DATA else position + 2 + size


def _profile(boxes: list[tuple[bytes, memoryview]]) -> bytes | None:
    header = b"".join(body for name, body in boxes if name == b"jp2h")
    colours = [bytes(body) for name, body in boxes_in(header) if name == b"colr"]
    return colours[0][3:] if colours and colours[0][:1] in (b"\2", b"\3") else None


def _describe(boxes: list[tuple[bytes, memoryview]], metadata: Metadata) -> None:
    for name, body in boxes:
        if name == b"uuid" and body[:16] == _EXIF:
            metadata.add_exif(bytes(body[16:]))
        elif name == b"uuid" and body[:16] == _XMP:
            metadata.add_xmp(bytes(body[16:]))
        elif name not in _STRUCTURE:
            metadata.left_out.append("JPEG 2000's XML, IPTC and map boxes")
    metadata.orientation = 1  # viewers do not turn a JPEG 2000


def write(saving: WriteRequest) -> bytes:
    parts = []
    for name, body in boxes_in(bytes(_encoded(saving))):
        if name == b"jp2h" and saving.profile:
            colour, inner = box(b"colr", b"\2\0\0", saving.profile), boxes_in(bytes(body))
            body = memoryview(b"".join(colour if each[0] == b"colr" else box(*each) for each in inner))
        if name == b"jp2c":
            metadata = {_EXIF: saving.metadata.exif(saving.keep_location), _XMP: saving.xmp}
            parts += [box(b"uuid", *each) for each in metadata.items() if each[1]]
        parts.append(box(name, body))
    return b"".join(parts)


def _encoded(saving: WriteRequest) -> bytes | bytearray:
    values, scale = saving.values(), saving.pictures[0].origin.scale
    bits = 8 * values.dtype.itemsize
    if scale and saving.is_same_format and not scale.is_stretched and 8 < scale.bits < bits:
        bits = scale.bits
        values = quantize(values * ((2**bits - 1) / white_of(values.dtype)), values.dtype)
    return imagecodecs.jpeg2k_encode(
        values,
        0,
        reversible=True,
        planar=False,
        bitspersample=bits,
        resolutions=1 if min(values.shape[:2]) < 64 else None,
    )
