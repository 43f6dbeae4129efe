"""Reading a file as an image viewer shows it."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from denoise_core import Array
from denoise_core.support import checkpoint, warn, white_of

from .conversion import GREY_NOTE, OWN_COLOURS_NOTE, in_srgb, is_grey
from .copying import checksum
from .decoded import IS_DECODING, Decoded, Plane
from .format_limits import FORMATS
from .formats import codec
from .limits import (
    MAX_BYTES,
    MAX_PLANES,
    MAX_STACK_PIXELS,
    PLANES,
    DamagedFileWarning,
    ImageFileError,
    NoRoomError,
    check_count,
    check_dimensions,
    check_file_size,
)
from .memory import require_memory, room_for
from .orientation import TURNS, turned_upright
from .picture import Origin, Picture, check_file, stack_bytes
from .signatures import format_in

PathOrBytes = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO


def read_image(source: PathOrBytes, plane: int | None = None, *, as_stored: bool = False) -> Picture:
    """Read a picture. The format is judged by content, never by name.

    Parameters
    ----------
    source : path, bytes or binary file
    plane : int, optional
        Which slice, channel, page or frame, from 0. By default the first that is no preview.
    as_stored : bool
        Whether to keep the file's own colour space, for a result that goes back into such a file.
        `Picture.in_srgb` then gives what a screen shows.

    Returns
    -------
    Picture
        Its pixels are upright, at the file's depth. Unless `as_stored`, they are grey or sRGB.

    Raises
    ------
    ImageFileError
        A ValueError: the file is damaged, unsupported, or too large for the limits or the memory.

    Warns
    -----
    UserWarning
        If the file is damaged, but some of it can be read. `Picture.notes` says so too.

    Examples
    --------
    >>> dc.read_image(b"P2 3 1 255  0 128 255").pixels
    array([[  0, 128, 255]], dtype=uint8)
    """
    data = _bytes_of(source)
    path = Path(source).absolute() if isinstance(source, str | os.PathLike) else None
    picture = _read(*_open(data, path, as_stored), plane)
    for each in picture.origin.warnings:
        if each in picture.origin.lost:
            warn(f"{path.name}: {each}" if path else each, DamagedFileWarning)
    return picture


def choose_plane(picture: Picture, plane: int) -> Picture:
    """Another slice, channel, page or frame of the file that `picture` was read from.

    Parameters
    ----------
    picture : Picture
    plane : int
        An index into `picture.planes`.

    Examples
    --------
    >>> stack = dc.encode_image([dc.Picture(dc.sample(name)) for name in ("coins", "text")], "TIFF")
    >>> dc.choose_plane(dc.read_image(stack), 1).pixels.shape
    (172, 448)
    """
    check_file(picture)
    _check_plane(plane, len(picture.planes))
    return next(chosen_planes(picture, [plane]))


def chosen_planes(
    picture: Picture, indices: Iterable[int], faults: list[str] | None = None
) -> Iterator[Picture]:
    """The file is opened at most once. Give rising `indices`, since a frame is drawn over those before it.

    Given a list of `faults`, it adds the reason for each damaged plane to that, and goes on.
    """
    opened = cache(partial(_open, picture.origin.data, picture.origin.path, picture.origin.as_stored))
    for index in indices:
        checkpoint()
        try:
            yield picture if index == picture.plane else _read(*opened(), index)
        except ImageFileError as error:
            if faults is None or isinstance(error, NoRoomError):
                raise
            faults.append(str(error))


def every_plane(picture: Picture) -> Iterator[Picture]:
    """Each slice, channel, page or frame of the file that `picture` was read from, in order.

    Parameters
    ----------
    picture : Picture

    Examples
    --------
    >>> stack = dc.encode_image([dc.Picture(dc.sample(name)) for name in ("coins", "text")], "TIFF")
    >>> planes = dc.every_plane(dc.read_image(stack))
    >>> results = [each.with_pixels(dc.denoise(each.pixels, "median")) for each in planes]
    >>> dc.read_image(dc.encode_image(results, "TIFF")).planes
    ('page 1', 'page 2')
    """
    check_file(picture)
    check_stack(picture)
    yield from chosen_planes(picture, range(len(picture.planes)))


def readable_planes(picture: Picture, faults: list[str]) -> Iterator[Picture]:
    """As `every_plane`, but it goes on after a damaged plane, and adds the reason to `faults`."""
    check_stack(picture)
    return chosen_planes(picture, range(len(picture.planes)), faults)


def check_stack(picture: Picture) -> None:
    check_count(picture.origin.stack_pixels, MAX_STACK_PIXELS, "pixels in all its planes")


def all_planes(picture: Picture, to_save_as: str | None = None) -> list[Picture]:
    """`every_plane` at once. It refuses at the start if they, and saving them, would not fit in memory."""
    if len(picture.planes) == 1:
        return [picture]
    check_stack(picture)
    purpose, planes = f"Working on all {len(picture.planes):,} planes of this file", []
    require_memory(stack_bytes(picture) * (1 + (FORMATS[to_save_as].cost if to_save_as else 0)), purpose)
    for plane in every_plane(picture):
        require_memory(plane.pixels.nbytes, purpose)  # later planes may be deeper than the first
        planes.append(plane)
    return planes


def _bytes_of(source: PathOrBytes) -> bytes:
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        try:
            if path.is_file():
                check_file_size(path.stat().st_size)
            with path.open("rb") as file:
                return _bytes_of(file)
        except OSError as error:
            raise ImageFileError(f"Cannot open {path.name!r}: {error.strerror}.") from error
    data = source.read(MAX_BYTES + 1) if hasattr(source, "read") else source
    if not isinstance(data, bytes | bytearray | memoryview):
        raise ImageFileError(f"read_image takes a path, bytes or a binary file, not {type(source).__name__}.")
    check_file_size(len(data))
    return bytes(data)


@contextmanager
def _faults_named(format: str | None, place: str = "") -> Iterator[None]:
    decoding = IS_DECODING.set(True)
    try:
        yield
    except ImageFileError:
        raise
    except MemoryError:
        raise NoRoomError("There is not enough memory to open this picture.") from None
    except Exception as error:  # each codec has its own kinds
        detail = re.sub(r"\s*<[^>]*>", "", str(error)).strip()[:120] or type(error).__name__
        raise ImageFileError(f"The {format} file is cut short or damaged{place} ({detail}).") from error
    finally:
        IS_DECODING.reset(decoding)


def _open(data: bytes, path: Path | None, as_stored: bool) -> tuple[list[Plane], Origin]:
    format = format_in(data)
    read_planes = codec(format).read_planes
    with _faults_named(format):
        planes = read_planes(data, path and path.name) if format == "TIFF" else read_planes(data)
        if not planes:
            raise EOFError("it holds no picture")
        check_count(len(planes), MAX_PLANES, PLANES)
        pixels = sum(int(each.width) * int(each.height) for each in planes)
    labels = tuple(each.label for each in planes) if len(planes) > 1 else Origin.planes
    return planes, Origin(format, path, planes=labels, stack_pixels=pixels, data=data, as_stored=as_stored)


def _check_plane(plane: object, count: int) -> None:
    if not isinstance(plane, int | np.integer) or not 0 <= plane < count:
        raise ImageFileError(
            f"plane must be a whole number from 0 to {count - 1} for this file, not {plane!r}."
        )


def _read(planes: list[Plane], origin: Origin, index: int | None) -> Picture:
    from .colour import space_of  # its library is slow to import

    if index is None:
        index = next((index for index, each in enumerate(planes) if each.is_main), 0)
    _check_plane(index, len(planes))
    plane = planes[index]
    check_dimensions(plane.width, plane.height)
    purpose = f"Opening this picture of {plane.width}×{plane.height} pixels"
    place = f" in {plane.label}" * (len(planes) > 1)
    with room_for(plane.width * plane.height * plane.cost, purpose), _faults_named(origin.format, place):
        decoded = plane.decode()
        picture = _finish(decoded, replace(origin, plane=int(index), space=space_of(decoded), as_stored=True))
        del decoded  # its arrays may have been copied
        if not origin.as_stored:
            return in_srgb(picture, in_place=True)
        return replace(picture, origin=replace(picture.origin, checksum=checksum(picture)))


def _finish(decoded: Decoded, origin: Origin) -> Picture:
    pixels, notes, metadata, scale = decoded.colours, decoded.notes, decoded.metadata, decoded.scale
    notes, black_ink = [*decoded.damage, *decoded.doubts, *notes], None
    if pixels.shape[2] == 4:
        light = np.subtract(white_of(pixels.dtype), pixels, dtype=pixels.dtype, casting="unsafe")
        pixels, black_ink = light[..., :3], light[..., 3]
    if origin.space and origin.space.name:
        notes.append(OWN_COLOURS_NOTE)
    if was_colour := is_grey(pixels):
        pixels = pixels[..., :1]
        notes += [GREY_NOTE] * (black_ink is None)
    if pixels.dtype == np.uint16:
        notes.append("Kept at 16 bits a value.")
    if decoded.alpha is not None:
        notes.append("Transparency is kept apart, never filtered, and restored on saving.")
    if len(origin.planes) > 1:
        notes.append(
            f"The file has {len(origin.planes)} frames, pages, slices or channels: "
            f"this is {origin.planes[origin.plane]}."
        )
    if metadata.unreadable:
        notes.append(f"Metadata skipped: {', '.join(dict.fromkeys(metadata.unreadable))}.")
    if metadata.orientation in TURNS:
        notes.append(f"Turned upright, as its EXIF orientation ({metadata.orientation}) asks.")

    def upright(array: Array) -> Array:
        turned = array if decoded.is_upright else turned_upright(array, metadata.orientation)
        return np.require(turned, requirements=["C", "W"])

    if metadata.swaps_sides and metadata.resolution:
        metadata = replace(metadata, resolution=metadata.resolution.turned())
    if scale and scale.stored is not None:
        scale = replace(scale, stored=upright(scale.stored[..., : pixels.shape[2]]))
    origin = replace(
        origin,
        metadata=metadata,
        scale=scale,
        layout=decoded.layout,
        timing=decoded.timing,
        lost=(*decoded.damage, *decoded.lost),
        warnings=(*decoded.damage, *decoded.doubts),
        was_colour=was_colour,
    )
    alpha, missing, black_ink = (
        None if each is None else upright(each) for each in (decoded.alpha, decoded.missing, black_ink)
    )
    pixels = upright(pixels[..., 0] if pixels.shape[2] == 1 else pixels)
    return Picture(pixels, alpha, notes, missing, origin, black_ink)
