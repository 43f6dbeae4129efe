"""Block matching: for 8×8 blocks on a grid, find the blocks nearby that look most alike."""

from typing import NamedTuple

import numpy as np

from .._base.pixels import Array
from .jit import helper, kernel
from .pool import in_parallel, spans
from .simd import load16, store

BLOCK = 8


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
    members = np.repeat(grid.members, most, axis=2)
    roomy = np.pad(guide.astype(np.float32), ((0, 0), (0, 16)))

    def work(rows: slice) -> None:
        best, found = np.empty(most, np.float32), np.zeros(16, np.float32)
        _match(roomy, guide.shape[1], radius, limit * BLOCK**2, best, found, members[rows], grid.counts[rows])

    in_parallel(work, spans(len(members), 16))
    return Groups(members, grid.counts)


@kernel
def _match(
    guide: Array,
    width: int,
    radius: int,
    limit: float,
    best: Array,
    found: Array,
    members: Array,
    counts: Array,
) -> None:
    for i in range(members.shape[0]):
        for j in range(members.shape[1]):
            group = members[i, j]
            own = group[0]
            row, col = own // width, own % width
            for rank in range(len(best)):
                best[rank] = limit if rank else -1
            count = 1
            end = min(col + radius, width - BLOCK + 1)
            # Nearest rows first: good matches come early, and fewer are pushed out later.
            for turn in range(2 * radius + 1):
                top = row + (turn // 2 + 1 if turn % 2 else -(turn // 2))
                if top < 0 or top > len(guide) - BLOCK:
                    continue
                for left in range(max(col - radius, 0), end, 16):
                    _distances(guide, row, col, top, left, found)
                    for lane in range(min(16, end - left)):
                        corner = top * width + left + lane
                        if found[lane] < best[len(best) - 1] and corner != own:
                            _insert(found[lane], corner, best, group)
                            count += 1
            size = 1
            while 2 * size <= min(count, len(best)):
                size *= 2
            counts[i, j] = size


@helper
def _distances(guide: Array, row: int, col: int, top: int, left: int, found: Array) -> None:
    """The squared distances from the block at (row, col) to 16 neighbouring blocks at once."""
    total = load16(found, (0,)) * 0
    for down in range(BLOCK):
        gap = load16(guide, (top + down, left)) - guide[np.uint64(row + down), np.uint64(col)]
        part = gap * gap
        for across in range(1, BLOCK):
            gap = (
                load16(guide, (top + down, left + across))
                - guide[np.uint64(row + down), np.uint64(col + across)]
            )
            part += gap * gap
        total += part
    store(found, (0,), total)


@helper
def _insert(distance: float, corner: int, best: Array, group: Array) -> None:
    rank = len(best) - 1
    while best[rank - 1] > distance:
        best[rank], group[rank] = best[rank - 1], group[rank - 1]
        rank -= 1
    best[rank], group[rank] = distance, corner
