"""Writing TIFF page by page as it was read: the file's own numbers, axes and tags."""

import io
import json
import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import imagecodecs
import numpy as np
import tifffile
from PIL import Image

from denoise_core import Array, convert
from denoise_core.support import quantize, white_of

from ..metadata import DESCRIPTION, NO_UNIT, ORIENTATION, Resolution
from ..orientation import TURNS, turned_back
from ..picture import Picture, is_whole
from ..scale import Scale
from ..tags import BYTE, LONG, OPAQUE, SHORT, TEXT, UTF8, Tag, pack_tags
from . import WriteRequest
from .tiff_pages import GDAL, IMAGEJ_STEPS, IMAGEJ_TAGS, IPTC, MAP_TAGS, NO_DATA, PROFILE, TABLE, XMP

_COUNTS = re.compile(r"^(?:images|channels|slices|frames|hyperstack|mode|loop)=.*\n?", re.MULTILINE)
# GDAL keeps the lowest, highest and mean value, which programs trust in place of the pixels.
_STATISTICS = re.compile(rb"""<Item\s[^<>]*?name=["']STATISTICS_[^<>]*(?:/>|>[^<]*</Item>)\s*""")
_GROUP_4 = 4
_TECHNICAL = ("{", "<", "shape=")


@dataclass
class _Page:
    picture: Picture  # its first plane
    values: Array  # (H, W, samples)
    photometric: str
    extras: list[str]
    bits: int | None = None  # if fewer than the dtype's

    @property
    def is_planar(self) -> bool:
        layout = self.picture.origin.layout
        return layout is not None and layout.is_planar and self.values.shape[2] > 1

    @property
    def is_fax(self) -> bool:
        """Group 4 is for scans that came so. ImageJ cannot read it, so other pictures do not get it."""
        origin = self.picture.origin
        return self.values.dtype == bool and origin.layout is not None and origin.layout.is_fax

    @property
    def is_compressed(self) -> bool:
        """ImageJ reads only the usual layouts with zlib. Another is compressed only if its source was."""
        layout, samples, size = self.picture.origin.layout, self.values.shape[2], self.values.itemsize
        if self.bits or self.values.dtype == bool or (self.is_planar and self.photometric == "rgb"):
            return self.is_fax
        is_usual = samples == 1 or (not self.is_planar and (size == 1 or (samples, size) == (3, 2)))
        return is_usual or (layout is not None and layout.is_compressed)

    @property
    def stored(self) -> Array:
        if self.values.shape[2] == 1:
            return self.values[..., 0]
        return np.moveaxis(self.values, 2, 0) if self.is_planar else self.values


def write(saving: WriteRequest) -> bytes:
    pictures, whole = saving.pictures, is_whole(saving.pictures)
    layout = pictures[0].origin.layout

    def page_of(index: int) -> int:
        place = pictures[index].origin.layout
        return place.page if whole and place else index

    groups = [[pictures[index] for index in indices] for _, indices in groupby(range(len(pictures)), page_of)]
    pages = [_page(group, len(pictures) > 1) for group in groups]
    file, order = io.BytesIO(), layout.byte_order if layout else "<"
    with tifffile.TiffWriter(file, byteorder=order, ome=False) as writer:  # type: ignore[arg-type]
        for page, descriptions in zip(pages, _descriptions(pages, whole), strict=True):
            options = _options(page, descriptions, whole, saving.keep_location)
            if page.is_fax:
                strip, shape = _group_4(page.stored), page.stored.shape
                writer.write(iter([strip]), shape=shape, dtype=bool, rowsperstrip=shape[0], **options)
            else:
                writer.write(page.stored, **options)
    _amend(file, pages, order, saving.keep_location)
    return file.getvalue()


def _page(planes: Sequence[Picture], in_stack: bool) -> _Page:
    picture, scale = planes[0], _own_scale(planes[0])
    colours, photometric = _colours(picture, in_stack)
    samples, extras = [colours], ["unspecified"] * (len(planes) - 1)
    if picture.alpha is not None:
        opaque = (
            1 if colours.dtype.kind == "f" or not scale else 2 ** (scale.bits - (scale.dtype.kind == "i")) - 1
        )
        as_alpha = Scale(colours.dtype, 0, 0, opaque)
        samples.append(
            as_alpha.values(picture.alpha[..., None], None)
            if scale
            else convert(picture.alpha, colours.dtype)[..., None]
        )
        layout = picture.origin.layout
        if is_premultiplied := picture.origin.as_stored and layout and layout.is_premultiplied and not scale:
            opacity = samples[1] / white_of(colours.dtype)
            samples[0] = quantize(colours * np.where(opacity > 0, opacity, 1), colours.dtype)
        extras.insert(0, "assocalpha" if is_premultiplied else "unassalpha")
    samples += map(_values, planes[1:])
    values = np.concatenate(samples, axis=2) if len(samples) > 1 else colours
    if _stays_turned(picture):
        values = turned_back(values, picture.origin.metadata.orientation)
    is_packed = scale and values.dtype.kind == "u" and scale.bits < 8 * values.dtype.itemsize and _can_pack()
    return _Page(picture, values, photometric, extras, scale.bits if scale and is_packed else None)


def _stays_turned(picture: Picture) -> bool:
    """Map coordinates refer to the rows and columns as they were stored, so a map is not saved upright."""
    origin = picture.origin
    is_map = origin.layout is not None and bool(origin.layout.tags.keys() & MAP_TAGS) and not origin.is_region
    return is_map and origin.metadata.orientation in TURNS


def _colours(picture: Picture, in_stack: bool) -> tuple[Array, str]:
    """The (H, W, channels) samples of the picture itself, and TIFF's name for their meaning."""
    colours, scale, origin = _values(picture), _own_scale(picture), picture.origin
    had_three = origin.was_colour and origin.layout and origin.layout.shape[2] >= 3
    if colours.shape[2] == 1 and (picture.stored_channels > 1 or (in_stack and had_three)):
        colours = colours.repeat(3, axis=2)  # it only happens to be grey
    if picture.black_ink is not None:
        light = np.dstack([colours, picture.black_ink])
        return light.dtype.type(white_of(light.dtype)) - light, "separated"
    if origin.space and origin.space.table is not None:
        index_type = np.min_scalar_type(origin.space.table.shape[1] - 1)
        return convert(colours[..., 0], index_type)[..., None], "palette"
    if origin.space and origin.space.lab:
        sign = (origin.space.lab == "cielab") << (8 * colours.itemsize - 1)
        return colours ^ np.array([0, sign, sign], colours.dtype), origin.space.lab
    is_inverted = scale is not None and scale.black > scale.white
    return colours, "rgb" if colours.shape[2] == 3 else "miniswhite" if is_inverted else "minisblack"


def _group_4(bits: Array) -> bytes:
    """tifffile cannot compress so, but it stores a strip that Pillow has compressed."""
    file = io.BytesIO()
    Image.fromarray(bits).save(file, "TIFF", compression="group4", strip_size=2**31 - 1)
    file.seek(0)
    page = tifffile.TiffFile(file).pages.first
    return file.getvalue()[page.dataoffsets[0] :][: page.databytecounts[0]]


def _own_scale(picture: Picture) -> Scale | None:
    """The file's own scale, unless it has too few values to hold the filtered picture."""
    scale, layout = picture.origin.scale, picture.origin.layout
    if scale is None or scale.is_stretched:
        return scale
    if layout is None or (scale.black > scale.white and picture.pixels.ndim == 3):
        return None
    if scale.bits < 8:
        pixels = np.atleast_3d(picture.pixels)
        is_exact = layout.shape[2] == 1 and np.array_equal(scale.pixels(scale.values(pixels, None)), pixels)
        return scale if is_exact and picture.alpha is None and picture.pixels.ndim == 2 else None
    return scale


def _values(picture: Picture) -> Array:
    pixels, scale = np.atleast_3d(picture.pixels), _own_scale(picture)
    if scale is None and picture.missing is not None:  # only floats have a mark of their own for no-data
        scale = Scale(np.dtype(np.float32), 32, 0, 1)
    return scale.values(pixels, picture.missing) if scale else pixels


def _can_pack() -> bool:
    """Older versions of imagecodecs only unpack. The same numbers are then written in whole bytes."""
    try:
        imagecodecs.packints_encode(np.zeros(2, np.uint16), 12)
    except NotImplementedError:
        return False
    return True


def _descriptions(pages: list[_Page], whole: bool) -> list[tuple[str, ...]]:
    """Each page's description.

    One that states the axes is kept while it is true, and is otherwise rewritten.
    """
    layouts = [page.picture.origin.layout for page in pages]
    own = [each.descriptions if each else () for each in layouts]
    first = layouts[0]
    if first and first.kind == "imagej":
        text = own[0][0] if whole and first.is_described else _COUNTS.sub("", own[0][0])
        text = text if whole or len(pages) == 1 else IMAGEJ_STEPS.sub("", text)  # the pages may have gaps
        return [(text,), *[()] * (len(pages) - 1)]
    unchanged = all(
        each and each.shape == page.values.shape for each, page in zip(layouts, pages, strict=True)
    )
    if first and whole and first.is_described and unchanged:
        return own
    own = [
        tuple(text for text in texts if not (each and each.kind and text.startswith(_TECHNICAL)))
        for each, texts in zip(layouts, own, strict=True)
    ]
    if first and whole and first.axes and len({page.values.shape for page in pages}) == 1:
        letters = "YX" if pages[0].stored.ndim == 2 else "SYX" if pages[0].is_planar else "YXS"
        axes = {"shape": [*first.axes.shape, *pages[0].stored.shape], "axes": first.axes.letters + letters}
        own[0] = (*own[0][:1], json.dumps(axes))
    return own


def _options(page: _Page, descriptions: tuple[str, ...], whole: bool, keep_location: bool) -> dict[str, Any]:
    origin = page.picture.origin
    metadata, layout, tags = origin.metadata, origin.layout, origin.metadata.main_tags()
    stated = metadata.resolution
    if layout:
        tags.pop(DESCRIPTION, None)
        tags |= {
            code: tag
            for code, tag in layout.tags.items()
            if (code in MAP_TAGS and not origin.is_region)
            or (code in IMAGEJ_TAGS and whole and layout.is_described and layout.page == 0)
            or (code in (TABLE, PROFILE) and layout.shape[2] == page.values.shape[2])
        }
        if GDAL in tags:
            tags[GDAL] = Tag(TEXT, _STATISTICS.sub(b"", tags[GDAL].packed("<")))
        stated = layout.resolution if layout.kind == "imagej" else stated
        if NO_DATA in layout.tags and (origin.scale or page.values.dtype.kind == "f"):
            tags[NO_DATA] = layout.tags[NO_DATA]
    iptc = metadata.kept_iptc(keep_location)
    further = {
        XMP: Tag(BYTE, metadata.kept_xmp(keep_location, origin.is_region, "TIFF")),
        IPTC: Tag(OPAQUE, iptc + bytes(-len(iptc) % 4)),
        PROFILE: Tag(OPAQUE, origin.space and origin.space.profile),
    }
    tags |= {code: tag for code, tag in further.items() if tag.values}
    # TIFF has no type for UTF-8, and its readers accept that as text.
    tags |= {code: Tag(TEXT, tag.values) for code, tag in tags.items() if tag.type == UTF8}
    if _stays_turned(page.picture):
        stated = metadata.as_stored().resolution
        tags[ORIENTATION] = Tag(SHORT, (metadata.orientation,))
    # tifffile refuses to write pointers to EXIF, so each goes under the free number before its own.
    tags |= {pointer - 1: Tag(LONG, (0,)) for pointer in metadata.directories(keep_location)}
    entries = [*((DESCRIPTION, Tag(TEXT, text.encode() + b"\0")) for text in descriptions[1:]), *tags.items()]
    stated = stated or Resolution(1, 1, NO_UNIT)
    return {
        "photometric": page.photometric,
        "planarconfig": "separate" if page.is_planar else "contig" if page.values.shape[2] > 1 else None,
        "extrasamples": page.extras or None,
        "bitspersample": page.bits,
        "compression": "zlib" if page.is_compressed else None,
        "colormap": origin.space and origin.space.table,
        "resolution": tuple(stated.fractions()),
        "resolutionunit": stated.unit,
        "description": descriptions[0].encode() if descriptions else None,
        "software": False,
        "metadata": None,
        "extratags": [(code, tag.type, tag.number, tag.values, False) for code, tag in entries],
    }


def _amend(file: io.BytesIO, pages: list[_Page], order: str, keep_location: bool) -> None:
    """Add what tifffile refuses to write: EXIF's directories, and the name of Group 4."""
    wanted = [page.picture.origin.metadata.directories(keep_location) for page in pages]
    if not any(wanted) and not any(page.is_fax for page in pages):
        return
    file.seek(0)
    written: Any = tifffile.TiffFile(file).pages
    for index, directories in enumerate(wanted):
        if pages[index].is_fax:
            written.get(index).tags["Compression"].overwrite(_GROUP_4)
        for pointer, tags in directories.items():
            entry = written.get(index).tags[pointer - 1].offset
            file.write(bytes(file.seek(0, io.SEEK_END) % 2))
            start = file.tell()
            file.write(pack_tags(tags, start, order))
            file.seek(entry)
            file.write(struct.pack(f"{order}HHII", pointer, LONG, 1, start))
