"""Filling the parts of a picture that hold no data."""

import numpy as np

from denoise_core import Array
from denoise_core.support import row_bands


def mirror_into_holes(pixels: Array, holes: Array) -> None:
    """Mirror the data into its holes, as at a picture's border, so that filters see the same noise there."""
    from scipy import ndimage

    if holes.all() or not holes.any():
        pixels[holes] = 0
        return
    nearest = ndimage.distance_transform_edt(holes, return_distances=False, return_indices=True)
    for band in row_bands(holes):
        here = np.array(np.nonzero(holes[band]))
        edge = nearest[:, band][:, holes[band]]
        here[0] += band.start
        beyond = np.clip(2 * edge - here - np.sign(edge - here), 0, np.array(holes.shape)[:, None] - 1)
        pixels[tuple(here)] = pixels[tuple(np.where(holes[tuple(beyond)], edge, beyond))]
