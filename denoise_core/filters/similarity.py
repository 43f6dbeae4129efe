"""The engine of the bilateral filter and of non-local means: a mean weighted by similarity.

Each pixel p becomes Σ w(p, q) g(q) / Σ w(p, q) over the pixels q of its window, with

    w(p, q) = exp(-max(d² - allowance, 0) / spread - |p - q|² / reach)

and d² the mean squared difference between the patches around p and q.

Three things make it fast. The outer loops are over offsets q - p, so the inner ones run along
rows, 16 pixels at a time. Patch sums are running sums, so their cost does not grow with the
patch's area. And w(p, q) = w(q, p), so each weight is computed once and serves both its pixels.
"""

import math
from itertools import product
from typing import Any

import numpy as np

from ..compiled import helper, in_parallel, kernel, spans
from ..pixels import Array, planes_of, quantize
from ..simd import Vector, aligned_zeros, as_type_of, load16, power_of_two, store
from .windows import Size, pad, sides

F: Any = np.float32
_BLOCK = (128, 256)  # small enough for the processor's cache, and for any photo's memory
_LOG2_E = math.log2(math.e)


def weighted_mean(
    image: Array, window: Size, patch: int, spread: float, allowance: float, reach: float, border: str
) -> Array:
    rows, cols = sides(window)
    frame = (rows + patch - 2, cols + patch - 2)
    padded = planes_of(pad(image, (frame[0] + 1, frame[1] + 1), border))
    out = np.empty(image.shape, image.dtype)
    # The kernel works in powers of two, and on patch sums rather than means.
    values = patch * patch * len(padded)
    slope = F(min(_LOG2_E / (spread * values), 1e25))
    down, across = np.ogrid[: rows // 2 + 1, -(cols // 2) : cols // 2 + 1]
    penalties = (_LOG2_E * (down**2 + across**2) / reach).astype(F)
    # Running sums must be exact, or the result would depend on where a block starts.
    exact = F if image.dtype == np.uint8 and values // patch * 255**2 < 2**24 else np.float64

    def work(block: tuple[slice, ...]) -> None:
        source = planes_of(image[block])
        channels, height, width = source.shape
        top, left = block[0].start, block[1].start
        long = _whole_vectors(width) + _whole_vectors(cols // 2)
        pixels = aligned_zeros((channels, height + frame[0], long + _whole_vectors(frame[1]) + 16))
        pixels[..., : width + frame[1]] = padded[
            :, top : top + height + frame[0], left : left + width + frame[1]
        ]
        sums = aligned_zeros((channels + 1, height, _whole_vectors(width)))
        columns = aligned_zeros((cols + 1, long + _whole_vectors(patch)), exact)
        weights = aligned_zeros((cols, long))
        if patch == 1:
            _sum_by_pixels(pixels, penalties, slope, F(allowance * values), weights, sums)
        else:
            _sum_by_patches(pixels, penalties, slope, F(allowance * values), patch, columns, weights, sums)
        pulls, totals = sums[1:, :, :width], sums[0, :, :width]
        totals += 1  # the centre's own weight
        pulls /= totals
        planes_of(out[block])[:] = quantize(source + pulls, image.dtype, clip=False)

    in_parallel(work, product(*map(spans, image.shape, _BLOCK)))
    return out


def _whole_vectors(length: int) -> int:
    return -(-length // 16) * 16


# Below, a window's column `slot` is the offset dx = slot - across. The weights of an offset
# start max(dx, 0) pixels left of the block, so that they cover the pairs (p - offset, p) too.
# Only offsets that point down, or right within the row, are visited: the rest are their opposites.


@kernel
def _sum_by_pixels(
    pixels: Array, penalties: Array, slope: float, allowance: float, weights: Array, sums: Array
) -> None:
    down, across = len(penalties) - 1, len(weights) // 2
    for dy in range(down + 1):
        first = 0 if dy else across + 1
        for top in range(down - dy, down + sums.shape[1]):
            for slot in range(first, len(weights)):
                left, penalty = across - max(slot - across, 0), penalties[dy, slot]
                for col in range(0, weights.shape[1], 16):
                    here, there = left + col, left + col + slot - across
                    gap = load16(pixels, (0, top, here)) - load16(pixels, (0, top + dy, there))
                    distance = gap * gap
                    for channel in range(1, len(pixels)):
                        gap = load16(pixels, (channel, top, here)) - load16(
                            pixels, (channel, top + dy, there)
                        )
                        distance += gap * gap
                    store(weights, (slot, col), _half_to_the(max(distance - allowance, 0) * slope + penalty))
            _share_out(pixels, weights, first, top - down, dy, down, across, sums)


@kernel
def _sum_by_patches(
    pixels: Array,
    penalties: Array,
    slope: float,
    allowance: float,
    patch: int,
    columns: Array,
    weights: Array,
    sums: Array,
) -> None:
    down, across, half = len(penalties) - 1, len(weights) // 2, patch // 2
    for dy in range(down + 1):
        first = 0 if dy else across + 1
        for top in range(down - dy, down + sums.shape[1]):
            for slot in range(first, len(weights)):
                _slide_columns(pixels, top, dy, slot, across, patch, top == down - dy, columns)
                _weigh(columns, slot, patch, allowance, slope, penalties[dy, slot], weights)
            _share_out(pixels, weights, first, top - down, dy, down + half, across + half, sums)


@helper
def _slide_columns(
    pixels: Array, top: int, dy: int, slot: int, across: int, patch: int, afresh: bool, columns: Array
) -> None:
    """Keep each column's sum of squared differences over the patch's rows: one enters, one leaves."""
    here = across - max(slot - across, 0)
    there = here + slot - across
    if afresh:
        for col in range(columns.shape[1]):
            columns[slot, col] = 0
    for channel in range(len(pixels)):
        for row in range(top if afresh else top + patch - 1, top + patch):
            for col in range(0, columns.shape[1], 16):
                gap = load16(pixels, (channel, row, here + col)) - load16(
                    pixels, (channel, row + dy, there + col)
                )
                enters = as_type_of(gap, columns)
                change = enters * enters
                if not afresh:
                    old = top - 1
                    gap = load16(pixels, (channel, old, here + col)) - load16(
                        pixels, (channel, old + dy, there + col)
                    )
                    leaves = as_type_of(gap, columns)
                    change -= leaves * leaves
                store(columns, (slot, col), load16(columns, (slot, col)) + change)


@helper
def _weigh(
    columns: Array, slot: int, patch: int, allowance: float, slope: float, penalty: float, weights: Array
) -> None:
    """Add up `patch` neighbouring columns, and turn that distance into a weight.

    A running sum along the row could not be done 16 at a time. Wide patches first add their
    columns in fours, into the spare last row of `columns`.
    """
    spare, in_fours = len(columns) - 1, patch // 4 * 4 if patch > 7 else 0
    if in_fours:
        for col in range(0, columns.shape[1], 16):
            pair = load16(columns, (slot, col)) + load16(columns, (slot, col + 1))
            store(
                columns,
                (spare, col),
                pair + load16(columns, (slot, col + 2)) + load16(columns, (slot, col + 3)),
            )
    for col in range(0, weights.shape[1], 16):
        distance = load16(columns, (slot, col + patch - 1)) - allowance
        for tap in range(0, in_fours, 4):
            distance += load16(columns, (spare, col + tap))
        for tap in range(in_fours, patch - 1, 2):
            distance += load16(columns, (slot, col + tap)) + load16(columns, (slot, col + tap + 1))
        store(weights, (slot, col), _half_to_the(max(as_type_of(distance, weights), 0) * slope + penalty))


@helper
def _share_out(
    pixels: Array, weights: Array, first: int, row: int, dy: int, top: int, left: int, sums: Array
) -> None:
    """Give one row of weights to both pixels of each pair: to `row`, and to the row `dy` below.

    sums[0] gathers w, and the planes after it w · (g(q) - g(p)): summing differences keeps a
    flat area exactly flat in float32. (top, left) is where the block starts in `pixels`.
    """
    across = len(weights) // 2
    for sign in (1, -1):
        target = row if sign > 0 else row + dy
        if target < 0 or target >= sums.shape[1]:
            continue
        for channel in range(len(pixels)):
            for col in range(0, sums.shape[2], 16):
                own = load16(pixels, (channel, top + target, left + col))
                total, pull = load16(sums, (0, target, col)), load16(sums, (channel + 1, target, col))
                for slot in range(first, len(weights)):
                    dx = sign * (slot - across)
                    weight = load16(weights, (slot, col + max(dx, 0)))
                    total += weight
                    pull += weight * (
                        load16(pixels, (channel, top + target + sign * dy, left + col + dx)) - own
                    )
                store(sums, (channel + 1, target, col), pull)
                if channel == 0:
                    store(sums, (0, target, col), total)


@helper
def _half_to_the(power: Vector) -> Vector:
    """2 ** -power for power >= 0, to about 3 parts in a million.

    Adding 1.5 · 2²³ leaves a float32 no bits for a fraction, so it rounds to a whole number, which
    goes straight into the result's exponent. The Taylor series gives the rest. The cap keeps
    weights out of the slow subnormal range.
    """
    capped = min(power, 80)
    shifted = (1.5 * 2**23 + 127) - capped
    x = ((1.5 * 2**23 + 127) - shifted) - capped
    ln2 = math.log(2)
    series = ln2**3 / 6 + x * (ln2**4 / 24 + x * (ln2**5 / 120))
    return (1 + x * (ln2 + x * (ln2**2 / 2 + x * series))) * power_of_two(shifted)
