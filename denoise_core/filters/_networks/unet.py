"""The network itself: a U-Net with no bias terms, run forwards to denoise and backwards to explain.

It works on three levels, at a half, a quarter and an eighth of the picture's resolution. Arrays
are (rows, columns, channels), and pictures are in opponent colours whose sides are multiples of 8.
"""

import numpy as np

from ..._base.pixels import Array, planes_of
from ..._base.weights import load_weights
from ..._fast.block_shrinkage import from_opponent, to_opponent
from ..._fast.convolution import add_unfolded, convolve, fold, halve, unfold

Layers = dict[str, Array]
Gates = dict[str, Array]  # for each block, which of its units were on

CELL = 8  # pixels that one cell of the coarsest level spans
ALIGN = 2 * CELL  # tiles start on multiples of this, since layers work on pairs of cells
REACH = 104  # the receptive field: pixels farther away have no effect
TILE = 1280  # larger pictures go in parts, which bounds the memory
_LEVELS = 3
_ON_THE_WAY_DOWN, _ON_THE_WAY_UP = (0, 1), (2, 3)
_PIXEL_PLANES = 12


def layers(name: str) -> Layers:
    return load_weights(__package__, f"{name}.npz")


def frames(picture: Array) -> tuple[tuple[int, int], ...]:
    """What must be added below and to the right to make the sides multiples of 8."""
    return tuple((0, -side % CELL) for side in picture.shape[:2])


def as_input(levels: Array) -> Array:
    """A picture as the network takes it. Grey is a colour picture with no colour differences."""
    planes = np.pad(to_opponent(levels), ((0, 0), *frames(levels)), "symmetric")
    pixels = np.zeros((*planes.shape[1:], 3), np.float32)
    for channel, plane in enumerate(planes):
        pixels[..., channel] = plane
    return pixels


def as_picture(pixels: Array, like: Array) -> Array:
    """Undo `as_input`."""
    return from_opponent(planes_of(pixels[: len(like), : like.shape[1], : len(planes_of(like))]))


def correction(weights: Layers, pixels: Array, noise: Array, gates: Gates | None = None) -> Array:
    """What to add to the pixels. `noise` holds the further input planes, at half resolution."""
    levels = _encode(weights, pixels, noise, gates)
    while len(levels) > 1:
        add_unfolded(convolve(levels.pop(), weights[f"up{len(levels)}"]), levels[-1])
        _refine(weights, levels[-1], len(levels) - 1, _ON_THE_WAY_UP, gates)
    return unfold(convolve(levels.pop(), weights["out"]))


def _encode(weights: Layers, pixels: Array, noise: Array, gates: Gates | None = None) -> list[Array]:
    """The first half of the network: the features of each level, from the finest to the coarsest."""
    levels: list[Array] = []
    for level in range(_LEVELS):
        features = convolve(np.dstack([fold(pixels), noise]), weights[f"look{level}"], edge=True)
        if levels:
            convolve(fold(levels[-1]), weights[f"down{level}"], add_to=features)
        _refine(weights, features, level, _ON_THE_WAY_DOWN, gates)
        levels.append(features)
        pixels, noise = halve(pixels), noise[::2, ::2]
    return levels


def _refine(
    weights: Layers, features: Array, level: int, blocks: tuple[int, ...], gates: Gates | None
) -> None:
    """Run residual blocks on the features, in place."""
    for name in (f"block{level}.{block}" for block in blocks):
        hidden = convolve(features, weights[name + "a"], rectify=True)
        convolve(hidden, weights[name + "b"], add_to=features)
        if gates is not None:
            gates[name] = hidden > 0
        del hidden  # before the next one is made


def backward(weights: Layers, wanted: Array, gates: Gates) -> Array:
    """Each input pixel's weight in Σ wanted × correction, with the gates as `correction` left them.

    With its gates fixed the network is linear, and this is its transpose: the same layers,
    turned round, in the opposite order.
    """
    turned = {name: each[::-1, ::-1].swapaxes(2, 3) for name, each in weights.items()}

    def refine(features: Array, level: int, blocks: tuple[int, ...]) -> None:
        for name in (f"block{level}.{block}" for block in reversed(blocks)):
            hidden = convolve(features, turned[name + "b"]) * gates[name]
            convolve(hidden, turned[name + "a"], add_to=features)

    def descend(level: int, features: Array) -> Array:
        """Leaves in `features` their weights at the level's start, and returns the pixels'."""
        through_coarse: Array | float = 0.0
        if level + 1 < _LEVELS:
            refine(features, level, _ON_THE_WAY_UP)
            coarse = convolve(fold(features), turned[f"up{level + 1}"])
            through_coarse = descend(level + 1, coarse).repeat(2, axis=0).repeat(2, axis=1) / 4
            add_unfolded(convolve(coarse, turned[f"down{level + 1}"]), features)
        refine(features, level, _ON_THE_WAY_DOWN)
        framed = convolve(np.pad(features, ((1, 1), (1, 1), (0, 0))), turned[f"look{level}"])
        return unfold(unpad(framed, (1, 1), (1, 1))[..., :_PIXEL_PLANES]) + through_coarse

    return descend(0, convolve(fold(wanted), turned["out"]))


def unpad(weights: Array, *frames: tuple[int, int], mode: str = "edge") -> Array:
    """The transpose of `np.pad` on the first two axes: each copy's weight goes to its original."""
    for axis, frame in enumerate(frames):
        sources = np.pad(np.arange(weights.shape[axis] - sum(frame)), frame, mode)  # type: ignore[call-overload]
        moved = np.moveaxis(weights, axis, 0)
        total = np.zeros((sources.max() + 1, *moved.shape[1:]), weights.dtype)
        np.add.at(total, sources, moved)
        weights = np.moveaxis(total, 0, axis)
    return weights
