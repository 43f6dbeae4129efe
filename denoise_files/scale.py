"""Converting between a file's own numbers and the range from black to white. No-data is kept apart."""

from dataclasses import dataclass, replace

import numpy as np

from denoise_core import Array
from denoise_core.support import quantize, row_bands, white_of

from .holes import mirror_into_holes
from .limits import ImageFileError

_FAR = 5000  # times the range of the data; that leaves the data about 12 of float32's 24 bits


@dataclass(frozen=True)
class Scale:
    """The file's numbers, of `dtype` and `bits`, run from `black` to `white`."""

    dtype: np.dtype
    bits: int
    black: float
    white: float
    is_stretched: bool = False  # black and white are merely the lowest and the highest value
    no_data: float | None = None
    stored: Array | None = None  # (H, W, channels) as in the file, where `pixels` cannot tell it

    def pixels(self, values: Array) -> Array:
        dtype: type = np.float32 if self.dtype.kind == "f" else np.uint16
        if self.bits <= 8 and not self.is_stretched:
            dtype = np.uint8
        out: Array = np.empty(values.shape, dtype)
        for band in row_bands(values):
            with np.errstate(all="ignore"):  # no-data may be anything
                shares = (values[band].astype(np.float64) - self.black) / ((self.white - self.black) or 1)
                out[band] = quantize(np.nan_to_num(shares * white_of(dtype)), dtype)
        return out

    def holes(self, values: Array) -> Array:
        """The values that are no data. A colour of integers is so only if all its channels are."""
        if values.dtype.kind == "f":
            holes = ~(np.abs(values) < np.finfo(values.dtype).max)  # the extremes mean no-data, untagged too
            return holes if self.no_data is None else holes | (values == self.no_data)
        return np.broadcast_to((values == self.no_data).all(axis=2, keepdims=True), values.shape)

    def values(self, pixels: Array, missing: Array | None) -> Array:
        """Undo `pixels`. What a filter left alone, and no-data, come back exactly as they were."""
        stored = self.stored if self.stored is not None and self.stored.shape == pixels.shape else None
        out = np.empty(pixels.shape, self.dtype)
        for band in row_bands(pixels):
            out[band] = self._nearest(pixels[band])
            if stored is not None:
                same = (pixels[band] == self.pixels(stored[band])) | self.holes(stored[band])
                np.copyto(out[band], stored[band], where=same)
        if stored is None and missing is not None:
            out[missing] = np.nan if self.no_data is None else self.no_data
        return out

    def _nearest(self, pixels: Array) -> Array:
        """Rounded to the file's type, and never to the number that means no-data."""
        span = self.white - self.black
        if self.dtype.kind == "f":
            values = (self.black + pixels.astype(np.float64) * (span / white_of(pixels.dtype))).astype(
                self.dtype
            )
            if self.no_data is not None:
                values[values == self.no_data] = np.nextafter(
                    self.dtype.type(self.no_data), self.dtype.type(np.inf)
                )
            return values
        shares = np.clip(pixels.astype(np.float64) / white_of(pixels.dtype), 0, 1)
        values = np.rint(self.black + shares * span)
        if self.no_data is not None:
            step = 1 if self.no_data < max(self.black, self.white) else -1
            values[(values == self.no_data).all(axis=2)] += step
        if self.dtype.kind != "b":  # as a float, the highest 64-bit integer rounds up, and would wrap
            values = np.minimum(values, np.nextafter(np.iinfo(self.dtype).max + 1.0, 0))
        return values.astype(self.dtype)


ONE_BIT = Scale(np.dtype(bool), 1, black=0, white=1)


def to_pixels(
    values: Array,
    bits: int,
    notes: list[str],
    *,
    white: int | None = None,
    inverted: bool = False,
    no_data: float | None = None,
) -> tuple[Array, Scale | None, Array | None]:
    """(H, W, channels) at full range; the scale, if it is not theirs already; the no-data pixels."""
    if values.dtype.kind == "c":
        raise ImageFileError("The file holds complex numbers, which have no brightness.")
    dtype, is_float = values.dtype.newbyteorder("="), values.dtype.kind == "f"
    scale = Scale(dtype, bits, 0, 1 if is_float else white or 2**bits - 1, no_data=_as_held(no_data, dtype))
    holes = scale.holes(values) if is_float or scale.no_data is not None else None
    if is_float and holes is not None and scale.no_data is None:
        scale = replace(scale, no_data=_fill_value(values, ~holes))
        holes = holes if scale.no_data is None else scale.holes(values)
    if holes is not None and not holes.any():
        holes = None
    if dtype.kind in "if" or dtype.itemsize > 2:
        scale = _fitted(scale, values if holes is None else values[~holes], notes)
    elif scale.white not in (255, 65535):
        notes.append(
            f"{f'Values up to {white}' if white else f'{bits}-bit values'} expanded to the full range."
        )
    if inverted:
        scale = replace(scale, black=scale.white, white=scale.black)
        notes.append("Stored with 0 as white: inverted.")
    is_ours = dtype in (np.uint8, np.uint16, np.float32) and (scale.black, scale.white) == (
        0,
        white_of(dtype),
    )
    if is_ours and not scale.is_stretched and holes is None:
        return values.astype(dtype, copy=False), None if scale.no_data is None else scale, None
    pixels = scale.pixels(values)
    if is_float or scale.is_stretched or holes is not None:
        scale = replace(scale, stored=values)
    if holes is None:
        return pixels, scale, None
    for channel in range(pixels.shape[2]):
        mirror_into_holes(pixels[..., channel], holes[..., channel])
    missing = np.asarray(holes.any(axis=2))
    notes.append(
        f"{np.count_nonzero(missing)} pixels are no-data, NaN or infinite. They are kept apart and "
        "restored on saving; filters see the pixels around them, mirrored."
    )
    return pixels, scale, missing


def _fill_value(values: Array, is_data: Array) -> float | None:
    """A value far below all others, such as -1e30. Beside it, float32 could not tell the others apart."""
    lowest = float(values.min(where=is_data, initial=np.inf))
    others = is_data & (values > lowest)
    low = float(values.min(where=others, initial=np.inf))
    high = float(values.max(where=others, initial=-np.inf))
    return lowest if lowest < 0 and high > low and low - lowest > _FAR * (high - low) else None


def _as_held(number: float | None, dtype: np.dtype) -> float | None:
    """The no-data value as the file's type holds it, if it does."""
    if number is None or not np.isfinite(number) or dtype.kind == "b":
        return None
    if dtype.kind == "f":
        return float(dtype.type(number)) if abs(number) <= float(np.finfo(dtype).max) else None
    return int(number) if number % 1 == 0 and np.iinfo(dtype).min <= number <= np.iinfo(dtype).max else None


def _fitted(scale: Scale, data: Array, notes: list[str]) -> Scale:
    low, high = (float(data.min()), float(data.max())) if data.size else (0.0, 0.0)
    if scale.dtype.kind == "f" and low >= 0 and high <= 1:
        notes.append("Floating-point values kept, with 0 as black and 1 as white.")
        return scale
    kind = {"f": "Floating-point", "i": "Signed"}.get(scale.dtype.kind, f"{scale.bits}-bit")
    notes.append(
        f"{kind} values from {low:g} to {high:g} mapped to the range from black to white. "
        "Saving as TIFF maps them back."
    )
    if scale.dtype.kind != "f" and high - low > 65535:
        notes.append(f"Filters see those values in steps of {(high - low) / 65535:.3g}.")
    return replace(scale, black=low, white=high if high > low else low + 1, is_stretched=True)
