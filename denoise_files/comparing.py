"""Bringing a second picture to the scale of a first, so that the two can be compared.

Reading stretches each file of signed or floating-point numbers from its own lowest to its own highest
value, and expands 10 or 12 bits to 16. Equal pixels of two such files are then different numbers.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from denoise_core import Array, convert, to_gray
from denoise_core.support import few_of, quantize, white_of

from .picture import Picture, check_file
from .scale import Scale

Reading = tuple[float, float]  # an offset and a divisor, which turn a file's numbers into shares of white

_JUDGED_SIDE = 256
_BLOCK = 8  # the side of the squares whose means show a picture without most of its noise


class Rescaled(NamedTuple):
    shares: Array  # float64, with the first picture's black at 0 and its white at 1; not clipped
    step: float  # between the values that the second file can hold, in the same unit

    @property
    def count_beyond(self) -> int:
        """How many values lie beyond black or white."""
        return int(np.count_nonzero(np.abs(self.shares - 0.5) > 0.5 + 1e-6))

    def pixels(self, dtype: np.dtype) -> Array:
        return quantize(self.shares * white_of(dtype), dtype, clip=False)


def on_one_scale(noisy: Picture, other: Picture) -> tuple[Picture, Picture]:
    """Two pictures of one scene, with pixels that mean the same numbers.

    Use it before scoring files of signed or floating-point values, since reading stretches each on its own.

    Parameters
    ----------
    noisy : Picture
        It sets the scale. If it was stretched, its range is widened to hold the other's values too.
    other : Picture
        A reference or a result.

    Examples
    --------
    >>> clean, noisy = (dc.Picture(dc.sample("coins")) for _ in range(2))
    >>> noisy, clean = dc.on_one_scale(noisy, clean)
    >>> dc.psnr(clean.pixels, noisy.pixels)
    inf
    """
    check_file(noisy)
    check_file(other)
    if not needs_rescaling(other, noisy):
        return noisy, other.with_pixels(convert(other.pixels, noisy.pixels.dtype))
    found = rescaled(other, noisy)
    if noisy.is_stretched and found.count_beyond:
        low, high = min(float(found.shares.min()), 0), max(float(found.shares.max()), 1)
        noisy = _widened(noisy, low, high)
        found = Rescaled((found.shares - low) / (high - low), found.step / (high - low))
    pixels, scale = found.pixels(noisy.pixels.dtype), noisy.origin.scale
    origin = replace(other.origin, scale=scale and replace(scale, stored=None))
    return noisy, replace(other.with_pixels(pixels), origin=origin)


def scaled_pair(noisy: Picture, clean: Picture, in_grey: bool = False) -> tuple[Array, Array, Picture]:
    """What `pair_pixels` gives, and the noisy picture on that scale, which `as_result` needs."""
    if needs_rescaling(clean, noisy):
        noisy, clean = on_one_scale(noisy, clean)
    pixels = to_gray(noisy.pixels) if in_grey else noisy.pixels
    return pixels, _with_channels_of(clean.pixels, pixels), noisy


def pair_pixels(noisy: Picture, clean: Picture, in_grey: bool = False) -> tuple[Array, Array]:
    """A noisy picture and its truth, on one scale and with the same channels. Each keeps its own depth."""
    return scaled_pair(noisy, clean, in_grey)[:2]


def _with_channels_of(image: Array, model: Array) -> Array:
    """`image` in grey or in colour, as `model` is."""
    if image.ndim == model.ndim:
        return image
    return to_gray(image) if model.ndim == 2 else np.dstack([image] * 3)


def like(image: Array, model: Array) -> Array:
    """`image` with the dtype and the channels of `model`."""
    return _with_channels_of(convert(image, model.dtype), model)


def require_size(picture: Picture, shape: tuple[int, ...], of_what: str) -> None:
    if (size := picture.pixels.shape[:2]) != shape[:2]:
        raise ValueError(
            f"It has {size[1]}×{size[0]} pixels, but {of_what} has {shape[1]}×{shape[0]}. "
            "Pictures are compared pixel by pixel, so it must not be resized or cropped."
        )


def as_result(result: Picture, noisy: Array, source: Picture | None = None) -> Array:
    """Another program's result for `noisy`, in the form that ours have.

    Give `source` if that program may have had the noisy picture in the numbers of that file.
    """
    source = source or Picture(noisy)
    require_size(result, noisy.shape, "the noisy picture")
    if len(result.planes) > 1:
        raise ValueError("It has several slices, channels, pages or frames. Save the result as one picture.")
    if result.missing is not None and source.missing is None:
        raise ValueError("It has pixels without a value, such as NaN.")
    is_rescaled = needs_rescaling(result, source)
    pixels = like(
        rescaled(result, source, noisy).pixels(noisy.dtype) if is_rescaled else result.pixels, noisy
    )
    if noisy.dtype.kind == "f" and _keeps_a_stretch(pixels, noisy):
        raise ValueError(
            f"Its contrast is too low. The noisy picture's values run from {noisy.min():.2f} to "
            f"{noisy.max():.2f}, and they seem to have been squeezed into the range from black to white. "
            "Read that file's own numbers, as tifffile.imread does."
        )
    return pixels


def _keeps_a_stretch(result: Array, noisy: Array) -> bool:
    """Whether the result fits the noisy picture far better once the stretch of reading is undone."""
    low, high = float(noisy.min()), float(noisy.max())
    rows, cols = (length // _BLOCK for length in noisy.shape[:2])
    if (low >= 0 and high <= 1) or not rows * cols:
        return False
    theirs, ours = (
        each[: rows * _BLOCK, : cols * _BLOCK].reshape(rows, _BLOCK, cols, _BLOCK, -1).mean(axis=(1, 3))
        for each in (result, noisy)
    )
    misfit = np.abs(low + theirs * (high - low) - ours).mean()
    return bool(3 * misfit < min(np.abs(theirs - ours).mean(), ours.std()))  # a flat picture shows nothing


def needs_rescaling(other: Picture, model: Picture) -> bool:
    """Whether reading has scaled one of the two in a way that the other may not share."""
    scales = [_scale_of(each) for each in (other, model)]
    is_expanded = any(255 < abs(each.white - each.black) < 65535 for each in scales)
    return any(each.is_stretched for each in scales) or (
        is_expanded and all(each.bits > 8 for each in scales)
    )


def rescaled(other: Picture, model: Picture, noisy: Array | None = None) -> Rescaled:
    """`other` on the scale of `model`.

    A file does not say in which unit its numbers are. They may be the model's own numbers, or the picture
    as it is shown from black to white. Of these readings, the one closest to the model is taken.
    A result is compared with its `noisy` picture instead, so that the truth has no say in its score.
    """
    own, target = _scale_of(other), _scale_of(model)
    numbers, step = _numbers(other, own)
    black, white = (0.0, 1.0) if own.is_stretched else (own.black, own.white)
    span = target.white - target.black
    readings = [(target.black, span), (black, white - black)]
    if target.dtype.kind == "f":  # floats that were meant to run from 0 to 1, before noise was added
        readings.append((black + target.black * (white - black), span * (white - black)))
    shown = _sampled(convert(model.pixels if noisy is None else noisy, np.float32), model)
    judged = _sampled(numbers, model)
    if noisy is not None:
        readings += [(0, 65535 if _extent(judged) > 4 * 255 else 255)] * own.is_stretched
        readings = _unshrunk(readings, judged, shown)
    if shown.shape != judged.shape:  # a cropped result
        shown, judged = np.sort(shown, axis=None), np.quantile(judged, np.linspace(0, 1, shown.size))
    offset, divisor = min(readings, key=lambda each: np.abs((judged - each[0]) / each[1] - shown).mean())
    return Rescaled((numbers - offset) / divisor, step / abs(divisor))


def _extent(values: Array) -> float:
    return float(np.quantile(np.abs(values), 0.99))  # a few wild pixels must not decide


def _unshrunk(readings: list[Reading], numbers: Array, noisy: Array) -> list[Reading]:
    """Without the readings that divide by far more than is needed to fit the noisy picture's range.

    They shrink all errors. On a dark picture, that would pass for the best of all results.
    """
    reach = 4 * _extent(noisy) + 1 / 255
    fitting = [abs(divisor) for offset, divisor in readings if _extent((numbers - offset) / divisor) <= reach]
    return [each for each in readings if abs(each[1]) < 8 * min(fitting, default=np.inf)]


def stretch_notes(stretched: Iterable[str]) -> list[str]:
    """For a table's caption: the names of the pictures that have no white of their own."""
    names = few_of(stretched)
    return [
        f"In {names}, black and white are the lowest and the highest value. Scores use that range."
    ] * bool(names)


def _scale_of(picture: Picture) -> Scale:
    dtype = picture.pixels.dtype
    return picture.origin.scale or Scale(dtype, 8 * dtype.itemsize, 0, white_of(dtype))


def _numbers(picture: Picture, scale: Scale) -> tuple[Array, float]:
    """The file's own numbers, and the step between them. No-data gets the numbers that filters see."""
    pixels = np.atleast_3d(picture.pixels)
    numbers = scale.values(pixels, None).astype(np.float64)
    if picture.missing is not None:
        numbers[picture.missing] = replace(scale, stored=None).values(pixels, None)[picture.missing]
    step = np.spacing(scale.dtype.type(np.abs(numbers).max())) if scale.dtype.kind == "f" else 1
    return numbers.reshape(picture.pixels.shape), float(step)


def _sampled(values: Array, model: Picture) -> Array:
    every = -(-max(model.pixels.shape[:2]) // _JUDGED_SIDE)
    return np.atleast_3d(values[::every, ::every]).mean(axis=2)


def _widened(picture: Picture, low: float, high: float) -> Picture:
    """The picture with the shares `low` and `high` of its range as black and white."""
    scale = _scale_of(picture)
    numbers, span = _numbers(picture, scale)[0], scale.white - scale.black
    wider = replace(scale, black=scale.black + low * span, white=scale.black + high * span)
    note = f"To compare it, the range was widened to run from {wider.black:g} to {wider.white:g}."
    origin = replace(picture.origin, scale=wider)
    return replace(picture, pixels=wider.pixels(numbers), notes=[*picture.notes, note], origin=origin)
