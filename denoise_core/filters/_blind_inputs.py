"""What the blind network is given besides the pixels: local measurements in place of a noise level.

Training calls the same function, so the network sees in use what it saw in training.
"""

import numpy as np
from scipy import ndimage

from .._fast.convolution import halve
from ..base.pixels import Array

PLANES = 20
# The noises that the network's second output tells apart, in the order of its channels.
NOISE_CLASSES = (
    "clean",
    "white",  # Gaussian, Poisson or speckle noise that is independent from pixel to pixel
    "smoothed",  # the same after resizing, blurring or JPEG compression
    "camera",
    "sensor",  # a scientific sensor, with photon noise, read noise and a black-level offset
    "coherent",  # the speckle of OCT, ultrasound and radar
    "salt_pepper",
    "random_impulse",
    "mixed",
    "jpeg_impulses",
    "resized_impulses",
)
LOGIT_GAIN = 1 / 8  # from the network's outputs, which are in grey levels, to log odds

_BINOMIAL = np.array([1, 4, 6, 4, 1], np.float32) / 16
_SAME = 0.5  # grey levels; closer values would be equal in an 8-bit picture
_FLAG = 48  # the value that stands for "yes", chosen to be of the same size as a strong edge
_MID_GREY = 221  # in opponent colours


def local_measurements(rgb: Array, opponent: Array) -> Array:
    """Return (H/2, W/2, PLANES) for one picture, given twice as float32 (3, H, W) in grey levels.

    Both sides must be multiples of 4.
    """
    out = np.empty((PLANES, rgb.shape[1] // 2, rgb.shape[2] // 2), np.float32)
    means, fine = _haar_step(opponent)
    _, coarse = _haar_step(2 * means)
    out[0:2] = fine
    out[2:4] = coarse.repeat(2, axis=1).repeat(2, axis=2)
    out[4:8] = 16 * np.log1p(2 * out[0:4])  # faint noise would otherwise be a very small input
    out[8:11] = means / 2
    out[8] -= _MID_GREY / 2
    out[11] = 64
    extremes = (rgb > 255 - _SAME).sum(axis=0, dtype=np.int8) - (rgb < _SAME).sum(axis=0, dtype=np.int8)
    out[12:16] = _corners(extremes) * np.float32(_FLAG / 3)
    out[16:20] = _corners(_equal_neighbours(rgb)) * np.float32(_FLAG / 4)
    return out.transpose(1, 2, 0)


def _haar_step(planes: Array) -> tuple[Array, Array]:
    """The means of 2×2 blocks, and the local size of Haar's details in brightness and in colour."""
    means = np.stack([halve(plane) for plane in planes])
    energy = sum((planes[:, row::2, col::2] - means) ** 2 for row in (0, 1) for col in (0, 1)) / 3
    both = np.stack([energy[0], (energy[1] + energy[2]) / 2])
    return means, np.sqrt(ndimage.correlate1d(ndimage.correlate1d(both, _BINOMIAL, 1), _BINOMIAL, 2))


def _equal_neighbours(rgb: Array) -> Array:
    """How many of each pixel's four neighbours have its colour. Drawings have many, and noise has few."""
    count = np.zeros(rgb.shape[1:], np.int8)
    below = (np.abs(np.diff(rgb, axis=1)) < _SAME).all(axis=0)
    right = (np.abs(np.diff(rgb, axis=2)) < _SAME).all(axis=0)
    count[:-1] += below
    count[1:] += below
    count[:, :-1] += right
    count[:, 1:] += right
    return count


def _corners(plane: Array) -> Array:
    """The four pixels of every 2×2 block, as four planes."""
    return np.stack([plane[row::2, col::2] for row in (0, 1) for col in (0, 1)])
