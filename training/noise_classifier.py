"""`python -m training.noise_classifier FOLDER PAIRS` trains the classifier. Run it again to resume.

For every 8×8 cell it learns the kind of noise and its level. It starts from the noise estimator's
weights. `denoise_core/estimation/noise_classifier.py` runs it in NumPy.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from PIL import Image, ImageFilter
from torch import Tensor
from torch.nn import functional

from denoise_core.estimation import noise_classifier
from denoise_core.estimation.noise_classifier import CELL_CLASSES, classifier_inputs

from .blind.draws import to_grey
from .blind.edits import Example, example
from .blind.examples import ExampleMix, read_pairs
from .blind.lettering import Lettering
from .command import options_for
from .model import Weights
from .optimiser import Muon, seeded
from .planes import OPPONENT, mix, stacked
from .scenes import Array, split_folder

_RATE, _FURTHER_RATE, _SIDE, _BATCH = 0.006, 0.002, 96, 24
_ROUND, _EXAMPLES = 250, 1500  # making examples is slow, so each round of steps uses its own several times
_NOISELESS = 0.4  # grey levels
_UNLABELLED = -1


class BalancedSource(ExampleMix):
    """It has more clean pictures and sharper textures, since those are most easily mistaken for noise."""

    def any_example(self, rng: Generator) -> Example:
        shares = {
            self.clean_photo: 0.21,
            self.graphics: 0.19,
            self.phone: 0.03,
            self.simulated_camera: 0.1,
            self.high_iso: 0.08,
            self.microscope: 0.05,
            self.scan: 0.02,
            self.grain: 0.18,
            self.impulses: 0.14,
        }
        return list(shares)[rng.choice(len(shares), p=list(shares.values()))](rng, _SIDE)

    def clean_photo(self, rng: Generator, side: int) -> Example:
        def make(side: int) -> Example:
            photo = self._photo(rng, side)
            return example(photo, photo, "clean")

        return self._published(self._at_any_size(make, rng, side, 0.12), rng, 0.35, 0.15)

    def graphics(self, rng: Generator, side: int) -> Example:
        def make(side: int) -> Example:
            scene = self._graphic(rng, side)
            return example(scene, scene, "clean")

        return replace(
            self._published(self._at_any_size(make, rng, side, 0.15), rng, 0.25, 0.2), kind="graphics"
        )

    def _photo(self, rng: Generator, side: int) -> Array:
        if side > 128 or rng.random() < 0.6:
            return super()._photo(rng, side)
        # Of three crops take the one with the most fine detail, then alias it or sharpen it.
        crops = [self._photos.crop(rng, 128) for _ in range(3)]
        photo = Image.fromarray(
            max(crops, key=lambda crop: np.median(np.abs(np.diff(crop[::4, :, 1] * 1.0))))
        )
        if rng.random() < 0.3:
            photo = photo.resize((side, side), Image.Resampling.NEAREST)
        photo = photo.filter(ImageFilter.UnsharpMask(rng.uniform(0.5, 2), int(rng.uniform(0, 130)), 0))
        values = np.asarray(photo, np.float32)[:side, :side]
        values = (values + (values - values.mean()) * rng.uniform(0, 0.6)).clip(0, 255)
        return to_grey(values) if rng.random() < 0.65 else values


def _prepared(made: Example) -> tuple[Tensor, Tensor, Tensor]:
    """The inputs, each cell's class, and its log(1 + noise level) in brightness and in colour."""
    noisy, clean = stacked([made.noisy]), stacked([made.clean])
    power = functional.avg_pool2d(mix(OPPONENT, noisy - clean).square(), 8)
    power = torch.cat([power[:, :1], power[:, 1:].sum(dim=1, keepdim=True)], dim=1) / 3
    covered = functional.avg_pool2d(stacked([made.covered]), 8) > 0.9
    steps = functional.pad(noisy.diff().abs().amax(dim=1, keepdim=True), (0, 1))
    is_flat = functional.avg_pool2d((steps == 0).float(), 8) > 0.8
    around = functional.avg_pool2d(power, 5, 1, 2, count_include_pad=False)
    is_graphics = covered | (is_flat & (around.sum(dim=1, keepdim=True) < _NOISELESS**2))
    classes = torch.where(is_graphics, CELL_CLASSES.index("graphics"), CELL_CLASSES.index(made.kind))
    if made.kind not in ("clean", "graphics"):  # far from any impulse, nothing shows that there is noise
        classes[(around.sum(dim=1, keepdim=True) == 0) & ~is_graphics] = _UNLABELLED
    weights = functional.avg_pool2d((~covered).float(), 5, 1, 2, count_include_pad=False)
    levels = (around / weights.clamp(min=0.1) * ~covered).sqrt().log1p()
    inputs = stacked([classifier_inputs(made.noisy.astype(np.float32))]).half()
    return inputs, classes[:, 0], levels


def _shipped_layers(name: str) -> list[Tensor]:
    saved = np.load(Path(noise_classifier.__file__).with_name(name))
    return [torch.from_numpy(each).float().permute(3, 2, 0, 1) for each in saved.values()]


def _layers_from_estimator() -> list[Tensor]:
    first, *middle, _ = _shipped_layers("noise_estimator.npz")
    return [
        torch.cat([first, 0.05 * torch.randn(32, 8, 3, 3)], dim=1),
        *middle,
        torch.randn(64, 64, 3, 3) * (2 / 64 / 9) ** 0.5,
        0.02 * torch.randn(len(CELL_CLASSES) + 2, 64, 1, 1),
    ]


def _first_weights(further: bool) -> Weights:
    layers = _shipped_layers("noise_classifier.npz") if further else _layers_from_estimator()
    return {
        f"layer{index}": each.contiguous(memory_format=torch.channels_last).requires_grad_()
        for index, each in enumerate(layers)
    }


def _loss(weights: Weights, inputs: Tensor, classes: Tensor, levels: Tensor, dtype: torch.dtype) -> Tensor:
    features = inputs.to(dtype).contiguous(memory_format=torch.channels_last)
    for index, layer in enumerate(weights.values(), 1):
        side = layer.shape[-1]
        features = functional.conv2d(
            features, layer.to(dtype), stride=2 if side == 2 else 1, padding=side // 3
        )
        features = features.relu() if index < len(weights) else features.float()
    of_levels = functional.smooth_l1_loss(features[:, -2:], levels, beta=0.2)
    return functional.cross_entropy(features[:, :-2], classes, ignore_index=_UNLABELLED) + of_levels


def train(
    folder: Path, pairs: Path, fonts: Path, out: Path, steps: int, seed: int, portable: bool, further: bool
) -> None:
    dtype = torch.float32 if portable else torch.bfloat16
    source = BalancedSource(split_folder(folder)[0], read_pairs(pairs), Lettering(fonts, seeded(seed)))
    weights, done, checkpoint = _first_weights(further), 0, out / "noise_classifier.pt"
    optimiser = Muon(list(weights.values()), dtype)
    if checkpoint.exists():
        done, saved, state = torch.load(checkpoint)
        optimiser.load_state_dict(state)
        for name, each in weights.items():
            each.data.copy_(saved[name])
    out.mkdir(parents=True, exist_ok=True)
    for first in range(done, steps, _ROUND):
        rng, losses = seeded(seed, first, 3), []
        made = [_prepared(source.any_example(rng)) for _ in range(_EXAMPLES)]
        pool = [torch.cat(each) for each in zip(*made, strict=True)]
        for step in range(first, min(first + _ROUND, steps)):
            chosen = torch.randint(_EXAMPLES, (_BATCH,))
            optimiser.zero_grad()
            loss = _loss(weights, pool[0][chosen], pool[1][chosen], pool[2][chosen], dtype)
            loss.backward()
            optimiser.update((_FURTHER_RATE if further else _RATE) * min((step + 1) / 50, 1 - step / steps))
            losses.append(loss.item())
        arrays = {name: each.detach().permute(2, 3, 1, 0).half().numpy() for name, each in weights.items()}
        np.savez_compressed(out / "noise_classifier.npz", allow_pickle=False, **arrays)
        torch.save((first + _ROUND, weights, optimiser.state_dict()), out / "unfinished_classifier.pt")
        (out / "unfinished_classifier.pt").replace(checkpoint)
        print(f"step {first + _ROUND}: loss {np.mean(losses):.4f}", flush=True)


if __name__ == "__main__":
    train(**options_for("python -m training.noise_classifier", __doc__, steps=16_000, further_steps=5_000))
