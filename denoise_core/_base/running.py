"""Running a declared filter or noise: checking, estimating, tiling and rounding."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import partial
from typing import Any

import numpy as np

from .declarations import Filter, Noise
from .parameters import GREY_LEVELS, Parameter, Params, tidy
from .pixels import (
    Array,
    about_black,
    check_black,
    check_picture,
    is_in_range,
    is_off_scale,
    is_signed,
    likely_white,
    planes_of,
    quantize,
)
from .supervision import checkpoint, working_memory
from .tiles import tiles_of
from .units import unit_hints
from .warning import warn

Progress = Callable[[float], object]  # is told the share done; raising from it cancels the work

SEED = Parameter("seed", "Seed", "int", 0, 0, 2**64, help="The same seed gives the same noise.")
_TILE = Parameter("tile", "Tile side", "int", None, 1, 1 << 20)
_LARGE = 1 << 22  # pixels; a larger picture is filtered in tiles, which bounds the memory
_LARGEST_TILE = 1024
_SECONDS_A_TILE = 1.0  # roughly how often progress is reported


def run_noise(declared: Noise, /, image: Array, seed: int = 0, clip: bool = True, **params: Any) -> Array:
    return draw_noise(declared, image, np.random.default_rng(SEED.check(seed)), params, clip)


def draw_noise(
    declared: Noise, image: Array, rng: np.random.Generator, params: Params, clip: bool = True
) -> Array:
    clean = check_black(check_picture(image), is_original=clip)
    if not clip and clean.dtype.kind != "f":
        raise ValueError(f"clip=False needs a float picture: {clean.dtype} values would wrap around.")
    params = declared.check(params)
    for hint in unit_hints(declared, clean, params):
        warn(hint)
    noisy = declared.function(clean, rng, **declared.in_units_of(clean, params))
    return quantize(noisy, clean.dtype, clip).astype(image.dtype, copy=False)


def run_filter(declared: Filter, /, image: Array, progress: Progress | None = None, **params: Any) -> Array:
    pixels = check_picture(image)
    if pixels.shape[0] * pixels.shape[1] > _LARGE:
        return run_in_tiles(declared, image, None, progress, params)
    return _prepare(declared, pixels, resolved(declared, pixels, params))(pixels).astype(
        image.dtype, copy=False
    )


def run_in_tiles(
    declared: Filter, image: Array, tile: int | None, progress: Progress | None, params: Params
) -> Array:
    pixels = check_picture(image)
    params = resolved(declared, pixels, params)
    if declared.stages:
        return _run_stages(declared.stages(params), image, tile, progress)
    side = _TILE.check(tile) or _tile_side(declared, params, len(planes_of(pixels)))
    tiles = tiles_of(pixels.shape, side, declared.reach(params), declared.align)
    run = _prepare(declared, pixels, params, tiled=len(tiles) > 1)
    if len(tiles) > 1 and (declared.windowed or declared.exact_tiles):
        run = partial(_quartered_if_too_large, run, declared.reach(params), declared.align)
    out = np.empty(image.shape, image.dtype)
    for done, each in enumerate(tiles, 1):
        out[each.own] = run(pixels[each.read])[each.inner]
        if progress:
            progress(done / len(tiles))
    return out


def _quartered_if_too_large(run: Callable[[Array], Array], reach: int, align: int, tile: Array) -> Array:
    """Smaller tiles are slower, since more of them is overlap. So they are only for when memory is short."""
    with suppress(MemoryError):
        return run(tile)
    out = np.empty_like(tile)
    for each in tiles_of(tile.shape, -(-max(tile.shape[:2]) // 2), reach, align):
        out[each.own] = run(tile[each.read])[each.inner]
    return out


def _tile_side(declared: Filter, params: Params, channels: int) -> int:
    """A windowed filter's time depends much on its window. The other filters keep one size."""
    if not declared.windowed:
        return _LARGEST_TILE
    affordable = (_SECONDS_A_TILE * 1e9 / declared.cost(params) / channels) ** 0.5
    overlap = 2 * declared.reach(params)  # it is computed too, and a smaller tile would be mostly overlap
    return int(min(max(affordable - overlap, overlap, 128), _LARGEST_TILE))


def working_bytes(declared: Filter, params: Params, pixels: Array) -> float:
    """The most memory that one call of the filter needs, with the frame that its window adds."""
    frame = 2 * declared.reach(params) if declared.windowed else 0
    area = (pixels.shape[0] + frame) * (pixels.shape[1] + frame)
    return area * (declared.memory + 4 * pixels[0, 0].nbytes) + declared.scratch(
        params, max(pixels.shape[:2])
    )


def _run_stages(
    stages: list[tuple[Filter, Params]], image: Array, tile: int | None, progress: Progress | None
) -> Array:
    def tell(done: int, share: float) -> None:
        if progress:
            progress((done + share) / len(stages))

    for done, (declared, params) in enumerate(stages):
        image = run_in_tiles(declared, image, tile, partial(tell, done), params)
    return image if stages else image.copy()


def over_channels(declared: Filter, function: Callable[..., Array], pixels: Array, values: Params) -> Array:
    """Call `function` as the filter is called: on the whole picture, or on each of its planes."""
    if pixels.ndim == 3 and declared.by_channel:
        return np.stack([function(plane.copy(), **values) for plane in planes_of(pixels)], axis=2)
    return function(pixels, **values)


def resolved(declared: Filter, pixels: Array, given: Params) -> Params:
    params = declared.check(given)
    brightnesses = [each.name for each in declared.params if each.unit == GREY_LEVELS]
    if not declared.any_scale or any(0 < (params[name] or 0) <= 255 for name in brightnesses):
        check_black(pixels)  # on another scale, the grey levels would be too small
    elif declared.is_black_fixed and is_signed(pixels):
        warn(about_black(pixels, "picture"))
    for hint in unit_hints(declared, pixels, params):
        warn(hint)
    missing = [each for each in declared.params if params[each.name] is None]
    if declared.strengths and missing:
        scale = _scale_of(declared, pixels)
        scaled = {name: params[name] and params[name] / scale for name in brightnesses}
        with _room_to_estimate(declared, pixels):
            found = declared.strengths(pixels if scale == 1 else pixels / scale, params | scaled)
        for each in missing:
            value: Any = found[each.name] * scale if each.name in brightnesses else found.get(each.name)
            params[each.name] = tidy(value) if each.kind == "float" else value
    return params


def _room_to_estimate(declared: Filter, pixels: Array) -> AbstractContextManager[object]:
    """As for one tile, since most estimates look only at parts of a picture. The others reserve more."""
    area = min(pixels.shape[0] * pixels.shape[1], _LARGEST_TILE**2)
    return working_memory(area * (declared.memory + 4 * pixels[0, 0].nbytes), _named(declared))


def _named(declared: Filter) -> str:
    return f"The filter “{declared.label}”"


def _scale_of(declared: Filter, pixels: Array) -> int:
    """What to divide the picture by.

    A filter that estimates its strength also accepts floats from 0 to 255.
    """
    return likely_white(pixels) if declared.strengths and is_off_scale(pixels) else 1


def _prepare(
    declared: Filter, pixels: Array, params: Params, tiled: bool = False
) -> Callable[[Array], Array]:
    """The filter as a function of any part of `pixels`.

    What depends on the whole picture is measured here, once.
    """
    clip, scale = is_in_range(pixels), _scale_of(declared, pixels)
    values = declared.in_units_of(pixels, params)
    if scale != 1:
        values |= {
            each.name: values[each.name] / scale for each in declared.params if each.unit == GREY_LEVELS
        }
    if tiled and declared.survey:
        with _room_to_estimate(declared, pixels):
            values |= declared.survey(pixels if scale == 1 else pixels / scale, **values)

    def rounded(part: Array, /, **values: Any) -> Array:
        checkpoint()
        if scale != 1:
            return quantize(declared.function(part / scale, **values) * scale, pixels.dtype, clip)
        return quantize(declared.function(part, **values), pixels.dtype, clip)

    def run(part: Array) -> Array:
        with working_memory(working_bytes(declared, params, part), _named(declared)):
            if declared.fast_takes_colour and declared.function is declared.fast:
                return rounded(part, **values)
            return np.ascontiguousarray(over_channels(declared, rounded, part, values))

    return run
