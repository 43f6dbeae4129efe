"""What JPEG compression does to a picture."""

import io

import numpy as np

from .pixels import Array

LONGEST_SIDE = 65_500


def through_jpeg(pixels: Array, quality: int, subsampling: int = -1) -> Array:
    """An 8-bit picture after saving it as JPEG and reading it again.

    `subsampling` is Pillow's: 0 keeps all colour detail, 1 halves it across, and 2 halves it both ways.
    """
    from PIL import Image  # importing the core loads no codec

    file = io.BytesIO()
    Image.fromarray(np.ascontiguousarray(pixels)).save(file, "JPEG", quality=quality, subsampling=subsampling)
    with Image.open(file) as saved:
        return np.array(saved)
