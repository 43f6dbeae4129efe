"""What reading a file gives, and saving takes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from denoise_core import Array, convert
from denoise_core.support import check_picture, white_of

from .format_limits import FORMATS
from .metadata import Metadata
from .scale import Scale

if TYPE_CHECKING:
    from .formats.tiff_pages import Layout


@dataclass(frozen=True)
class Origin:
    """What saving needs to know of the file that a picture came from."""

    format: str | None = None
    path: Path | None = None
    metadata: Metadata = field(default_factory=Metadata)
    scale: Scale | None = None
    layout: "Layout | None" = None
    timing: tuple[float, int] | None = None
    lost: tuple[str, ...] = ()
    was_colour: bool = False
    is_region: bool = False
    planes: tuple[str, ...] = ("picture",)
    plane: int = 0
    data: bytes = b""  # the file, if it has other planes


@dataclass(frozen=True)
class Picture:
    """Pixels, with all that a file held beside them. Saving it puts that back.

    Attributes
    ----------
    pixels : (H, W) or (H, W, 3) array
        Upright, grey or sRGB.
    alpha : (H, W) array or None
        In the dtype of `pixels`. It is never filtered.
    notes : list of str
        What was converted or skipped on reading.
    missing : (H, W) bool array or None
        The no-data pixels. There, `pixels` mirrors the data around.

    Examples
    --------
    >>> picture = dc.read_image(dc.encode_image(dc.sample("coins"), "JPEG"))
    >>> result = picture.with_pixels(dc.denoise(picture.pixels, "median"))
    >>> result.format, result.suffix
    ('JPEG', '.jpg')
    """

    pixels: Array
    alpha: Array | None = None
    notes: list[str] = field(default_factory=list)
    missing: Array | None = None
    origin: Origin = field(default_factory=Origin, repr=False, compare=False)

    @property
    def planes(self) -> tuple[str, ...]:
        """A label for each slice, channel, page or frame of the file."""
        return self.origin.planes

    @property
    def plane(self) -> int:
        """Which of `planes` this is."""
        return self.origin.plane

    @property
    def format(self) -> str:
        """The format that it came in, or else the nearest that holds all of the file."""
        return best_format(self)

    @property
    def suffix(self) -> str:
        """The extension of `format`, such as ".jpg"."""
        return ".pgm" if self.format == "PPM" and self.pixels.ndim == 2 else FORMATS[self.format].suffixes[0]

    @property
    def has_location(self) -> bool:
        return bool(self.origin.metadata.location)

    @cached_property
    def opacity(self) -> Array | None:
        """`alpha`, with no-data transparent too."""
        if self.missing is None:
            return self.alpha
        dtype = self.pixels.dtype if self.alpha is None else self.alpha.dtype
        return np.where(
            self.missing, dtype.type(0), dtype.type(white_of(dtype)) if self.alpha is None else self.alpha
        )

    def fits(self, format: str) -> bool:
        """Whether `format` holds all the file's planes, its no-data and its own values, rounding aside."""
        scale = self.origin.scale
        is_plain = self.missing is None and not (scale and scale.is_stretched)
        return format == "TIFF" or (is_plain and (len(self.planes) == 1 or holds_several([self], format)))

    def with_pixels(self, pixels: Array, region: tuple[slice, slice] | None = None) -> "Picture":
        """This picture with a result in place of its pixels, or the `region` (rows, columns) of it."""
        pixels, where = check_picture(pixels, "result"), region or np.s_[:, :]
        size = self.pixels[where].shape[:2]
        if pixels.shape[:2] != size:
            raise ValueError(
                f"The result has shape {pixels.shape}, but it must fill {size}. "
                "For a part of the picture, pass region=(rows, columns), as slices."
            )
        origin, scale = self.origin, self.origin.scale
        if size != self.pixels.shape[:2]:
            if scale and scale.stored is not None:
                scale = replace(scale, stored=scale.stored[where])
            origin = replace(origin, scale=scale, is_region=True)
        alpha = None if self.alpha is None else convert(self.alpha[where], pixels.dtype)
        return Picture(
            pixels, alpha, self.notes, None if self.missing is None else self.missing[where], origin
        )


def best_format(picture: Picture) -> str:
    for name in (picture.origin.format, "PNG"):
        if name in FORMATS and max(picture.pixels.shape) <= FORMATS[name].longest:
            holds_planes = len(picture.planes) == 1 or holds_several([picture], name)
            if holds_planes and not any(not_held(picture, name)):
                return name
    return "TIFF"


def holds_several(pictures: Sequence[Picture], format: str) -> bool:
    is_animation = all(each.origin.timing and each.pixels.dtype == np.uint8 for each in pictures)
    return format == "TIFF" or (FORMATS[format].animation and is_animation)


def not_held(picture: Picture, name: str) -> Iterator[str]:
    """What the format cannot hold of this picture, in sentences."""
    format, scale, metadata = FORMATS[name], picture.origin.scale, picture.origin.metadata
    if name == "TIFF":
        return
    bits = 8 * picture.pixels.dtype.itemsize
    if scale and scale.is_stretched:
        yield (
            f"{name} cannot hold the file's {scale.dtype} values: they are saved stretched from black "
            "to white. TIFF keeps them."
        )
    elif scale and picture.pixels.dtype == np.uint16:
        bits = scale.bits
    if bits > format.bits:
        yield f"{name} holds {format.bits} bits a value: the picture is rounded to that."
    if picture.pixels.dtype.kind == "f" and (picture.pixels.min() < 0 or picture.pixels.max() > 1):
        yield f"{name} holds nothing beyond black and white: such values are clipped."
    if picture.alpha is not None and not format.alpha:
        yield f"{name} holds no transparency: it is left out."
    if picture.missing is not None:
        yield f"{name} has no mark for no-data: it is saved as {'transparent' if format.alpha else 'black'}."
    if not format.exif and (metadata.main or metadata.photo or metadata.location):
        yield f"Date, camera and other EXIF are not written to {name}."
    if metadata.resolution and not (format.resolution and (format.exif or metadata.resolution.is_printable)):
        yield f"The resolution is not written to {name}."
