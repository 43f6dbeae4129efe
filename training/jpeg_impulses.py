"""`python -m training.jpeg_impulses FOLDER` trains a narrower U-Net on salt and pepper after JPEG."""

from pathlib import Path

import torch
from torch import Tensor
from torch.nn import functional

from . import model
from .command import options_for
from .impulse_examples import with_impulses
from .optimiser import Muon, seeded
from .planes import rms
from .scenes import Scenes, split_folder

_RATE, _WIDTHS = 0.012, (32, 32, 64)
_INPUT_SCALE = 1 / 64


def surroundings(noisy: Tensor) -> Tensor:
    """In place of noise levels it is told what differences hide: how near black or white it is."""
    means = functional.avg_pool2d(noisy, 2) - torch.tensor([221.0, 0, 0])[:, None, None]
    return torch.cat(
        [means, torch.full_like(means[:, :1], 64), torch.zeros_like(means[:, :1]).repeat(1, 4, 1, 1)], 1
    )


def train(folder: Path, out: Path, steps: int, seed: int, portable: bool) -> None:
    dtype = torch.float32 if portable else torch.bfloat16
    correction = model.correction if portable else torch.compile(model.correction, dynamic=False)
    scenes = Scenes(split_folder(folder)[0])
    seeded(seed)
    weights = model.first_weights(_WIDTHS)
    optimiser, total = Muon(list(weights.values()), dtype), 0.0
    for step in range(steps):
        rng = seeded(seed, step)
        noisy, clean = map(
            torch.cat, zip(*(with_impulses(scenes, rng, 4, 64) for _ in range(5)), strict=True)
        )
        optimiser.zero_grad()
        change = correction(weights, noisy * _INPUT_SCALE, surroundings(noisy) * _INPUT_SCALE, dtype)
        error = rms(noisy + change / _INPUT_SCALE - clean).mean()
        error.backward()
        optimiser.update(_RATE * min((step + 1) / 50, 1 - step / steps))
        total += error.item()
        if (step + 1) % 500 == 0:
            print(f"step {step + 1}: error {total / 500:.2f} grey levels", flush=True)
            total = 0.0
    out.mkdir(parents=True, exist_ok=True)
    model.export(weights, out / "jpeg_impulses.npz")


if __name__ == "__main__":
    train(**options_for("python -m training.jpeg_impulses", __doc__, steps=4000))
