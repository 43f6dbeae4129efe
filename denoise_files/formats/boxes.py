"""The boxes that JPEG 2000 and JPEG XL files are made of."""

from collections.abc import Iterator

from ..limits import MAX_CHUNKS, at_most


def boxes_in(data: bytes) -> Iterator[tuple[bytes, memoryview]]:
    """Each box's name and content."""
    return at_most(_boxes(data), MAX_CHUNKS, "boxes")


def _boxes(data: bytes) -> Iterator[tuple[bytes, memoryview]]:
    position = 0
    while position + 8 <= len(data):
        size, name, start = (
            int.from_bytes(data[position : position + 4]),
            data[position + 4 : position + 8],
            8,
        )
        if size == 1:
            size, start = int.from_bytes(data[position + 8 : position + 16]), 16
        size = max(size or len(data), start)
        yield name, memoryview(data)[position + start : position + size]
        position += size


def box(name: bytes, *contents: bytes | memoryview) -> bytes:
    return b"".join([(8 + sum(map(len, contents))).to_bytes(4), name, *contents])
