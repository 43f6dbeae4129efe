"""What the noises share."""

from collections.abc import Callable

import numpy as np

from .._base.pixels import Array, quantize, row_bands


def by_bands(clean: Array, make: Callable[[Array, slice], Array]) -> Array:
    """Fill a copy from `make(values, band)`, so that a large photo is never all in float64."""
    noisy = np.empty(clean.shape, clean.dtype)
    for band in row_bands(clean, 1 << 16):  # small enough for the processor's cache
        noisy[band] = quantize(make(clean[band].astype(np.float64), band), clean.dtype, False)
    return noisy
