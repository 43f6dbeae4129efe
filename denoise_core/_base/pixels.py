"""What a picture is, and how its values are checked and converted."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .warning import warn

Array = NDArray[Any]

_OUT_OF_RANGE = 2.5  # a float beyond this many times white suggests another scale
_BELOW_BLACK = -0.4  # an unclipped wave of 100 grey levels stays above this
_DARKEST_AREA, _BRIGHTEST_AREA = -0.05, 1.25  # some noises add light on average
_LEAST_AREA, _WIDE = 0.002, 0.05  # shares of the picture
_SNAP = 2.0**22  # adding and removing this rounds a float64 to about 1e-9


def white_of(dtype: DTypeLike) -> float:
    """The value of white.

    Parameters
    ----------
    dtype : dtype
        An unsigned integer or a float.

    Examples
    --------
    >>> dc.white_of(np.uint8), dc.white_of(np.uint16), dc.white_of(float)
    (255.0, 65535.0, 1.0)
    """
    kind = np.dtype(dtype)
    return 1.0 if kind.kind == "f" else float(256**kind.itemsize - 1)


def level_of(dtype: DTypeLike) -> float:
    """One 8-bit grey level, in the dtype's own values."""
    return white_of(dtype) / 255


def check_array(image: object, what: str = "picture") -> Array:
    """Refuse all but a NumPy array whose every value counts."""
    if not isinstance(image, np.ndarray):
        advice = "For a file, use read_image(path).pixels."
        if hasattr(image, "getbands"):
            advice = 'For a PIL image, use np.asarray(image.convert("RGB")), or "L" for grey.'
        elif hasattr(image, "pixels"):
            advice = "Pass its .pixels."
        elif isinstance(image, list | tuple) or hasattr(image, "__array__"):
            advice = "Use np.asarray(image, np.uint8), or float with black 0 and white 1."
        raise ValueError(f"The {what} must be a NumPy array, not {type(image).__name__}. {advice}")
    if masked := isinstance(image, np.ma.MaskedArray) and np.ma.count_masked(image):
        raise ValueError(
            f"The {what} is a masked array with {masked:,} masked values, and the mask would be ignored. "
            "Fill them first, as with image.filled(np.ma.median(image))."
        )
    return np.asarray(image)


def check_picture(image: object, what: str = "picture") -> Array:
    """Return `image` as a native-order array, or raise ValueError saying what is wrong."""
    image = check_array(image, what)
    if not (image.ndim == 2 or (image.ndim == 3 and image.shape[2] == 3)):
        raise ValueError(
            f"The {what} has shape {image.shape}; it must be (H, W) or (H, W, 3). {_reshaping(image.shape)}"
        )
    if image.size == 0:
        raise ValueError(f"The {what} is empty: its shape is {image.shape}.")
    dtype = image.dtype
    if dtype.kind == "f":
        if not np.isfinite(image).all():
            raise ValueError(f"The {what} holds NaN or infinite pixels; all must be finite.")
        return np.asarray(image, np.float32 if dtype.itemsize <= 4 else np.float64)
    if dtype.kind != "u" or dtype.itemsize > 2:
        raise ValueError(
            f"The {what} has dtype {dtype}; use uint8, uint16, or float with black 0 and white 1. "
            + _retyping(image)
        )
    return np.asarray(image, np.uint8 if dtype.itemsize == 1 else np.uint16)


def _reshaping(shape: tuple[int, ...]) -> str:
    match shape:
        case (_, _, 1):
            return "Use image[..., 0]."
        case (_, _, 2):
            return "If that is grey with alpha, use image[..., 0]."
        case (_, _, 4):
            return "If that is RGBA, use image[..., :3]."
        case (3, _, _):
            return "If the channels come first, use np.moveaxis(image, 0, 2)."
        case (_, _, _, *_):
            return "For a stack of pictures, pass one at a time, as in image[0]."
    return "For a single row, use image.reshape(1, -1)."


def _retyping(image: Array) -> str:
    if image.dtype.kind == "b":
        return "Use image.astype(np.uint8) * 255."
    if image.dtype.kind not in "iu" or image.size == 0:
        return ""
    low, high = int(image.min()), int(image.max())
    if low >= 0 and high <= 65535:
        return f"Its values fit image.astype(np.{'uint8' if high <= 255 else 'uint16'})."
    return f"Its values run from {low} to {high}: use (image.astype(float) - {low}) / {max(high - low, 1)}."


def refuse_swapped(image: object, name: object, what: str) -> None:
    """Raise a clear error if the name of a filter or a noise was given before the picture."""
    if isinstance(image, str) and isinstance(name, np.ndarray):
        raise ValueError(f"The arguments are swapped: give the picture first, then the {what} {image!r:.40}.")


def is_off_scale(image: Array) -> bool:
    """Whether floats are clearly not on the scale from 0 to 1, as after `astype(float)`.

    Unclipped noise also goes beyond that scale, but its mean absolute value stays near 1. A dark
    picture has a small mean on any scale, so it is recognised by its whole numbers.
    """
    if image.dtype.kind != "f" or image.size == 0:
        return False
    largest = max(float(image.max()), -float(image.min()))
    if not largest > _OUT_OF_RANGE:
        return False
    if np.abs(image).mean(dtype=np.float64) > _OUT_OF_RANGE + 5 / image.size**0.5:
        return True
    return largest > 16 and bool((image == np.rint(image)).all() and np.isin(image, (1, 2)).any())


def is_in_range(image: Array) -> bool:
    """Whether all values lie from black to white. A float picture that goes beyond them was not clipped."""
    return image.dtype.kind != "f" or bool(image.min() >= 0 and image.max() <= 1)


def likely_white(image: Array) -> int:
    """The most likely value of white, for floats that are not on the scale from 0 to 1."""
    return 255 if image.max() < 1000 else 65535


def check_scale(image: Array, what: str = "picture") -> Array:
    """Refuse floats that are on another scale than black 0 and white 1.

    Parameters
    ----------
    image : array
        Of any shape. Integers always pass, and so does unclipped noise.
    what : str
        What the message calls it.

    Returns
    -------
    array
        `image` itself.

    Examples
    --------
    >>> dc.check_scale(dc.sample("camera").astype(float))
    Traceback (most recent call last):
    ValueError: The picture holds floats from 0 to 255, ... Divide it by 255, ...
    """
    if is_off_scale(check_array(image, what)):
        low, high = float(image.min()), float(image.max())
        white = likely_white(image)
        raise ValueError(
            f"The {what} holds floats from {low:.5g} to {high:.5g}, but a float picture has black 0 and "
            f"white 1. Divide it by {white}, or whatever its white is, or keep it as "
            f"{np.min_scalar_type(white)}."
        )
    return image


def is_signed(image: Array) -> bool:
    """Whether floats seem to have black at -1.

    Unclipped noise goes below 0 too, but only in scattered pixels, and it does not stop at -1 and 1.
    """
    if image.dtype.kind != "f" or (low := image.min()) >= _BELOW_BLACK:
        return False
    if -1 <= low < -0.99 and image.max() <= 1:
        return True
    return _share_in_areas(excerpt(image, 512) < _BELOW_BLACK, 3) > _LEAST_AREA


def _share_in_areas(marked: Array, side: int) -> float:
    """The share of the blocks that are marked all over, which noise alone hardly ever does."""
    shares = cell_means(marked, side)
    return float(np.mean(shares == 1)) if shares.size else 0.0


def check_black(image: Array, what: str = "picture", is_original: bool = False) -> Array:
    """As `check_scale`, and it also recognises floats from -1 to 1.

    A filter can leave unclipped noise far below black too, so only an original picture is refused.
    Other floats get a warning if wide areas of them lie beyond black or white.
    """
    if is_signed(check_scale(image, what)):
        if is_original and np.abs(image).max() <= 1:
            raise ValueError(about_black(image, what))
        warn(about_black(image, what))
    elif image.ndim > 1 and not is_in_range(part := excerpt(image, 512)):
        # Unclipped noise and waves do not lower the mean, and their troughs are narrow.
        is_negative = part.mean() < _DARKEST_AREA and _share_in_areas(part < 0, 4) > _WIDE
        if is_negative or (is_original and _share_in_areas(part < _DARKEST_AREA, 16) > _WIDE):
            warn(about_black(image, what))
        elif _share_in_areas(part > _BRIGHTEST_AREA, 8) > _WIDE:
            warn(about_black(image, what, "Divide it by its own white."))
    return image


def about_black(image: Array, what: str, advice: str = "If its black is -1, use (image + 1) / 2.") -> str:
    return (
        f"The {what} holds floats from {image.min():.3g} to {image.max():.3g}, but a float picture has black "
        f"0 and white 1. {advice}"
    )


def quantize(values: Array, dtype: DTypeLike, clip: bool = True) -> Array:
    """Round to the nearest value of a dtype, halves to even, and clip to black and white.

    Parameters
    ----------
    values : array of float
        Already in the dtype's own values.
    dtype : dtype
        uint8, uint16 or a float.
    clip : bool
        False leaves floats unclipped. Integers are always clipped: they would wrap.

    Examples
    --------
    >>> dc.quantize(np.array([-3, 0.5, 1.5, 99.7, 300]), np.uint8).tolist()
    [0, 0, 2, 100, 255]
    """
    kind, values = np.dtype(dtype), np.asanyarray(values)
    if kind.kind == "f":
        return (np.clip(values, 0, 1) if clip else values).astype(kind, copy=False)
    if values.dtype == kind:
        return values
    values = np.clip(values, 0, white_of(kind))
    if values.dtype == np.float64:
        # An exact half must round the same way whatever order its terms were summed in.
        values += _SNAP
        values -= _SNAP
    return np.rint(values, out=values).astype(kind)


def convert(image: Array, dtype: DTypeLike) -> Array:
    """The same picture in another dtype, white staying white.

    Parameters
    ----------
    image : array
        Of unsigned integers, or floats with black 0 and white 1.
    dtype : dtype
        uint8, uint16 or a float.

    Examples
    --------
    >>> dc.convert(np.uint8([[0, 51, 255]]), float).tolist()
    [[0.0, 0.2, 1.0]]
    """
    check_array(image)
    if image.dtype == dtype:
        return image
    if image.dtype.kind not in "uf":
        raise ValueError(f"A picture of {image.dtype} has no agreed black and white. {_retyping(image)}")
    if np.dtype(dtype).kind not in "uf":
        raise ValueError(
            f"{np.dtype(dtype)} has no agreed black and white; ask for uint8, uint16 or a float."
        )
    if image.dtype.kind == "f" and np.dtype(dtype).kind == "u" and np.isnan(image).any():
        raise ValueError(f"The picture holds NaN, for which {np.dtype(dtype)} has no value.")
    return quantize(check_black(image).astype(np.float64) * (white_of(dtype) / white_of(image.dtype)), dtype)


def without_tiny(values: Array) -> Array:
    """Set floats under 1e-14 to black, since their powers would overflow float64."""
    return np.where(values > 1e-14, values, 0).astype(np.float64)


def to_levels(image: Array) -> Array:
    """The picture as float32 on the 0-255 scale."""
    return image.astype(np.float32) * np.float32(1 / level_of(image.dtype))


def from_levels(levels: Array, dtype: DTypeLike) -> Array:
    """Undo `to_levels`, without rounding."""
    return levels * np.float32(level_of(dtype))


def planes_of(image: Array) -> Array:
    """A (channels, H, W) view, so that grey and colour can be treated alike.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, channels).

    Examples
    --------
    >>> dc.planes_of(np.zeros((4, 5))).shape, dc.planes_of(np.zeros((4, 5, 3))).shape
    ((1, 4, 5), (3, 4, 5))
    """
    image = np.asanyarray(image)
    return image[None] if image.ndim == 2 else np.moveaxis(image, 2, 0)


def flat_rows(image: Array) -> Array:
    """A read-only (H, W × channels) array. Kernels take this, so that one compilation serves any picture."""
    rows = np.ascontiguousarray(image).reshape(len(image), -1)
    rows.flags.writeable = False
    return rows


def in_any_channel(mask: Array) -> Array:
    """The (H, W) mask of the pixels that are marked in any channel.

    Parameters
    ----------
    mask : array of bool
        (H, W) or (H, W, 3).

    Examples
    --------
    >>> dc.in_any_channel(np.array([[[0, 1, 0], [0, 0, 0]]], bool)).tolist()
    [[True, False]]
    """
    mask = np.asanyarray(mask)
    return mask if mask.ndim == 2 else mask[..., 0] | mask[..., 1] | mask[..., 2]


def row_bands(image: Array, pixels: int = 1 << 19) -> list[slice]:
    """Bands of rows, small enough that float copies of one cost little memory."""
    rows = max(1, pixels // image.shape[1])
    return [slice(top, top + rows) for top in range(0, len(image), rows)]


def excerpt(image: Array, side: int = 1024) -> Array:
    """At most side × side pixels, not resized: four strips in each direction, from all over the picture."""
    for axis in (0, 1):
        if image.shape[axis] > side:
            starts = np.linspace(0, image.shape[axis] - side // 4, 4).astype(int) // 8 * 8
            image = image.take(np.add.outer(starts, np.arange(side // 4)).ravel(), axis)
    return image


def unclipped(image: Array) -> Array:
    """The values that are neither pure black nor pure white."""
    return (image != 0) & (image != white_of(image.dtype))


def cell_means(values: Array, side: int) -> Array:
    """Of each whole square of `side` pixels, over all channels."""
    rows, cols = len(values) // side, values.shape[1] // side
    across = values[: rows * side, : cols * side].reshape(rows, side, cols, side * values[0, 0].size)
    return across.mean(axis=1).mean(axis=2)


def block_means(plane: Array, count: int) -> Array:
    """The means of up to count × count blocks, as a list."""
    blocks = (block for band in np.array_split(plane, count) for block in np.array_split(band, count, axis=1))
    return np.array([block.mean() for block in blocks if block.size])


def middle_of(image: Array, side: int) -> Array:
    """At most side × side pixels, in one piece."""
    top, left = (max(length - side, 0) // 2 for length in image.shape[:2])
    return image[top : top + side, left : left + side]


def to_gray(image: Array) -> Array:
    """0.299 R + 0.587 G + 0.114 B, rounded, in the same dtype. A grey picture is copied.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.

    Examples
    --------
    >>> dc.to_gray(np.uint8([[[255, 0, 0], [0, 255, 0]]])).tolist()
    [[76, 150]]
    """
    pixels = check_picture(image)
    if pixels.ndim == 2:
        return image.copy()
    gray = np.empty(pixels.shape[:2], image.dtype)
    for band in row_bands(pixels):
        red, green, blue = planes_of(pixels[band].astype(np.float64))
        gray[band] = quantize((299 * red + 587 * green + 114 * blue) / 1000, pixels.dtype, False)
    return gray
