"""Saving an unchanged picture without compressing it again."""

import zlib
from collections.abc import Sequence

import numpy as np

from .formats import WriteRequest, codec
from .metadata import EMPTY_EXIF
from .picture import Picture, is_whole
from .xmp import EMBEDDED, LOCATION, without

_PATCHED = ("WEBP", "AVIF", "HEIF")  # they hold their EXIF and their XMP each in one piece


def checksum(picture: Picture) -> int:
    total = 0
    for array in (picture.pixels, picture.alpha, picture.missing, picture.black_ink):
        total = zlib.crc32(repr(None if array is None else (array.shape, array.dtype)).encode(), total)
        total = total if array is None else zlib.crc32(np.ascontiguousarray(array).data, total)
    return total


def copy_of(pictures: Sequence[Picture], format: str, keep_location: bool) -> bytes | None:
    """The source's own compressed data, with the metadata that saving keeps.

    It is None if a pixel has changed, or if something cannot be removed from the source.
    """
    origin = pictures[0].origin
    if not (origin.as_stored and origin.format == format and is_whole(pictures)):
        return None
    if any(each.origin.data != origin.data or checksum(each) != each.origin.checksum for each in pictures):
        return None
    if copy := getattr(codec(format), "copy", None):
        return copy(WriteRequest(format, pictures, keep_location=keep_location, is_copy=True))
    if any(each.origin.layout and each.origin.layout.must_be_rewritten for each in pictures):
        return None
    if not any(each.origin.metadata.withholds_anything(keep_location) for each in pictures):
        return origin.data
    return _patched(pictures, keep_location) if format in _PATCHED else None


def _patched(pictures: Sequence[Picture], keep_location: bool) -> bytes | None:
    """Overwrite the metadata where it lies. Its size stays, so nothing else in the file has to move."""
    source = data = pictures[0].origin.data
    for metadata in (each.origin.metadata for each in pictures):
        if metadata.unreadable:
            return None
        exif = metadata.as_stored().exif(keep_location, with_resolution=True) or EMPTY_EXIF
        changes = [(metadata.source_exif, exif, b"\0")]
        if withheld := metadata.xmp_kinds & ({EMBEDDED} if keep_location else {EMBEDDED, LOCATION}):
            changes.append((metadata.xmp, without(metadata.xmp, withheld), b" "))
        for old, new, padding in (each for each in changes if each[0]):
            if old not in source or len(new) > len(old):
                return None
            data = data.replace(old, new.ljust(len(old), padding))
    return data
