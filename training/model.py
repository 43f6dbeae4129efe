"""The network in PyTorch. `denoise_core/filters/_networks/unet.py` is the same thing in NumPy."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

Weights = dict[str, Tensor]

WIDTHS = (32, 64, 128)  # channels at a half, a quarter and an eighth of the resolution
BLOCKS = (2, 2, 2)  # residual blocks on the way down, and as many on the way up
PIXEL_PLANES, NOISE_PLANES = 12, 8  # 2×2 pixels of 3 channels; 4 scales of brightness and colour noise


def first_weights(widths: tuple[int, ...] = WIDTHS) -> Weights:
    weights: Weights = {}

    def add(name: str, outputs: int, inputs: int, side: int, gain: float) -> None:
        weights[name] = torch.randn(outputs, inputs, side, side) * gain / (inputs * side * side) ** 0.5

    for level, (width, blocks) in enumerate(zip(widths, BLOCKS, strict=True)):
        add(f"look{level}", width, PIXEL_PLANES + NOISE_PLANES, 3, 1.0)
        if level:
            add(f"down{level}", width, widths[level - 1], 2, 0.7)
            add(f"up{level}", 4 * widths[level - 1], width, 1, 0.5)
        for block in range(blocks if level == len(WIDTHS) - 1 else 2 * blocks):
            add(f"block{level}.{block}a", width, width, 3, 1.4)
            add(f"block{level}.{block}b", width, width, 3, 0.2)
    add("out", PIXEL_PLANES, widths[0], 3, 0.02)
    return {
        name: each.contiguous(memory_format=torch.channels_last).requires_grad_()
        for name, each in weights.items()
    }


def as_used(weights: Weights) -> Weights:
    """The layers that look at pixels sum to zero in each channel, so they see differences alone.

    Brightening a picture then brightens the result by just as much.
    """
    used = dict(weights)
    for level in range(len(WIDTHS)):
        pixels, noise = weights[f"look{level}"].tensor_split([PIXEL_PLANES], dim=1)
        by_channel = pixels.reshape(len(pixels), 3, -1)
        balanced = (by_channel - by_channel.mean(dim=2, keepdim=True)).reshape(pixels.shape)
        used[f"look{level}"] = torch.cat([balanced, noise], dim=1)
    return used


def correction(weights: Weights, noisy: Tensor, noise: Tensor, dtype: torch.dtype) -> Tensor:
    """What to add to `noisy`, (N, 3, H, W) in opponent colours. `noise` is (N, 8, H/2, W/2)."""
    return run(weights, noisy, noise, dtype)[0]


def run(weights: Weights, noisy: Tensor, noise: Tensor, dtype: torch.dtype) -> tuple[Tensor, Tensor]:
    """The output at full resolution, and the features of the coarsest level."""
    used = {name: each.to(dtype) for name, each in as_used(weights).items()}

    def convolve(features: Tensor, name: str) -> Tensor:
        return functional.conv2d(features, used[name], padding=1)

    def refine(features: Tensor, level: int, blocks: range) -> Tensor:
        for block in blocks:
            hidden = convolve(features, f"block{level}.{block}a").relu_()
            features = convolve(hidden, f"block{level}.{block}b").add_(features)
        return features

    def descend(level: int, pixels: Tensor, noise: Tensor, finer: Tensor | None) -> tuple[Tensor, Tensor]:
        planes = torch.cat([functional.pixel_unshuffle(pixels, 2).to(dtype), noise.to(dtype)], dim=1)
        framed = functional.pad(planes, (1, 1, 1, 1), "replicate")
        features = functional.conv2d(
            framed.contiguous(memory_format=torch.channels_last), used[f"look{level}"]
        )
        if finer is not None:
            features = features + functional.conv2d(finer, used[f"down{level}"], stride=2)
        features = refine(features, level, range(BLOCKS[level]))
        if level == len(WIDTHS) - 1:
            return features, features
        coarse, coarsest = descend(
            level + 1, functional.avg_pool2d(pixels, 2), noise[..., ::2, ::2], features
        )
        features = features + functional.pixel_shuffle(functional.conv2d(coarse, used[f"up{level + 1}"]), 2)
        return refine(features, level, range(BLOCKS[level], 2 * BLOCKS[level])), coarsest

    centred = noisy - noisy.mean(dim=(2, 3), keepdim=True)  # changes nothing but bfloat16's rounding
    finest, coarsest = descend(0, centred, noise, None)
    return functional.pixel_shuffle(convolve(finest, "out"), 2).float(), coarsest


def _by_pixel(count: int) -> np.ndarray:
    """The order in which NumPy keeps the channels of folded 2×2 pixels.

    PyTorch keeps the four pixels of one channel together. NumPy is faster with the channels of one
    pixel together.
    """
    return np.arange(count).reshape(-1, 4).T.ravel()


def export(weights: Weights, path: Path) -> None:
    """Save as (rows, columns, inputs, outputs) in half precision."""
    arrays = {}
    for name, each in as_used(weights).items():
        if name.startswith("block"):  # they were trained at this precision, and it compresses better
            each = each.bfloat16()
        layer = each.detach().permute(2, 3, 1, 0).half().numpy()
        if name.startswith("look"):
            layer[:, :, :PIXEL_PLANES] = layer[:, :, _by_pixel(PIXEL_PLANES)]
        elif name.startswith("down"):
            layer = layer.reshape(1, 1, -1, layer.shape[3])
        elif name.startswith(("up", "out")):
            layer = layer[..., _by_pixel(layer.shape[3])]
        arrays[name] = np.ascontiguousarray(layer)
    np.savez_compressed(path, allow_pickle=False, **arrays)


def load(path: Path) -> Weights:
    """Undo `export`."""
    weights = {}
    for name, layer in np.load(path).items():
        if name.startswith("look"):
            layer[:, :, :PIXEL_PLANES] = layer[:, :, _by_pixel(PIXEL_PLANES).argsort()]
        elif name.startswith("down"):
            layer = layer.reshape(2, 2, -1, layer.shape[3])
        elif name.startswith(("up", "out")):
            layer = layer[..., _by_pixel(layer.shape[3]).argsort()]
        weights[name] = torch.from_numpy(layer).float().permute(3, 2, 0, 1)
    return weights
