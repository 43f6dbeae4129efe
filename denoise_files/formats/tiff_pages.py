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

_DNG, _SENSOR_DATA, _CAMERA_CODECS = 50706, (32803, 34892), (32767, 32769, 32770, 34713, 65000, 65535)
_PREVIEW, _MASK, _OLD_PREVIEW = 1, 4, 2
_AXES = {"Z": "slice", "C": "channel", "T": "time point", "S": "channel"}
_PER_CENTIMETRE = {"nm": 1e7, "um": 1e4, "µm": 1e4, "\\u00B5m": 1e4, "micron": 1e4, "microns": 1e4}
_PER_CENTIMETRE |= {"Å": 1e8, "mm": 10, "cm": 1, "m": 0.01, "meter": 0.01, "inch": 1 / 2.54}
MAP_TAGS = {33550, 33922, 34264, 34735, 34736, 34737, 42112, 50844}  # GeoTIFF's and GDAL's
NO_DATA = 42113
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

    def left_out(self, is_tiff: bool, is_whole: bool, is_region: bool) -> list[str]:
        names = []
        if self.tags.keys() & MAP_TAGS and (is_region or not is_tiff):
            names.append("the map coordinates")
        if not (is_tiff and is_whole) and (self.kind == "ome" or self.tags.keys() & IMAGEJ_TAGS):
            names.append("the OME description" if self.kind == "ome" else "ImageJ's labels and colour tables")
        return names


def pictures_in(file: tifffile.TiffFile) -> tuple[list[Any], bool]:
    """The pages that are no previews, and whether there are masks too."""
    pages: list[Any] = [page.aspage() for page in file.pages]
    largest = []
    for page in pages:
        family = [page, *(each.aspage() for each in page.pages or ())] if page.subifds else [page]
        if any(map(_is_raw, family)):
            raise ImageFileError(CAMERA_RAW)
        largest.append(max(family, key=area))
    full = [
        page
        for page in largest
        if not page.subfiletype & (_PREVIEW | _MASK) and page.tags.valueof("SubfileType") != _OLD_PREVIEW
    ]
    return full or [max(largest, key=area)], any(page.subfiletype & _MASK for page in pages)


def _is_raw(page: Any) -> bool:
    return _DNG in page.tags or page.photometric in _SENSOR_DATA or page.compression in _CAMERA_CODECS


def area(page: Any) -> int:
    return page.imagewidth * page.imagelength


def axes_of(file: tifffile.TiffFile, pages: list[Any]) -> tuple[Axes | None, int]:
    """The stack's axes if they are known, and how many pages' pixels follow a lone page's own."""
    if not (
        file.is_imagej or file.is_ome or file.is_shaped or file.is_lsm or file.is_stk or file.is_fluoview
    ):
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
        sizes = [
            re.search(rf'PhysicalSize{axis}="(\d*\.?\d+(?:[eE][-+]?\d+)?)"', description) for axis in "XY"
        ]
        unit = re.search(r'PhysicalSizeXUnit="([^"]+)"', description)
        factor = _PER_CENTIMETRE.get(unit[1] if unit else "µm")
        if factor and sizes[0] and sizes[1] and float(sizes[0][1]) and float(sizes[1][1]):
            return resolution(factor / float(sizes[0][1]), factor / float(sizes[1][1]), CENTIMETRE)
    return stated
