"""A network's layer: every output channel is a weighted sum over a window of all input channels.

Six sums stay in vector registers while the weights stream past. A 3×3 layer works on pairs of
neighbouring pixels by Winograd's F(2, 3), which takes four products for six. Each sum is taken in
one fixed order, so a pixel's result is the same in any tile that starts on an even column.
"""

import numpy as np
from llvmlite import binding

from .._base.pixels import Array
from .jit import helper, kernel
from .pool import in_parallel, spans
from .simd import Vector, aligned_zeros, load16, store

_SUMS = 6
_WINOGRAD = np.array([[2, 0, 0], [1, 1, 1], [1, -1, 1], [0, 0, 2]], np.float32) / 2
# Only AVX-512 has the registers for two vectors of outputs a pixel.
_OUTPUTS = 32 if binding.get_host_cpu_features().get("avx512f") else 16


def fold(planes: Array) -> Array:
    """Half the resolution and four times the channels: nothing is lost."""
    rows, cols = len(planes) // 2, planes.shape[1] // 2
    return _copied(planes.reshape(rows, 2, cols, -1).swapaxes(1, 2)).reshape(rows, cols, -1)


def unfold(planes: Array) -> Array:
    rows, cols = planes.shape[:2]
    return _copied(planes.reshape(rows, cols, 2, -1).swapaxes(1, 2)).reshape(2 * rows, 2 * cols, -1)


def add_unfolded(planes: Array, target: Array) -> None:
    """`target += unfold(planes)`, with no copy."""
    rows, cols = planes.shape[:2]
    source, view = planes.reshape(rows, cols, 2, -1).swapaxes(1, 2), target.reshape(rows, 2, cols, -1)
    in_parallel(lambda band: np.add(view[band], source[band], out=view[band]), spans(rows))


def _copied(view: Array) -> Array:
    out = np.empty(view.shape, view.dtype)
    in_parallel(lambda band: np.copyto(out[band], view[band]), spans(len(out)))
    return out


def halve(planes: Array) -> Array:
    """The mean of every 2×2 block."""
    rows = planes[::2] + planes[1::2]
    return (rows[:, ::2] + rows[:, 1::2]) / 4


def convolve(
    features: Array, weights: Array, *, rectify: bool = False, edge: bool = False, add_to: Array | None = None
) -> Array:
    """Correlate float32 (H, W, inputs) with (side, side, inputs, outputs), giving (H, W, outputs).

    Beyond the frame lie zeros, or with `edge` the nearest pixel. `rectify` zeroes negative sums.
    """
    side, _, inputs, outputs = weights.shape
    rounded = -(-outputs // _OUTPUTS) * _OUTPUTS
    if inputs < 16 or rounded > outputs:  # whole vectors
        weights = np.pad(weights, ((0, 0), (0, 0), (0, max(16 - inputs, 0)), (0, rounded - outputs)))
    if inputs < 16:
        features = np.pad(features, ((0, 0), (0, 0), (0, 16 - inputs)))
    features = np.ascontiguousarray(features)
    terms = np.einsum("tx,yxio->tyio", _WINOGRAD, weights) if side == 3 else weights
    packed = aligned_zeros((rounded // _OUTPUTS, len(terms), side * features.shape[2], _OUTPUTS))
    packed[:] = terms.reshape(len(terms), packed.shape[2], -1, _OUTPUTS).transpose(2, 0, 1, 3)
    out = np.empty((*features.shape[:2], rounded), np.float32) if add_to is None else add_to
    floor = np.float32(0 if rectify else -1e38)

    def work(rows: slice) -> None:
        seen = aligned_zeros((len(terms), _SUMS, packed.shape[2]))
        sums = aligned_zeros((len(terms), _SUMS, _OUTPUTS))
        _convolve_rows(
            features, packed, rows.start, rows.stop, edge, floor, add_to is not None, seen, sums, out
        )

    in_parallel(work, spans(len(out), max(len(out) // 16, 4)))
    return out[..., :outputs]


@kernel
def _convolve_rows(
    features: Array,
    packed: Array,
    first: int,
    end: int,
    edge: bool,
    floor: np.float32,
    add: bool,
    seen: Array,
    sums: Array,
    out: Array,
) -> None:
    in_pairs = len(seen) > 1
    for row in range(first, end):
        for left in range(0, out.shape[1], 2 * _SUMS if in_pairs else _SUMS):
            if in_pairs:
                _gather_pairs(features, row, left, edge, seen)
            else:
                _gather(features, row, left, seen)
            for group in range(len(packed)):
                for term in range(len(seen)):
                    _multiply(seen[term], packed[group, term], sums[term])
                for index in range(_SUMS):
                    for lane in range(0, _OUTPUTS, 16):
                        channel, m0 = group * _OUTPUTS + lane, load16(sums, (0, index, lane))
                        if not in_pairs:
                            _put(m0, floor, add, out[row], left + index, channel)
                            continue
                        m1, m2 = load16(sums, (1, index, lane)), load16(sums, (2, index, lane))
                        m3 = load16(sums, (3, index, lane))
                        _put(m0 + m1 + m2, floor, add, out[row], left + 2 * index, channel)
                        _put(m1 - m2 - m3, floor, add, out[row], left + 2 * index + 1, channel)


@helper
def _multiply(seen: Array, weights: Array, sums: Array) -> None:
    """A matrix product of six rows."""
    a0 = a1 = a2 = a3 = a4 = a5 = b0 = b1 = b2 = b3 = b4 = b5 = load16(weights, (0, 0)) * 0
    for tap in range(len(weights)):
        at = np.uint64(tap)
        x0, x1, x2, x3, x4, x5 = seen[0, at], seen[1, at], seen[2, at], seen[3, at], seen[4, at], seen[5, at]
        w = load16(weights, (tap, 0))
        a0, a1, a2, a3, a4, a5 = a0 + w * x0, a1 + w * x1, a2 + w * x2, a3 + w * x3, a4 + w * x4, a5 + w * x5
        if _OUTPUTS > 16:
            w = load16(weights, (tap, 16))
            b0, b1, b2 = b0 + w * x0, b1 + w * x1, b2 + w * x2
            b3, b4, b5 = b3 + w * x3, b4 + w * x4, b5 + w * x5
    for index in range(_SUMS):
        store(sums, (index, 0), (a0, a1, a2, a3, a4, a5)[index])
        if _OUTPUTS > 16:
            store(sums, (index, 16), (b0, b1, b2, b3, b4, b5)[index])


@helper
def _gather(features: Array, row: int, left: int, seen: Array) -> None:
    for index in range(_SUMS):
        col = min(left + index, features.shape[1] - 1)
        for start in range(0, features.shape[2], 16):
            channel = min(start, features.shape[2] - 16)
            store(seen, (0, index, channel), load16(features, (row, col, channel)))


@helper
def _gather_pairs(features: Array, row: int, left: int, edge: bool, seen: Array) -> None:
    """Winograd's four sums and differences of the four columns that a pair of pixels sees."""
    inputs = features.shape[2]
    for down in range(3):
        for start in range(0, inputs, 16):
            channel, y = min(start, inputs - 16), row + down - 1
            at = down * inputs + channel
            d0, d1 = _read(features, y, left - 1, channel, edge), _read(features, y, left, channel, edge)
            for index in range(_SUMS):
                d2 = _read(features, y, left + 2 * index + 1, channel, edge)
                d3 = _read(features, y, left + 2 * index + 2, channel, edge)
                store(seen, (0, index, at), d0 - d2)
                store(seen, (1, index, at), d1 + d2)
                store(seen, (2, index, at), d2 - d1)
                store(seen, (3, index, at), d1 - d3)
                d0, d1 = d2, d3


@helper
def _read(features: Array, row: int, col: int, channel: int, edge: bool) -> Vector:
    y, x = min(max(row, 0), len(features) - 1), min(max(col, 0), features.shape[1] - 1)
    return load16(features, (y, x, channel)) * np.float32(edge | ((y == row) & (x == col)))


@helper
def _put(total: Vector, floor: np.float32, add: bool, line: Array, col: int, channel: int) -> None:
    if col < len(line):
        value = max(total, floor)
        store(line, (col, channel), value + load16(line, (col, channel)) if add else value)
