"""Finding pixels worth inspecting."""

import numpy as np
from scipy import ndimage

from .._base.pixels import Array, to_gray, to_levels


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
