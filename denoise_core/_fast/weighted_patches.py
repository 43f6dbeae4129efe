"""Non-local means in its other forms: with a weighted patch, or another weight for the centre pixel.

It takes one offset of the search window at a time, for all pixels at once. The homework checker uses it too.
"""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from .._base.pixels import Array
from .._base.supervision import checkpoint
from .._base.windows import pad
from . import similarity_mean
from .pool import in_parallel, spans

_BLOCK = 256  # pixels along a side; such a block stays in the processor's cache
_FAINT = 50.0  # beyond this exponent, weights soon underflow in float32


def patch_curve(patch: int, patch_sigma: float) -> Array:
    """The weights along one side of a patch. They add up to 1, and a σ of 0 makes them equal."""
    offsets = np.arange(patch) - patch // 2
    curve = np.exp(-0.5 * (offsets / max(patch_sigma, 0.001)) ** 2) if patch_sigma else np.ones(patch)
    return curve / curve.sum()


def is_compiled(patch_sigma: float, centre: str) -> bool:
    return not patch_sigma and centre == "one"


def nlm(
    image: Array,
    patch: int,
    search: int,
    h: float,
    sigma: float,
    border: str,
    patch_sigma: float,
    centre: str,
) -> Array:
    if is_compiled(patch_sigma, centre):
        return similarity_mean.nlm(image, patch, search, h, sigma, border)
    padded, frame = pad(image, patch + search - 1, border), patch + search - 2
    curves, out = [patch_curve(patch, patch_sigma)], np.empty(image.shape)

    def exponent_of(distances: Array) -> Array:
        return np.maximum(distances.astype(float) - 2 * sigma**2, 0) / h**2

    def work(block: tuple[slice, ...]) -> None:
        read = tuple(slice(each.start, each.stop + frame) for each in block)
        inner = tuple(slice(frame // 2, frame // 2 + each.stop - each.start) for each in block)
        out[block] = similar_means(padded[read], search, curves, exponent_of, centre)[inner]

    in_parallel(work, product(*(spans(length, max(_BLOCK, 2 * frame)) for length in image.shape[:2])))
    return out


def similar_means(
    image: Array,
    search: int,
    curves: Sequence[Array],
    exponent_of: Callable[[Array], Array],
    centre: str = "one",
    shift: Array | None = None,
) -> Array:
    """Each neighbour weighs exp(shift − exponent_of(its patch's distance)). The frame is not valid.

    The patch's weights are the sum of each curve's outer product with itself.
    """
    from scipy.ndimage import correlate1d  # slow to import

    planes = np.moveaxis(np.atleast_3d(image), 2, 0).astype(np.float32, order="C")
    total, weights = np.zeros_like(planes), np.zeros(planes.shape[1:], np.float32)
    least = np.full(weights.shape, 0.0 if centre == "one" or search == 1 else np.inf)  # of the exponents
    # Two pixels give each other the same weight, so half of the offsets are enough.
    for offset in np.argwhere(np.ones((search, search)))[: search**2 // 2] - search // 2:
        checkpoint()
        gaps = np.roll(planes, -offset, (1, 2)) - planes
        squares = np.einsum("cij,cij->ij", gaps, gaps) / len(planes)
        distances = [correlate1d(correlate1d(squares, each, 0), each, 1) for each in curves]
        exponent = exponent_of(np.sum(distances, axis=0))
        mirrored = np.roll(exponent, offset, (0, 1))
        for own, gap in ((exponent, gaps), (mirrored, -np.roll(gaps, offset, (1, 2)))):
            weight = np.exp(np.maximum(-own if shift is None else shift - own, -80), dtype=np.float32)
            total += weight * gap
            weights += weight
            np.minimum(least, own, out=least)
    if shift is None and least.max() > _FAINT:  # some pixel resembles no other: scale its weights up
        return similar_means(image, search, curves, exponent_of, centre, least * (least > _FAINT))
    if centre != "zero" or search == 1:
        weights += np.exp(-least if shift is None else shift - least)
    return image + np.moveaxis(total / weights, 0, 2).reshape(image.shape)
