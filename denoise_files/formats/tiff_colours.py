"""What a TIFF's samples mean: grey, RGB, ink, Lab, indices or intensities with a table, and alpha."""

from typing import Any

import numpy as np
from tifffile import PHOTOMETRIC

from denoise_core import Array
from denoise_core.support import quantize, row_bands, white_of

from ..colour import lab_to_srgb, palette_of
from ..decoded import Decoded
from ..limits import unsupported
from ..scale import to_pixels
from ..tags import OPAQUE, Tag
from .tiff_pages import PROFILE

_FEWEST_COLOURS, _STOPS = 16, 33  # of a ramp, and the entries that are enough to follow one


def add_colours(
    decoded: Decoded, values: Array, bits: int, photometric: PHOTOMETRIC, page: Any, no_data: float | None
) -> None:
    if photometric == PHOTOMETRIC.PALETTE:
        _add_indexed(decoded, values, bits, page)
    elif photometric in (PHOTOMETRIC.CIELAB, PHOTOMETRIC.ICCLAB):
        _add_lab(decoded, values, photometric)
    else:
        is_ink = photometric == PHOTOMETRIC.SEPARATED
        inverted = photometric == PHOTOMETRIC.MINISWHITE
        decoded.colours, scale, decoded.missing = to_pixels(
            values, bits, decoded.notes, inverted=inverted, no_data=None if is_ink else no_data
        )
        decoded.scale = None if is_ink else scale
        if decoded.profile and decoded.scale and (decoded.scale.is_stretched or decoded.missing is not None):
            # Measurements are not converted, but a TIFF gets the profile back with its own numbers.
            if decoded.layout:
                decoded.layout.tags[PROFILE] = Tag(OPAQUE, decoded.profile)
            decoded.profile = None


def _add_indexed(decoded: Decoded, values: Array, bits: int, page: Any) -> None:
    table = np.asarray(page.colormap)
    palette, indices = palette_of(table), values[..., 0].astype(np.uint16)
    is_plain = bits in (8, 16) and values.dtype.kind == "u" and page.samplesperpixel == 1
    if is_plain and len(palette) == 2**bits and _are_intensities(indices, palette, page.parent.is_imagej):
        decoded.colours, decoded.table = values.astype(values.dtype.newbyteorder("=")), table
        return
    decoded.colours = palette[indices]
    decoded.notes.append("Palette expanded to its colours.")
    if (palette != palette[:, :1]).any():
        decoded.lost.append("The palette's colours are saved, not the palette indices.")


def _are_intensities(indices: Array, palette: Array, is_imagej: bool) -> bool:
    """Whether the table only tints measured values. Indices of arbitrary colours must not be averaged."""
    colours = palette.astype(np.float64)
    # A ramp is hardly longer from entry to entry than from stop to stop. A list of colours zigzags.
    stops = colours[np.linspace(0, len(colours) - 1, _STOPS).astype(int)]
    length, shortcut = (np.abs(np.diff(each, axis=0)).sum() for each in (colours, stops))
    if length < 1.3 * shortcut and len(np.unique(palette, axis=0)) >= _FEWEST_COLOURS:
        return True
    # ImageJ has tables of every kind. A photo in few colours is smoother as colours than as indices.
    sample = indices[:: -(-len(indices) // 256)]
    return is_imagej and _roughness(sample[..., None] * 1.0) <= 1.1 * _roughness(colours[sample])


def _roughness(values: Array) -> float:
    """How much neighbours differ, as a share of how much all pixels differ."""
    return float((np.diff(values, axis=1) ** 2).sum() / (((values - values.mean((0, 1))) ** 2).sum() + 1e-9))


def _add_lab(decoded: Decoded, values: Array, photometric: PHOTOMETRIC) -> None:
    decoded.metadata.left_out += ["the Lab colour profile"] * bool(decoded.profile)
    decoded.profile = None
    if values.dtype.kind != "f" and values.itemsize <= 2:
        decoded.colours, decoded.lab = values.astype(f"u{values.itemsize}"), photometric.name.lower()
        if photometric == PHOTOMETRIC.CIELAB:  # a and b are signed
            decoded.colours[..., 1:] ^= 1 << (8 * values.itemsize - 1)
        return
    if values.dtype.kind != "f":
        raise unsupported("Lab TIFF with more than 16 bits a value")
    decoded.colours = np.empty(values.shape, np.uint16)
    for band in row_bands(values, 1 << 17):
        shares = lab_to_srgb(np.nan_to_num(values[band].astype(np.float64)))
        decoded.colours[band] = quantize(shares * 65535, np.uint16)
    decoded.notes.append("Converted to sRGB from Lab.")
    decoded.lost.append("The colours are saved as sRGB, not as Lab.")


def add_alpha(decoded: Decoded, values: Array, bits: int, is_premultiplied: bool) -> None:
    colours, opaque = (
        decoded.colours,
        1 if values.dtype.kind == "f" else 2 ** (bits - (values.dtype.kind == "i")) - 1,
    )
    decoded.alpha = np.empty(colours.shape[:2], colours.dtype)
    for band in row_bands(values):
        opacity = np.nan_to_num(values[band] / opaque)
        decoded.alpha[band] = quantize(opacity[..., 0] * white_of(colours.dtype), colours.dtype)
        if is_premultiplied:
            colours[band] = quantize(colours[band] / np.where(opacity > 0, opacity, 1), colours.dtype)
    if is_premultiplied:
        decoded.notes.append("Premultiplied colours divided by their alpha.")
