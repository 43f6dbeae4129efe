"""What reading a file gives, and saving takes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from denoise_core import Array, Filter, Noise, Params, convert
from denoise_core.support import GREY_LEVELS, check_picture, level_of, white_of

from .colour_space import ColourSpace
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
    warnings: tuple[str, ...] = ()  # those of the notes that say that the picture may not be whole
    was_colour: bool = False
    is_region: bool = False
    planes: tuple[str, ...] = ("picture",)
    plane: int = 0
    stack_pixels: int = 0  # of all the planes together
    data: bytes = b""  # the file, if it has other planes or was read `as_stored`
    as_stored: bool = False
    space: ColourSpace | None = None  # of pixels that were read `as_stored`
    checksum: int = 0  # of such pixels, to tell whether they are still unchanged


@dataclass(frozen=True)
class Picture:
    """Pixels, with all that a file held beside them. Saving it puts that back.

    Attributes
    ----------
    pixels : (H, W) or (H, W, 3) array
        Upright, grey or sRGB. If the file was read `as_stored`, they are in its own colour space.
    alpha : (H, W) array or None
        In the dtype of `pixels`. It is never filtered.
    notes : list of str
        What was converted or skipped on reading.
    missing : (H, W) bool array or None
        The no-data pixels. There, `pixels` mirrors the data around.
    black_ink : (H, W) array or None
        Only for CMYK that was read `as_stored`: its K, while `pixels` holds C, M and Y. Both count the
        light that the ink leaves, so that no ink is white.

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
    black_ink: Array | None = None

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
        return (
            ".pgm" if self.format == "PPM" and self.stored_channels == 1 else FORMATS[self.format].suffixes[0]
        )

    @property
    def has_location(self) -> bool:
        return self.origin.metadata.has_location

    @property
    def is_stretched(self) -> bool:
        """Whether black and white stand for the file's lowest and highest number."""
        return self.origin.scale is not None and self.origin.scale.is_stretched

    @property
    def needs_tiff(self) -> bool:
        """Whether PNG would lose what the file measures: its numbers, planes, inks or calibration."""
        layout, space = self.origin.layout, self.origin.space
        has_own_values = space is not None and (space.channels == 4 or space.lab or space.table is not None)
        is_measured = self.pixels.dtype.kind == "f" or (layout and layout.is_calibrated)
        return bool(not self.fits("PNG") or is_measured or has_own_values or _has_own_numbers(self))

    @property
    def is_bilevel(self) -> bool:
        """Whether the file has one bit for each pixel."""
        return self.origin.scale is not None and self.origin.scale.bits == 1

    @property
    def stored_channels(self) -> int:
        """How many channels are saved, alpha aside. Grey that is read `as_stored` in RGB stays RGB."""
        space, has_three = self.origin.space, self.origin.as_stored and self.origin.was_colour
        return space.channels if space else 3 if has_three or self.pixels.ndim == 3 else 1

    @property
    def layers(self) -> list["Picture"]:
        """What must be filtered: this picture, and for CMYK its black ink as a grey picture."""
        if self.black_ink is None:
            return [self]
        return [self, replace(self, pixels=self.black_ink, black_ink=None)]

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
        is_plain = self.missing is None and not self.is_stretched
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
        missing = None if self.missing is None else self.missing[where]
        black_ink = None if self.black_ink is None else convert(self.black_ink[where], pixels.dtype)
        return Picture(pixels, alpha, self.notes, missing, origin, black_ink)

    def with_layers(self, results: Sequence[Array], region: tuple[slice, slice] | None = None) -> "Picture":
        """As `with_pixels`, with one result for each of `layers`."""
        if len(results) != len(self.layers):
            raise ValueError(
                f"The picture has {len(self.layers)} layers, but {len(results)} results were given."
            )
        first, *others = (self.with_pixels(each, region) for each in results)
        return replace(first, black_ink=others[0].pixels) if others else first

    def part(self, region: tuple[slice, slice]) -> "Picture":
        return self.with_layers([each.pixels[region] for each in self.layers], region)

    def in_srgb(self) -> "Picture":
        """A picture that was read `as_stored`, as a screen shows it. Any other is returned as it is."""
        from .conversion import in_srgb

        return in_srgb(self)


def _has_own_numbers(picture: Picture) -> bool:
    """Whether reading has expanded or inverted a TIFF's measurements, as with 12 bits or 0 as white."""
    scale = picture.origin.scale
    if scale is None or picture.origin.layout is None or scale.bits < 8:
        return False
    return (scale.black, scale.white) != (0, white_of(picture.pixels.dtype)) and scale.dtype.kind == "u"


def check_file(picture: object) -> None:
    if not isinstance(picture, Picture):
        raise ValueError(
            f"This takes a Picture, not {type(picture).__name__}. read_image(path) gives one, and so does "
            "Picture(array)."
        )


def in_own_units(picture: Picture, declared: Filter | Noise, params: Params) -> str:
    """A sentence that gives a noise's or a filter's grey levels in the file's own numbers, if they differ."""
    scale = picture.origin.scale
    level = abs(scale.white - scale.black) / 255 if scale else level_of(picture.pixels.dtype)
    amounts = [
        f"{each.name} {value:g} is {value * level:.4g}"
        for each in declared.params
        if each.unit == GREY_LEVELS and (value := params.get(each.name))
    ]
    if not amounts or level == 1 or picture.is_bilevel:
        return ""
    return f"In the file's own units, {' and '.join(amounts)}, since one grey level is {level:.4g} of them."


def stack_bytes(picture: Picture) -> int:
    """The memory that all planes of the picture's file take, if the others are as deep as this one."""
    scale, area = picture.origin.scale, picture.pixels.shape[0] * picture.pixels.shape[1]
    arrays = (
        picture.pixels,
        picture.alpha,
        picture.missing,
        picture.black_ink,
        scale.stored if scale else None,
    )
    own = sum(each.nbytes for each in arrays if each is not None)
    return own * max(picture.origin.stack_pixels, area) // area


def best_format(picture: Picture) -> str:
    origin = picture.origin
    if origin.format == "GIF" and origin.as_stored:  # its 256 colours are a rounding, as JPEG's is
        return "GIF"
    for name in (origin.format, "PNG"):
        if name in FORMATS and name != "GIF" and max(picture.pixels.shape) <= FORMATS[name].longest:
            holds_planes = len(picture.planes) == 1 or holds_several([picture], name)
            if holds_planes and not any(not_held(picture, name)):
                return name
    return "TIFF"


def is_whole(pictures: Sequence[Picture]) -> bool:
    """Are these all the planes of their file, in order and uncropped?"""
    in_order = [each.plane for each in pictures] == list(range(len(pictures[0].planes)))
    return in_order and not any(each.origin.is_region for each in pictures)


def holds_colours(picture: Picture, format: str) -> bool:
    """Whether the picture can be saved in its own colour space. If not, it is converted to sRGB."""
    space = picture.origin.space
    if space and space.table is not None and picture.alpha is not None:
        return False
    return space is None or space.is_held_by(format)


def holds_several(pictures: Sequence[Picture], format: str) -> bool:
    is_animation = all(each.origin.timing and each.pixels.dtype == np.uint8 for each in pictures)
    return format == "TIFF" or (FORMATS[format].animation and is_animation)


def not_held(picture: Picture, name: str) -> Iterator[str]:
    """What the format cannot hold of this picture, in sentences."""
    format, scale, metadata = FORMATS[name], picture.origin.scale, picture.origin.metadata
    if (space := picture.origin.space) and space.name and not holds_colours(picture, name):
        yield f"{name} cannot hold the file's own colour space: the colours are saved as sRGB."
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
    if _has_own_numbers(picture) and not picture.is_stretched:
        yield f"{name} gets the picture as it is shown, and not the file's own numbers. TIFF keeps them."
    if metadata.is_lossless and name == picture.origin.format:
        yield f"The source is lossless, but {name} is written with loss. PNG keeps every value."
    if bits > format.bits:
        yield f"{name} holds {format.bits} bits a value: the picture is rounded to that."
    if picture.pixels.dtype.kind == "f" and (picture.pixels.min() < 0 or picture.pixels.max() > 1):
        yield f"{name} holds nothing beyond black and white: such values are clipped."
    if picture.alpha is not None and not format.alpha:
        yield f"{name} holds no transparency: it is left out."
    if name == "GIF" and picture.alpha is not None and (picture.alpha % white_of(picture.alpha.dtype)).any():
        yield "GIF holds no partial transparency: each pixel becomes opaque or transparent."
    if picture.missing is not None:
        yield f"{name} has no mark for no-data: it is saved as {'transparent' if format.alpha else 'black'}."
    if not format.exif and (metadata.main or metadata.photo or metadata.location):
        yield f"Date, camera and other EXIF are not written to {name}."
    if not format.exif and metadata.xmp:
        yield f"XMP, which can hold rights and keywords, is not written to {name}."
    if not format.iptc and metadata.iptc_entries:
        yield f"IPTC, which can hold rights and keywords, is not written to {name}."
    if metadata.resolution and not (format.resolution and (format.exif or metadata.resolution.is_printable)):
        yield f"The resolution is not written to {name}."
