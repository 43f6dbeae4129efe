"""IPTC, the older list of a picture's caption, rights and keywords, and Photoshop's wrapping of it."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from .limits import MAX_CHUNKS, check_count

RESOURCE = 0x0404  # its number among Photoshop's resources
# Each is a record and a data set: places from a city's district to its country; then a preview.
_LOCATION = {(2, number) for number in (26, 27, 90, 92, 95, 100, 101)}
_PREVIEW = {(2, 200), (2, 201), (2, 202)}


class Entry(NamedTuple):
    code: tuple[int, int]
    whole: bytes

    @property
    def is_location(self) -> bool:
        return self.code in _LOCATION


def entries_in(data: bytes) -> list[Entry]:
    """All but a preview. Raises ValueError if the list is damaged."""
    entries, position = [], 0
    while data[position : position + 1] == b"\x1c":
        start, size = position + 5, int.from_bytes(data[position + 3 : position + 5])
        if size >= 0x8000:  # then the next bytes hold the size
            start, size = start + size - 0x8000, int.from_bytes(data[start : start + size - 0x8000])
        if start + size > len(data):
            raise ValueError("The IPTC is cut short.")
        entries.append(Entry((data[position + 1], data[position + 2]), data[position : start + size]))
        position = start + size
        check_count(len(entries), MAX_CHUNKS, "IPTC entries")
    if data[position:].strip(b"\0"):
        raise ValueError("The IPTC is damaged.")
    return [each for each in entries if each.code not in _PREVIEW]


def photoshop_resources(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each resource's number and content."""
    position = 0
    while data[position : position + 4] == b"8BIM" and position + 12 <= len(data):
        start = position + 12 + data[position + 6] // 2 * 2  # after a name, which is padded to an even size
        size = int.from_bytes(data[start - 4 : start])
        yield int.from_bytes(data[position + 4 : position + 6]), data[start : start + size]
        position = start + size + size % 2


def as_photoshop_resource(iptc: bytes) -> bytes:
    return struct.pack(">4sHxxI", b"8BIM", RESOURCE, len(iptc)) + iptc + bytes(len(iptc) % 2)
