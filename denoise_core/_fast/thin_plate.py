"""Filling gaps by smooth interpolation."""

from typing import Any

import numpy as np
from scipy import ndimage

from .._base.pixels import Array, planes_of
from .._base.supervision import checkpoint
from .jit import kernel
from .pool import in_parallel

F: Any = np.float32
_TENSION = 0.15  # a little tension stops the interpolation from overshooting at edges


def smooth_fill(levels: Array, missing: Array, steps: int = 80) -> Array:
    """Fill the gaps by thin-plate interpolation. It solves the biharmonic equation by conjugate gradients."""
    filled = levels.copy()
    planes = zip(planes_of(filled), planes_of(missing), strict=True)
    in_parallel(lambda each: _fill(each[0], each[1], steps), planes)
    return filled


def _fill(plane: Array, gaps: Array, steps: int) -> None:
    if gaps.all() or not gaps.any():
        return
    nearest = ndimage.distance_transform_edt(gaps, return_distances=False, return_indices=True)
    plate = np.where(gaps, ndimage.uniform_filter(plane[tuple(nearest)], 3), plane)
    free = gaps.astype(F, order="C")
    residual = -_bending(plate) * free
    direction, size = residual.copy(), _dot(residual, residual)
    for _ in range(steps):
        checkpoint()
        if size < 1e-3 * free.size:
            break
        bent = _bending(direction) * free
        stride = F(size / _dot(direction, bent))
        plate += stride * direction
        residual -= stride * bent
        previous, size = size, _dot(residual, residual)
        direction = residual + F(size / previous) * direction
    plane[:] = plate


def _dot(a: Array, b: Array) -> float:
    return float(np.einsum("ij,ij", a, b))


def _bending(plate: Array) -> Array:
    curvature, bending = np.empty(plate.shape, F), np.empty(plate.shape, F)
    _laplacian(np.pad(np.ascontiguousarray(plate), 1, "edge"), F(0), curvature)
    _laplacian(np.pad(curvature, 1, "edge"), F(_TENSION), bending)
    return bending


@kernel
def _laplacian(padded: Array, extra: float, out: Array) -> None:
    for row in range(len(out)):
        above, here, below = padded[row], padded[row + 1], padded[row + 2]
        for col in range(out.shape[1]):
            around = above[col + 1] + below[col + 1] + here[col] + here[col + 2]
            out[row, col] = (F(4) + extra) * here[col + 1] - around
