"""Finding pixels worth inspecting."""

import numpy as np
from scipy import ndimage

from .._base.pixels import Array, level_of, planes_of, to_gray, to_levels


def landmarks(image: Array) -> dict[str, tuple[int, int]]:
    """The (row, col) of an edge, a flat area and a texture, by the structure tensor.

    An edge has strong gradients one way, a flat area has none, and texture has them every way.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.

    Examples
    --------
    >>> list(dc.landmarks(dc.sample("camera")))
    ['edge', 'flat', 'texture']
    """
    smooth = ndimage.gaussian_filter(to_levels(to_gray(image)), 1.2)
    down, across = ndimage.sobel(smooth, 0), ndimage.sobel(smooth, 1)

    def strengths(size: int) -> tuple[Array, Array]:
        dd, aa, da = (
            ndimage.uniform_filter(product, size) for product in (down * down, across * across, down * across)
        )
        spread = np.hypot(dd - aa, 2 * da)
        return spread, np.maximum(dd + aa - spread, 0)

    one_way, every_way = strengths(15)
    burnt = ndimage.uniform_filter(
        ((smooth < 20) | (smooth > 235)).astype(np.float32), 15
    )  # clipped areas are flat, but show no noise
    scores = {
        "edge": (one_way - 4 * every_way).clip(0) * np.hypot(down, across),
        "flat": -(one_way + every_way) - 1e4 * burnt,
        "texture": ndimage.minimum_filter(strengths(9)[1], 11),  # a lone corner is no texture
    }
    top, left = (min(12, (side - 1) // 2) for side in smooth.shape)
    found = {}
    for name, values in scores.items():
        inside = values[top : len(values) - top, left : values.shape[1] - left]
        row, col = divmod(int(inside.argmax()), inside.shape[1])
        found[name] = (row + top, col + left)
    return found


def flattest_region(image: Array, side: int = 64) -> tuple[int, int, int, int]:
    """The top, left, height and width of a region that suits `fit_noise`.

    Parameters
    ----------
    image : array
    side : int
        The region's height and width, where the picture is large enough.

    Examples
    --------
    >>> top, left, height, width = flattest_region(noisy := dc.noises.gaussian(dc.sample("three_greys")))
    >>> dc.fit_noise(noisy[top : top + height, left : left + width]).is_flat
    True
    """
    grey, cell = (
        planes_of(image).mean(axis=0) / level_of(image.dtype),
        max(min(side, *image.shape[:2]) // 8, 1),
    )
    rows, cols = (length // cell for length in grey.shape)
    cells = grey[: rows * cell, : cols * cell].reshape(rows, cell, cols, cell)
    # Quartiles, since impulses would hide what a mean says about the scene.
    low, middle, high = (
        np.lib.stride_tricks.sliding_window_view(each, (min(8, rows), min(8, cols)))
        for each in np.percentile(cells, (25, 50, 75), axis=(1, 3))
    )
    # Fine texture, such as grass, shows within the cells, and a slope or an edge between them.
    spread = np.hypot((high - low).mean(axis=(2, 3)) / 1.35, 2 * middle.std(axis=(2, 3)))
    # Near black and white, clipping hides a part of the histogram.
    penalty = 1 + (np.abs(middle.mean(axis=(2, 3)) - 127.5) / 90) ** 6
    top, left = np.unravel_index(np.argmin((spread + 1) * penalty), penalty.shape)
    return int(top) * cell, int(left) * cell, min(8, rows) * cell, min(8, cols) * cell
