"""What a saved file will lack, in sentences for the user."""

from collections.abc import Sequence

import numpy as np

from denoise_core import convert

from . import xmp
from .copying import checksum
from .format_limits import FORMATS
from .metadata import JPEG_SEGMENT
from .picture import Picture, holds_several, is_whole, not_held


def held(pictures: Sequence[Picture], format: str) -> Sequence[Picture]:
    return pictures if holds_several(pictures, format) else pictures[:1]


def shortfalls(pictures: Sequence[Picture], format: str, keep_location: bool, is_copied: bool) -> list[str]:
    """If the source's compressed data `is_copied`, only metadata can be lost."""
    notes = [] if is_copied else _of_pixels(pictures, format)
    saved, left_out = pictures if is_copied else held(pictures, format), []
    has_all_planes = is_whole(saved)
    for each in saved:
        left_out += _metadata_left_out(each, format, keep_location, is_copied)
        if (layout := each.origin.layout) and not is_copied:
            was_made_grey = each.pixels.ndim == 2 and each.stored_channels == 1 and layout.is_colour
            is_as_described = has_all_planes and not was_made_grey
            left_out += layout.left_out(format == "TIFF", is_as_described, each.origin.is_region)
            if len(saved) > 1 and not has_all_planes and layout.states_its_steps:
                left_out.append("the distance and the time between the planes")
        if each.has_location and not keep_location:
            notes.append("The location (GPS) is left out, as are place names, unless you ask to keep them.")
    if left_out:
        notes.append(f"Metadata left out: {', '.join(dict.fromkeys(left_out))}.")
    return list(dict.fromkeys(notes))


def _of_pixels(pictures: Sequence[Picture], format: str) -> list[str]:
    first, saved = pictures[0], held(pictures, format)
    notes = [note for each in saved for note in not_held(each, format)]
    if format == "GIF" and any(map(_has_too_many_colours, saved)):
        notes.append("GIF holds 256 colours in a frame: the picture is reduced to that. PNG keeps them all.")
    if len(saved) < (count := max(len(pictures), len(first.planes))):
        which = f"{first.planes[first.plane]} is" if len(saved) == 1 else f"{len(saved)} are"
        why = f"{format} holds one picture; TIFF holds them all. " if len(saved) < len(pictures) else ""
        notes.append(f"{why}Of {count} slices, channels, pages or frames, only {which} saved.")
    if first.origin.is_region:
        notes.append("Only a region of the picture is saved.")
    if format in ("PNG", "WEBP") and any(map(_are_equal, saved, saved[1:])):
        notes.append("Equal frames that follow each other are merged into one, which is shown for longer.")
    if first.origin.metadata.has_poster and format != "PNG" and len(saved) > 1:
        notes.append("The still picture in front of the animation becomes its first frame.")
    return notes + [note for each in saved for note in each.origin.lost]


def _are_equal(first: Picture, second: Picture) -> bool:
    return first is not second and checksum(first) == checksum(second)


def _has_too_many_colours(picture: Picture) -> bool:
    pixels = np.atleast_3d(convert(picture.in_srgb().pixels, np.uint8))
    codes = pixels @ np.array([65536, 256, 1])[: pixels.shape[2]]
    return len(np.unique(codes if picture.alpha is None else np.where(picture.alpha, codes, -1))) > 256


def _metadata_left_out(picture: Picture, format: str, keep_location: bool, is_copied: bool) -> list[str]:
    origin = picture.origin
    metadata = origin.metadata.as_stored() if is_copied else origin.metadata
    names = metadata.left_out + metadata.unreadable
    if metadata.text and format != origin.format:
        names.append(f"the {origin.format}'s comments")
    if metadata.has_own_gamma and format != origin.format:
        names.append("the PNG's gamma")
    if format != "TIFF" and FORMATS[format].exif and metadata.too_long():
        names.append("the longest EXIF entries")
    if metadata.moves_positions(origin.is_region) and xmp.GEOMETRY in metadata.xmp_kinds:
        names.append("the panorama's or the faces' positions")
    if format == "JPEG" and len(metadata.xmp) > JPEG_SEGMENT:
        kept = metadata.kept_xmp(keep_location, origin.is_region, format)
        if kept != metadata.kept_xmp(keep_location, origin.is_region, "PNG"):
            names.append("the editing history in XMP" if kept else "XMP that is too long")
    return names
