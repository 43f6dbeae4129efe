"""Reading TIFF, in its many depths and layouts. Every page, slice and further channel is a plane."""

import io
import logging
import re
import struct
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import tifffile
from PIL import TiffImagePlugin
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from denoise_core import Array

from ..decoded import IS_DECODING, Decoded, Plane, apart
from ..limits import MAX_PLANES, PLANES, ImageFileError, check_count, unsupported
from ..metadata import DESCRIPTION, LOCATION, PHOTO
from ..scale import Scale
from . import jpeg, ome, pillow
from .tiff_colours import add_alpha, add_colours
from .tiff_limits import check_directories, check_page, piece_values
from .tiff_pages import (
    IMAGEJ_TAGS,
    IPTC,
    MAP_TAGS,
    NO_DATA,
    PHOTOSHOP,
    PROFILE,
    TABLE,
    XMP,
    Axes,
    Layout,
    Pages,
    area,
    axes_of,
    ome_axes,
    pictures_in,
    pixel_size,
)
from .tiff_writing import write as write

# A damaged file is reported by our own error. Other code in this process keeps tifffile's messages.
logging.getLogger("tifffile").addFilter(lambda _: not IS_DECODING.get())

_CHANNELS = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.YCBCR: 3,
    PHOTOMETRIC.CIELAB: 3,
    PHOTOMETRIC.ICCLAB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}
_FIRST_PRIVATE = 32768
_UNDERSTOOD = {PHOTO, LOCATION, PROFILE, IPTC, PHOTOSHOP, NO_DATA, *MAP_TAGS, *IMAGEJ_TAGS}
_UNDERSTOOD |= {32995, 32996, 32997, 32998, 50674}  # volumes and compression, which tifffile handles
_FAX = (2, 3, 4)  # compressions
_PREVIEW_AREA = 1 / 9  # of the next page's: a first page this small is a preview, though it does not say so


@dataclass(frozen=True)
class _File:
    data: bytes
    byte_order: str
    kind: str
    axes: Axes | None
    is_described: bool
    lost: tuple[str, ...]
    damage: tuple[str, ...]
    pages: Pages
    mended: ome.Standalone | None  # in place of an OME description that names files


def read_planes(data: bytes, name: str | None = None) -> list[Plane]:
    check_directories(data)
    # Some descriptions name other files, which we must not open.
    file = tifffile.TiffFile(io.BytesIO(data), _multifile=False, is_ndtiff=False, is_mmstack=False)
    pages = (found := pictures_in(file)).full
    lost = ["The file's mask is not read, and so not saved."] if found.has_masks else []
    axes, followers = axes_of(file, pages)
    damage = _missing_pages(file, data, len(pages) + followers)
    kind = "ome" if file.is_ome else "imagej" if file.is_imagej else "shaped" if file.is_shaped else ""
    is_described = (
        bool(kind)
        and not (lost or damage)
        and not (followers and kind != "imagej")
        and pages[0].imagedepth == 1
    )
    mended = None
    if kind == "ome":
        alone = ome.standalone(file.pages.first.description, len(pages), name)
        if alone.xml != file.pages.first.description:
            mended, is_described = alone, is_described and bool(alone.xml)
            axes = ome_axes(alone.xml, pages) if alone.is_part or not axes else axes
    about = _File(data, file.byteorder, kind, axes, is_described, tuple(lost), tuple(damage), found, mended)
    count = sum(page.imagedepth * _count_of_parts(page) for page in pages)
    check_count(count + followers * _count_of_parts(pages[0]), MAX_PLANES, PLANES)
    slices = [(page, 0, depth) for page in pages for depth in range(page.imagedepth)]
    slices += [(pages[0], follower + 1, 0) for follower in range(followers)]
    planes = []
    for index, (page, follower, depth) in enumerate(slices):
        place = [axes.label(index) if axes else f"page {index + 1}"] if len(slices) > 1 else []
        parts = _parts(page)
        # The page's samples, what reading them in pieces takes, and the pixels made of them.
        values = page.imagedepth * page.samplesperpixel + piece_values(page) / max(area(page), 1)
        cost = 2 * values * max(page.bitspersample / 8 if isinstance(page.bitspersample, int) else 1, 1)
        if (page.dtype is not None and page.dtype.kind in "if") or NO_DATA in page.tags:
            cost += 20 * len(parts[0])
        for part, samples in enumerate(parts):
            channel = [f"channel {samples.start + 1}" if part or len(samples) < 3 else "colour"]
            label = ", ".join(place + channel * (len(parts) > 1))
            is_preview = index == 0 and len(slices) > 1 and area(page) <= _PREVIEW_AREA * area(slices[1][0])
            decode = partial(_decode, about, page, index, follower, depth, samples)
            planes.append(Plane(page.imagewidth, page.imagelength, cost, decode, label, not is_preview))
    return planes


def _missing_pages(file: tifffile.TiffFile, data: bytes, count: int) -> list[str]:
    stated = re.search(r"^images=(\d{1,9})$", file.pages.first.description, re.MULTILINE)
    if file.is_imagej and stated and int(stated[1]) > count * file.pages.first.samplesperpixel:
        return [f"The file breaks off: its later pages are missing. It has {count} of its {stated[1]}."]
    return ["The file breaks off: its later pages are missing."] * _breaks_off(file, data)


def _breaks_off(file: tifffile.TiffFile, data: bytes) -> bool:
    place = file.pages.next_page_offset
    with suppress(struct.error):
        return (
            place is not None and struct.unpack_from(file.tiff.offsetformat, data, place)[0] >= len(data) - 8
        )
    return True


def _photometric(page: Any) -> PHOTOMETRIC:
    number = page.photometric if "PhotometricInterpretation" in page.tags else PHOTOMETRIC.MINISBLACK
    if number not in _CHANNELS:
        raise unsupported(f"TIFF with colours of the kind {getattr(number, 'name', number)}")
    return PHOTOMETRIC(number)


def _own_samples(page: Any) -> int:
    """How many belong to the picture itself, with its alpha."""
    channels, count = _CHANNELS.get(page.photometric, 1), page.samplesperpixel
    if page.extrasamples:
        has_alpha = page.extrasamples[0] != EXTRASAMPLE.UNSPECIFIED
    else:
        has_alpha = count == channels + 1
    return min(channels + has_alpha, count)


def _count_of_parts(page: Any) -> int:
    return 1 + page.samplesperpixel - _own_samples(page)


def _parts(page: Any) -> list[range]:
    """The picture's own samples, and then each further one."""
    first = _own_samples(page)
    return [range(first), *(range(sample, sample + 1) for sample in range(first, page.samplesperpixel))]


def _decode(file: _File, page: Any, index: int, follower: int, depth: int, samples: range) -> Decoded:
    photometric = PHOTOMETRIC.MINISBLACK if samples.start else _photometric(page)
    decoded = Decoded(np.empty(0), notes=list(file.lost), lost=list(file.lost), damage=list(file.damage))
    no_data = _describe(decoded, file, page, index)
    check_page(page, file.data)
    if _needs_pillow(page, photometric):
        image = TiffImagePlugin.TiffImageFile(io.BytesIO(file.data))
        image.seek(page.index if isinstance(page.index, int) else 0)
        decoded.colours, decoded.alpha = apart(pillow.pixels_of(image, decoded.notes))
        decoded.metadata.orientation = 1  # Pillow has turned it
        if image.mode == "1":
            is_inverted = photometric == PHOTOMETRIC.MINISWHITE
            decoded.scale = Scale(np.dtype(bool), 1, black=int(is_inverted), white=int(not is_inverted))
        return decoded
    values = _samples(file, page, follower, depth, samples)
    decoded.damage += _jpeg_damage(page, file.data)
    channels = _CHANNELS[photometric]
    if values.shape[2] < channels:
        raise ImageFileError(f"The TIFF says {photometric.name} but has {values.shape[2]} samples a pixel.")
    if page.planarconfig == 2 and len(samples) > 1:
        decoded.notes.append("Separate colour planes joined.")
        _say_if_a_stack(decoded, file, page, len(samples))
    # tifffile expands 5-6-5 colour itself.
    bits = page.bitspersample if isinstance(page.bitspersample, int) else 8 * values.dtype.itemsize
    add_colours(decoded, values[..., :channels], bits, photometric, page, no_data)
    if no_data is not None and not decoded.scale and values.dtype.kind != "f":
        decoded.metadata.unreadable.append("the no-data value")
    if values.shape[2] > channels:
        add_alpha(decoded, values[..., channels:], bits, EXTRASAMPLE.ASSOCALPHA in page.extrasamples[:1])
    return decoded


def _jpeg_damage(page: Any, data: bytes) -> list[str]:
    """Of the first strip or tile that has any. They may share their tables."""
    if page.compression != COMPRESSION.JPEG or page.jpegheader is not None:
        return []
    tables = (page.jpegtables or b"\xff\xd8\xff\xd9").rpartition(b"\xff\xd9")[0]
    pieces = zip(page.dataoffsets, page.databytecounts, strict=True)
    found = (
        jpeg.damage_in(tables + data[start + 2 : start + size]) for start, size in pieces if start and size
    )
    return next(filter(None, found), [])


def _say_if_a_stack(decoded: Decoded, file: _File, page: Any, count: int) -> None:
    """Unless it is told otherwise, tifffile writes three or four slices as the planes of a colour picture."""
    if file.kind == "shaped" and '"axes"' not in page.parent.pages.first.description and count in (3, 4):
        meaning = "red, green and blue" if count == 3 else "red, green, blue and alpha, which is not filtered"
        (decoded.notes if count == 3 else decoded.doubts).append(
            f"This may be a stack of {count} slices, but the file says that they are {meaning}. For a stack, "
            'save it with tifffile.imwrite(name, slices, photometric="minisblack").'
        )


def _needs_pillow(page: Any, photometric: PHOTOMETRIC) -> bool:
    """For what tifffile cannot decode, which depends on its version."""
    is_known = page.compression in tifffile.TIFF.DECOMPRESSORS
    if page.compression == COMPRESSION.OJPEG or (page.compression in _FAX and not is_known):
        return True
    if not is_known:
        raise unsupported(f"TIFF with the compression {getattr(page.compression, 'name', page.compression)}")
    if page.dtype is None:
        raise unsupported(f"TIFF with {page.bitspersample} bits a value of this kind")
    return photometric == PHOTOMETRIC.YCBCR and page.compression != COMPRESSION.JPEG  # whose decoder converts


def _samples(file: _File, page: Any, follower: int, depth: int, samples: range) -> Array:
    """(H, W, samples) of one slice."""
    if follower:
        start = page.dataoffsets[0] + follower * page.nbytes
        stored = np.frombuffer(file.data, page.dtype.newbyteorder(file.byte_order), page.size, start)
    else:
        stored = page.asarray(maxworkers=1, buffersize=2**23)
    # (planes, depth, rows, columns, samples), where planes or samples is 1
    values = np.moveaxis(stored.reshape(page.shaped)[:, depth], 0, 2).reshape(
        page.imagelength, page.imagewidth, -1
    )
    part = values[..., samples.start : samples.stop]
    return part if part.size == stored.size else part.copy()  # a view would keep all the page in memory


def _describe(decoded: Decoded, file: _File, page: Any, index: int) -> float | None:
    """Add the page's metadata and layout. Returns its no-data value."""
    metadata, first = decoded.metadata, page.parent.pages.first
    if page.offset != first.offset and index == 0:
        metadata.add_exif(file.data, first.offset)  # a preview in front often holds the date and camera
        metadata.resolution = None
        decoded.notes.append("The preview at the start of the file was skipped.")
    tags = metadata.add_exif(file.data, page.offset)
    for code, add in (
        (XMP, metadata.add_xmp),
        (PHOTOSHOP, metadata.add_photoshop),
        (IPTC, metadata.add_iptc),
    ):
        if code in tags:
            add(tags[code].packed(file.byte_order))
    metadata.has_thumbnail |= file.pages.has_preview
    if file.pages.has_overviews:
        metadata.left_out.append("the overviews (smaller copies for zooming out)")
    if private := [
        code for code in tags.keys() - _UNDERSTOOD - metadata.main.keys() if code >= _FIRST_PRIVATE
    ]:
        metadata.left_out += [
            f"the tag {tifffile.TIFF.TAGS.get(code, str(code))}" for code in sorted(private)
        ]
    if PROFILE in tags:
        decoded.profile = tags[PROFILE].packed("<")
    descriptions = tuple(filter(None, (page.description, page.description1)))
    if file.kind and any(each.startswith(("{", "<", "ImageJ=", "shape=")) for each in descriptions[:1]):
        metadata.main.pop(DESCRIPTION, None)  # it is about the pages, which only a TIFF has
    if file.mended:
        descriptions = tuple(filter(None, (file.mended.xml,) * (page.offset == first.offset)))
        if not file.mended.xml:
            metadata.left_out.append("the OME description, which is about other files")
        elif file.mended.is_part:
            metadata.left_out.append("what the OME description says about the other files of the set")
    is_tinted = page.photometric != PHOTOMETRIC.PALETTE  # ImageJ keeps a table for deeper values too
    kept = {NO_DATA, *MAP_TAGS, *IMAGEJ_TAGS, *[TABLE] * is_tinted}
    decoded.layout = Layout(
        page=index,
        shape=(page.imagelength, page.imagewidth, page.samplesperpixel),
        is_planar=page.planarconfig == 2,
        byte_order=file.byte_order,
        axes=file.axes,
        is_described=file.is_described,
        kind=file.kind,
        descriptions=(first.description,) if file.kind == "imagej" else descriptions,
        resolution=metadata.resolution,
        tags={code: tag for code, tag in tags.items() if code in kept},
        is_colour=_CHANNELS.get(page.photometric, 1) > 1,
        is_compressed=page.compression != COMPRESSION.NONE,
        is_fax=page.compression in _FAX,
        is_premultiplied=EXTRASAMPLE.ASSOCALPHA in page.extrasamples[:1],
        is_mended=file.mended is not None,
    )
    metadata.resolution = pixel_size(file.kind, first.description, metadata.resolution)
    with suppress(KeyError, ValueError):
        return float(tags[NO_DATA].packed("<").strip(b"\0 ").replace(b",", b"."))
    return None
