"""What a file says about its picture: resolution, date, camera and location.

Only what is understood is kept. XMP and a maker's notes can hide a location or an old thumbnail.
"""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from .tags import LONG, RATIONAL, SHORT, Tag, Tags, pack_tags, read_tags

NO_UNIT, INCH, CENTIMETRE = 1, 2, 3
DESCRIPTION, DATE, PHOTO, LOCATION = 270, 306, 34665, 34853
_ORIENTATION, _ACROSS, _DOWN, _UNIT, _TAKEN, _MAKER_NOTES = 274, 282, 283, 296, 36867, 37500
# Title, description, make, model, page, software, date, artist, copyright, and Windows' ratings and words.
MAIN_TAGS = {269, 270, 271, 272, 285, 297, 305, 306, 315, 316, 33432, 18246, 18249, *range(40091, 40096)}
# About the old encoding, colour space and size; an offset into the old file; padding.
_STALE = {37121, 37122, 40961, 40962, 40963, 40965, 59932, 59933}
_EXIF_BYTES = 60_000  # all of it must fit one JPEG segment


class Resolution(NamedTuple):
    """Pixels to a unit. With no unit, only the shape of a pixel is known."""

    across: float
    down: float
    unit: int

    def per(self, unit: int) -> tuple[float, float]:
        factor = {(INCH, CENTIMETRE): 1 / 2.54, (CENTIMETRE, INCH): 2.54}.get((self.unit, unit), 1)
        return self.across * factor, self.down * factor

    def whole(self) -> tuple[float, float]:
        """A pixel's shape in small whole numbers."""
        return Fraction(self.across / self.down).limit_denominator(1000).as_integer_ratio()

    @property
    def is_printable(self) -> bool:
        """Does it fit a count of pixels a metre in 32 bits?"""
        return self.unit != NO_UNIT and all(1 <= each < 5e7 for each in self.per(INCH))

    def turned(self) -> "Resolution":
        return Resolution(self.down, self.across, self.unit)

    def fractions(self) -> list[tuple[int, int]]:
        """As TIFF's pairs of 32-bit numbers."""
        most = 2**32 - 1
        return [
            Fraction(each).limit_denominator(max(1, int(most / (each + 1)))).as_integer_ratio()
            for each in (min(self.across, most), min(self.down, most))
        ]


def resolution(across: float, down: float, unit: int) -> Resolution | None:
    """Returns None for the placeholder values that programs write when the resolution is unknown."""
    is_sound = 0 < across < float("inf") and 0 < down < float("inf") and unit in (NO_UNIT, INCH, CENTIMETRE)
    return (
        Resolution(across, down, unit) if is_sound and (unit != NO_UNIT or not across == down == 1) else None
    )


@dataclass
class Metadata:
    resolution: Resolution | None = None
    orientation: int = 1
    main: Tags = field(default_factory=dict)  # EXIF's three directories
    photo: Tags = field(default_factory=dict)
    location: Tags = field(default_factory=dict)
    text: list[bytes] = field(default_factory=list)  # PNG's text chunks or JPEG's comments, whole
    verbatim: list[bytes] = field(default_factory=list)  # other PNG chunks, which are copied unchanged
    left_out: list[str] = field(default_factory=list)  # names of what is never written
    unreadable: list[str] = field(default_factory=list)

    def add_exif(self, exif: bytes, offset: int | None = None) -> Tags:
        """Take what is to be kept from EXIF or from a TIFF's page. Returns all its main tags."""
        exif = exif.removeprefix(b"Exif\0\0")
        main, sound = read_tags(exif, offset)
        found = {}
        for pointer in (PHOTO, LOCATION):
            found[pointer], whole = (
                read_tags(exif, _first(main, pointer, 0)) if pointer in main else ({}, True)
            )
            sound &= whole
        if not sound:
            self.unreadable.append("damaged EXIF")
        if found[PHOTO].pop(_MAKER_NOTES, None):
            self.left_out.append("the camera maker's private notes")
        self.main |= {code: tag for code, tag in main.items() if code in MAIN_TAGS}
        self.photo |= {code: tag for code, tag in found[PHOTO].items() if code not in _STALE}
        self.location |= found[LOCATION] if found[LOCATION].keys() - {0} else {}  # 0 is only a version
        self.orientation = _first(main, _ORIENTATION, self.orientation)
        stated = resolution(_ratio(main, _ACROSS), _ratio(main, _DOWN), _first(main, _UNIT, INCH))
        if stated and not (self.resolution and self.resolution.unit != NO_UNIT):
            self.resolution = stated
        return main

    def add_xmp(self, xmp: bytes) -> None:
        self.left_out.append("XMP")
        if self.orientation == 1 and (turn := re.search(rb'tiff:Orientation(?:="|>)([1-8])', xmp)):
            self.orientation = int(turn[1])

    def main_tags(self) -> Tags:
        """With the date where programs that know no EXIF look for it."""
        return ({DATE: self.photo[_TAKEN]} if _TAKEN in self.photo else {}) | self.main

    def directories(self, keep_location: bool) -> dict[int, Tags]:
        found = {PHOTO: self.photo, LOCATION: self.location if keep_location else {}}
        return {pointer: tags for pointer, tags in found.items() if tags}

    def too_long(self) -> list[Tag]:
        """The longest tags, which must be left out for the rest to fit into EXIF."""
        tags = [*self.main_tags().values(), *self.photo.values(), *self.location.values()]
        total, left = 0, []
        for tag in sorted(tags, key=lambda tag: len(tag.packed("<"))):
            total += 13 + len(tag.packed("<"))
            if total > _EXIF_BYTES:
                left.append(tag)
        return left

    def exif(self, keep_location: bool, with_resolution: bool = False) -> bytes:
        """EXIF with no thumbnail and no orientation, or nothing if there is nothing to say."""
        too_long = set(self.too_long())

        def fitting(tags: Tags) -> Tags:
            return {code: tag for code, tag in tags.items() if tag not in too_long}

        main, others = fitting(self.main_tags()), self.directories(keep_location)
        if self.resolution and (main or others or with_resolution):
            across, down = (Tag(RATIONAL, each) for each in self.resolution.fractions())
            main |= {_ACROSS: across, _DOWN: down, _UNIT: Tag(SHORT, (self.resolution.unit,))}
        if not main and not others:
            return b""
        main |= dict.fromkeys(others, Tag(LONG, (0,)))
        start, tail = 8 + len(pack_tags(main, 8)), b""
        for pointer, tags in others.items():
            main[pointer] = Tag(LONG, (start + len(tail),))
            tail += pack_tags(fitting(tags), start + len(tail))
        return b"II*\0\x08\0\0\0" + pack_tags(main, 8) + tail


def _first(tags: Tags, code: int, default: int) -> int:
    value = tags[code].values[0] if code in tags else default
    return value if isinstance(value, int) else default


def _ratio(tags: Tags, code: int) -> float:
    kind, values = tags.get(code, Tag(SHORT, (0,)))
    return (values[0] / values[1] if values[1] else 0) if kind == RATIONAL else values[0]
