"""Cutting a picture into overlapping tiles."""

from itertools import pairwise, product
from typing import NamedTuple


class Tile(NamedTuple):
    own: tuple[slice, ...]  # the part of the result that this tile gives
    read: tuple[slice, ...]  # that part with its overlap
    inner: tuple[slice, ...]  # where `own` lies within `read`


def tiles_of(shape: tuple[int, ...], side: int, reach: int, align: int = 1) -> list[Tile]:
    """Nearly equal tiles of about `side`, overlapping by `reach`, cut at multiples of `align`."""
    reach = -(-reach // align) * align

    def along(length: int) -> list[tuple[slice, slice, slice]]:
        count = 1 if reach >= length else -(-length // side)
        cuts = sorted({length, *(length * i // count // align * align for i in range(count))})
        parts = []
        for start, stop in pairwise(cuts):
            first = max(start - reach, 0)
            parts.append((slice(start, stop), slice(first, stop + reach), slice(start - first, stop - first)))
        return parts

    return [Tile(*zip(rows, cols, strict=True)) for rows, cols in product(along(shape[0]), along(shape[1]))]
