"""The engine of the bilateral filter and of non-local means: a mean weighted by similarity.

Each pixel p becomes Σ w(p, q) g(q) / Σ w(p, q) over the pixels q of its window, with

    w(p, q) = exp(-max(d² - allowance, 0) / spread - |p - q|² / reach)

and d² the mean squared difference between the patches around p and q.

Each block of the picture is cut into 16 tiles that are filtered in step, one in each lane of a vector. So
any neighbour is one aligned load away. `pair_weights.py` has the loops.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from .._base.pixels import Array, flat_rows
from .._base.windows import Size, padded_indices, sides
from .jit import kernel
from .pair_weights import Weighting, add_pairs
from .pool import CORES, in_parallel, in_steps, spans
from .simd import LANES, Channels, aligned_zeros, channels_of, get, put

F: Any = np.float32
_BLOCK = (256, 512)  # a smaller one spends more on frames, and a larger one leaves a core idle at 512×512
_GRIDS = ((1, 16), (2, 8), (4, 4), (8, 2), (16, 1))
_LOG2_E = math.log2(math.e)
_PAIRS_A_STEP = 20_000_000  # of vectors; about a tenth of a second


def bilateral(image: Array, size: Size, sigma_space: float, sigma_range: float, border: str) -> Array:
    return _weighted_mean(image, size, 1, 2 * sigma_range**2, 0, 2 * sigma_space**2, border)


def nlm(image: Array, patch: int, search: int, h: float, sigma: float, border: str) -> Array:
    return _weighted_mean(image, search, patch, h**2, 2 * sigma**2, math.inf, border)


def scratch_bytes(frame: int) -> int:
    """Each core holds a block of colour, in which every lane has a frame of its own."""
    height, width = _tile(*_BLOCK, (frame, frame))
    return CORES * (height + frame) * (width + frame) * LANES * 40


def _weighted_mean(
    image: Array, window: Size, patch: int, spread: float, allowance: float, reach: float, border: str
) -> Array:
    rows, cols = sides(window)
    frame = (rows + patch - 2, cols + patch - 2)  # of both sides together
    source = flat_rows(image)
    out, channels = np.empty_like(source), channels_of(image)
    indices = [padded_indices(image.shape[axis], frame[axis] // 2, border) for axis in (0, 1)]
    # The kernel works in powers of two, and on patch sums rather than means.
    values = patch * patch * len(channels)
    down, across = np.ogrid[: rows // 2 + 1, -(cols // 2) : cols // 2 + 1]
    weighting = Weighting(
        F(min(_LOG2_E / (spread * values), 1e25)),
        F(allowance * values),
        (_LOG2_E * (down**2 + across**2) / reach).astype(F),
    )
    # Running sums must be exact, or the result would depend on where a tile starts.
    exact = F if image.dtype == np.uint8 and values * 255**2 < 2**24 else np.float64
    largest = _tile(*_BLOCK, frame)
    pairs_a_row = (largest[0] + frame[0]) * (largest[1] + frame[1]) * cols
    steps = spans(rows // 2 + 1, max(_PAIRS_A_STEP // pairs_a_row, 1))

    def work(block: tuple[slice, ...]) -> Iterator[bool]:
        (top, bottom), (left, right) = ((part.start, part.stop) for part in block)
        height, width = _tile(bottom - top, right - left, frame)
        corners = np.array(list(product(range(top, bottom, height), range(left, right, width))))
        height, width = height + frame[0], width + frame[1]
        pixels = aligned_zeros((height, width * len(channels) * LANES))
        sums = aligned_zeros((height, width * (len(channels) + 1) * LANES))
        columns = aligned_zeros((width + patch + 1, cols * LANES), exact) if patch > 1 else None
        _into_lanes(source, channels, indices[0], indices[1], corners, pixels)
        powers = aligned_zeros((width, cols * LANES))
        for dy in steps:
            add_pairs(pixels, channels, weighting, patch, (dy.start, dy.stop), columns, powers, sums)
            yield True
        _write_means(source, channels, sums, frame, corners, (bottom, right), out.dtype.kind != "f", out)

    tasks = map(work, product(*map(spans, image.shape, _BLOCK)))
    if len(steps) == 1:
        in_parallel(list, tasks)
    else:
        in_steps(tasks)
    return out.reshape(image.shape)


def _tile(height: int, width: int, frame: tuple[int, int]) -> tuple[int, int]:
    """The size of 16 tiles that cover a block, with the least work for their frames."""
    sizes = ((-(-height // down), -(-width // across)) for down, across in _GRIDS)
    return min(sizes, key=lambda size: (size[0] + frame[0]) * (size[1] + frame[1]))


@kernel
def _into_lanes(
    source: Array, channels: Channels, rows: Array, cols: Array, corners: Array, pixels: Array
) -> None:
    """Copy each tile and its frame into a lane. `rows` and `cols` are from `padded_indices`."""
    count = len(channels)
    for row in range(len(pixels)):
        for lane in range(len(corners)):
            top, left = corners[lane, 0], corners[lane, 1]
            if top + row >= len(rows) or rows[top + row] < 0:
                continue
            line, target, wanted = source[rows[top + row]], pixels[row, lane:], cols[left:]
            for col in range(min(pixels.shape[1] // (count * LANES), len(wanted))):
                if wanted[col] >= 0:
                    for channel in range(count):
                        target[np.uint64((count * col + channel) * LANES)] = line[
                            count * wanted[col] + channel
                        ]


@kernel
def _write_means(
    source: Array,
    channels: Channels,
    sums: Array,
    frame: tuple[int, int],
    corners: Array,
    end: tuple[int, int],
    whole: bool,
    out: Array,
) -> None:
    """Add each pixel's mean difference to it, rounding if the picture holds `whole` numbers."""
    count = len(channels)
    width = sums.shape[1] // ((count + 1) * LANES) - frame[1]
    for row in range(len(sums) - frame[0]):
        line = sums[row + frame[0] // 2]
        for col in range(width):  # the means move to the front of the line, in the order of the picture
            at = (count + 1) * (col + frame[1] // 2)
            total = get(line, at) + 1  # the centre's own weight
            for channel in range(count):
                put(line, count * col + channel, get(line, at + 1 + channel) / total)
        for lane in range(len(corners)):
            top, left = corners[lane, 0], corners[lane, 1]
            if top + row >= end[0]:
                break
            given, target, means = (
                source[top + row, count * left :],
                out[top + row, count * left :],
                line[lane:],
            )
            for at in range(count * min(width, end[1] - left)):
                mean = given[at] + means[np.uint64(at * LANES)]
                target[at] = np.rint(mean) if whole else mean
