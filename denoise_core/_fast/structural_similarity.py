"""SSIM, in strips that are narrow enough to stay in the processor's first cache."""

import numpy as np

from .._base.pixels import Array, flat_rows, white_of
from .jit import helper, kernel
from .pool import in_parallel, spans
from .simd import Channels, Vector, aligned_zeros, channels_of, load8, store

SSIM_WINDOW = 11
_GAUSSIAN = np.exp(-((np.arange(SSIM_WINDOW) - 5) ** 2) / (2 * 1.5**2))
_TAPS = tuple(_GAUSSIAN / _GAUSSIAN.sum())
_STRIP = 64  # values across
_READ = _STRIP + 32  # with the windows' frame, of up to 10 pixels × 3 channels


def similarities(clean: Array, other: Array, by_pixel: bool) -> Array:
    """SSIM at each pixel, or only the mean of each column, which needs less memory."""
    margin, channels = SSIM_WINDOW - 1, channels_of(clean)
    height, width = clean.shape[0] - margin, clean.shape[1] - margin
    length = width * len(channels)

    def work(rows: slice) -> Array:
        total = np.zeros((rows.stop - rows.start if by_pixel else 1, length + _STRIP))
        x, y = (flat_rows(each[rows.start : rows.stop + margin]) for each in (clean, other))
        moments, ring = (aligned_zeros((size,), np.float64) for size in (4 * _READ, 4 * _STRIP * SSIM_WINDOW))
        _add_ssim(x, y, channels, white_of(x.dtype), moments, ring, total)
        return np.mean([total[:, channel : length : len(channels)] for channel in channels], axis=0)

    parts = in_parallel(work, spans(height, 256))
    return np.concatenate(parts) if by_pixel else np.sum(parts, axis=0) / height


@kernel
def _add_ssim(
    x: Array, y: Array, channels: Channels, white: float, moments: Array, ring: Array, total: Array
) -> None:
    """SSIM = (2 μx μy + C1)(2 σxy + C2) / ((μx² + μy² + C1)(σx² + σy² + C2)).

    Only the sum of the two variances is needed, so four blurs serve instead of five. Each row is blurred
    across once, and kept in a ring of 11 rows.
    """
    c1, c2 = (0.01 * white) ** 2, (0.03 * white) ** 2
    for left in range(0, total.shape[1] - _STRIP, _STRIP):
        for row in range(len(x)):
            xs, ys = x[row, left:], y[row, left:]
            for at in range(min(_READ, len(xs))):
                a, b = np.float64(xs[at]), np.float64(ys[at])
                moments[at], moments[_READ + at] = a, b
                moments[2 * _READ + at], moments[3 * _READ + at] = a * a + b * b, a * b
            for moment in range(4):
                for at in range(0, _STRIP, 8):
                    blurred = _blur_across(moments, moment * _READ + at, len(channels))
                    store(ring, ((4 * (row % SSIM_WINDOW) + moment) * _STRIP + at,), blurred)
            top = row - SSIM_WINDOW + 1
            if top < 0:
                continue
            line = total[min(top, len(total) - 1), left:]
            for at in range(0, _STRIP, 8):
                mean_x, mean_y = _blur_down(ring, top, at), _blur_down(ring, top, _STRIP + at)
                product, squares = mean_x * mean_y, mean_x * mean_x + mean_y * mean_y
                above = (2 * product + c1) * (2 * (_blur_down(ring, top, 3 * _STRIP + at) - product) + c2)
                below = (squares + c1) * (_blur_down(ring, top, 2 * _STRIP + at) - squares + c2)
                store(line, (at,), load8(line, (at,)) + above / below)


@helper
def _blur_across(line: Array, first: int, step: int) -> Vector:
    """The taps are symmetric, so each multiplies the sum of two values."""
    blurred = _TAPS[5] * load8(line, (first + 5 * step,))
    for tap in range(5):
        blurred += _TAPS[tap] * (
            load8(line, (first + tap * step,)) + load8(line, (first + (10 - tap) * step,))
        )
    return blurred


@helper
def _blur_down(ring: Array, top: int, at: int) -> Vector:
    blurred = _TAPS[5] * _in_ring(ring, top + 5, at)
    for tap in range(5):
        blurred += _TAPS[tap] * (_in_ring(ring, top + tap, at) + _in_ring(ring, top + 10 - tap, at))
    return blurred


@helper
def _in_ring(ring: Array, row: int, at: int) -> Vector:
    return load8(ring, (row % SSIM_WINDOW * 4 * _STRIP + at,))
