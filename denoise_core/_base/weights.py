"""Loading a network's weights: plain arrays, in a file that can run no code."""

from functools import cache
from importlib.resources import files

import numpy as np

from .pixels import Array


@cache
def load_weights(package: str, name: str) -> dict[str, Array]:
    """Each layer as float32 (side, side, inputs, outputs), as the `training` package saved it."""
    with (files(package) / name).open("rb") as file, np.load(file, allow_pickle=False) as saved:
        return {layer: saved[layer].astype(np.float32) for layer in saved.files}
