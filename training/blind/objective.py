"""The blind network's layers and its loss. `denoise_core/filters/_networks/blind.py` runs it in NumPy."""

from pathlib import Path
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from denoise_core.estimation.noise_classifier import NOISE_CLASSES
from denoise_core.filters._networks import unet
from denoise_core.filters._networks.blind_inputs import LOGIT_GAIN, PLANES, local_measurements

from .. import model
from ..planes import OPPONENT, mix, stacked
from .edits import Example

_SHIPPED = Path(unet.__file__).parent
_INPUT_SCALE = 1 / 64
_CELL = 8
_CLASS_WEIGHT = 0.25


class Batch(NamedTuple):
    noisy: Tensor  # (N, 3, H, W) in opponent colours
    clean: Tensor
    planes: Tensor  # (N, PLANES, H/2, W/2)
    exact: Tensor  # (N, 1, H, W)
    classes: Tensor  # (N, H/8, W/8)


def batch_of(examples: list[Example]) -> Batch:
    rgb = stacked([each.noisy for each in examples])
    noisy, clean = mix(OPPONENT, rgb), mix(OPPONENT, stacked([each.clean for each in examples]))
    planes = stacked([local_measurements(*pair) for pair in zip(rgb.numpy(), noisy.numpy(), strict=True)])
    covered = functional.avg_pool2d(stacked([each.covered for each in examples]), _CELL)[:, 0]
    kinds = torch.tensor([NOISE_CLASSES.index(each.kind) for each in examples])
    classes = torch.where(covered > 0.9, NOISE_CLASSES.index("clean"), kinds[:, None, None])
    return Batch(noisy, clean, planes, stacked([each.exact for each in examples]), classes)


def weights_from_network() -> model.Weights:
    """The weights of `network`, with measured detail in place of the noise levels that it was told."""
    weights = model.load(_SHIPPED / "network.npz")
    for level in range(len(model.WIDTHS)):
        pixels, told = weights[f"look{level}"].tensor_split([model.PIXEL_PLANES], dim=1)
        measured = 0.01 * torch.randn(len(told), PLANES, 3, 3)
        measured[:, 0], measured[:, 1] = 0.7 * told[:, 0], 0.7 * told[:, 4]
        measured[:, 2], measured[:, 3] = 0.5 * told[:, 1:4].sum(dim=1), 0.5 * told[:, 5:].sum(dim=1)
        weights[f"look{level}"] = torch.cat([pixels, measured], dim=1)
    weights["out"] = torch.cat([weights["out"], 0.01 * torch.randn(4, model.WIDTHS[0], 3, 3)])
    return _trainable(weights)


def shipped_weights(name: str = "blind") -> model.Weights:
    return _trainable(model.load(_SHIPPED / f"{name}.npz"))


def _trainable(weights: model.Weights) -> model.Weights:
    """Add the two layers that name the noise, which only training uses."""
    width = model.WIDTHS[-1]
    weights["classify0"] = torch.randn(width, width, 1, 1) / width**0.5
    weights["classify1"] = 0.01 * torch.randn(len(NOISE_CLASSES), width, 1, 1)
    return {
        name: each.contiguous(memory_format=torch.channels_last).requires_grad_()
        for name, each in weights.items()
    }


def errors(weights: model.Weights, batch: Batch, dtype: torch.dtype) -> tuple[Tensor, Tensor, Tensor]:
    """For each example: the mean squared error, and the cross-entropies of the gate and of the class."""
    output, coarsest = model.run(weights, batch.noisy * _INPUT_SCALE, batch.planes * _INPUT_SCALE, dtype)
    change, exact = output[:, :3] / _INPUT_SCALE, output[:, 3:] * (LOGIT_GAIN / _INPUT_SCALE)
    # The gate switches the change off where the network believes that a pixel has no noise.
    result = batch.noisy + change * torch.sigmoid(-exact)
    # Naming the noise is only an auxiliary task here: `training.noise_classifier` does it better.
    hidden = functional.conv2d(coarsest, weights["classify0"].to(dtype)).relu()
    classes = functional.conv2d(hidden, weights["classify1"].to(dtype)).float() * (LOGIT_GAIN / _INPUT_SCALE)
    return (
        (result - batch.clean).square().mean(dim=(1, 2, 3)),
        functional.binary_cross_entropy_with_logits(exact, batch.exact, reduction="none").mean(dim=(1, 2, 3)),
        functional.cross_entropy(classes, batch.classes, reduction="none").mean(dim=(1, 2)),
    )


def loss(
    weights: model.Weights, batch: Batch, dtype: torch.dtype, is_late: bool, gate_weight: float
) -> Tensor:
    """The root of the squared error learns strong noise quickly, so it comes first.

    The logarithm follows. Like PSNR, it values a gain on faint noise as much as one on strong noise.
    """
    squared, gate, classes = errors(weights, batch, dtype)
    distance = 2.5 * (squared + 4).log() if is_late else (squared + 1).sqrt()
    return (distance + gate_weight * gate + _CLASS_WEIGHT * classes).mean()
