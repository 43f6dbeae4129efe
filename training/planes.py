"""Small steps on stacks of pictures, (N, channels, H, W), in 8-bit grey levels."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from denoise_core import support

from .scenes import Array

OPPONENT = torch.tensor([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / torch.tensor([[3], [2], [6]]).sqrt()
LUMA = torch.tensor([[0.299, 0.587, 0.114]])
SCALES = 4


def mix(matrix: Tensor, planes: Tensor) -> Tensor:
    return (matrix @ planes.flatten(2)).unflatten(2, planes.shape[2:])


def stacked(crops: list[Array]) -> Tensor:
    return torch.from_numpy(np.stack([crop.transpose(2, 0, 1) for crop in crops])).float().contiguous()


def uniform(low: float, high: float, count: int) -> Tensor:
    """One draw a picture."""
    return torch.empty(count, 1, 1, 1).uniform_(low, high)


def spread(low: float, high: float, count: int) -> Tensor:
    """As `uniform`, on a logarithmic scale."""
    return uniform(np.log(low), np.log(high), count).exp()


def sometimes(chance: float, count: int) -> Tensor:
    return (uniform(0, 1, count) < chance).float()


def blur(planes: Tensor, width: Tensor | float) -> Tensor:
    """A Gaussian blur of square pictures, each with a width of its own."""
    at = torch.arange(planes.shape[-1])
    gaussian = torch.exp((-0.5 * ((at[:, None] - at) / width) ** 2).clamp(min=-30))
    gaussian = gaussian / gaussian.sum(dim=-1, keepdim=True)
    return gaussian @ planes @ gaussian.mT


def rms(planes: Tensor) -> Tensor:
    return planes.square().mean(dim=(1, 2, 3), keepdim=True).sqrt() + 1e-9


def powers_by_scale(noise: Tensor, cell: int) -> Tensor:
    """(N, 8, H/cell, W/cell): the mean square of Haar's details by scale, in brightness and in colour."""
    found = []
    for _ in range(SCALES):
        coarser = 2 * functional.avg_pool2d(noise, 2)
        details = 4 * functional.avg_pool2d(noise.square(), 2) - coarser.square()
        noise, cell = coarser, cell // 2
        found.append(functional.avg_pool2d(details / 3, cell))
    power = torch.stack(found, dim=2).clamp(min=0)
    return torch.cat([power[:, 0], power[:, 1:].mean(dim=1)], dim=1)


def through_jpeg(planes: Tensor, quality: int, subsampling: int) -> Tensor:
    """All crops in one strip, which is far quicker than one by one."""
    side = planes.shape[-1]
    strip = planes.round().clamp(0, 255).byte().permute(0, 2, 3, 1).reshape(-1, side, 3)
    compressed = support.through_jpeg(strip.numpy(), quality, subsampling)
    return torch.from_numpy(compressed).view(-1, side, side, 3).permute(0, 3, 1, 2).float()
