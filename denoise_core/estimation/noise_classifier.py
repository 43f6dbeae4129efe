"""Which kind of noise each 8×8 cell of a picture has, and how much, by a small neural network."""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._base.pixels import Array, planes_of
from .cell_network import detail_features, pixel_flags, run_layers, whole_cells

NOISE_CLASSES = (
    "clean",  # a photo with no added noise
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
CELL_CLASSES = (*NOISE_CLASSES, "graphics")  # text, drawings and flat areas, which have no noise at all


class Cells(NamedTuple):
    """Each array has the shape (H/8, W/8, ...)."""

    classes: Array  # the probability of each of CELL_CLASSES
    levels: Array  # the root mean square of the noise in brightness and in colour, in grey levels


def classifier_inputs(levels: Array) -> Array:
    colour = whole_cells(levels)
    return np.dstack([detail_features(colour)[0], pixel_flags(planes_of(colour).copy()).transpose(1, 2, 0)])


def classify(levels: Array) -> Cells:
    """`levels` is a float32 picture from 0 to 255."""
    output = run_layers("noise_classifier.npz", classifier_inputs(levels))
    return Cells(special.softmax(output[..., :-2], axis=2), np.expm1(output[..., -2:].clip(0, 6)))
