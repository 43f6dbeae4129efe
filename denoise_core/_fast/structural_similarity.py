"""SSIM, row by row."""

import numpy as np

from .._base.pixels import Array, planes_of, white_of
from .jit import helper, kernel
from .pool import in_parallel, spans
from .simd import aligned_zeros

SSIM_WINDOW = 11
_BELL = np.exp(-((np.arange(SSIM_WINDOW) - 5) ** 2) / (2 * 1.5**2))
_TAPS = tuple(_BELL / _BELL.sum())


def similarities(clean: Array, other: Array, by_pixel: bool) -> Array:
    """SSIM at each pixel, or only the mean of each column, which needs less memory."""
    margin = SSIM_WINDOW - 1
    height, width = clean.shape[0] - margin, clean.shape[1] - margin
    share = 1 / len(planes_of(clean)) / (1 if by_pixel else height)

    def work(rows: slice) -> Array:
        total = np.zeros((rows.stop - rows.start if by_pixel else 1, width))
        long = -(-clean.shape[1] // 16) * 16 + 8  # whole cache lines, an odd number of them
        moments, across = (aligned_zeros(shape, np.float64) for shape in ((4, long), (4, SSIM_WINDOW, long)))
        read = slice(rows.start, rows.stop + margin)
        for x, y in zip(planes_of(clean[read]), planes_of(other[read]), strict=True):
            _add_ssim(x.copy(), y.copy(), white_of(x.dtype), share, moments, across, total)
        return total

    parts = in_parallel(work, spans(height))
    return np.concatenate(parts) if by_pixel else np.sum(parts, axis=0)


@kernel
def _add_ssim(
    x: Array, y: Array, white: float, share: float, moments: Array, across: Array, total: Array
) -> None:
    """SSIM = (2 μx μy + C1)(2 σxy + C2) / ((μx² + μy² + C1)(σx² + σy² + C2)).

    Only the sum of the two variances is needed, so four blurs serve instead of five. Each row
    is blurred across once and kept in a ring of 11 rows, which stays in the processor's cache.
    """
    c1, c2 = (0.01 * white) ** 2, (0.03 * white) ** 2
    width = total.shape[1]
    for row in range(len(x)):
        for col in range(x.shape[1]):
            a, b = np.float64(x[row, col]), np.float64(y[row, col])
            moments[0, col], moments[1, col] = a, b
            moments[2, col], moments[3, col] = a * a + b * b, a * b
        for moment in range(4):
            source, target = moments[moment], across[moment, row % SSIM_WINDOW]
            for col in range(width):
                blurred = 0.0
                for tap in range(SSIM_WINDOW):
                    blurred += _TAPS[tap] * source[col + tap]
                target[col] = blurred
        top = row - SSIM_WINDOW + 1
        if top < 0:
            continue
        for moment in range(4):
            _blur_down(across[moment], top, moments[moment])
        line = total[min(top, len(total) - 1)]
        for col in range(width):
            product = moments[0, col] * moments[1, col]
            squares = moments[0, col] ** 2 + moments[1, col] ** 2
            above = (2 * product + c1) * (2 * (moments[3, col] - product) + c2)
            below = (squares + c1) * (moments[2, col] - squares + c2)
            line[col] += share * above / below


@helper
def _blur_down(ring: Array, top: int, target: Array) -> None:
    for col in range(ring.shape[1]):
        blurred = 0.0
        for tap in range(SSIM_WINDOW):
            blurred += _TAPS[tap] * ring[np.uint64(top + tap) % np.uint64(SSIM_WINDOW), col]
        target[col] = blurred
