"""The training loop. It saves checkpoints, and resumes from the last one."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import torch
from torch.utils.data import DataLoader, Dataset

from .. import model
from ..optimiser import Muon, seeded
from ..scenes import LARGEST_CROP, split_folder
from . import objective
from .examples import ExampleMix, read_pairs
from .lettering import Lettering

_STEADY = 0.3  # the share of the steps before the rate starts to fall to zero
_SAVE_EVERY = 500


class Schedule(NamedTuple):
    rate: float = 0.0035
    early_steps: int = 4000  # after these, the loss and the mix of examples favour faint noise more
    wide_from: float = 0.85  # crops are larger at the end, since most of a small crop is near its border


FURTHER = Schedule(rate=0.0007, early_steps=0)  # a low rate keeps what the network has learnt


class Batches(Dataset):
    """Every step has its own seed, so a resumed run sees the same examples."""

    def __init__(self, source: ExampleMix, schedule: Schedule, steps: int, seed: int) -> None:
        self._source, self._schedule, self._steps, self._seed = source, schedule, steps, seed

    def __getitem__(self, step: int) -> objective.Batch:
        rng = seeded(self._seed, step)
        count, side = (12, LARGEST_CROP) if step > self._schedule.wide_from * self._steps else (14, 88)
        is_late = step > self._schedule.early_steps
        return objective.batch_of([self._source.draw(rng, side, is_late) for _ in range(count)])


@torch.no_grad()
def report(weights: model.Weights, checks: dict[str, objective.Batch], dtype: torch.dtype) -> str:
    """Mean PSNR on each part of the mix, drawn from pictures that are not trained on."""
    scores = {
        name: (10 * torch.log10(255**2 / (objective.errors(weights, batch, dtype)[0] + 0.1))).mean()
        for name, batch in checks.items()
    }
    return ", ".join(f"{name} {score:.2f}" for name, score in scores.items())


def train(
    name: str,
    source_type: type[ExampleMix],
    first_weights: Callable[[], model.Weights],
    gate_weight: float,
    folder: Path,
    pairs: Path,
    fonts: Path,
    out: Path,
    steps: int,
    seed: int,
    portable: bool,
    further: bool,
) -> None:
    """Write `name`.npz into `out`, from the examples of `source_type`."""
    dtype = torch.float32 if portable else torch.bfloat16
    loss = objective.loss if portable else torch.compile(objective.loss, dynamic=False)
    photos, photos_aside = split_folder(folder)
    real, lettering = read_pairs(pairs), Lettering(fonts, seeded(seed))
    source = source_type(photos, [pair for index, pair in enumerate(real) if index % 24 != 1], lettering)
    rng = seeded(seed, 0)
    checks = {
        make.__name__: objective.batch_of([make(rng, 96) for _ in range(24)])
        for make in source_type(photos_aside, real[1::24], lettering).mix
    }
    schedule, weights = (
        (FURTHER, objective.shipped_weights(name)) if further else (Schedule(), first_weights())
    )
    optimiser = Muon(list(weights.values()), dtype)
    average = {layer: each.detach().clone() for layer, each in weights.items()}
    done, checkpoint = 0, out / f"{name}.pt"
    if checkpoint.exists():
        done, saved, average, state = torch.load(checkpoint)
        optimiser.load_state_dict(state)
        for layer, each in weights.items():
            each.data.copy_(saved[layer])
    out.mkdir(parents=True, exist_ok=True)
    remaining, start = range(done + 1, steps + 1), time.monotonic()
    batches = DataLoader(
        Batches(source, schedule, steps, seed), None, sampler=remaining, num_workers=1, prefetch_factor=16
    )
    for step, batch in zip(remaining, batches, strict=True):
        optimiser.zero_grad()
        loss(weights, batch, dtype, step > schedule.early_steps, gate_weight).backward()
        optimiser.update(schedule.rate * min(step / 100, 1, (1 - step / steps) / (1 - _STEADY)))
        if step % 5 == 0:
            for layer, each in average.items():
                each.lerp_(weights[layer].detach(), max(0.02, min(25 / step, 1)))
        if step % _SAVE_EVERY == 0 or step == steps:
            model.export(
                {layer: each for layer, each in average.items() if "classify" not in layer},
                out / f"{name}.npz",
            )
            torch.save((step, weights, average, optimiser.state_dict()), out / "unfinished.pt")
            (out / "unfinished.pt").replace(checkpoint)
            print(
                f"step {step}, {time.monotonic() - start:.0f} s: {report(average, checks, dtype)}", flush=True
            )
