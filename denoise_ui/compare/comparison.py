"""What is compared. Each cell is scored once, and only its numbers are kept."""

import json
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

import denoise_core as dc
from denoise_core import Array, Params, Progress, support
from denoise_core.support import Method

from ..experiment import compute
from ..experiment.scene import Scene, Source
from ..experiment.settings import single_filters
from ..server import cache

_SCORING = 3e-8  # seconds a value, for making the noise and scoring the result
_MIDDLE = 512  # the side of what is kept of a further picture that is large


@dataclass(frozen=True, eq=False)
class Subject:
    """One of the pictures that scores are averaged over."""

    name: str  # unique within a comparison
    source_name: str
    is_sample: bool
    picture: dc.Picture  # just the part that is scored
    region: tuple[slice, slice] | None = None
    is_made_grey: bool = False

    @cached_property
    def digest(self) -> str:
        return cache.digest(self.picture.pixels)


def subject_of(source: Source) -> Subject:
    if not source.is_large:
        return Subject(source.name, source.name, source.is_sample, source.picture)
    starts = [max(length - _MIDDLE, 0) // 2 for length in source.size]
    rows, cols = (
        slice(start, min(start + _MIDDLE, end)) for start, end in zip(starts, source.size, strict=True)
    )
    # Copied, since a view would keep all of the picture in memory.
    middle = deepcopy(source.picture.with_pixels(source.picture.pixels[rows, cols], (rows, cols)))
    return Subject(source.name, source.name, source.is_sample, middle, (rows, cols))


class Cell(NamedTuple):
    subject: Subject
    noise: str
    noise_params: Params
    seed: int
    label: str
    method: Method


def _by_label(texts: Sequence[str]) -> dict[str, Method]:
    """The baseline, then each of `texts`. A plugin may have taken another filter's label."""
    methods = [Method(), *map(Method.parse, dict.fromkeys(texts))]
    return dict(zip(_distinct([each.label for each in methods]), methods, strict=True))


def _distinct(names: Sequence[str]) -> list[str]:
    distinct: list[str] = []
    for name in names:
        numbered = (f"{name} ({number})" for number in range(2, len(names) + 2))
        distinct.append(
            name if name not in distinct else next(each for each in numbered if each not in distinct)
        )
    return distinct


class Comparison:
    """`others` are averaged in beside the scene's own picture, if noise is added."""

    def __init__(self, scene: Scene, others: Sequence[Subject] = ()) -> None:
        self.scene, experiment = scene, scene.experiment
        self.with_baseline = _by_label(experiment["compare.filters"])
        self.methods = {label: each for label, each in self.with_baseline.items() if each.steps}
        self.subjects = self._subjects(others if scene.adds_noise else ())
        self.seeds = list(range(scene.seed, scene.seed + experiment["compare.seeds"]))
        low, high = (experiment[f"compare.{scene.noise.name}.{end}"] for end in ("from", "to"))
        self.levels = sorted(
            {float(f"{each:.4g}") for each in np.linspace(low, high, experiment["compare.steps"])}
        )
        metric = experiment["compare.tune"]
        has_it = scene.clean is not None and (
            metric == "psnr" or all(support.has_ssim(each.picture.pixels) for each in self.subjects)
        )
        self.tune: str | None = metric if metric != "off" and has_it else None

    def _subjects(self, others: Sequence[Subject]) -> list[Subject]:
        scene, source = self.scene, self.scene.source
        own = Subject(
            source.name,
            source.name,
            source.is_sample,
            scene.as_picture(scene.given if scene.clean is None else scene.clean),
            scene.region if source.is_large else None,
            source.picture.pixels.ndim > scene.given.ndim,
        )
        subjects = [own]
        for each in others:
            if each.is_sample and source.is_sample and each.name == source.name:
                continue
            if each.picture.pixels.ndim == 3 and not scene.experiment["colour"]:
                grey = each.picture.with_pixels(dc.to_gray(each.picture.pixels))
                each = replace(each, picture=grey, is_made_grey=True)
            subjects.append(each)
        names = _distinct([each.name for each in subjects])
        return [
            each if each.name == name else replace(each, name=name)
            for each, name in zip(subjects, names, strict=True)
        ]

    @cached_property
    def over_levels(self) -> "ScoreGrid":
        """A seed and a picture at a time, so that whole curves appear early and the spread follows."""
        scene, level = self.scene, self.scene.noise.level.name
        cells = [
            Cell(subject, scene.noise.name, scene.noise_params | {level: value}, seed, *pair)
            for seed in self.seeds
            for subject in self.subjects
            for value in self.levels
            for pair in self.with_baseline.items()
        ]
        return ScoreGrid("This sweep", self, cells)

    @cached_property
    def at_the_level(self) -> "ScoreGrid":
        scene = self.scene
        cells = [
            Cell(subject, scene.noise.name, scene.noise_params, scene.seed, *pair)
            for subject in self.subjects
            for pair in self.with_baseline.items()
        ]
        return ScoreGrid("The ranking", self, cells)

    @cached_property
    def over_noises(self) -> "ScoreGrid":
        """The chosen noises against the chosen filters, each with its own settings."""
        experiment = self.scene.experiment
        methods = _by_label(
            [*experiment["compare.filters"], *(single_filters() if experiment["compare.all"] else ())]
        )
        cells = [
            Cell(subject, noise, experiment.noise_params(noise), self.scene.seed, *pair)
            for subject in self.subjects
            for noise in experiment["compare.noises"]
            for pair in methods.items()
        ]
        return ScoreGrid("The heat map", self, cells)


class ScoreGrid:
    def __init__(self, name: str, comparison: Comparison, cells: list[Cell]) -> None:
        self.name, self.cells, self._scene, self._tune = name, cells, comparison.scene, comparison.tune
        given = None if self._scene.adds_noise else cache.digest(self._scene.noisy)
        self._keys = [
            cache.digest("cell", each.subject.digest, given or each[1:4], each.method, self._tune)
            for each in cells
        ]
        self.key = cache.digest(self._keys)

    def seconds_left(self) -> float:
        return sum(
            self._seconds(cell)
            for cell, key in zip(self.cells, self._keys, strict=True)
            if not cache.has(key)
        )

    def _seconds(self, cell: Cell) -> float:
        pixels, method = cell.subject.picture.pixels, cell.method
        runs = max(support.trial_count(method.name) / 2, 1) if self._tune and method.steps else 1
        return runs * (method.expected_seconds(pixels.shape) + _SCORING * pixels.size)

    def noisy(self, cell: Cell) -> Array:
        if not self._scene.adds_noise:
            return self._scene.noisy
        return compute.add_noise(cell.subject.picture.pixels, cell.noise, cell.seed, **cell.noise_params)

    def rows(self, progress: Progress = lambda _: None) -> Iterator[dict[str, Any]]:
        """The rows that `dc.sweep` gives for these cells, with the noise's parameters too."""
        for done in range(len(self.cells)):
            yield self._row(done, progress)
            progress((done + 1) / len(self.cells))

    def _row(self, index: int, progress: Progress) -> dict[str, Any]:
        cell = self.cells[index]
        per_channel = self._scene.adds_noise and cell.noise_params.get("per_channel", False)

        def within(share: float) -> None:
            progress((index + share) / len(self.cells))

        def score() -> dict[str, Any]:
            clean = cell.subject.picture.pixels
            return dc.sweep_cell(clean, self.noisy(cell), *cell.method.pair, self._tune, within, per_channel)

        level = cell.noise_params[dc.NOISES[cell.noise].level.name]
        where = {"image": cell.subject.name, "noise": cell.noise, "level": level, "seed": cell.seed}
        scores = cache.get_or_compute(self._keys[index], score, within)
        return where | scores | {"label": cell.label, "noise_params": json.dumps(cell.noise_params)}
