"""The loops of `similarity_mean.py`. They visit each pair of pixels once: q, and p = q - (dy, dx).

Three things make them fast. w(p, q) = w(q, p), so one weight serves both of its pixels. For a fixed
offset, patch sums are running sums, down the columns and then along the row, so their cost does not depend
on the patch. And the innermost loops run over dx, so q and its sums stay in the processor's registers.

Each row of these arrays is a list of vectors, for `get` and `put`:

| array     | a row for each | which holds                                                      |
| --------- | -------------- | ---------------------------------------------------------------- |
| `pixels`  | row of a tile  | each pixel's channels                                            |
| `sums`    | row of a tile  | each pixel's Σ w, and Σ w · (g(other) - g(own)) for each channel |
| `columns` | column         | for each dx, the squared differences summed down a patch         |
| `powers`  | column         | for each dx, -log₂ w                                             |

Summing differences keeps a flat area exactly flat in float32. The order of the sums decides how a few
pixels are rounded, so a change of that order changes results.
"""

from typing import NamedTuple

import numpy as np

from .._base.pixels import Array
from .jit import helper, kernel
from .simd import Channels, Vector, add_square, as_type_of, get, power_of_two, put

Colour = tuple[Vector, Vector, Vector]

_MOST_POWER = 80  # this keeps weights out of the slow subnormal range


class Weighting(NamedTuple):
    """-log₂ w = max(sum of squared differences - allowance, 0) · slope + penalties[dy, across + dx]."""

    slope: float
    allowance: float
    penalties: Array


@kernel
def add_pairs(
    pixels: Array,
    channels: Channels,
    weighting: Weighting,
    patch: int,
    dy_range: tuple[int, int],
    columns: Array | None,
    powers: Array,
    sums: Array,
) -> None:
    """`columns` is None if `patch` is 1. Otherwise the penalties are not used.

    `row` and `col` are the last row and column of q's patch.
    """
    down, across = len(weighting.penalties) - 1, weighting.penalties.shape[1] // 2
    half, width = patch // 2, len(powers)
    for dy in range(*dy_range):
        least = -across if dy else 1  # the other offsets within the row are the opposites of these
        if columns is not None:
            columns[:] = 0
        for row in range(down, len(pixels) - down + dy):
            centre, is_whole = row - half, row >= down + patch - 1
            if columns is not None:
                columns[-1] = 0
            for col in range(width):
                offsets, line = _offsets(col, width, across, least), powers[0 if dy else col]
                if columns is None:
                    _compare_pixels(pixels, channels, weighting, row, col, dy, offsets, line)
                else:
                    leaves = row - patch if row >= down + patch else -1
                    _slide_patches(
                        pixels, channels, weighting, row, leaves, col, patch, dy, offsets, columns, line
                    )
                if dy and is_whole and col >= 2 * half:
                    offsets = _offsets(col - 2 * half, width - 2 * half, across, least)
                    _share(pixels, channels, centre, col - half, dy, offsets, across, line, sums)
            if is_whole and not dy:  # here each pixel takes turns as q and as p
                for dx in range(1, across + 1):
                    for col in range(across + half, width - across - half + dx):
                        _share(
                            pixels, channels, centre, col, 0, (dx, dx + 1), across, powers[col + half], sums
                        )


@helper
def _offsets(col: int, width: int, across: int, least: int) -> tuple[int, int]:
    """The range of dx for which q or p lies inside the tile, rather than in its frame."""
    first = least if col < width - across else max(least, col - (width - across) + 1)
    return first, (across if col >= across else col - across) + 1


@helper
def _compare_pixels(
    pixels: Array,
    channels: Channels,
    weighting: Weighting,
    row: int,
    col: int,
    dy: int,
    offsets: tuple[int, int],
    powers: Array,
) -> None:
    (slope, allowance, penalties), own = weighting, _colour(pixels[row], channels, col)
    for dx in range(*offsets):
        at = penalties.shape[1] // 2 + dx
        distance = _squared_gap(own, _colour(pixels[row - dy], channels, col - dx), channels, pixels)
        put(
            powers,
            at,
            min((max(distance, allowance) - allowance) * slope + penalties[dy, np.uint64(at)], _MOST_POWER),
        )


@helper
def _slide_patches(
    pixels: Array,
    channels: Channels,
    weighting: Weighting,
    enters: int,
    leaves: int,
    col: int,
    patch: int,
    dy: int,
    offsets: tuple[int, int],
    columns: Array,
    powers: Array,
) -> None:
    """One row enters this column's sum, and one leaves. Then the column enters the patch, and one leaves.

    The patches' own sums are the last row of `columns`. While no row `leaves` yet, that is -1, and a pixel
    is compared with itself.
    """
    slope, allowance, penalties = weighting
    has_left = int(leaves >= 0)
    new, old = _colour(pixels[enters], channels, col), _colour(pixels[leaves], channels, col)
    new_row, old_row = pixels[enters - dy], pixels[leaves - has_left * dy]
    entering, leaving, distances = columns[col + patch], columns[col], columns[-1]
    for dx in range(*offsets):
        at = penalties.shape[1] // 2 + dx
        gained = _squared_gap(new, _colour(new_row, channels, col - dx), channels, columns)
        lost = _squared_gap(old, _colour(old_row, channels, col - has_left * dx), channels, columns)
        column = get(entering, at) - lost + gained
        distance = get(distances, at) + (column - get(leaving, at))
        put(entering, at, column)
        put(distances, at, distance)
        put(powers, at, min(max(as_type_of(distance, pixels) - allowance, 0) * slope, _MOST_POWER))


@helper
def _share(
    pixels: Array,
    channels: Channels,
    row: int,
    col: int,
    dy: int,
    offsets: tuple[int, int],
    across: int,
    powers: Array,
    sums: Array,
) -> None:
    """Give each weight to both pixels of its pair."""
    step, own_sums, other_sums = len(channels) + 1, sums[row], sums[row - dy]
    own, total = _colour(pixels[row], channels, col), get(own_sums, step * col)
    red, green, blue = _three(own_sums, channels, step * col + 1)
    for dx in range(*offsets):
        weight, at = _half_to_the(get(powers, across + dx)), step * (col - dx)
        other = _colour(pixels[row - dy], channels, col - dx)
        total += _add(other_sums, at, weight)
        red -= _add(other_sums, at + 1, weight * (own[0] - other[0]))
        if len(channels) > 1:
            green -= _add(other_sums, at + 2, weight * (own[1] - other[1]))
            blue -= _add(other_sums, at + 3, weight * (own[2] - other[2]))
    put(own_sums, step * col, total)
    put(own_sums, step * col + 1, red)
    if len(channels) > 1:
        put(own_sums, step * col + 2, green)
        put(own_sums, step * col + 3, blue)


@helper
def _three(line: Array, channels: Channels, first: int) -> Colour:
    """A vector for each channel. For grey, all three are the same."""
    return get(line, first), get(line, first + len(channels) // 2), get(line, first + len(channels) - 1)


@helper
def _colour(line: Array, channels: Channels, col: int) -> Colour:
    return _three(line, channels, len(channels) * col)


@helper
def _squared_gap(one: Colour, other: Colour, channels: Channels, like: Array) -> Vector:
    """The squared difference between two pixels, summed over the channels, in the precision of `like`."""
    red = as_type_of(one[0] - other[0], like)
    if len(channels) == 1:
        return red * red
    green, blue = as_type_of(one[1] - other[1], like), as_type_of(one[2] - other[2], like)
    return add_square(add_square(red * red, green), blue)


@helper
def _add(line: Array, at: int, value: Vector) -> Vector:
    put(line, at, get(line, at) + value)
    return value


@helper
def _half_to_the(power: Vector) -> Vector:
    """2 ** -power, to about 3 parts in a million.

    Adding 1.5 · 2²³ leaves a float32 no bits for a fraction, so it rounds to a whole number, which
    goes straight into the result's exponent. A minimax polynomial gives the rest.
    """
    shifted = (1.5 * 2**23 + 127) - power
    x = ((1.5 * 2**23 + 127) - shifted) - power
    series = 0.240241129 + x * (0.055906341 + x * 0.009582303)
    return (1 + x * (0.693124222 + x * series)) * power_of_two(shifted)
