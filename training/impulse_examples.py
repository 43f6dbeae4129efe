"""Examples with impulses."""

import torch
from numpy.random import Generator
from torch import Tensor

from .planes import LUMA, OPPONENT, mix, sometimes, spread, stacked, through_jpeg, uniform
from .scenes import Scenes


def with_impulses(
    scenes: Scenes, rng: Generator, count: int, side: int, compressed: bool = True
) -> tuple[Tensor, Tensor]:
    """Noisy and clean crops in opponent colours.

    Compressed ones hold salt and pepper. The others may hold impulses of any value, and more.
    """
    clean = stacked(
        [(scenes.soft_crop if rng.random() < 0.2 else scenes.crop)(rng, side + 16) for _ in range(count)]
    )
    grey = rng.random() < 0.4
    clean = mix(LUMA, clean).round() if grey else clean
    density = torch.lerp(
        spread(0.005, 0.4, count), uniform(0, 0.35 if compressed else 0.95, count), sometimes(0.5, count)
    )
    shape = (count, 3 if not grey and rng.random() < 0.3 else 1, *clean.shape[2:])
    salt = torch.lerp(torch.tensor(0.5), uniform(-0.7, 1.7, count), sometimes(0.3, count))
    values = 255.0 * (torch.rand(shape) < salt)
    if not compressed and rng.random() < 0.4:
        values = torch.rand(clean.shape) * 255
    grain = spread(2, 12 if compressed else 35, count) * sometimes(0.12 if compressed else 0.4, count)
    noisy = torch.where(torch.rand(shape) < density, values, clean + grain * torch.randn(clean.shape))
    noisy, clean = (each.round().clamp(0, 255).expand(-1, 3, -1, -1) for each in (noisy, clean))
    if compressed:
        quality = int(rng.integers(72, 98) if rng.random() < 0.85 else rng.integers(45, 101))
        noisy = through_jpeg(noisy, quality, int(rng.choice([0, 1, 2, 2, 2, 2])))
    # Mostly on JPEG's grid of blocks, but pictures get cropped too.
    top, left = rng.integers(16, size=2) * (rng.random() < 0.3)
    noisy, clean = (mix(OPPONENT, each[..., top : top + side, left : left + side]) for each in (noisy, clean))
    return noisy, clean
