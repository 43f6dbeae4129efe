"""Saving pictures."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from denoise_core import Array, convert
from denoise_core.support import check_black, check_picture, check_scale

from .atomic import write_atomically
from .copying import copy_of
from .format_limits import FORMATS
from .formats import WriteRequest, codec
from .limits import ImageFileError
from .memory import room_for
from .picture import Picture, holds_colours
from .saving_losses import held, shortfalls

Saveable = Array | Picture | Sequence[Picture]


def exact_format(pixels: Array) -> tuple[str, str]:
    """The name and the suffix of a format that holds these values, even those beyond black and white."""
    return ("TIFF", ".tif") if pixels.dtype.kind == "f" else ("PNG", ".png")


def exact_file(pixels: Array) -> tuple[str, bytes]:
    """The suffix and the bytes of a file with just these pixels."""
    format, suffix = exact_format(pixels)
    return suffix, encode_image(pixels, format, effort=1)


def write_image(
    path: str | os.PathLike[str],
    image: Saveable,
    alpha: Array | None = None,
    *,
    overwrite: bool = True,
    keep_location: bool = False,
    lossless: bool = False,
) -> list[str]:
    """Save in the format that the extension names.

    It refuses to overwrite the source file if anything would be lost.

    Parameters
    ----------
    path : str or path
    image : array, Picture, or list of Pictures
        A Picture gets back its file's own values, no-data, alpha and metadata. A list is a stack.
    alpha : (H, W) array, optional
    overwrite : bool
        Whether a file that exists may be replaced.
    keep_location : bool
        Whether to write where the picture was taken.
    lossless : bool
        Whether WebP is lossless even for a lossy WebP that was read `as_stored`.

    Returns
    -------
    list of str
        What could not be kept: see `losses`.

    Examples
    --------
    >>> dc.write_image("coins.png", dc.sample("coins"))
    []
    """
    if not isinstance(path, str | os.PathLike):
        raise ValueError(
            f"write_image takes the path first and then the picture, not {type(path).__name__} first."
        )
    path, format, pictures = Path(path), format_of(path), _pictures(image, alpha)
    lost = losses(pictures, format, keep_location)
    if lost and any(_is_same_file(path, source) for source in {each.origin.path for each in pictures}):
        raise ImageFileError(
            f"{path.name!r} is the source. Overwriting it would lose data. {' '.join(lost)} "
            "Save under another name."
        )
    data = encode_image(pictures, format, keep_location=keep_location, lossless=lossless)
    write_atomically(path, data, overwrite)
    return lost


def encode_image(
    image: Saveable,
    format: str = "PNG",
    alpha: Array | None = None,
    *,
    effort: int = 6,
    keep_location: bool = False,
    lossless: bool = False,
) -> bytes:
    """The bytes of the file that `write_image` would write.

    Parameters
    ----------
    image : array, Picture, or list of Pictures
    format : str
        PNG, TIFF, JPEG, BMP, WEBP, HEIF, AVIF, JPEG 2000, PPM or GIF.
    alpha : (H, W) array, optional
    effort : int
        PNG's compression, from 0 (none) to 9.
    keep_location : bool
        Whether to write where the picture was taken.
    lossless : bool
        Whether WebP is lossless even for a lossy WebP that was read `as_stored`.

    Examples
    --------
    >>> dc.encode_image(np.zeros((2, 3), np.uint8))[:4]
    b'\\x89PNG'
    """
    given = _pictures(image, alpha)
    if copy := copy_of(given, _checked(format), keep_location):
        return copy
    pictures = held(given, format)
    side, longest = max(max(each.pixels.shape) for each in pictures), FORMATS[format].longest
    if side > longest:
        raise ImageFileError(f"{format} cannot hold a side of {side} pixels, only {longest}; use TIFF.")
    write = codec(format).write
    with room_for(FORMATS[format].cost * sum(each.pixels.nbytes for each in pictures), f"Saving as {format}"):
        pictures = [each if holds_colours(each, format) else each.in_srgb() for each in pictures]
        if format != "TIFF":
            pictures = [_fitted(each, format) for each in pictures]
        try:
            return bytes(write(WriteRequest(format, pictures, effort, keep_location, lossless)))
        except (OSError, RuntimeError) as error:
            raise ImageFileError(f"{format} cannot hold this picture ({error}); use TIFF.") from error


def losses(image: Saveable, format: str, keep_location: bool = False) -> list[str]:
    """What a file in `format` would lack, in sentences. Nothing is encoded.

    Parameters
    ----------
    image : array, Picture, or list of Pictures
    format : str
        As for `encode_image`.
    keep_location : bool
        Whether the location would be written.

    Examples
    --------
    >>> dc.losses(np.zeros((2, 3), np.uint16), "JPEG")
    ['JPEG holds 8 bits a value: the picture is rounded to that.']
    """
    pictures = _pictures(image, None)
    is_copied = copy_of(pictures, _checked(format), keep_location) is not None
    return shortfalls(pictures, format, keep_location, is_copied)


def format_of(path: str | os.PathLike[str]) -> str:
    """The format that a file name's extension asks for.

    Parameters
    ----------
    path : str or path

    Examples
    --------
    >>> dc.format_of("photo.JPG")
    'JPEG'
    """
    formats = {suffix: name for name, each in FORMATS.items() for suffix in each.suffixes}
    suffix = Path(path).suffix.lower()
    if suffix not in formats:
        raise ImageFileError(f"Cannot write {Path(path).name!r}: the name must end in {', '.join(formats)}.")
    return formats[suffix]


def _checked(format: str) -> str:
    if not isinstance(format, str) or format not in FORMATS:
        given = repr(format) if isinstance(format, str) else f"a format of type {type(format).__name__}"
        raise ImageFileError(f"Cannot write {given}; the second argument is one of {', '.join(FORMATS)}.")
    return format


def _pictures(image: Saveable, alpha: Array | None) -> list[Picture]:
    is_stack = isinstance(image, list | tuple) and image and all(isinstance(each, Picture) for each in image)
    pictures = []
    for each in image if is_stack and isinstance(image, Sequence) else [image]:
        picture = each if isinstance(each, Picture) else Picture(check_picture(each))
        pixels, opacity = check_picture(picture.pixels), picture.alpha if alpha is None else alpha
        check_black(pixels)
        if opacity is not None:
            opacity = check_scale(check_picture(opacity, "alpha"), "alpha")
        if pixels.ndim == 3 and picture.stored_channels == 1:
            raise ValueError(
                "The file's own colour space is grey, so a colour result needs picture.in_srgb()."
            )
        for name, mask in (
            ("alpha", opacity),
            ("missing", picture.missing),
            ("black_ink", picture.black_ink),
        ):
            if mask is not None and mask.shape != pixels.shape[:2]:
                raise ValueError(f"{name} has shape {mask.shape}; the picture needs {pixels.shape[:2]}.")
        pictures.append(replace(picture, pixels=pixels, alpha=opacity))
    return pictures


def _fitted(picture: Picture, format: str) -> Picture:
    """At a depth that the format holds, with no-data as transparency or black."""
    dtype = np.uint16 if FORMATS[format].bits > 8 and picture.pixels.dtype != np.uint8 else np.uint8
    pixels, alpha = convert(picture.pixels, dtype), picture.opacity if FORMATS[format].alpha else None
    if picture.missing is not None:
        pixels = pixels.copy()
        pixels[picture.missing] = 0
    alpha, black_ink = (None if each is None else convert(each, dtype) for each in (alpha, picture.black_ink))
    return replace(picture, pixels=pixels, alpha=alpha, black_ink=black_ink)


def _is_same_file(path: Path, other: Path | None) -> bool:
    with suppress(OSError):
        return other is not None and path.samefile(other)
    return False
