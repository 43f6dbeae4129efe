"""Weighted sums of every window, by SciPy."""

import numpy as np
from scipy import ndimage

from .._base.pixels import Array
from .._base.windows import pad

_SCIPY_MODES = {"symmetric": "reflect", "edge": "nearest", "zero": "constant"}


def along_both_axes(plane: Array, taps: list[Array], border: str) -> Array:
    blurred = plane.astype(np.float64)
    for axis, weights in enumerate(taps):
        blurred = ndimage.correlate1d(blurred, weights, axis, mode=_SCIPY_MODES[border])
    return blurred


def with_table(plane: Array, table: Array, border: str) -> Array:
    rows, cols = table.shape
    padded = pad(plane, (rows, cols), border).astype(np.float64)
    inside = np.s_[rows // 2 : rows // 2 + plane.shape[0], cols // 2 : cols // 2 + plane.shape[1]]
    return ndimage.convolve(padded, table, mode="constant")[inside]
