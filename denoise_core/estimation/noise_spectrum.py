"""The spectrum of correlated noise, measured in flat blocks.

Blocks are chosen because their surroundings are flat, so a block's own noise does not affect the
choice.
"""

import numpy as np
from scipy import ndimage

from .._base.pixels import Array
from .noise_level import block_dct

SMALLEST_SIDE = 32
_RING = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]]) / 8


def flat_blocks(planes: Array) -> Array:
    """The DCTs of the flattest 8×8 blocks, as (channels, blocks, 64). Luminance comes first."""
    shifted = planes[:, 3:, 3:]  # off JPEG's grid, whose block edges are part of the noise
    rows, cols = shifted.shape[1] // 8, shifted.shape[2] // 8
    blocks = shifted[:, : 8 * rows, : 8 * cols].reshape(-1, rows, 8, cols, 8).swapaxes(2, 3)
    spectra = block_dct(blocks).reshape(-1, rows, cols, 64)
    around = ndimage.correlate((spectra[0, ..., 1:] ** 2).mean(axis=2), _RING, mode="mirror")
    # Overexposed and underexposed areas are flat only because their noise was clipped.
    brightness = spectra[0, ..., 0] / (8 * np.sqrt(len(planes)))
    room = np.minimum(brightness, 255 - brightness)
    cut_off = room < np.sqrt(around).clip(4, 40)
    if cut_off.mean() < 0.5:  # otherwise it is a page or a night sky, and the rest is all detail
        around[cut_off] = np.inf
    chosen = np.argsort(around, axis=None)[: max(around.size // 10, 24)]
    flat = spectra.reshape(len(planes), -1, 64)[:, chosen]
    energy = (flat[0, :, 1:] ** 2).mean(axis=1)
    return flat[:, energy <= 3 * np.median(energy)]  # without blocks that contain a small detail


def noise_spectrum(flat: Array) -> Array:
    """The standard deviation of the noise in each channel and DCT coefficient, as (channels, 64)."""
    spectrum = np.sqrt((flat**2).mean(axis=1))
    # The three lowest frequencies also hold the scene's shading. The spectrum of correlated noise is flat
    # there, so they are limited by their neighbours.
    level = 1.15 * spectrum[:, [2, 9, 16]].mean(axis=1, keepdims=True)
    spectrum[:, [0, 1, 8]] = np.minimum(spectrum[:, [0, 1, 8]], level)
    return spectrum
