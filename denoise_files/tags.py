"""Directories of tags, as TIFF and EXIF store them.

Pillow's reader reports damage through warnings, which cannot be caught safely in threads. Its writer
guesses the type of each tag. Here a tag is copied unchanged.
"""

import struct
from collections.abc import Mapping
from typing import Any, NamedTuple

BYTE, TEXT, SHORT, LONG, RATIONAL, OPAQUE, UTF8 = 1, 2, 3, 4, 5, 7, 129
_NUMBERS = {3: "H", 4: "I", 5: "II", 6: "b", 8: "h", 9: "i", 10: "ii", 11: "f", 12: "d", 13: "I"}
_NUMBERS |= {16: "Q", 17: "q", 18: "Q"}
_COLOUR_PATTERN, _DEVICE_SETTINGS = 41730, 41995
_MOST_NUMBERS = 1 << 16  # only the tables that say where pixels lie have more


class Tag(NamedTuple):
    type: int
    values: Any  # bytes, or a tuple of numbers in which a fraction takes two

    @property
    def number(self) -> int:
        """How many values, with a fraction as one."""
        return len(self.values) // len(_NUMBERS.get(self.type, "B"))

    def packed(self, order: str) -> bytes:
        if isinstance(self.values, bytes):
            return self.values
        return struct.pack(f"{order}{len(self.values)}{_NUMBERS[self.type][0]}", *self.values)


Tags = dict[int, Tag]
Tree = Mapping[int, "Tag | Tree"]  # a directory that points to further directories


def _reordered(code: int, tag: Tag, order: str) -> Tag:
    """Some opaque values hold numbers in the file's byte order. This makes them little-endian, and back."""
    if order == "<" or tag.type not in (BYTE, OPAQUE):
        return tag
    data = bytearray(tag.values)
    if data.startswith(b"UNICODE\0"):  # text in UTF-16, such as a UserComment
        start, stop = 8, len(data)
    else:
        start, stop = 0, {_COLOUR_PATTERN: 4, _DEVICE_SETTINGS: len(data)}.get(code, 0)
    stop = min(stop, len(data)) // 2 * 2
    data[start:stop:2], data[start + 1 : stop : 2] = data[start + 1 : stop : 2], data[start:stop:2]
    return Tag(tag.type, bytes(data))


def read_tags(data: bytes, offset: int | None = None) -> tuple[Tags, bool]:
    """The directory at `offset`, or else the first, and whether all of it could be read."""
    order = {b"II": "<", b"MM": ">"}.get(data[:2])
    if order is None:
        return {}, False
    word, counter, start = ("Q", "Q", 8) if b"+" in data[2:4] else ("I", "H", 4)  # BigTIFF, or not
    entry = struct.Struct(f"{order}HH{word}{word}")
    tags: Tags = {}
    sound, budget = True, 2 * len(data)  # tags that all point at the same bytes must not multiply them
    try:
        if offset is None:
            (offset,) = struct.unpack_from(order + word, data, start)
        (count,) = struct.unpack_from(order + counter, data, offset)
        for index in range(count):
            position = offset + struct.calcsize(counter) + index * entry.size
            code, kind, number, place = entry.unpack_from(data, position)
            letters = _NUMBERS.get(kind, "B")
            size = number * struct.calcsize(order + letters)
            if size <= struct.calcsize(word):
                place = position + entry.size - struct.calcsize(word)
            if place + size > len(data) or size > budget:
                sound = False
            elif number and kind in (BYTE, TEXT, OPAQUE, UTF8):
                tags[code] = _reordered(code, Tag(kind, data[place : place + size]), order)
                budget -= size
            elif kind in _NUMBERS and 0 < number <= _MOST_NUMBERS:
                values = struct.unpack_from(f"{order}{number * len(letters)}{letters[0]}", data, place)
                tags[code], budget = Tag(kind, values), budget - size
    except (struct.error, OverflowError):
        sound = False
    return tags, sound


def pack_tags(tags: Tree, offset: int, order: str = "<") -> bytes:
    """A directory that is to lie at `offset`, followed by its longer values."""
    entries, values = [struct.pack(order + "H", len(tags))], b""
    start = offset + 2 + 12 * len(tags) + 4
    for code, tag in sorted(tags.items()):
        if not isinstance(tag, Tag):
            place = start + len(values)
            values += pack_tags(tag, place, order)
            tag = Tag(LONG, (place,))
        body = _reordered(code, tag, order).packed(order)
        if len(body) > 4:
            body, values = struct.pack(order + "I", start + len(values)), values + body + bytes(len(body) % 2)
        entries.append(struct.pack(order + "HHI4s", code, tag.type, tag.number, body))
    return b"".join(entries) + bytes(4) + values
