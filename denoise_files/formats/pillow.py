"""BMP, AVIF, reading GIF and WebP, and the frames of any animation: what Pillow handles."""

import io
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import imagecodecs
import numpy as np
from PIL import AvifImagePlugin, BmpImagePlugin, GifImagePlugin, Image, PngImagePlugin, WebPImagePlugin

from denoise_core import Array

from ..decoded import Decoded, Plane, apart
from ..limits import (
    MAX_CHUNKS,
    MAX_PLANES,
    MAX_STACK_PIXELS,
    PLANES,
    at_most,
    check_count,
    check_dimensions,
    unsupported,
)
from ..metadata import INCH, Metadata, resolution
from ..scale import ONE_BIT, to_pixels
from ..signatures import format_in
from . import WriteRequest

# Each format's Pillow class and its bytes for each pixel. Image.open is avoided, because it warns about
# large sizes, which we check ourselves.
_READERS: dict[str, tuple[Any, int]] = {
    "AVIF": (AvifImagePlugin.AvifImageFile, 18),
    "BMP": (BmpImagePlugin.BmpImageFile, 9),
    "GIF": (GifImagePlugin.GifImageFile, 14),
    "PNG": (PngImagePlugin.PngImageFile, 20),
    "WEBP": (WebPImagePlugin.WebPImageFile, 20),
}
_BMP_COMPRESSIONS = {4: "a JPEG inside", 5: "a PNG inside"}
_GIF_BLOCK, _MOST_GIF_COMMENTS = re.compile(rb"[,!;]"), 100_000
_RUN_LENGTHS, _MOST_RUN_LENGTH_PIXELS = (1, 2), 10_000_000  # Pillow decodes these BMPs in plain Python


def read_planes(data: bytes) -> list[Plane]:
    format = format_in(data)
    reader, cost = _READERS[format]
    damage = []
    if format == "GIF":
        check_dimensions(*(max(side, 1) for side in struct.unpack_from("<HH", data, 6)))
        damage = _check_gif(data)
    try:
        image = reader(io.BytesIO(data))
    except OSError as error:
        if format == "BMP" and "Unsupported" in str(error):
            return [_unusual_bmp(data)]
        raise
    check_dimensions(*image.size)
    count, (width, height) = getattr(image, "n_frames", 1), image.size
    check_count(count, MAX_PLANES, PLANES)
    if format == "AVIF" and _avif_bits(data) > 8:  # all its frames are decoded at once
        check_count(count * width * height, MAX_STACK_PIXELS, "pixels in all its frames")
        cost += 8 * (count - 1)
    if format == "BMP" and image.info["compression"] in _RUN_LENGTHS:
        check_count(width * height, _MOST_RUN_LENGTH_PIXELS, "pixels in run-length coding")
    return [
        Plane(
            width, height, cost, partial(_frame, image, data, index, count > 1, damage), f"frame {index + 1}"
        )
        for index in range(count)
    ]


def _check_gif(data: bytes) -> list[str]:
    """It returns any damage.

    Pillow would go through all the blocks to count the frames, and joins comments in quadratic time.
    """
    frames = comments = start = size = 0
    for start, size in at_most(_gif_blocks(data), MAX_CHUNKS, "blocks"):
        frames += data[start] == ord(",")
        comments += size * data.startswith(b"!\xfe", start)
        check_count(frames, MAX_PLANES, PLANES)
        check_count(comments, _MOST_GIF_COMMENTS, "bytes of comments")
    is_animated, has_end = frames > 1 or b"NETSCAPE2.0" in data, b";" in data[start + size :]
    return ["The file breaks off: later frames may be missing."] * (is_animated and not has_end)


def _gif_blocks(data: bytes) -> Iterator[tuple[int, int]]:
    """Where each frame or extension starts, and its size."""

    def palette(place: int) -> int:
        flags = int.from_bytes(data[place : place + 1])
        return 3 * 2 ** (flags % 8 + 1) if flags & 0x80 else 0

    end = 13 + palette(10)
    while (found := _GIF_BLOCK.search(data, end)) and found[0] != b";":
        start = found.start()
        end = start + (2 if found[0] == b"!" else 11 + palette(start + 9))
        while end < len(data) and data[end]:
            end += data[end] + 1
        yield start, end - start


def pixels_of(image: Image.Image, notes: list[str]) -> Array:
    """Copy a band of rows at a time.

    Pillow's own conversion to an array needs three copies of the picture.
    """
    if image.mode in ("P", "PA"):
        notes.append("Palette expanded to its colours.")
    elif image.mode == "1":
        notes.append("1-bit values expanded to the full range.")
    mode = "RGBA" if image.has_transparency_data else {"1": "L", "L": "L"}.get(image.mode, "RGB")
    values = np.empty((image.height, image.width, len(mode)), np.uint8)
    rows = max(1, 2**19 // image.width)
    for top in range(0, image.height, rows):
        band = image.crop((0, top, image.width, min(top + rows, image.height))).convert(mode)
        values[top : top + rows] = np.asarray(band).reshape(-1, *values.shape[1:])
    return values


def _frame(image: Image.Image, data: bytes, index: int, is_animated: bool, damage: list[str]) -> Decoded:
    # A frame is drawn over all those before it.
    check_count(index * image.width * image.height, MAX_STACK_PIXELS, "pixels before this frame")
    image.seek(index)
    check_dimensions(*image.size)  # a GIF's frame can widen it
    decoded = Decoded(np.empty(0), profile=image.info.get("icc_profile"), damage=list(damage))
    values = _avif(image, data, index, decoded) if image.format == "AVIF" else pixels_of(image, decoded.notes)
    decoded.colours, decoded.alpha = apart(values)
    decoded.scale = ONE_BIT if image.mode == "1" else decoded.scale
    if dpi := image.info.get("dpi"):
        decoded.metadata.resolution = resolution(round(dpi[0], 1), round(dpi[1], 1), INCH)
    if exif := image.info.get("exif"):
        decoded.metadata.add_exif(exif)
        if image.format == "AVIF":
            decoded.metadata = _with_own_exif(image, decoded.metadata)
    if xmp := image.info.get("xmp"):
        decoded.metadata.add_xmp(xmp)
    if image.info.get("comment"):
        decoded.metadata.left_out.append("the comment")
    if image.format == "GIF" and b"XMP DataXMP" in data:
        decoded.metadata.left_out.append("XMP")
    if is_animated:
        decoded.timing = image.info.get("duration", 100), image.info.get("loop", 1)
    return decoded


def _with_own_exif(image: Any, metadata: Metadata) -> Metadata:
    """Pillow rewrites an AVIF's EXIF to add the orientation, and spoils all text that is not ASCII."""
    with suppress(AttributeError, IndexError, TypeError):  # its decoder is not public, and may change
        own = Metadata(is_lossless=metadata.is_lossless)
        own.add_exif(image._decoder.get_info()[4])
        return replace(own, orientation=metadata.orientation)
    return metadata


def _avif_bits(data: bytes) -> int:
    coding = re.search(rb"av1C..(.)", data[: 2**16].partition(b"mdat")[0], re.DOTALL)
    flags = ord(coding[1]) if coding else 0
    return 8 if not flags & 0x40 else 12 if flags & 0x20 else 10


def _avif(image: Image.Image, data: bytes, index: int, decoded: Decoded) -> Array:
    """Pillow tells neither the colour space nor the depth, and reads at 8 bits."""
    header = data[: 2**16].partition(b"mdat")[0]
    if points := re.search(rb"colrnclx\0(.)\0(.)\0(.)", header, re.DOTALL):
        decoded.code_points = ord(points[1]), ord(points[2])
        decoded.metadata.is_lossless = ord(points[3]) == 0
    if (bits := _avif_bits(data)) == 8:
        return pixels_of(image, decoded.notes)
    values = imagecodecs.avif_decode(data)  # given a frame's index, it writes beyond its buffer
    values = values[index] if getattr(image, "n_frames", 1) > 1 else values
    bits = 8 if values.dtype == np.uint8 else bits
    values, decoded.scale, _ = to_pixels(values.reshape(*values.shape[:2], -1), bits, decoded.notes)
    return values


def _unusual_bmp(data: bytes) -> Plane:
    """Pillow knows only the common ways to share 16 or 32 bits among the channels."""
    start, header, width, height, _, bits, compression, _, across, down = struct.unpack_from(
        "<IIiiHHIIii", data, 10
    )
    if bits not in (16, 32) or compression not in (3, 6):
        raise unsupported(
            f"BMP with {_BMP_COMPRESSIONS.get(compression, f'{bits} bits a pixel in this layout')}"
        )
    masks = struct.unpack_from("<4I" if header >= 56 or compression == 6 else "<3I", data, 54)

    def decode() -> Decoded:
        rows = np.frombuffer(
            data, f"<u{bits // 8}", abs(height) * ((width * bits + 31) // 32 * 32 // bits), start
        )
        words = rows.reshape(abs(height), -1)[:: -1 if height > 0 else 1, :width]
        dtype = np.uint8 if max(mask.bit_count() for mask in masks) <= 8 else np.uint16
        used = [*masks[:3], *filter(None, masks[3:])]
        values = np.empty((*words.shape, len(used)), dtype)
        for channel, mask in enumerate(used):
            values[..., channel] = np.rint((words & mask) * (np.iinfo(dtype).max / max(mask, 1)))
        decoded = Decoded(*apart(values), ["Packed channels expanded to the full range."])
        decoded.metadata.resolution = resolution(round(across * 0.0254, 1), round(down * 0.0254, 1), INCH)
        return decoded

    return Plane(abs(width), abs(height), 28, decode)


def write(saving: WriteRequest) -> bytes:
    if saving.format == "BMP":
        stated = saving.metadata.resolution
        return saved(saving, dpi=stated.per(INCH) if stated and stated.is_printable else (0, 0))
    return saved(saving, quality=92, speed=8, subsampling="4:4:4", **metadata_options(saving))


def metadata_options(saving: WriteRequest) -> dict[str, Any]:
    exif = saving.metadata.exif(saving.keep_location, with_resolution=True)
    return {"exif": exif, "xmp": saving.xmp, "icc_profile": saving.profile}


def saved(saving: WriteRequest, **options: Any) -> bytes:
    """One picture, or an animation."""
    frames = [Image.fromarray(saving.values(index)) for index in range(len(saving.pictures))]
    if len(frames) > 1:
        is_grey = all(each.stored_channels == 1 for each in saving.pictures)
        has_alpha = any(each.alpha is not None for each in saving.pictures)
        # A grey profile is valid only for a grey picture.
        mode = "L" if is_grey and (saving.space or not has_alpha) else "RGB"
        frames = [each.convert(mode + "A" * has_alpha) for each in frames]
        durations, loops = zip(*(each.origin.timing or (100, 0) for each in saving.pictures), strict=True)
        options |= {"save_all": True, "duration": list(map(round, durations)), "loop": loops[0]}
        if saving.format == "PNG" and saving.metadata.has_poster and saving.pictures[0].plane == 0:
            options |= {"default_image": True, "duration": options["duration"][1:]}
    elif saving.format == "BMP" and saving.is_one_bit:
        frames = [frames[0].convert("1")]
    frames[0].save(file := io.BytesIO(), saving.format, append_images=frames[1:], **options)
    return file.getvalue()
