"""How a TIFF's pages make up a stack, and what of each must be written again."""

import math
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import tifffile

from ..limits import ImageFileError
from ..metadata import CENTIMETRE, NO_UNIT, Resolution, resolution
from ..signatures import CAMERA_RAW
from ..tags import Tags
from .tiff_limits import check_sizes

_DNG, _SENSOR_DATA, _CAMERA_CODECS = 50706, (32803, 34892), (32767, 32769, 32770, 34713, 65000, 65535)
_PREVIEW, _MASK, _OLD_PREVIEW = 1, 4, 2
_AXES = {"Z": "slice", "C": "channel", "T": "time point", "S": "channel"}
_PER_CENTIMETRE = {"nm": 1e7, "um": 1e4, "µm": 1e4, "\\u00B5m": 1e4, "micron": 1e4, "microns": 1e4}
_PER_CENTIMETRE |= {"Å": 1e8, "mm": 10, "cm": 1, "m": 0.01, "meter": 0.01, "inch": 1 / 2.54}
_NUMBER = r"(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?"
MAP_TAGS = {33550, 33922, 34264, 34735, 34736, 34737, 42112, 50844}  # GeoTIFF's and GDAL's
GDAL, NO_DATA, TABLE, XMP, IPTC, PHOTOSHOP, PROFILE = 42112, 42113, 320, 700, 33723, 34377, 34675
IMAGEJ_STEPS = re.compile(r"^(?:spacing|finterval|fps)=.*\n?", re.MULTILINE)
IMAGEJ_TAGS = {50838, 50839}  # colour tables, display ranges and labels


class Axes(NamedTuple):
    """Of the pages, slowest first."""

    letters: str
    shape: tuple[int, ...]

    def label(self, index: int) -> str:
        places = zip(self.letters, np.unravel_index(index, self.shape), strict=True)
        return ", ".join(f"{_AXES.get(letter, 'page')} {place + 1}" for letter, place in places)


@dataclass(frozen=True)
class Layout:
    """Where a plane lay. Planes of one `page` are its channels."""

    page: int
    shape: tuple[int, int, int]  # the page's rows, columns and samples
    is_planar: bool
    byte_order: str
    axes: Axes | None
    is_described: bool  # do the descriptions tell the axes of the pages, as they will be written?
    kind: str = ""  # whose description it is: "imagej", "ome" or "shaped"
    descriptions: tuple[str, ...] = ()
    resolution: Resolution | None = None  # in ImageJ's own unit
    tags: Tags = field(default_factory=dict)
    is_colour: bool = False
    is_compressed: bool = False
    is_fax: bool = False
    is_premultiplied: bool = False
    is_mended: bool = False  # the descriptions are no longer the file's own

    @property
    def must_be_rewritten(self) -> bool:
        """Whether other programs could misread a plain copy of the file."""
        return self.is_mended or self.is_planar

    @property
    def is_calibrated(self) -> bool:
        """Whether the file says what its pixels measure, in a way that only TIFF holds."""
        has_unit = self.kind == "imagej" and re.search(r"^(unit|cf)=", self.descriptions[0], re.MULTILINE)
        return bool(has_unit or self.kind == "ome" or self.tags)

    @property
    def states_its_steps(self) -> bool:
        """Whether ImageJ's description gives the distance or the time from plane to plane."""
        return self.kind == "imagej" and bool(IMAGEJ_STEPS.search(self.descriptions[0]))

    @property
    def _says_more_than_its_shape(self) -> bool:
        return bool(set(re.findall(r'"([^"]+)":', "".join(self.descriptions))) - {"shape", "axes"})

    def left_out(self, is_tiff: bool, is_whole: bool, is_region: bool) -> list[str]:
        names = []
        if self.tags.keys() & MAP_TAGS and (is_region or not is_tiff):
            names.append("the map coordinates")
        if self.kind == "ome" and not (is_tiff and is_whole):
            names.append("the OME description")
        elif self.tags.keys() & IMAGEJ_TAGS and not (is_tiff and is_whole and self.is_described):
            names.append("ImageJ's labels and colour tables")
        if not (is_tiff and is_whole) and self.kind == "shaped" and self._says_more_than_its_shape:
            names.append("the TIFF's description")
        if not is_tiff and self.tags.keys() & {TABLE, PROFILE}:
            names.append("the colour table" if TABLE in self.tags else "the colour profile")
        if not is_tiff and self.kind == "imagej" and "\ncf=" in self.descriptions[0]:
            names.append("ImageJ's calibration of the values")
        return names


class Pages(NamedTuple):
    full: list[Any]  # those that are no previews
    has_masks: bool
    has_preview: bool  # in front of the picture
    has_overviews: bool  # smaller copies after it, for zooming out


def pictures_in(file: tifffile.TiffFile) -> Pages:
    pages: list[Any] = [page.aspage() for page in file.pages]
    largest = []
    for page in pages:
        family = [page, *(each.aspage() for each in page.pages or ())] if page.subifds else [page]
        for each in family:
            check_sizes(each)
        if any(map(_is_raw, family)):
            raise ImageFileError(CAMERA_RAW)
        largest.append(max(family, key=area))
    full = [
        page
        for page in largest
        if not page.subfiletype & (_PREVIEW | _MASK) and page.tags.valueof("SubfileType") != _OLD_PREVIEW
    ]
    full = full or [max(largest, key=area)]
    offsets = {page.offset for page in full}
    others = [page for page in pages if page.offset not in offsets and not page.subfiletype & _MASK]
    has_overviews = any(page is not pages[0] for page in others) or any(page.subifds for page in full)
    has_masks = any(page.subfiletype & _MASK for page in pages)
    return Pages(full, has_masks, pages[0].offset not in offsets, has_overviews)


def _is_raw(page: Any) -> bool:
    return _DNG in page.tags or page.photometric in _SENSOR_DATA or page.compression in _CAMERA_CODECS


def area(page: Any) -> int:
    return page.imagewidth * page.imagelength


def ome_axes(xml: str, pages: list[Any]) -> Axes | None:
    """The axes that a description of one picture gives its pages, if they follow its order."""
    order = re.search(r'DimensionOrder="XY([ZCT]{3})"', xml)
    sizes = {axis: int(size) for axis, size in re.findall(r'\bSize([ZCT])="(\d+)"', xml)}
    if not order or len(sizes) < 3:
        return None
    sizes["C"] //= pages[0].samplesperpixel
    letters = "".join(axis for axis in order[1][::-1] if sizes[axis] > 1)
    shape = tuple(sizes[axis] for axis in letters)
    return Axes(letters, shape) if math.prod(shape) == len(pages) > 1 else None


def axes_of(file: tifffile.TiffFile, pages: list[Any]) -> tuple[Axes | None, int]:
    """The stack's axes if they are known, and how many pages' pixels follow a lone page's own."""
    if file.is_ome:  # tifffile would list every plane that the description names, even billions
        return ome_axes(file.pages.first.description, pages), 0
    if not (file.is_imagej or file.is_shaped or file.is_lsm or file.is_stk or file.is_fluoview):
        return None, 0
    try:
        series = file.series[0]
    except Exception:  # a damaged description costs only the labels
        return None, 0
    count = series.size // max(pages[0].size, 1)
    followers = count - 1 if len(pages) == 1 and series.is_truncated and series.dataoffset else 0
    if count == len(pages) + followers:
        total = count * pages[0].imagedepth
        for length in range(1, len(series.shape)):
            if math.prod(series.shape[:length]) == total > 1:
                return Axes(series.axes[:length], tuple(series.shape[:length])), followers
    return None, followers


def pixel_size(kind: str, description: str, stated: Resolution | None) -> Resolution | None:
    """The resolution in TIFF's own units, where ImageJ or OME give it in theirs."""
    if kind == "imagej" and (unit := re.search(r"^unit=(.+)$", description, re.MULTILINE)):
        across, down, given = stated or (1, 1, NO_UNIT)
        if given == NO_UNIT and (factor := _PER_CENTIMETRE.get(unit[1].strip())):
            return resolution(across * factor, down * factor, CENTIMETRE)
    if kind == "ome":
        sizes = [re.search(rf'PhysicalSize{axis}="({_NUMBER})"', description) for axis in "XY"]
        unit = re.search(r'PhysicalSizeXUnit="([^"]+)"', description)
        factor = _PER_CENTIMETRE.get(unit[1] if unit else "µm")
        if factor and sizes[0] and sizes[1] and float(sizes[0][1]) and float(sizes[1][1]):
            return resolution(factor / float(sizes[0][1]), factor / float(sizes[1][1]), CENTIMETRE)
    return stated
