"""The forms of non-local means that papers and libraries use. They take grey levels, as in `variants`."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from denoise_core import Array
from denoise_core.support import number, patch_curve, similar_means

from .mistakes import Mistake
from .models import Model
from .task import Task
from .variants import Function, variant

_EQUAL = "All the pixels of a patch weigh the same."
_CENTRES = {
    "one": "The centre pixel gets the weight 1.",
    "largest": "The centre pixel gets the largest of the other weights.",
}


def nlm_variants(task: Task) -> Iterator[Model]:
    if task.declared.name != "nlm":
        return
    kernels = _patch_weights(patch := task.params["patch"])
    forms: dict[str, Function] = {
        "It is scikit-image's fast form, whose patch lacks one row and one column.": _as_scikit_image,
        "Distances are rounded down and tiny weights are dropped, as in OpenCV.": partial(
            _nlm, curves=kernels[""], least=0.001, rounds_down=True
        ),
        "The patch has Gaussian weights and small weights are dropped, as in scikit-image.": partial(
            _nlm, curves=[patch_curve(patch, max(patch - 1, 1) / 4)], least=math.exp(-5)
        ),
    }
    for (words, curves), own in product(kernels.items(), _CENTRES):
        if words or own != task.params["centre"] or task.params["patch_sigma"]:
            about_the_patch = words or _EQUAL * bool(task.params["patch_sigma"])
            sentence = f"{about_the_patch} {_CENTRES[own] * (own != task.params['centre'])}"
            forms[sentence.strip()] = partial(_nlm, curves=curves, own=own)
    for sentence, function in forms.items():
        yield variant(task, Mistake("variant", sentence, convention=True), function)


def _patch_weights(patch: int) -> dict[str, list[Array]]:
    """Each kernel is a sum of outer products, and is given by their curves."""
    offsets = np.arange(patch) - patch // 2
    kernels = {"": [patch_curve(patch, 0)]}
    if patch > 1:
        rings = range(1, patch // 2 + 1)
        kernels["The patch's pixels weigh less ring by ring, as in Manjón's code."] = [
            (np.abs(offsets) <= ring) / (2 * ring + 1) / len(rings) ** 0.5 for ring in rings
        ]
        for sigma in dict.fromkeys(((patch - 1) / 4, 1, 1.5, 2)):
            kernels[f"The patch is weighted by a Gaussian of σ = {number(sigma)}."] = [
                patch_curve(patch, sigma)
            ]
    return kernels


def _as_scikit_image(levels: Array, patch: int, search: int, h: float, sigma: float, **_: Any) -> Array:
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
    curves: list[Array],
    own: str = "one",
    least: float = 0,
    rounds_down: bool = False,
    **_: Any,
) -> Array:
    """`own` is the centre's weight, and any weight under `least` is dropped."""

    def exponent_of(distances: Array) -> Array:
        if rounds_down:  # OpenCV divides by a power of two, in whole numbers
            step = 2 ** math.ceil(math.log2(patch**2)) / patch**2 / levels[0, 0].size
            distances = np.floor(distances / step + 1e-3) * step
        exponents = np.maximum(distances - 2 * sigma**2, 0) / h**2
        return np.where(np.exp(-exponents) < least, np.inf, exponents) if least else exponents

    return similar_means(levels, search, curves, exponent_of, own)
