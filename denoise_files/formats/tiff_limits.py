"""What a TIFF may ask for. tifffile trusts a file's counts, so they are checked before it acts on them."""

import math
import struct
from typing import Any

import imagecodecs
import numpy as np

from denoise_core.support import uses_an_empty_table

from ..limits import MAX_PIXELS, MAX_PLANES, PLANES, ImageFileError, check_count, check_dimensions
from . import codec

_MOST_PIECES = 100_000  # strips or tiles of one page
_MOST_DIRECTORIES = 30_000
_MOST_TAGS, _MOST_LISTED_PIECES = 400_000, 2_000_000  # of all pages together
_MOST_VALUES = 5 * MAX_PIXELS  # of one page, with the padding of its tiles
_SHARED = 16 * 2**20  # bytes that pages or tiles may share, beyond a few times the file's size
_SUB_DIRECTORIES, _PIECE_OFFSETS = 330, (273, 324)
_SIZES = {3: 2, 8: 2, 4: 4, 9: 4, 11: 4, 13: 4, 5: 8, 10: 8, 12: 8, 16: 8, 17: 8, 18: 8}  # by a tag's type
# By compression: the format of the small pictures that a page is cut into.
_INNER = dict.fromkeys((7, 33007, 34892), "JPEG") | dict.fromkeys((33003, 33004, 33005, 34712), "JPEG 2000")
_INNER |= {34933: "PNG", 34927: "WEBP", 50001: "WEBP", 50002: "JPEG XL", 52546: "JPEG XL"}
_JPEG_XR, _LZW, _LERC = (22610, 34934), 5, 34887


class _Directories:
    """A walk over the lists of tags that describe the pages. It reads no pixel and hardly any value."""

    def __init__(self, data: bytes) -> None:
        order, is_big = ">" if data[:2] == b"MM" else "<", b"+" in data[2:4]
        self.data, self.order = data, order
        self.word, self.counter = (struct.Struct(order + each) for each in ("QQ" if is_big else "IH"))
        self.entry = struct.Struct(order + ("HHQQ" if is_big else "HHII"))
        self.first: int = self.word.unpack_from(data, 8 if is_big else 4)[0]
        self.visits = self.tags = self.pieces = self.size = 0

    def chain(self, offset: int) -> dict[int, tuple[int, ...]]:
        """The directory at `offset` and all that follow it, each with the offsets of those within it."""
        data, found = self.data, dict[int, tuple[int, ...]]()
        while 0 < offset <= len(data) - self.counter.size:  # the reader reports a file that breaks off
            if offset in found:
                raise ValueError("its pages form a loop")
            start, count = offset + self.counter.size, self.counter.unpack_from(data, offset)[0]
            count = min(count, (len(data) - start) // self.entry.size)
            self.visits, self.tags = self.visits + 1, self.tags + count
            check_count(self.visits, _MOST_DIRECTORIES, "pages and overviews")
            check_count(self.tags, _MOST_TAGS, "tags")
            end = start + count * self.entry.size
            found[offset] = self._count_values(start, end)
            offset = self.word.unpack_from(data, end)[0] if end + self.word.size <= len(data) else 0
        return found

    def _count_values(self, start: int, end: int) -> tuple[int, ...]:
        within: tuple[int, ...] = ()
        for index, (code, kind, count, place) in enumerate(self.entry.iter_unpack(self.data[start:end]), 1):
            length = count * _SIZES.get(kind, 1)
            place = place if length > self.word.size else start + index * self.entry.size - self.word.size
            if place + length > len(self.data):
                continue  # tifffile skips it too
            self.size, self.pieces = self.size + length, self.pieces + count * (code in _PIECE_OFFSETS)
            if code == _SUB_DIRECTORIES and not within:
                check_count(count, MAX_PLANES, PLANES)
                letter = {1: "B", 2: "H", 4: "I", 8: "Q"}[_SIZES.get(kind, 1)]
                within = struct.unpack_from(f"{self.order}{count}{letter}", self.data, place)
        check_count(self.pieces, _MOST_LISTED_PIECES, "strips or tiles")
        check_count(self.size, 4 * len(self.data) + _SHARED, "bytes of tags")
        return within


def check_directories(data: bytes) -> None:
    walk = _Directories(data)
    for within in walk.chain(walk.first).values():
        seen: set[int] = set()
        for offset in within:  # they may also follow each other
            seen |= set() if offset in seen else walk.chain(offset).keys()


def check_sizes(page: Any) -> None:
    names = (
        "imagewidth",
        "imagelength",
        "imagedepth",
        "samplesperpixel",
        "tilewidth",
        "tilelength",
        "tiledepth",
    )
    if not all(isinstance(getattr(page, name), int) for name in names):
        raise ValueError("a page's size is not a single number")


def piece_values(page: Any) -> int:
    """How many values one tile holds. Unlike a strip, it can be far larger than its page."""
    return page.tilewidth * page.tilelength * page.tiledepth * page.samplesperpixel


def check_page(page: Any, data: bytes) -> None:
    check_dimensions(page.imagewidth, page.imagelength)
    count = math.prod(page.chunked)
    check_count(max(count, len(page.dataoffsets)), _MOST_PIECES, "strips or tiles in a page")
    check_count(
        max(page.size, count * math.prod(page.chunks) * page.is_tiled), _MOST_VALUES, "values in a page"
    )
    pieces = list(zip(page.dataoffsets, page.databytecounts, strict=True))
    if any(start + size > len(data) for start, size in pieces):
        raise EOFError("its pixel data is incomplete")
    check_count(sum(page.databytecounts), 4 * len(data) + _SHARED, "bytes in a page's strips or tiles")
    if page.compression in (*_INNER, *_JPEG_XR, _LZW, _LERC) and page.jpegheader is None:
        check = _check_codes if page.compression == _LZW else _check_piece
        for start, size in set(pieces):
            if start and size:
                check(page, data[start : start + size])


def _check_codes(page: Any, piece: bytes) -> None:
    """imagecodecs follows such a code into memory that is not its own, which ends the process."""
    codes = imagecodecs.bitorder_decode(piece) if page.fillorder == 2 else piece
    if uses_an_empty_table(np.frombuffer(codes, np.uint8)):
        raise ValueError("its LZW data has an impossible code")


def _check_piece(page: Any, piece: bytes) -> None:
    """It has a size of its own, which is what its decoder goes by."""
    own = (page.tilewidth, page.tilelength) if page.is_tiled else (page.imagewidth, page.rowsperstrip)
    most = 2 * math.prod(side + 16 for side in own)
    if page.compression == _LERC:
        width, height, values = _lerc_size(piece, 8 * most * page.samplesperpixel)
        frames = -(-values // max(width * height * page.samplesperpixel, 1))
    elif page.compression in _JPEG_XR:
        start = piece.index(b"WMPHOTO")
        sides = struct.unpack_from(">HH" if piece[start + 10] & 0x80 else ">II", piece, start + 12)
        width, height, frames = sides[0] + 1, sides[1] + 1, 1
    else:
        planes = codec(_INNER[page.compression]).read_planes(piece)
        width, height, frames = planes[0].width, planes[0].height, len(planes)
    if frames * width * height > most:
        raise ImageFileError(
            f"The TIFF file is damaged: a part of {own[0]}×{own[1]} pixels says it has {width}×{height}."
        )


def _lerc_size(piece: bytes, longest: int) -> tuple[int, int, int]:
    """The width, the height, and the values of all its bands."""
    if not piece.startswith(b"Lerc2 "):
        unpack = imagecodecs.zstd_decode if piece.startswith(b"(\xb5") else imagecodecs.zlib_decode
        piece = bytes(unpack(piece, out=longest))
    if not piece.startswith(b"Lerc2 "):
        raise ValueError("its LERC data has no header")
    version, _, height, width, depth = struct.unpack_from("<5I", piece, 6)
    if version < 3:  # it has no checksum
        height, width = struct.unpack_from("<2I", piece, 10)
    return width, height, width * height * (depth if version > 3 else 1) * piece.count(b"Lerc2 ")
