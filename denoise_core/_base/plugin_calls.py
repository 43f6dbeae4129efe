"""Calling a user's function: on grey and on colour, whichever it was written for, and with clear errors."""

import inspect
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .declarations import PluginError
from .pixels import Array, convert, is_off_scale, is_signed, planes_of, white_of
from .warning import warn

_TEST_SIDE = 32
_TEST_COLOUR = (200, 40, 120)  # not in order, so that a median across the channels changes it
_FAR = 100  # times darker or brighter; the scales of pictures differ by 255 or more
_NOT_MEANT = 10  # times; a filter may mean to dim a picture, but 12 bits differ from 8 or 16 by more
_SAME = 3  # grey levels, on average


class WrongResultError(PluginError):
    """The function ran to its end, but returned no picture like its input."""


class PluginCall:
    """`function`, protected: it cannot change its input, and must return a picture.

    With `adapts`, a function for grey gets one channel at a time, and one for colour gets three equal ones.
    """

    def __init__(self, function: Callable[..., Any], name: str, adapts: bool) -> None:
        self.function, self.name, self.adapts = function, name, adapts
        self._splits: bool | None = None  # whether it needs one channel at a time; None until that is tested
        self.rescales = ""  # a warning, once a call has shown that

    def __call__(self, image: Array, /, **params: Any) -> Array:
        result = self._on_any(image, params)
        if np.array_equal(result, image):  # nothing can have gone wrong, so no test picture is needed
            return result
        if self.adapts and image.ndim == 3 and self._splits is None:
            self._splits = self._mixes_channels()
            result = self._on_any(image, params) if self._splits else result
        self._check_scale(image, result, params)
        if image.dtype.kind == "u" and self.overflow:
            warn(self.overflow, RuntimeWarning)
        return result

    def _check_scale(self, image: Array, result: Array, params: dict[str, Any]) -> None:
        """A filter may rightly blacken some pictures. So a result that looks wrong is tested on another."""
        ratio = _brightness(result) / (_brightness(image) or 1)
        if is_off_scale(image):
            if 0 < ratio < 1 / _FAR:
                raise WrongResultError(
                    f"{self._returned(result)} for a picture with values up to {image.max():.4g}."
                )
            return
        is_darker = result.mean(dtype=np.float64) < image.mean(dtype=np.float64) / 2
        if 0.5 < ratio < 2 and not (is_darker or is_signed(result)):
            return
        levels = np.random.default_rng(0).integers(64, 256, (_TEST_SIDE, _TEST_SIDE, *image.shape[2:]))
        levels[:, : _TEST_SIDE // 2] //= 4
        picture = convert(levels.astype(np.uint8), image.dtype)
        try:
            tested = self._on_any(picture, params)
        except PluginError:
            return
        if tested.any() and (advice := _rescaling(tested, picture)):
            raise WrongResultError(
                f"{self._returned(result)} for a picture whose white is {white_of(image.dtype):g}. {advice}"
            )
        if not tested.any() and result.max() <= 1:
            self.rescales = (
                f"{where(self.function)}{self.name} returned only zeros, even for a bright test picture. "
                "Floats from 0 to 1 may have been cut to whole numbers, or the result was never written to "
                "the array."
            )
            warn(self.rescales)
        elif change := self._change_of_brightness(picture, params):
            self.rescales = f"{self._returned(result)} for values up to {image.max():.4g}. {change}"
            warn(self.rescales)

    def _returned(self, result: Array) -> str:
        values = f"values from {result.min():.4g} to {result.max():.4g}"
        return f"{where(self.function)}{self.name} returned {values}"

    def _change_of_brightness(self, like: Array, params: dict[str, Any]) -> str:
        """An even picture has no noise, so a filter has no reason to change it much."""
        even = convert(np.full(like.shape, _TEST_COLOUR[0], np.uint8), like.dtype)
        with suppress(PluginError), np.errstate(all="ignore"):
            own, returned = float(even.max()), float(np.median(self._on_any(even, params)))
            removes_the_background = abs(returned) < own / 1000
            if not (removes_the_background or 1 / _NOT_MEANT < returned / own < _NOT_MEANT):
                return (
                    f"It turns an even picture of {own:.5g} into {returned:.5g}, so it seems to use another "
                    f"scale or type, such as 8 bits. White is {white_of(like.dtype):g} here."
                )
        return ""

    @cached_property
    def overflow(self) -> str:
        """A warning, if wider integers and floats agree on a test picture, and uint8 gives another result."""
        picture = np.random.default_rng(0).integers(40, 256, (_TEST_SIDE, _TEST_SIDE))
        for wider in ((np.int64, np.float64), (np.int16, np.float32)):  # OpenCV takes only the second pair
            try:
                with np.errstate(all="ignore"):
                    results = [self._on_any(picture.astype(dtype), {}) for dtype in (np.uint8, *wider)]
            except PluginError:
                continue
            narrow, wide, real = np.clip(results, 0, 255).astype(np.float64)
            if np.abs(wide - real).mean() < 1 and (gap := np.abs(narrow - real).mean()) > _SAME:
                return (
                    f"{where(self.function)}{self.name} overflows in uint8. On a test picture, its result is "
                    f"{gap:.0f} grey levels from its result in floats. "
                    "Begin it with image = image.astype(float)."
                )
            break
        return ""

    def _mixes_channels(self) -> bool:
        """Whether an even colour comes out wrong, as it does when a window spans all three channels."""
        if "ndim" in getattr(getattr(self.function, "__code__", None), "co_names", ()):
            return False  # its author has thought of both
        picture = np.full((_TEST_SIDE, _TEST_SIDE, 3), _TEST_COLOUR, np.uint8)
        middle = np.s_[_TEST_SIDE // 3 : -_TEST_SIDE // 3, _TEST_SIDE // 3 : -_TEST_SIDE // 3]
        with suppress(PluginError), np.errstate(all="ignore"):
            apart = np.dstack([self._once(plane, {}) for plane in planes_of(picture)])
            return bool(np.abs(self._once(picture, {}) * 1.0 - apart)[middle].mean() > _SAME)
        return False

    def _on_any(self, image: Array, params: dict[str, Any]) -> Array:
        def as_it_is() -> Array:
            return self._once(image, params)

        def adapted() -> Array:
            if image.ndim == 3:
                return np.dstack([self._on_any(plane, params) for plane in planes_of(image)])
            result = self._once(np.dstack([image] * 3), params, may_be_grey=True)
            return result if result.ndim == 2 else result.mean(axis=2)

        if not self.adapts:
            return as_it_is()
        if image.ndim == 3 and self._splits:
            return adapted()
        try:
            return as_it_is()
        except PluginError as first:
            try:
                return adapted()
            except PluginError as second:
                # The attempt that got further has the real fault.
                is_further = isinstance(second, WrongResultError) and not isinstance(first, WrongResultError)
                error = second if is_further else first
                raise error from error.__cause__

    def _once(self, image: Array, params: dict[str, Any], may_be_grey: bool = False) -> Array:
        try:
            result = self.function(image.copy(), **params)
        except (Exception, SystemExit) as error:
            code = getattr(inspect.unwrap(self.function), "__code__", None)
            raise PluginError(
                f"{self.name} failed. {described(error, code.co_filename if code else '')}"
            ) from error
        if isinstance(result, np.ndarray) and result.shape[2:] == (1,):
            result = result[..., 0]
        like = image[..., 0] if may_be_grey and np.ndim(result) == 2 else image
        if fault := _fault_of(result, like):
            raise WrongResultError(f"{where(self.function)}{self.name} returned {fault}.")
        return np.array(result, None if result.dtype == image.dtype else np.float64)


def _fault_of(result: object, image: Array) -> str | None:
    if result is None:
        return "None, which suggests that a `return` is missing"
    if not isinstance(result, np.ndarray):
        return f"{type(result).__name__}, not an array"
    if result.shape != image.shape:
        return f"shape {result.shape} for a picture of shape {image.shape}{_resizing_advice(result, image)}"
    if result.dtype.kind not in "iuf":
        return f"{result.dtype} values, not brightnesses"
    if isinstance(result, np.ma.MaskedArray) and np.ma.is_masked(result):
        return "a masked array, whose mask would be ignored. Fill it, as with result.filled(0)"
    if result.dtype == np.uint8 and image.dtype == np.uint16 and image.max() > 255:
        return "uint8 values, which end at 255, for a picture whose white is 65535. Return image.dtype"
    if not np.isfinite(result).all():
        return "NaN or infinite values. Look for a division by 0, or a logarithm or negative power of 0"
    return None


def _resizing_advice(result: Array, image: Array) -> str:
    if result.ndim < 2:
        return ""
    rows, cols = np.subtract(image.shape[:2], result.shape[:2]).tolist()
    if rows != cols or not rows:
        return ""
    if rows < 0:
        by = -rows // 2
        return f". The padding was left on: return result[{by}:{rows + by}, {by}:{rows + by}]"
    by = (rows // 2, rows - rows // 2) if rows % 2 else rows // 2
    return f'. The frame was cropped off: pad each channel first, with np.pad(channel, {by}, "symmetric")'


def _brightness(image: Array) -> float:
    return float(np.abs(image).mean(dtype=np.float64))


def _rescaling(result: Array, picture: Array) -> str:
    """What would bring a result to the scale of the test picture. It is empty if it is on that scale."""
    white, ratio = white_of(picture.dtype), _brightness(result) / _brightness(picture)
    own_white = min((1, 255, 65535), key=lambda each: abs(np.log(each / white / ratio)))
    if own_white == 1 and result[:, : _TEST_SIDE // 2].mean() < -0.5:  # the dark half
        return f"If its black is -1, return (result + 1) / 2 * {white:g}."
    if 1 / _FAR < ratio < _FAR:
        return ""
    if own_white == white or not 0.5 < own_white / white / ratio < 2:
        return "Do not scale the picture, or else scale the result back."
    if own_white == 1:
        return f"They are floats from 0 to 1: multiply them by {white:g}."
    return f"Their white seems to be {own_white}: multiply them by {white:g} / {own_white}."


def where(function: object) -> str:
    code = getattr(function, "__code__", None)
    return f"{Path(code.co_filename).name}, line {code.co_firstlineno}: " if code else ""


def described(error: BaseException, file: str) -> str:
    """The error, at the last line of `file` that led to it."""
    lines = [each.lineno for each in traceback.extract_tb(error.__traceback__) if each.filename == file]
    message = str(error)
    if isinstance(error, SyntaxError) and not lines:
        lines, message = [error.lineno or 1], error.msg
    place = f"{Path(file).name}, line {lines[-1]}: " if lines else ""
    return f"{place}{type(error).__name__}: {message:.300}"
