"""What windowed filters share: borders and windows."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from .parameters import Params
from .pixels import Array

Size = int | tuple[int, int]

PAD_MODES: dict[str, Literal["symmetric", "edge", "constant"]] = {
    "symmetric": "symmetric",
    "edge": "edge",
    "zero": "constant",
}


def sides(size: Size) -> tuple[int, int]:
    return (size, size) if isinstance(size, int) else size


def cells(size: Size) -> int:
    rows, cols = sides(size)
    return rows * cols


def size_reach(params: Params) -> int:
    return max(sides(params["size"])) // 2


def pad(image: Array, size: Size, border: str) -> Array:
    """A C-ordered copy with the frame that a centred window of `size` needs."""
    down, across = (side // 2 for side in sides(size))
    height, width = image.shape[:2]
    if border != "symmetric" or not (0 < down < height and 0 < across < width):
        frame = [(down, down), (across, across)] + [(0, 0)] * (image.ndim - 2)
        return np.ascontiguousarray(np.pad(image, frame, PAD_MODES[border]))
    # The usual case is written out, because np.pad takes as long as a whole 3×3 median.
    padded = np.empty((height + 2 * down, width + 2 * across, *image.shape[2:]), image.dtype)
    middle = padded[down:-down]
    middle[:, across:-across] = image
    middle[:, :across] = image[:, across - 1 :: -1]
    middle[:, -across:] = image[:, : -across - 1 : -1]
    padded[:down] = middle[down - 1 :: -1]
    padded[-down:] = middle[: -down - 1 : -1]
    return padded


def padded_indices(length: int, reach: int, border: str) -> Array:
    """Which row or column stands at each place of a padded picture. It is -1 where the border is zero."""
    return np.pad(np.arange(1, length + 1), reach, PAD_MODES[border]) - 1


def window_at(image: Array, pixel: Sequence[int], size: Size, border: str) -> Array:
    """The values around a pixel, as floats. `pixel` is (row, col), or (row, col, channel)."""
    row, col, *channel = pixel
    rows, cols = sides(size)
    top, left = row - rows // 2, col - cols // 2
    window = image[max(top, 0) : top + rows, max(left, 0) : left + cols].astype(float)
    window = window[:, :, channel[0]] if channel else window
    if window.shape[:2] == (rows, cols) or border == "shrink":
        return window
    # Part of the window lies beyond the frame, and the border rule says what is there.
    missing = [(-top, top + rows - image.shape[0]), (-left, left + cols - image.shape[1]), (0, 0)]
    return np.pad(window, np.maximum(missing[: window.ndim], 0), PAD_MODES[border])
