"""`python -m training.noise_estimator FOLDER` trains the small network that measures noise.

For every 8×8 cell of a picture it says how strong the noise is, and how sure it is of that;
and whether it sees salt and pepper that was saved as JPEG.
`denoise_core/estimation/noise_estimator.py` is the same thing in NumPy.
"""

from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from . import cameras, examples
from .command import options_for
from .impulse_examples import with_impulses
from .model import Weights
from .optimiser import Muon, seeded
from .planes import LUMA, OPPONENT, mix, powers_by_scale, sometimes, spread, stacked, through_jpeg, uniform
from .scenes import GRAINLESS_SIZES, Scenes, split_folder

_RATE, _SIDE, _NEW_SHOTS_EVERY = 0.01, 96, 500
_WITH_IMPULSES = 2  # the last examples of each step
_FLOOR = 0.7  # grey levels added before taking logarithms, so that no noise at all has a value
# (inputs, outputs, side); a side of 2 halves the resolution.
_LAYERS = (
    (16, 32, 3),
    (32, 32, 3),
    (32, 64, 2),
    (64, 64, 3),
    (64, 64, 2),
    (64, 64, 3),
    (64, 64, 3),
    (64, 17, 1),
)


def readings(weights: Weights, pixels: Tensor, dtype: torch.dtype) -> tuple[Tensor, Tensor, Tensor]:
    """For each cell: eight of log(level + floor), their log errors, and log odds of JPEG impulses."""
    means = functional.avg_pool2d(pixels, 2)
    around = functional.avg_pool2d(functional.pad(means, (1, 1, 1, 1), "replicate"), 3, 1)
    detail = torch.cat([pixels[..., y::2, x::2] - around for y in (0, 1) for x in (0, 1)], dim=1)
    planes = torch.cat([torch.asinh(detail / 8), around / 256, torch.ones_like(around[:, :1])], dim=1)
    features = planes.to(dtype).contiguous(memory_format=torch.channels_last)
    for index, layer in enumerate(weights.values()):
        side = layer.shape[-1]
        if side == 3:
            summed = functional.conv2d(features, layer.to(dtype), padding=1)
        else:
            summed = functional.conv2d(features, layer.to(dtype), stride=side)
        features = summed.relu() if index + 1 < len(weights) else summed
    level, error, odds = features.float().split(8, dim=1)
    return level + 1.5, functional.softplus(error).add(0.03).log(), odds


def _white(scenes: Scenes, rng: Generator, count: int) -> tuple[Tensor, Tensor]:
    """White noise that may follow brightness, in grey or in colour, and may be compressed."""
    clean = stacked([scenes.crop(rng, _SIDE) for _ in range(count)])
    growth = ((clean + 2) / 128) ** (uniform(0, 1, count) * sometimes(0.4, count))
    noise = spread(2, 70, count) * growth * torch.randn(clean.shape)
    grey = slice(0, count // 2)
    clean[grey], noise[grey] = mix(LUMA, clean[grey]).round(), noise[grey, :1].clone()
    noisy = (clean + noise).round().clamp(0, 255)
    if rng.random() < 0.45:
        noisy = through_jpeg(noisy, int(rng.integers(55, 100)), min(int(rng.integers(4)), 2))
    return mix(OPPONENT, noisy), mix(OPPONENT, clean)


def _misfit(weights: Weights, noisy: Tensor, clean: Tensor, dtype: torch.dtype) -> Tensor:
    """The negative log-likelihood of the truth, which rewards knowing when it cannot tell."""
    powers = functional.avg_pool2d(powers_by_scale(noisy - clean, 16), 3, 1, 1, count_include_pad=False)
    truth = functional.interpolate((powers.sqrt() + _FLOOR).log(), scale_factor=2)
    level, log_error, odds = readings(weights, noisy, dtype)
    labels = torch.zeros_like(odds)
    labels[-_WITH_IMPULSES:] = 1
    # Weighing by the error itself keeps the easy cells from taking all the attention.
    of_levels = log_error.detach().exp() * (0.5 * ((level - truth) / log_error.exp()) ** 2 + log_error)
    of_levels[-_WITH_IMPULSES - 1] = 0  # uncompressed impulses are not its job: glints look the same
    return of_levels.mean() + functional.binary_cross_entropy_with_logits(odds, labels)


def train(folder: Path, out: Path, steps: int, seed: int, portable: bool) -> None:
    dtype = torch.float32 if portable else torch.bfloat16
    scenes = Scenes(split_folder(folder)[0], GRAINLESS_SIZES)
    seeded(seed)
    weights = {
        f"layer{index}": (torch.randn(outputs, inputs, side, side) * (2 / inputs / side**2) ** 0.5)
        .contiguous(memory_format=torch.channels_last)
        .requires_grad_()
        for index, (inputs, outputs, side) in enumerate(_LAYERS)
    }
    optimiser, misfits = Muon(list(weights.values()), dtype), []
    for step in range(steps):
        rng = seeded(seed, step)
        if step % _NEW_SHOTS_EVERY == 0:
            # As many sharp scenes with noise as without, or it would learn that sharp means clean.
            shots = cameras.shoot_many(scenes, rng, 1000, soft=0.4, in_grey=0.35)
            spotless = cameras.shoot_many(scenes, rng, 600, noiseless=True, soft=0.3, in_grey=0.35)
        parts = (
            examples.picked(shots, rng, 11, _SIDE),
            examples.picked(spotless, rng, 4, _SIDE),
            _white(scenes, rng, 3),
            with_impulses(scenes, rng, 1, _SIDE, compressed=False),
            with_impulses(scenes, rng, _WITH_IMPULSES, _SIDE),
        )
        noisy, clean = map(torch.cat, zip(*parts, strict=True))
        optimiser.zero_grad()
        misfit = _misfit(weights, noisy, clean, dtype)
        misfit.backward()
        optimiser.update(_RATE * min((step + 1) / 50, 1 - step / steps))
        misfits.append(misfit.item())
        if (step + 1) % _NEW_SHOTS_EVERY == 0:
            print(f"step {step + 1}: misfit {np.mean(misfits[-_NEW_SHOTS_EVERY:]):.4f}", flush=True)
    arrays = {name: each.detach().permute(2, 3, 1, 0).half().numpy() for name, each in weights.items()}
    out.mkdir(parents=True, exist_ok=True)
    np.savez_compressed(out / "noise_estimator.npz", allow_pickle=False, **arrays)


if __name__ == "__main__":
    train(**options_for("python -m training.noise_estimator", __doc__, steps=6000))
