"""How large a file may be, and the error for any file that cannot be used.

A few bytes can ask for hours or gigabytes. So each count that a file controls has a limit, which is checked
before the work. A format's own limits stand in its module, and docs/formats.md lists them all.
"""

from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")

MAX_PIXELS = 64_000_000
MAX_BYTES = 100 * 1024 * 1024
MAX_SIDE = 1_000_000
MAX_PLANES = 20_000
MAX_STACK_PIXELS = 1_000_000_000  # of all the planes that are read together
MAX_CHUNKS = 200_000  # chunks, boxes, blocks or metadata entries
PLANES = "pages, frames, slices or channels"


class DamagedFileWarning(UserWarning):
    """Only a part of a file could be read."""


class ImageFileError(ValueError):
    """A file cannot be read or written. The message names the cause."""


class NoRoomError(ImageFileError, MemoryError):
    """There is not enough memory. Freeing some and trying again may help."""


def unsupported(what: str) -> ImageFileError:
    return ImageFileError(f"{what} is not supported. Save the picture as TIFF or PNG in another program.")


def check_count(count: float, most: int, what: str) -> None:
    if count > most:
        raise ImageFileError(f"The file has more than {most:,} {what}, which is the limit.")


def at_most(items: Iterable[Item], most: int, what: str) -> Iterator[Item]:
    """For items that can be counted only by reading them."""
    for count, item in enumerate(items, 1):
        check_count(count, most, what)
        yield item


def check_dimensions(width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise ImageFileError(
            f"The picture has {width}×{height} pixels ({width * height / 1e6:.1f} megapixels); "
            f"the limit is {MAX_PIXELS // 10**6} megapixels."
        )
    if max(width, height) > MAX_SIDE:
        raise ImageFileError(
            f"The picture has {width}×{height} pixels; the limit for a side is {MAX_SIDE:,}."
        )
    if min(width, height) <= 0:
        raise ImageFileError(f"The picture has no pixels: its size is {width}×{height}.")


def check_file_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ImageFileError(f"The file has {size / 2**20:.1f} MB; the limit is {MAX_BYTES // 2**20} MB.")
    if size == 0:
        raise ImageFileError("The file is empty.")
