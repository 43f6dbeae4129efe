"""What the blind network is given besides the pixels: local measurements in place of a noise level.

Training calls the same function, so the network sees in use what it saw in training.
"""

import numpy as np
from scipy import ndimage

from ..._base.pixels import Array
from ..._fast.convolution import halve
from ...estimation.cell_network import pixel_flags

PLANES = 20
LOGIT_GAIN = 1 / 8  # from the network's outputs, which are in grey levels, to log odds

_BINOMIAL = np.array([1, 4, 6, 4, 1], np.float32) / 16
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
    out[12:20] = pixel_flags(rgb) * np.float32(_FLAG)
    return out.transpose(1, 2, 0)


def _haar_step(planes: Array) -> tuple[Array, Array]:
    """The means of 2×2 blocks, and the local size of Haar's details in brightness and in colour."""
    means = np.stack([halve(plane) for plane in planes])
    squares = [(planes[:, row::2, col::2] - means) ** 2 for row in (0, 1) for col in (0, 1)]
    energy = sum(squares[1:], squares[0]) / 3
    both = np.stack([energy[0], (energy[1] + energy[2]) / 2])
    return means, np.sqrt(ndimage.correlate1d(ndimage.correlate1d(both, _BINOMIAL, 1), _BINOMIAL, 2))
