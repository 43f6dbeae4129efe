"""What a file says about its picture: resolution, date, camera, rights and location.

Only what is understood is kept. A maker's notes can hide a location or an old thumbnail.
"""

import re
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from . import iptc, xmp
from .limits import MAX_CHUNKS
from .orientation import TURNS
from .tags import LONG, OPAQUE, RATIONAL, SHORT, Tag, Tags, Tree, pack_tags, read_tags

NO_UNIT, INCH, CENTIMETRE = 1, 2, 3
DESCRIPTION, DATE, PHOTO, LOCATION = 270, 306, 34665, 34853
ORIENTATION, _ACROSS, _DOWN, _UNIT, _TAKEN, _MAKER_NOTES = 274, 282, 283, 296, 36867, 37500
# Title, description, make, model, page, software, date, artist, copyright, and Windows' ratings and words.
MAIN_TAGS = {269, 270, 271, 272, 285, 297, 305, 306, 315, 316, 33432, 18246, 18249, *range(40091, 40096)}
MAIN_TAGS |= {11, 50708, 50735}  # the editing program, and the camera's full model name and serial number
# How the old pixels were stored and coded, and padding. The new file needs none of these.
_STRUCTURE = {*range(254, 267), *range(273, 285), 296, 301, 318, 319, 322, 323, *range(512, 533), 59932}
_STRUCTURE |= {769, 771, *range(0x5000, 0x5114)}  # the same, as Windows writes it
_CHROMA_PLACE, _VERSION, _COMPONENTS, _FLASHPIX, _WIDTH, _HEIGHT = 531, 36864, 37121, 40960, 40962, 40963
# About the old encoding and size; an offset into the old file; padding.
_STALE = {_COMPONENTS, 37122, _WIDTH, _HEIGHT, 40965, 59932, 59933}
_COLOUR_SPACE, _GAMMA, _INTEROPERABILITY, _RULES = 40961, 42240, 40965, 1
_ADOBE_RGB, _UNCALIBRATED = 2, 65535
# Photoshop's resolution, thumbnails, version and checksum of IPTC: nobody misses these.
_MINOR_RESOURCES = {0x03ED, 0x0409, 0x040C, 0x0421, 0x0425}
_EXIF_HEADER = b"II*\0\x08\0\0\0"
EMPTY_EXIF = _EXIF_HEADER + bytes(6)
JPEG_SEGMENT = 65_500  # bytes of XMP or IPTC that fit one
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
    chroma_place: int = 1  # where a JPEG's subsampled colours lie: 1 is centred, and 2 is co-sited
    main: Tags = field(default_factory=dict)  # EXIF's three directories
    photo: Tags = field(default_factory=dict)
    location: Tags = field(default_factory=dict)
    colour_tags: Tags = field(default_factory=dict)  # the part of `photo` that a conversion makes untrue
    interoperability: Tags = field(default_factory=dict)  # a fourth directory, which can name Adobe RGB
    source_exif: bytes = b""  # as it lies in the file, unless that is a TIFF
    xmp: bytes = b""  # as it lies in the file
    xmp_kinds: set[str] = field(default_factory=set)
    iptc_entries: list[iptc.Entry] = field(default_factory=list)
    follows_standard: bool = False  # its EXIF has a version, or other tags that only the standard asks for
    has_thumbnail: bool = False
    has_poster: bool = False  # an animated PNG's first picture is a still, which does not play
    is_lossless: bool = False  # an AVIF or HEIF holds RGB in place of YCbCr, as their lossless modes do
    has_own_gamma: bool = False  # a PNG states one that is not sRGB's
    writes_orientation: bool = False  # for pixels that are copied, and so not turned upright
    text: list[bytes] = field(default_factory=list)  # PNG's text chunks or JPEG's comments, whole
    verbatim: list[bytes] = field(default_factory=list)  # other PNG chunks, which are copied unchanged
    left_out: list[str] = field(default_factory=list)  # names of what is never written
    unreadable: list[str] = field(default_factory=list)

    @property
    def has_location(self) -> bool:
        in_iptc = any(each.is_location for each in self.iptc_entries)
        return bool(self.location) or xmp.LOCATION in self.xmp_kinds or in_iptc

    @property
    def swaps_sides(self) -> bool:
        """Whether turning the picture upright makes its rows its columns."""
        return 5 <= self.orientation <= 8

    @property
    def declares_adobe_rgb(self) -> bool:
        """Cameras say so in EXIF alone, in one of two ways."""
        space, rules = (
            _first(self.colour_tags, _COLOUR_SPACE, _UNCALIBRATED),
            self.interoperability.get(_RULES),
        )
        return space == _ADOBE_RGB or (
            space == _UNCALIBRATED and rules is not None and rules.values[:3] == b"R03"
        )

    def withholds_anything(self, keep_location: bool) -> bool:
        """Whether the file has something that must not be handed on."""
        has_picture = self.has_thumbnail or xmp.EMBEDDED in self.xmp_kinds
        return bool(
            self.left_out or self.unreadable or has_picture or (self.has_location and not keep_location)
        )

    def as_stored(self) -> "Metadata":
        """For the file's pixels before they were turned upright."""
        stated = self.resolution.turned() if self.resolution and self.swaps_sides else self.resolution
        return replace(self, resolution=stated, writes_orientation=self.orientation != 1)

    def add_exif(self, exif: bytes, offset: int | None = None) -> Tags:
        """Take what is to be kept from EXIF or from a TIFF's page. Returns all its main tags."""
        exif = exif.removeprefix(b"Exif\0\0")
        main, sound = read_tags(exif, offset)
        if offset is None:
            self.source_exif, self.has_thumbnail = exif, b"\xff\xd8\xff" in exif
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
        if offset is None and main.keys() - MAIN_TAGS - _STRUCTURE - {PHOTO, LOCATION}:
            self.left_out.append("uncommon EXIF tags")
        self.main |= {code: tag for code, tag in main.items() if code in MAIN_TAGS}
        if _INTEROPERABILITY in found[PHOTO]:
            rules = read_tags(exif, _first(found[PHOTO], _INTEROPERABILITY, 0))[0]
            self.interoperability = {code: rules[code] for code in (_RULES, _RULES + 1) if code in rules}
        for code, tag in found[PHOTO].items():
            if code not in _STALE:
                (self.colour_tags if code in (_COLOUR_SPACE, _GAMMA) else self.photo)[code] = tag
        self.location |= found[LOCATION] if found[LOCATION].keys() - {0} else {}  # 0 is only a version
        self.follows_standard |= _CHROMA_PLACE in main or bool(
            found[PHOTO].keys() & {_VERSION, _COMPONENTS, _WIDTH}
        )
        self.chroma_place = 2 if _first(main, _CHROMA_PLACE, 1) == 2 else 1
        self.orientation = _first(main, ORIENTATION, self.orientation)
        stated = resolution(_ratio(main, _ACROSS), _ratio(main, _DOWN), _first(main, _UNIT, INCH))
        if stated and not (self.resolution and self.resolution.unit != NO_UNIT):
            self.resolution = stated
        return main

    def add_xmp(self, packet: bytes) -> None:
        if self.orientation == 1 and (turn := re.search(rb"""tiff:Orientation(?:=["']|>)([1-8])""", packet)):
            self.orientation = int(turn[1])
        if self.xmp or "damaged XMP" in self.unreadable or xmp.is_too_long(packet):
            self.left_out.append("XMP that is too long" if xmp.is_too_long(packet) else "further XMP")
            return
        try:
            self.xmp, self.xmp_kinds = packet, xmp.kinds_in(packet)
        except ValueError:
            self.unreadable.append("damaged XMP")

    def add_iptc(self, data: bytes) -> None:
        try:
            self.iptc_entries = iptc.entries_in(data)
        except ValueError:
            self.unreadable.append("damaged IPTC")

    def add_photoshop(self, data: bytes) -> None:
        for number, content in islice(iptc.photoshop_resources(data), MAX_CHUNKS):
            self.has_thumbnail |= content[28:30] == b"\xff\xd8"
            if number == iptc.RESOURCE:
                self.add_iptc(content)
            elif number not in _MINOR_RESOURCES:
                self.left_out.append("Photoshop's own data")

    def moves_positions(self, is_region: bool) -> bool:
        """Whether cropping, or turning the picture upright, makes the positions in its XMP untrue."""
        return is_region or (self.orientation in TURNS and not self.writes_orientation)

    def kept_xmp(self, keep_location: bool, is_region: bool, format: str) -> bytes:
        """Empty if there is none, or if it is too long for the format even without its editing history."""
        kinds = [xmp.EMBEDDED, xmp.STALE, *[xmp.LOCATION] * (not keep_location)]
        kinds += [xmp.GEOMETRY] * self.moves_positions(is_region)
        packet = self.xmp and xmp.without(self.xmp, kinds)
        if format == "JPEG" and len(packet) > JPEG_SEGMENT:
            packet = xmp.without(packet, [xmp.HISTORY])
        return b"" if format == "JPEG" and len(packet) > JPEG_SEGMENT else packet

    def kept_iptc(self, keep_location: bool) -> bytes:
        return b"".join(each.whole for each in self.iptc_entries if keep_location or not each.is_location)

    def main_tags(self) -> Tags:
        """With the date where programs that know no EXIF look for it."""
        return ({DATE: self.photo[_TAKEN]} if _TAKEN in self.photo else {}) | self.main

    def directories(self, keep_location: bool) -> dict[int, Tree]:
        rules = {_INTEROPERABILITY: self.interoperability} if self.interoperability else {}
        photo: Tree = {**self.photo, **self.colour_tags, **rules}
        found = {PHOTO: photo, LOCATION: self.location if keep_location else {}}
        return {pointer: tags for pointer, tags in found.items() if tags}

    def too_long(self) -> list[Tag]:
        """The longest tags, which must be left out for the rest to fit into EXIF."""
        tags = [*self.main_tags().values(), *self.photo.values(), *self.location.values()]
        tags += [*self.colour_tags.values(), *self.interoperability.values()]
        total, left = 0, []
        for tag in sorted(tags, key=lambda tag: len(tag.packed("<"))):
            total += 13 + len(tag.packed("<"))
            if total > _EXIF_BYTES:
                left.append(tag)
        return left

    def exif(self, keep_location: bool, with_resolution: bool = False, required: Tree | None = None) -> bytes:
        """EXIF with no thumbnail, or nothing if there is nothing to say. `required` fills its gaps."""
        too_long = self.too_long()

        def fitting(tags: Tree) -> dict[int, Tag | Tree]:
            kept = {code: tag for code, tag in tags.items() if tag not in too_long}
            return {code: tag if isinstance(tag, Tag) else fitting(tag) for code, tag in kept.items()}

        main = fitting({**self.main_tags(), **self.directories(keep_location)})
        if self.writes_orientation:
            main[ORIENTATION] = Tag(SHORT, (self.orientation % 2**16,))
        if self.resolution and (main or with_resolution):
            across, down = (Tag(RATIONAL, each) for each in self.resolution.fractions())
            main |= {_ACROSS: across, _DOWN: down, _UNIT: Tag(SHORT, (self.resolution.unit,))}
        return _EXIF_HEADER + pack_tags(_filled(main, required or {}), len(_EXIF_HEADER)) if main else b""

    def required_in_jpeg(self, width: int, height: int, is_ycbcr: bool, is_srgb: bool) -> Tree:
        """The tags that the EXIF standard demands. Its second directory needs a source that follows it."""
        photo = {
            _VERSION: Tag(OPAQUE, b"0232"),
            _COMPONENTS: Tag(OPAQUE, b"\1\2\3\0" if is_ycbcr else b"\1\0\0\0"),
            _FLASHPIX: Tag(OPAQUE, b"0100"),
            _COLOUR_SPACE: Tag(SHORT, (1 if is_srgb else _UNCALIBRATED,)),
            _WIDTH: Tag(LONG, (width,)),
            _HEIGHT: Tag(LONG, (height,)),
        }
        one = Tag(RATIONAL, (1, 1))  # without a unit, this says nothing of the resolution
        main = {_ACROSS: one, _DOWN: one, _UNIT: Tag(SHORT, (NO_UNIT,))}
        main[_CHROMA_PLACE] = Tag(SHORT, (self.chroma_place,))
        return {**main, PHOTO: photo} if self.follows_standard else main


def _filled(tags: Tree, defaults: Tree) -> Tree:
    merged = {**defaults, **tags}
    for code, default in defaults.items():
        if not isinstance(default, Tag) and not isinstance(own := merged[code], Tag):
            merged[code] = _filled(own, default)
    return merged


def _first(tags: Tags, code: int, default: int) -> int:
    value = tags[code].values[0] if code in tags else default
    return value if isinstance(value, int) else default


def _ratio(tags: Tags, code: int) -> float:
    kind, values = tags.get(code, Tag(SHORT, (0,)))
    return (values[0] / values[1] if values[1] else 0) if kind == RATIONAL else values[0]
