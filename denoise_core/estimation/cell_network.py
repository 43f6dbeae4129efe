"""What the two small networks share. Each gives a few numbers for every 8×8 cell of a picture."""

import numpy as np

from .._base.pixels import Array
from .._base.weights import load_weights
from .._fast.block_shrinkage import to_opponent
from .._fast.convolution import convolve, fold, halve

CELL = 8
_SAME = 0.5  # grey levels; closer values would be equal in an 8-bit picture


def whole_cells(levels: Array) -> Array:
    """The picture with three channels, cropped to whole cells."""
    cropped = levels[: len(levels) // CELL * CELL, : levels.shape[1] // CELL * CELL]
    return cropped if cropped.ndim == 3 else np.dstack([cropped] * 3)


def detail_features(colour: Array) -> tuple[Array, Array]:
    """16 planes at half resolution: compressed detail, the local colour and a constant.

    Also returns the brightness of each cell.
    """
    pixels = np.dstack([*to_opponent(colour)])
    framed = np.pad(halve(pixels), ((1, 1), (1, 1), (0, 0)), "edge")
    rows = framed[:-2] + framed[1:-1] + framed[2:]
    around = (rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:]) / 9
    detail = np.arcsinh((fold(pixels) - np.tile(around, 4)) / 8)
    features = np.dstack([detail, around / 256, np.ones_like(around[..., 0])])
    return features, halve(halve(around[..., 0])) / np.sqrt(3)


def pixel_flags(rgb: Array) -> Array:
    """8 planes at half resolution, from (3, H, W) in grey levels.

    Four are 1 for a white pixel and -1 for a black one. Four give the share of equal neighbours.
    """
    extremes = (rgb > 255 - _SAME).sum(axis=0, dtype=np.int8) - (rgb < _SAME).sum(axis=0, dtype=np.int8)
    return np.concatenate(
        [_corners(extremes) / np.float32(3), _corners(_equal_neighbours(rgb)) / np.float32(4)]
    )


def run_layers(file: str, features: Array) -> Array:
    layers = load_weights(__package__, file)
    for index, layer in enumerate(layers.values(), 1):
        if len(layer) == 2:  # a 2×2 layer that halves the resolution
            features, layer = fold(features), layer.reshape(1, 1, -1, layer.shape[3])
        features = convolve(features, layer, rectify=index < len(layers))
    return features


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
