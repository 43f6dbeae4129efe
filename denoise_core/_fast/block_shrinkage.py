"""Shrinking groups of 8×8 blocks in a transform: the engine of DCT, BM3D and inpainting.

A group is stacked and transformed: each block in 2-D, then across the stack with Haar's
transform. Real structure lands in a few large coefficients and noise in all of them, so the
small ones are removed. The blocks go back where they came from, and overlaps are averaged.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from .._base.pixels import Array
from .block_matching import BLOCK, Groups
from .jit import helper, kernel
from .pool import in_parallel, spans
from .separable import correlate_separably
from .simd import aligned_zeros, load8, load16, store

F: Any = np.float32
_TAPER = np.kaiser(BLOCK, 2.0).astype(F)  # a block's edge gets less weight, which hides the blocks
_WINDOW = np.outer(_TAPER, _TAPER).ravel()
# Luminance and two colour differences. The matrix is orthonormal, so white noise keeps its standard
# deviation.
_OPPONENT = (np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])).astype(F)


class Basis(NamedTuple):
    """An 8×8 transform and its inverse, each with its transpose, flat for the kernel."""

    forward: Array
    forward_t: Array
    inverse: Array
    inverse_t: Array


def basis(matrix: Array) -> Basis:
    inverse = np.linalg.inv(matrix.astype(np.float64))
    return Basis(*(each.astype(F).ravel() for each in (matrix, matrix.T, inverse, inverse.T)))


COSINES = basis(fft.dct(np.eye(BLOCK), axis=0, norm="ortho"))


def to_opponent(levels: Array) -> Array:
    """(channels, H, W) planes, luminance first. Colour decorrelates this way; grey is unchanged."""
    return np.ascontiguousarray(
        levels[None] if levels.ndim == 2 else np.einsum("ij,hwj->ihw", _OPPONENT, levels)
    )


def from_opponent(planes: Array) -> Array:
    return planes[0] if len(planes) == 1 else np.einsum("ji,jhw->hwi", _OPPONENT, planes)


def shrink(
    planes: Array,
    groups: Groups,
    noise: Array | float,
    threshold: float = 0,
    pilots: Array | None = None,
    transform: Basis = COSINES,
) -> Array:
    """Filter each (H, W) float32 plane.

    `noise` is the standard deviation: one number, or one for each plane and coefficient. Without
    `pilots`, coefficients under `threshold` × noise are set to zero. With them, each is multiplied by
    pilot² / (pilot² + noise²). That is a Wiener filter that treats the pilot as the clean picture.
    """
    variances = np.broadcast_to(np.maximum(np.square(noise), 1e-8), (len(planes), BLOCK**2)).astype(
        F, order="C"
    )
    width = planes.shape[2]

    def work(rows: slice) -> tuple[slice, Array]:
        members, counts = groups.members[rows], groups.counts[rows]
        band = slice(members.min() // width, members.max() // width + BLOCK)
        sums = np.zeros((2, *planes[:, band].shape), F)
        stacks = aligned_zeros((2, members.shape[2] * BLOCK**2))
        for index, plane in enumerate(planes):
            pilot = plane if pilots is None else pilots[index]
            _shrink_groups(
                plane[band].ravel(),
                pilot[band].ravel(),
                pilots is not None,
                width,
                (members - band.start * width).astype(np.int32).reshape(counts.size, -1),
                counts.ravel(),
                *transform,
                variances[index],
                F(threshold**2),
                _WINDOW,
                stacks[0],
                stacks[1],
                aligned_zeros((BLOCK**2,)),
                sums[0, index].ravel(),
                sums[1, index].ravel(),
            )
        return band, sums

    values, corners = total = np.zeros((2, *planes.shape), F)
    for band, sums in in_parallel(work, spans(len(groups.counts), 32)):
        total[:, :, band] += sums
    # The kernel stores a block's weight only at its corner. Here it is spread over the block.
    return values / in_parallel(lambda plane: correlate_separably(plane, _TAPER, BLOCK - 1), corners)


@kernel
def _shrink_groups(
    plane: Array,
    pilot: Array,
    wiener: bool,
    width: int,
    members: Array,
    counts: Array,
    forward: Array,
    forward_t: Array,
    inverse: Array,
    inverse_t: Array,
    variances: Array,
    cut: float,
    window: Array,
    stack: Array,
    pilot_stack: Array,
    spare: Array,
    values: Array,
    weights: Array,
) -> None:
    for group in range(len(members)):
        count = counts[group]
        for turn in range(1 + wiener):
            source, target = (pilot, pilot_stack) if turn else (plane, stack)
            for member in range(count):
                _multiply(forward, source, members[group, member], width, spare, 0)
                _multiply(spare, forward_t, 0, BLOCK, target, 64 * member)
            _haar(target, count, False)

        # This is the noise that remains in the group. A group with less noise gets more weight.
        mean = stack[0]
        for k in range(64):
            spare[k] = 0
        for member in range(count):
            block, guess = stack[64 * member :], pilot_stack[64 * member :]
            for k in range(len(variances)):
                if wiener:
                    gain = guess[k] * guess[k] / (guess[k] * guess[k] + variances[k])
                else:
                    gain = F(1) if block[k] * block[k] > cut * variances[k] else F(0)
                block[k] *= gain
                spare[k] += gain * gain * variances[k]
        stack[0] = mean  # the mean brightness is kept, even in a dark block
        survives = variances[0] - spare[0] if spare[0] < variances[0] else F(0)
        for k in range(64):
            survives += spare[k]
        weight = F(1) / survives

        _haar(stack, count, True)
        for member in range(count):
            corner = members[group, member]
            _multiply(inverse, stack, 64 * member, BLOCK, spare, 0)
            _multiply(spare, inverse_t, 0, BLOCK, stack, 64 * member)
            for row in range(BLOCK):
                line = load8(stack, (64 * member + BLOCK * row,)) * load8(window, (BLOCK * row,))
                at = corner + row * width
                store(values, (at,), load8(values, (at,)) + line * weight)
            weights[corner] += weight


@helper
def _multiply(left: Array, right: Array, start: int, stride: int, out: Array, out_start: int) -> None:
    """An 8×8 matrix product: each row of it is a weighted sum of the right matrix's rows."""
    r0, r1 = load8(right, (start,)), load8(right, (start + stride,))
    r2, r3 = load8(right, (start + 2 * stride,)), load8(right, (start + 3 * stride,))
    r4, r5 = load8(right, (start + 4 * stride,)), load8(right, (start + 5 * stride,))
    r6, r7 = load8(right, (start + 6 * stride,)), load8(right, (start + 7 * stride,))
    for at in range(0, 64, BLOCK):
        first = r0 * left[at] + r1 * left[at + 1] + r2 * left[at + 2] + r3 * left[at + 3]
        line = first + r4 * left[at + 4] + r5 * left[at + 5] + r6 * left[at + 6] + r7 * left[at + 7]
        store(out, (out_start + at,), line)


@helper
def _haar(stack: Array, count: int, undo: bool) -> None:
    """Haar's transform across the stack, in place: sums and differences of ever wider pairs."""
    gap = count // 2 if undo else 1
    while 0 < gap < count:
        for member in range(0, count, 2 * gap):
            for at in range(64 * member, 64 * member + 64, 16):
                a, b = load16(stack, (at,)), load16(stack, (at + 64 * gap,))
                store(stack, (at,), (a + b) * math.sqrt(0.5))
                store(stack, (at + 64 * gap,), (a - b) * math.sqrt(0.5))
        gap = gap // 2 if undo else gap * 2
