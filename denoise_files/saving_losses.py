"""What a saved file will lack, in sentences for the user."""

from collections.abc import Sequence

from .format_limits import FORMATS
from .picture import Picture, holds_several, not_held


def is_whole(pictures: Sequence[Picture]) -> bool:
    """Are these all the planes of their file, in order and uncropped?"""
    in_order = [each.plane for each in pictures] == list(range(len(pictures[0].planes)))
    return in_order and not any(each.origin.is_region for each in pictures)


def held(pictures: Sequence[Picture], format: str) -> Sequence[Picture]:
    return pictures if holds_several(pictures, format) else pictures[:1]


def shortfalls(pictures: Sequence[Picture], format: str, keep_location: bool) -> list[str]:
    first, saved = pictures[0], held(pictures, format)
    notes = [note for each in saved for note in not_held(each, format)]
    if len(saved) < (count := max(len(pictures), len(first.planes))):
        which = f"{first.planes[first.plane]} is" if len(saved) == 1 else f"{len(saved)} are"
        why = f"{format} holds one picture; TIFF holds them all. " if len(saved) < len(pictures) else ""
        notes.append(f"{why}Of {count} slices, channels, pages or frames, only {which} saved.")
    if first.origin.is_region:
        notes.append("Only a region of the picture is saved.")
    left_out = []
    for each in saved:
        origin = each.origin
        notes += origin.lost
        left_out += origin.metadata.left_out + origin.metadata.unreadable
        if origin.metadata.text and format != origin.format:
            left_out.append(f"the {origin.format}'s comments")
        if format != "TIFF" and FORMATS[format].exif and origin.metadata.too_long():
            left_out.append("the longest EXIF entries")
        if origin.layout:
            left_out += origin.layout.left_out(format == "TIFF", is_whole(saved), origin.is_region)
        if each.has_location and not keep_location:
            notes.append("The location (GPS) is left out, unless you ask to keep it.")
    if left_out:
        notes.append(f"Metadata left out: {', '.join(dict.fromkeys(left_out))}.")
    return list(dict.fromkeys(notes))
