"""PNG. The decoder gets only the pixel chunks, so that a damaged metadata chunk cannot stop it."""

import io
import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import imagecodecs
import numpy as np
from isal import isal_zlib
from PIL import Image

from denoise_core import Array, convert

from ..colour import palette_of
from ..decoded import Decoded, Plane, apart
from ..iptc import as_photoshop_resource
from ..limits import MAX_CHUNKS, at_most, check_dimensions
from ..metadata import CENTIMETRE, NO_UNIT, Metadata, resolution
from ..scale import ONE_BIT
from . import WriteRequest, pillow

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_HEADER_END = 33
_PIXELS = {b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"acTL", b"fcTL", b"fdAT"}
_TEXT = {b"tEXt", b"zTXt", b"iTXt"}
_COLOUR = (b"gAMA", b"cHRM", b"sRGB")
_XMP, _IPTC = b"XML:com.adobe.xmp", b"Raw profile type iptc"
_NAMES = {b"iCCP": "the colour profile", b"eXIf": "EXIF", b"pHYs": "the resolution"}
_MOST_TEXT, _LONGEST_PROFILE = 2**20, 16 * 2**20  # unpacked bytes; of all the text together
_COLOUR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}  # by the number of channels
_PRIVATE = re.compile(
    rb"(?i)gps|location|thumb|^raw profile|^exif:"
)  # keywords of text that is not handed on


def read_planes(data: bytes) -> list[Plane]:
    width, height, bits, colour_type = struct.unpack_from(">IIBB", data, 16)
    check_dimensions(width, height)
    about = Decoded(np.empty(0))
    bare: list[bytes | memoryview] = [_SIGNATURE]
    others: list[tuple[bytes, bytes]] = []
    for name, whole, is_sound in at_most(_chunks(data, about.notes), MAX_CHUNKS, "chunks"):
        if name in _PIXELS:
            if not is_sound:
                raise ValueError(f"wrong checksum in {name.decode()}")
            bare.append(whole)
        elif is_sound:
            others.append((name, bytes(whole[8:-4])))
        else:
            about.metadata.unreadable.append(f"{_name(name)} with a wrong checksum")
    _describe(others, about)
    if colour_type == 3:
        about.notes.append("Palette expanded to its colours.")
    elif bits < 8:
        about.notes.append(f"{bits}-bit values expanded to the full range.")
    about.scale = ONE_BIT if (bits, colour_type) == (1, 0) else None
    names = [bytes(each[4:8]) for each in bare]
    about.metadata.has_poster = b"fcTL" in names and names.index(b"IDAT") < names.index(b"fcTL")
    pixels_alone = b"".join([*bare, _chunk(b"IEND", b"")])

    def described(decoded: Decoded) -> Decoded:
        return replace(
            about,
            colours=decoded.colours,
            alpha=decoded.alpha,
            timing=decoded.timing,
            notes=about.notes.copy(),
            lost=about.lost.copy(),
        )

    if b"acTL" in names and bits <= 8:
        frames = pillow.read_planes(pixels_alone)
        return [
            replace(each, decode=partial(lambda frame: described(frame.decode()), each)) for each in frames
        ]
    if b"acTL" in names:
        about.notes.append("Of a 16-bit animation, only the first frame is read.")
        about.lost.append("Only the animation's first frame is saved.")
    channels = {0: 1, 4: 2, 6: 4}.get(colour_type, 3) + (b"tRNS" in names)
    cost = 2 * channels * max(bits, 8) / 8
    return [
        Plane(width, height, cost, lambda: described(Decoded(*apart(imagecodecs.png_decode(pixels_alone)))))
    ]


def _chunks(data: bytes, notes: list[str]) -> Iterator[tuple[bytes, memoryview, bool]]:
    """Each chunk's name, all its bytes, and whether its checksum is right."""
    position = len(_SIGNATURE)
    while position + 8 <= len(data):
        length, name = struct.unpack_from(">I4s", data, position)
        if name == b"IEND":
            return
        whole = memoryview(data)[position : position + length + 12]
        if len(whole) < length + 12:
            if name in _PIXELS:
                raise EOFError("its pixel data is incomplete")
            break
        yield name, whole, zlib.crc32(whole[4:-4]) == int.from_bytes(whole[-4:])
        position += len(whole)
    notes.append("The file's end is missing, and any metadata there was skipped. Its pixels are whole.")


def _name(chunk: bytes) -> str:
    return "text" if chunk in _TEXT else _NAMES.get(chunk, "a chunk")


def _describe(chunks: list[tuple[bytes, bytes]], about: Decoded) -> None:
    metadata, text_left, seen = about.metadata, _MOST_TEXT, set()
    for name, body in chunks:
        if name in seen and name in _NAMES:  # a file has one of each
            continue
        seen.add(name)
        try:
            if name in _TEXT:
                allowed, text_left = text_left, 0  # after text that cannot be unpacked, no more is tried
                text_left = allowed - _add_text(name, body, allowed, metadata)
            elif name == b"iCCP":
                about.profile = _unpacked(body.split(b"\0", 1)[1][1:], _LONGEST_PROFILE)
            elif name == b"cICP":
                about.code_points = body[0], body[1]
            elif name == b"eXIf":
                metadata.add_exif(body)
            elif name == b"pHYs":
                across, down, per_metre = struct.unpack(">II?", body)
                stated = (across / 100, down / 100, CENTIMETRE) if per_metre else (across, down, NO_UNIT)
                metadata.resolution = resolution(*stated) or metadata.resolution
            elif name in (*_COLOUR, b"tIME", b"sCAL", b"oFFs", b"pCAL"):
                metadata.has_own_gamma |= name == b"gAMA" and abs(int.from_bytes(body) - 45455) > 1000
                metadata.verbatim.append(_chunk(name, body))
        except OverflowError:
            metadata.unreadable.append(f"{_name(name)} that is too long")
        except (ValueError, IndexError, zlib.error, struct.error):
            metadata.unreadable.append(f"{_name(name)} that is damaged")
    if about.profile or about.code_points:  # they overrule gamma and chromaticities
        metadata.verbatim = [each for each in metadata.verbatim if each[4:8] not in _COLOUR]
        metadata.has_own_gamma = False
    if about.code_points:
        about.profile = None


def _add_text(name: bytes, body: bytes, most: int, metadata: Metadata) -> int:
    """Returns how many bytes had to be unpacked."""
    keyword, text = body.split(b"\0", 1)
    is_packed = name == b"zTXt" or (name == b"iTXt" and text[0] == 1)
    text = text[2:].split(b"\0", 2)[2] if name == b"iTXt" else text[is_packed:]
    if is_packed:
        text = _unpacked(text, most)
    if len(text) > _MOST_TEXT:
        raise OverflowError
    if keyword == _XMP:
        metadata.add_xmp(text)
    elif keyword in (b"Raw profile type exif", b"Raw profile type APP1"):  # ImageMagick's EXIF
        metadata.add_exif(_raw_profile(text))
    elif keyword == b"Raw profile type xmp":
        metadata.add_xmp(_raw_profile(text))
    elif keyword in (_IPTC, b"Raw profile type 8bim"):
        content = _raw_profile(text)
        (metadata.add_photoshop if content.startswith(b"8BIM") else metadata.add_iptc)(content)
    elif _PRIVATE.search(keyword):
        metadata.left_out.append("text that may hold a location or a thumbnail")
    else:
        metadata.text.append(_chunk(name, body))
    return len(text) if is_packed else 0


def _raw_profile(text: bytes) -> bytes:
    """ImageMagick's form is the kind, the size, and the bytes in hexadecimal."""
    return bytes.fromhex(b"".join(re.split(rb"\s\d+\s", text, maxsplit=1)[1].split()).decode())


def _unpacked(packed: bytes, most: int) -> bytes:
    unpacked = zlib.decompressobj().decompress(packed, most + 1)
    if len(unpacked) > most:
        raise OverflowError
    return unpacked


def _chunk(name: bytes, body: bytes) -> bytes:
    checksum = isal_zlib.crc32(body, zlib.crc32(name))
    return b"".join([struct.pack(">I4s", len(body), name), body, checksum.to_bytes(4)])


def write(saving: WriteRequest) -> bytes:
    file = memoryview(pillow.saved(saving) if len(saving.pictures) > 1 else _still(saving))
    return b"".join([file[:_HEADER_END], *_metadata_chunks(saving), file[_HEADER_END:]])


def copy(saving: WriteRequest) -> bytes:
    header, *pixels = (
        whole for name, whole, _ in _chunks(saving.pictures[0].origin.data, []) if name in _PIXELS
    )
    return b"".join([_SIGNATURE, header, *_metadata_chunks(saving), *pixels, _chunk(b"IEND", b"")])


def _metadata_chunks(saving: WriteRequest) -> list[bytes]:
    metadata, chunks = saving.metadata, []
    if saving.space and saving.space.code_points:
        chunks.append(_chunk(b"cICP", bytes([*saving.space.code_points, 0, 1])))
    if saving.profile:
        chunks.append(_chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(saving.profile)))
    if metadata.resolution:
        per_metre = metadata.resolution.unit != NO_UNIT
        pair = (
            np.multiply(metadata.resolution.per(CENTIMETRE), 100)
            if per_metre
            else metadata.resolution.whole()
        )
        if min(pair) >= (1000 if per_metre else 1) and max(pair) < 2**31:  # else EXIF holds it
            chunks.append(_chunk(b"pHYs", struct.pack(">II?", *map(round, pair), per_metre)))
    if exif := metadata.exif(saving.keep_location, with_resolution=not chunks):
        chunks.append(_chunk(b"eXIf", exif))
    if xmp := saving.xmp:
        chunks.append(_chunk(b"iTXt", _XMP + bytes(5) + xmp))
    if iptc := metadata.kept_iptc(saving.keep_location):
        content = as_photoshop_resource(iptc)
        text = f"\nIPTC profile\n{len(content):8}\n{content.hex(chr(10), -36)}\n"
        chunks.append(_chunk(b"zTXt", _IPTC + bytes(2) + zlib.compress(text.encode())))
    return chunks + (metadata.verbatim + metadata.text if saving.is_same_format else [])


def _still(saving: WriteRequest) -> bytes | bytearray:
    values, image = saving.values(), None
    if saving.space and saving.space.table is not None:
        image = Image.fromarray(convert(values, np.uint8))
        image.putpalette(convert(palette_of(saving.space.table), np.uint8).tobytes())
    elif saving.is_one_bit:
        image = Image.fromarray(values > 0)
    if image:
        image.save(file := io.BytesIO(), "PNG", compress_level=saving.effort)
        return file.getvalue()
    if saving.effort == 1:
        return _quickly(values)
    # The library's own guess at the size forgets the byte that starts each row.
    room = (values.nbytes + len(values)) * 9 // 8 + 4096
    return imagecodecs.png_encode(values, level=saving.effort, out=room)


def _quickly(values: Array) -> bytes:
    """For the dashboard's viewer. ISA-L compresses four times as fast as libpng's quickest setting."""
    height, width, channels = np.atleast_3d(values).shape
    stored = np.ascontiguousarray(values, values.dtype.newbyteorder(">")).reshape(height, -1).view(np.uint8)
    step = channels * values.itemsize
    rows = np.empty((height, 1 + stored.shape[1]), np.uint8)
    rows[:, 0] = 1  # PNG's filter Sub: each byte is stored less the one a pixel to its left
    rows[:, 1 : 1 + step] = stored[:, :step]
    np.subtract(stored[:, step:], stored[:, :-step], out=rows[:, 1 + step :])
    header = struct.pack(">IIBB3x", width, height, 8 * values.itemsize, _COLOUR_TYPES[channels])
    packed = isal_zlib.compress(rows, 1)
    return b"".join([_SIGNATURE, _chunk(b"IHDR", header), _chunk(b"IDAT", packed), _chunk(b"IEND", b"")])
