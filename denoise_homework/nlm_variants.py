"""The forms of non-local means that papers and libraries use. They take grey levels, as in `variants`."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
from scipy import ndimage

from denoise_core import Array
from denoise_core.support import number

from .mistakes import Mistake
from .models import Model
from .task import Task
from .variants import Function, variant

_LARGEST = "The centre pixel gets the largest of the other weights."


def nlm_variants(task: Task) -> Iterator[Model]:
    if task.declared.name != "nlm":
        return
    kernels = _patch_weights(task.params["patch"])
    forms: dict[str, Function] = {
        "It is scikit-image's fast form, whose patch lacks one row and one column.": _as_scikit_image,
        "Distances are rounded down and tiny weights are dropped, as in OpenCV.": partial(
            _nlm, factors=kernels[""], least=0.001, rounds_down=True
        ),
        "The patch has Gaussian weights and small weights are dropped, as in scikit-image.": partial(
            _nlm, factors=[_gaussian(task.params["patch"])], least=math.exp(-5)
        ),
    }
    for (words, factors), centre in product(kernels.items(), ("", _LARGEST)):
        if words or centre:
            forms[f"{words} {centre}".strip()] = partial(_nlm, factors=factors, takes_largest=bool(centre))
    for sentence, function in forms.items():
        yield variant(task, Mistake("variant", sentence, convention=True), function)


def _gaussian(patch: int, sigma: float = 0) -> Array:
    curve = np.exp(-0.5 * ((np.arange(patch) - patch // 2) / (sigma or max(patch - 1, 1) / 4)) ** 2)
    return curve / curve.sum()


def _patch_weights(patch: int) -> dict[str, list[Array]]:
    """Each kernel is a sum of outer products, and is given by their factors."""
    offsets = np.arange(patch) - patch // 2
    kernels = {"": [np.ones(patch) / patch]}
    if patch > 1:
        rings = range(1, patch // 2 + 1)
        kernels["The patch's pixels weigh less ring by ring, as in Manjón's code."] = [
            (np.abs(offsets) <= ring) / (2 * ring + 1) / len(rings) ** 0.5 for ring in rings
        ]
        for sigma in dict.fromkeys(((patch - 1) / 4, 1, 2)):
            kernels[f"The patch is weighted by a Gaussian of σ = {number(sigma)}."] = [
                _gaussian(patch, sigma)
            ]
    return kernels


def _as_scikit_image(levels: Array, patch: int, search: int, h: float, sigma: float) -> Array:
    from skimage.restoration import denoise_nl_means  # slow to import

    channel_axis = 2 if levels.ndim == 3 else None
    return denoise_nl_means(
        levels.astype(np.float32), patch, search // 2, h, sigma=sigma, channel_axis=channel_axis
    )


def _nlm(
    levels: Array,
    patch: int,
    search: int,
    h: float,
    sigma: float,
    factors: list[Array],
    takes_largest: bool = False,
    least: float = 0,
    rounds_down: bool = False,
) -> Array:
    planes = np.moveaxis(np.atleast_3d(levels), 2, 0).astype(np.float32, order="C")
    total, (weights, largest) = np.zeros_like(planes), np.zeros((2, *planes.shape[1:]), np.float32)
    # Two pixels give each other the same weight, so half of the offsets are enough.
    for offset in np.argwhere(np.ones((search, search)))[: search**2 // 2] - search // 2:
        gaps = np.roll(planes, -offset, (1, 2)) - planes
        squares = np.einsum("cij,cij->ij", gaps, gaps) / len(planes)
        distances = sum(
            ndimage.correlate1d(ndimage.correlate1d(squares, each, 0), each, 1) for each in factors
        )
        if rounds_down:  # OpenCV divides by a power of two, in whole numbers
            step = 2 ** math.ceil(math.log2(patch**2)) / patch**2 / len(planes)
            distances = np.floor(distances / step + 1e-3) * step
        # In float32, a smaller weight would be 0, and a pixel that resembles no other would have none.
        weight = np.exp(np.clip((2 * sigma**2 - distances) / h**2, -80, 0))
        weight *= weight >= least
        mirrored = np.roll(weight, offset, (0, 1))
        gaps *= weight
        total += gaps
        total -= np.roll(gaps, offset, (1, 2))
        weights += weight + mirrored
        np.maximum(largest, np.maximum(weight, mirrored), out=largest)
    weights += largest if takes_largest else 1
    return levels + np.moveaxis(total / weights, 0, 2).reshape(levels.shape)
