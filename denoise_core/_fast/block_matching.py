"""Block matching: for 8×8 blocks on a grid, find the blocks nearby that look most alike."""

from typing import NamedTuple

import numpy as np

from .._base.pixels import Array
from .jit import helper, kernel
from .pool import in_parallel, spans
from .simd import LANES, aligned_zeros, lanes_below, load16, load32, lowest_bit, store

BLOCK = 8
_MOST = 32  # blocks in a group
_BLOCKS_AT_ONCE = 4096  # of the grid; each needs half a kilobyte meanwhile


class Groups(NamedTuple):
    """Blocks by their top-left corners as flat indices, for each point of the grid."""

    members: Array  # (grid rows, grid columns, most): the grid's block, then the most similar
    counts: Array  # (grid rows, grid columns): how many members are used; a power of two


def at_least_a_block(image: Array) -> Array:
    """The picture, mirrored below and to the right where a side is shorter than a block."""
    frame = [(0, max(BLOCK - side, 0)) for side in image.shape[:2]] + [(0, 0)] * (image.ndim - 2)
    return np.pad(image, frame, "symmetric")


def _grid(length: int, step: int, shift: int) -> Array:
    last = length - BLOCK
    return np.unique([0, *range(shift % step, last, step), last])


def single_blocks(shape: tuple[int, ...], step: int = 1, shift: int = 0) -> Groups:
    """Each block of the grid as a group of its own."""
    corners = np.add.outer(_grid(shape[0], step, shift) * shape[1], _grid(shape[1], step, shift // step))
    return Groups(corners[..., None].astype(np.int32), np.ones(corners.shape, np.int32))


def match_blocks(guide: Array, step: int, radius: int, most: int, limit: float, shift: int = 0) -> Groups:
    """Find up to `most` blocks within `radius` whose mean squared difference is under `limit`.

    To the right the search stops one pixel earlier, so that each row of it fills whole vectors.
    """
    grid = single_blocks(guide.shape, step, shift)
    members = np.empty((*grid.counts.shape, most), np.int32)
    roomy, worst = np.pad(guide.astype(np.float32), ((0, 0), (0, LANES))), np.float32(limit * BLOCK**2)
    rows, cols = grid.members[:, 0, 0] // guide.shape[1], grid.members[0, :, 0].copy()

    def work(band: slice) -> None:
        sums, found = aligned_zeros((np.ptp(rows[band]) + BLOCK, LANES)), aligned_zeros((LANES,))
        shape = len(cols), len(rows[band]), 2 * _MOST + 1  # with room for those that are pushed out
        best, groups = np.full(shape, worst), np.empty(shape, np.int32)
        best[..., 0], groups[:] = -1, grid.members[band].swapaxes(0, 1)
        _match(roomy, rows[band], cols, radius, most, sums, found, best, groups)
        members[band] = groups[..., :most].swapaxes(0, 1)
        grid.counts[band] = 2 ** np.log2((best[..., :most] < worst).sum(axis=2).T).astype(np.int32)

    in_parallel(work, spans(len(rows), min(22, max(_BLOCKS_AT_ONCE // len(cols), 1))))
    return Groups(members, grid.counts)


@kernel
def _match(
    guide: Array,
    rows: Array,
    cols: Array,
    radius: int,
    most: int,
    sums: Array,
    found: Array,
    best: Array,
    groups: Array,
) -> None:
    """A column of the grid at a time. Its blocks overlap, so they share the `sums` over their rows."""
    width = guide.shape[1] - LANES
    for j in range(len(cols)):
        end, ranked = min(cols[j] + radius, width - BLOCK + 1), best[j]
        # Nearest rows first: good matches come early, and fewer are pushed out later.
        for turn in range(2 * radius + 1):
            down = turn // 2 + 1 if turn % 2 else -(turn // 2)
            for left in range(max(cols[j] - radius, 0), end, LANES):
                _row_distances(guide, rows[0], cols[j], down, left, sums)
                for i in range(len(rows)):
                    top, first = rows[i] + down, rows[i] - rows[0]
                    if top < 0 or top > len(guide) - BLOCK:
                        continue
                    total = load16(sums, (first, 0))
                    for row in range(1, BLOCK):
                        total += load16(sums, (first + row, 0))
                    closer = lanes_below(total, ranked[np.uint64(i), np.uint64(most - 1)])
                    if closer:  # usually none is
                        store(found, (0,), total)
                        _keep(closer, found, top * width + left, end - left, ranked[i], groups[j, i])


@helper
def _row_distances(guide: Array, first: int, col: int, down: int, left: int, sums: Array) -> None:
    """From each row of 8 pixels at `col`, the squared distances to 16 neighbouring ones further `down`."""
    for row in range(max(first, -down), min(first + len(sums), len(guide) - down)):
        gap = load16(guide, (row + down, left)) - guide[np.uint64(row), np.uint64(col)]
        total = gap * gap
        for across in range(1, BLOCK):
            gap = load16(guide, (row + down, left + across)) - guide[np.uint64(row), np.uint64(col + across)]
            total += gap * gap
        store(sums, (row - first, 0), total)


@helper
def _keep(lanes: int, found: Array, first: int, count: int, best: Array, group: Array) -> None:
    """Insert each of `found` that has a bit in `lanes` into the sorted `best`, and its block into `group`.

    The later ones move up as one vector, since a loop's end would be hard for the processor to predict.
    """
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        if lane < count and first + lane != group[0]:
            distance = found[np.uint64(lane)]
            rank = lowest_bit(lanes_below(distance - load32(best, (0,)), 0) | 1 << _MOST)
            store(best, (rank + 1,), load32(best, (rank,)))
            store(group, (rank + 1,), load32(group, (rank,)))
            best[np.uint64(rank)], group[np.uint64(rank)] = distance, first + lane
