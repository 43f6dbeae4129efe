"""The engine of the bilateral filter and of non-local means: a mean weighted by similarity.

Each pixel p becomes Σ w(p, q) g(q) / Σ w(p, q) over the pixels q of its window, with

    w(p, q) = exp(-max(d² - allowance, 0) / spread - |p - q|² / reach)

and d² the mean squared difference between the patches around p and q.

Three things make it fast. The picture is cut into 16 tiles that are filtered in step, one in each
lane of a vector, so any neighbour is one aligned load away. For a fixed offset q - p, patch sums
are running sums, down the columns and then along the row, so their cost does not depend on the
patch. And w(p, q) = w(q, p), so each weight is computed once and serves both of its pixels.
"""

import math
from itertools import product
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._base.pixels import Array, planes_of
from .._base.windows import Size, pad, sides
from .jit import helper, kernel
from .pool import in_parallel, spans
from .simd import Vector, aligned_zeros, as_type_of, load16, power_of_two, store

F: Any = np.float32
# The rows and columns of a block, for each number of channels. A block must fit in the processor's cache.
_BLOCKS = {1: (256, 512), 3: (256, 256)}
_GRIDS = ((1, 16), (2, 8), (4, 4), (8, 2), (16, 1))
_LOG2_E = math.log2(math.e)


def bilateral(image: Array, size: Size, sigma_space: float, sigma_range: float, border: str) -> Array:
    return weighted_mean(image, size, 1, 2 * sigma_range**2, 0, 2 * sigma_space**2, border)


def nlm(image: Array, patch: int, search: int, h: float, sigma: float, border: str) -> Array:
    return weighted_mean(image, search, patch, h**2, 2 * sigma**2, math.inf, border)


def weighted_mean(
    image: Array, window: Size, patch: int, spread: float, allowance: float, reach: float, border: str
) -> Array:
    rows, cols = sides(window)
    frame = (rows + patch - 2, cols + patch - 2)
    padded = planes_of(pad(image, (frame[0] + 1, frame[1] + 1), border))
    out = np.array(image.reshape(*image.shape[:2], -1), order="C")
    # The kernel works in powers of two, and on patch sums rather than means.
    values = patch * patch * len(padded)
    slope = F(min(_LOG2_E / (spread * values), 1e25))
    down, across = np.ogrid[: rows // 2 + 1, -(cols // 2) : cols // 2 + 1]
    penalties = (_LOG2_E * (down**2 + across**2) / reach).astype(F)
    # Running sums must be exact, or the result would depend on where a tile starts.
    exact = F if image.dtype == np.uint8 and values * 255**2 < 2**24 else np.float64

    def work(block: tuple[slice, ...]) -> None:
        framed = padded[
            :, block[0].start : block[0].stop + frame[0], block[1].start : block[1].stop + frame[1]
        ]
        pixels, grid = _into_lanes(framed, frame)
        sums = aligned_zeros((pixels.shape[1], pixels.shape[2], len(pixels) + 1, 16))
        columns = aligned_zeros((cols, pixels.shape[2], 16), exact)
        _accumulate(pixels, penalties, slope, F(allowance * values), patch, columns, sums)
        _move_to_means(
            sums, frame, grid[1], out.dtype.kind != "f", out[block[0]], block[1].start, block[1].stop
        )

    in_parallel(work, product(*map(spans, image.shape, _BLOCKS[len(padded)])))
    return out.reshape(image.shape)


def _into_lanes(framed: Array, frame: tuple[int, int]) -> tuple[Array, tuple[int, int]]:
    """Cut the picture into 16 padded tiles, as (channels, rows, columns, 16). Also returns their grid."""
    inner = np.subtract(framed.shape[1:], frame)
    grid = min(_GRIDS, key=lambda grid: np.prod(-(-inner // grid) + frame))
    tile = -(-inner // grid)
    overhang = tile * grid - inner
    if overhang.any():
        framed = np.pad(framed, ((0, 0), (0, overhang[0]), (0, overhang[1])))
    tiles = sliding_window_view(framed, tile + frame, axis=(1, 2))[:, :: tile[0], :: tile[1]]
    pixels = aligned_zeros((len(framed), *(tile + frame), *grid))
    pixels[:] = tiles.transpose(0, 3, 4, 1, 2)
    return pixels.reshape(*pixels.shape[:3], 16), grid


@kernel
def _accumulate(
    pixels: Array, penalties: Array, slope: float, allowance: float, patch: int, columns: Array, sums: Array
) -> None:
    """Visit the offsets that point down, or right within the row: the rest are their opposites.

    (top, left) is the corner of p's patch. p ranges far enough beyond the tile that every pair
    with either pixel inside it is met.
    """
    down, across, half = len(penalties) - 1, len(columns) // 2, patch // 2
    height, width = pixels.shape[1] - 2 * (down + half), pixels.shape[2] - 2 * (across + half)
    for dy in range(down + 1):
        for top in range(down - dy, down + height):
            offsets = range(-across if dy else 1, across + 1)
            if patch > 1:  # a pass of its own, so that its rows stay in the first cache
                for dx in offsets:
                    first, end = across - max(dx, 0), across + width + max(-dx, 0) + patch - 1
                    _slide_down(
                        pixels, top, first, end, dy, dx, patch, top == down - dy, columns[across + dx]
                    )
            for dx in offsets:
                first, end = across - max(dx, 0), across + width + max(-dx, 0)
                penalty, column = penalties[dy, across + dx], columns[across + dx]
                if patch == 1:
                    for left in range(first, end):
                        distance = _squared_gap(pixels, top, left, dy, dx, pixels)
                        weight = _half_to_the(max(distance - allowance, 0) * slope + penalty)
                        _share(pixels, top, left, dy, dx, weight, sums)
                    continue
                running = load16(column, (first, 0))
                for left in range(first + 1, first + patch - 1):
                    running += load16(column, (left, 0))
                for left in range(first, end):
                    entering = load16(column, (left + patch - 1, 0))
                    distance = as_type_of(running + entering, pixels)
                    running += entering - load16(column, (left, 0))
                    weight = _half_to_the(max(distance - allowance, 0) * slope + penalty)
                    _share(pixels, top + half, left + half, dy, dx, weight, sums)


@kernel
def _move_to_means(
    sums: Array, frame: tuple[int, int], tiles_across: int, whole: bool, out: Array, left: int, right: int
) -> None:
    """Add each pixel's mean difference to it, rounding if the picture holds `whole` numbers."""
    height, width = len(sums) - frame[0], sums.shape[1] - frame[1]
    for row in range(height):
        line = sums[row + frame[0] // 2, frame[1] // 2 :]
        for channel in range(1, line.shape[1]):
            for col in range(width):
                total = load16(line, (col, 0, 0)) + 1  # the centre's own weight
                store(line, (col, channel, 0), load16(line, (col, channel, 0)) / total)
            for lane in range(16):
                top, start = lane // tiles_across * height, left + lane % tiles_across * width
                if top + row >= len(out):
                    break
                target = out[top + row, start:]
                for col in range(min(width, right - start)):
                    mean = target[col, channel - 1] + line[col, channel, lane]
                    target[col, channel - 1] = np.rint(mean) if whole else mean


@helper
def _squared_gap(pixels: Array, row: int, col: int, dy: int, dx: int, like: Array) -> Vector:
    """The squared difference between two pixels, summed over the channels, in the precision of `like`."""
    gap = as_type_of(load16(pixels, (0, row + dy, col + dx, 0)) - load16(pixels, (0, row, col, 0)), like)
    total = gap * gap
    if len(pixels) > 1:
        for channel in range(1, 3):
            gap = as_type_of(
                load16(pixels, (channel, row + dy, col + dx, 0)) - load16(pixels, (channel, row, col, 0)),
                like,
            )
            total += gap * gap
    return total


@helper
def _slide_down(
    pixels: Array, top: int, first: int, end: int, dy: int, dx: int, patch: int, afresh: bool, column: Array
) -> None:
    """Keep each column's sum over the patch's rows: one row enters, and one leaves."""
    if afresh:
        for col in range(first, end):
            total = _squared_gap(pixels, top, col, dy, dx, column)
            for row in range(top + 1, top + patch):
                total += _squared_gap(pixels, row, col, dy, dx, column)
            store(column, (col, 0), total)
        return
    for col in range(first, end):
        enters = _squared_gap(pixels, top + patch - 1, col, dy, dx, column)
        leaves = _squared_gap(pixels, top - 1, col, dy, dx, column)
        store(column, (col, 0), load16(column, (col, 0)) + (enters - leaves))


@helper
def _share(pixels: Array, row: int, col: int, dy: int, dx: int, weight: Vector, sums: Array) -> None:
    """Give a weight to both pixels of its pair.

    sums[..., 0, :] gathers w, and the rest w · (g(q) - g(p)) by channel: summing differences
    keeps a flat area exactly flat in float32.
    """
    _add(sums, row, col, 0, weight)
    _add(sums, row + dy, col + dx, 0, weight)
    for channel in range(3):
        if channel < len(pixels):
            pull = weight * (
                load16(pixels, (channel, row + dy, col + dx, 0)) - load16(pixels, (channel, row, col, 0))
            )
            _add(sums, row, col, channel + 1, pull)
            store(
                sums,
                (row + dy, col + dx, channel + 1, 0),
                load16(sums, (row + dy, col + dx, channel + 1, 0)) - pull,
            )


@helper
def _add(sums: Array, row: int, col: int, which: int, value: Vector) -> None:
    store(sums, (row, col, which, 0), load16(sums, (row, col, which, 0)) + value)


@helper
def _half_to_the(power: Vector) -> Vector:
    """2 ** -power for power >= 0, to about 3 parts in a million.

    Adding 1.5 · 2²³ leaves a float32 no bits for a fraction, so it rounds to a whole number, which
    goes straight into the result's exponent. A minimax polynomial gives the rest. The cap keeps
    weights out of the slow subnormal range.
    """
    capped = min(power, 80)
    shifted = (1.5 * 2**23 + 127) - capped
    x = ((1.5 * 2**23 + 127) - shifted) - capped
    series = 0.240241129 + x * (0.055906341 + x * 0.009582303)
    return (1 + x * (0.693124222 + x * series)) * power_of_two(shifted)
