"""The ways in which programs turn a colour picture grey, and which of them a result came from."""

import io
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from PIL.JpegImagePlugin import JpegImageFile

from denoise_core import Array, convert, to_gray
from denoise_core.support import Method, level_of, middle_of, white_of
from denoise_files import Picture
from denoise_files.orientation import turned_upright

_USUAL, _SCIKIT_IMAGE = (0.299, 0.587, 0.114), (0.2125, 0.7154, 0.0721)
_WEIGHTS = {
    "0.299 R + 0.587 G + 0.114 B": _USUAL,
    "the grey of MATLAB's rgb2gray": (0.298936021293775, 0.587043074451121, 0.114020904255103),
    "0.2989 R + 0.587 G + 0.114 B": (0.2989, 0.587, 0.114),
    "the grey of scikit-image's rgb2gray": _SCIKIT_IMAGE,
    "0.3 R + 0.59 G + 0.11 B": (0.3, 0.59, 0.11),
    "0.2126 R + 0.7152 G + 0.0722 B": (0.2126, 0.7152, 0.0722),
    "the mean of the channels": (1 / 3, 1 / 3, 1 / 3),
}
# Libraries compute in whole numbers: the weights, which sum to a power of 2, and whether they round.
_OPENCV, _LIBPNG = (9798, 19235, 3735), (9797, 19234, 3737)
_FIXED_POINT = {
    'the grey of Pillow\'s convert("L")': ((19595, 38470, 7471), True),
    "the grey of OpenCV's cvtColor": (_OPENCV, True),
    "the grey that cv2.imread(name, 0) gives for a PNG": (_LIBPNG, False),
    "the grey that cv2.imread(name, 0) gives for a BMP or a TIFF": ((4899, 9617, 1868), True),
}
_CHANNELS = {
    "the red channel": (1, 0, 0),
    "the green channel": (0, 1, 0),
    "the blue channel": (0, 0, 1),
}
_SIDE, _FRAME = 128, 8  # of the part in which they are compared, and of its frame that is left out


class Grey(NamedTuple):
    name: str
    of: Callable[[Array], Array]  # floats from 0 to 1, if it is not rounded
    is_convention: bool = True
    is_common: bool = False  # it is tried even if a mistake in the filter hides which grey was used


# Where the sum is a whole number, the order of the terms decides whether cutting off lowers it by one.
_OTHER_SUMS: tuple[Callable[[Array, Array], Array], ...] = (
    np.dot,
    lambda image, weights: (image * weights).sum(axis=2),
    lambda image, weights: np.round(image @ weights, 6),
)


def _weighted(
    weights: tuple[float, ...],
    rounding: Callable[[Array], Array] | None,
    add_up: Callable[[Array, Array], Array] = np.matmul,
) -> Callable[[Array], Array]:
    def grey(image: Array) -> Array:
        exact = add_up(image, np.array(weights, float))
        if rounding is None or image.dtype.kind == "f":
            return exact / white_of(image.dtype)
        return rounding(exact).astype(image.dtype)

    return grey


def _in_fixed_point(weights: tuple[int, ...], rounds: bool) -> Callable[[Array], Array]:
    total = sum(weights)
    return lambda image: ((image @ np.array(weights) + total // 2 * rounds) // total).astype(image.dtype)


def _high_byte(image: Array) -> Array:
    return (image >> 8).astype(np.uint8)


def _of_high_byte(grey: Callable[[Array], Array], image: Array) -> Array:
    return grey(_high_byte(image))


def _in_linear_light(image: Array) -> Array:
    to_light, from_light = (
        np.floor(255 * np.linspace(0, 1, 256) ** power + 0.5).astype(np.uint8) for power in (2.2, 1 / 2.2)
    )
    grey = from_light[_in_fixed_point(_LIBPNG, True)(to_light[image])]
    return np.where(np.ptp(image, axis=2), grey, image[..., 0])


def greys_of(colour: Picture) -> Iterator[Grey]:
    """Ours comes first."""
    yield Grey("the usual grey, 0.299 R + 0.587 G + 0.114 B", to_gray)
    is_whole = colour.pixels.dtype.kind == "u"
    for name, (weights, rounds) in _FIXED_POINT.items() if is_whole else ():
        grey = _in_fixed_point(weights, rounds)
        yield Grey(name, grey, is_common=True)
        if colour.pixels.dtype == np.uint16:  # most libraries keep only the high byte, before or after
            yield Grey(f"{name}, in 8 bits", partial(_of_high_byte, grey))
    if colour.pixels.dtype == np.uint16:
        deep = _in_fixed_point(_LIBPNG, True)
        yield Grey("the grey that OpenCV gives for a 16-bit PNG", deep)
        yield Grey("the 8-bit grey that OpenCV gives for a 16-bit PNG", lambda image: _high_byte(deep(image)))
    elif colour.origin.format == "PNG" and is_whole:
        yield Grey(
            "the grey that cv2.imread(name, 0) gives for a PNG that states its gamma", _in_linear_light
        )
    if (brightness := _stored_brightness(colour)) is not None:
        name = "the JPEG's own brightness, which cv2.imread(name, 0) gives"
        yield Grey(name, lambda image: middle_of(brightness, max(image.shape[:2])), is_common=True)
    for ending, rounding in (("", np.rint), (", with fractions cut off", np.floor), (", not rounded", None)):
        for name, shares in _WEIGHTS.items() if is_whole or not ending else ():
            yield Grey(name + ending, _weighted(shares, rounding), is_common=shares is _SCIKIT_IMAGE)
            for add_up in _OTHER_SUMS if rounding is np.floor else ():
                yield Grey(name + ending, _weighted(shares, rounding, add_up))
    swapped = _in_fixed_point(_OPENCV[::-1], True) if is_whole else _weighted(_USUAL[::-1], None)
    yield Grey("the usual grey with red and blue swapped", swapped, is_convention=False)
    for name, shares in _CHANNELS.items():
        yield Grey(name, _weighted(shares, np.rint), is_convention=False)


def _stored_brightness(colour: Picture) -> Array | None:
    origin = colour.origin
    if origin.format != "JPEG" or not origin.data or origin.is_region:
        return None
    if colour.pixels.dtype != np.uint8 or colour.black_ink is not None:
        return None
    with suppress(OSError, SyntaxError):  # Pillow reads fewer kinds of JPEG than we do
        file = JpegImageFile(io.BytesIO(origin.data))
        file.draft("L", None)
        if file.mode == "L":
            return turned_upright(np.asarray(file), origin.metadata.orientation)
    return None


def nearest_first(colour: Picture, theirs: Array, method: Method) -> list[tuple[float, Grey]]:
    """Each grey, with the mean error that it leaves in their result.

    `theirs` is grey, and in the picture's size and units.
    """
    part, values = middle_of(colour.pixels, _SIDE), middle_of(theirs, _SIDE)
    frame = min(_FRAME, min(values.shape) // 4)
    inside = np.isfinite(values) & np.pad(np.ones(np.subtract(values.shape, 2 * frame), bool), frame)

    def error(grey: Grey) -> float:
        result = convert(method.run(grey.of(part)), part.dtype)
        return float(np.abs(result - values)[inside].sum() / max(inside.sum(), 1) / level_of(part.dtype))

    return sorted(((error(each), each) for each in greys_of(colour)), key=lambda each: each[0])
