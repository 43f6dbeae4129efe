"""Cleaning a file automatically. The Clean page, Filters and `apply --auto` all use `Cleaner`."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

import denoise_core as dc
from denoise_core import Array, Diagnosis, Progress, diagnose
from denoise_core.support import Method, reviewed, white_of

from .conversion import in_grey
from .holes import mirror_into_holes
from .limits import ImageFileError
from .picture import Picture
from .reading import chosen_planes

Region = tuple[slice, slice]
# It is given a key, the picture and the work. A server keeps the result, and reserves memory for the work.
Keeper = Callable[[tuple[object, ...], Picture, Callable[[], Any]], Any]

_GRID = 16  # a part that starts on this grid is cut into the same blocks as the whole picture
_MOST_SAMPLED = 16  # planes of one series that are diagnosed to decide for all of them


def _pixels_to_clean(picture: Picture) -> Array:
    """The pixels, with the visible part mirrored into the transparent part.

    What is hidden there is often black, and would darken the rim of the visible part.
    """
    if picture.alpha is None or picture.alpha.all():
        return picture.pixels
    pixels = picture.pixels.copy()
    mirror_into_holes(pixels, picture.alpha == 0)
    return pixels


def _finished(picture: Picture, cleaned: Array, region: Region) -> Array:
    """The cleaned `region`, with the picture's own values where it is transparent. A 1-bit scan stays one."""
    cleaned = rounded_to_one_bit(cleaned) if picture.is_bilevel else cleaned
    if picture.alpha is None:
        return cleaned
    hidden = picture.alpha[region] == 0
    return np.where(hidden if cleaned.ndim == 2 else hidden[..., None], picture.pixels[region], cleaned)


def rounded_to_one_bit(pixels: Array) -> Array:
    white = pixels.dtype.type(white_of(pixels.dtype))
    return (pixels > white / 2) * white


class FileDiagnoser:
    """Diagnoses the planes of one file.

    The frames of a time series and the slices of a z-stack get one treatment, or the result would flicker.
    Each channel is a series of its own.
    """

    def __init__(self, in_grey: bool = False) -> None:
        """With `in_grey`, the planes are converted to grey first."""
        self._in_grey = in_grey
        # By plane and layer: its shape and type, and its diagnosis.
        self._own: dict[tuple[int, int], tuple[object, Diagnosis]] = {}

    def diagnose(self, plane: Picture, layer: int = 0) -> Diagnosis:
        """`layer` is an index into `plane.layers`."""
        sample = _sample_of_series(plane)
        new = sorted(index for index in {plane.plane, *sample} if (index, layer) not in self._own)
        if plane.plane in new:
            self._own[plane.plane, layer] = self._alone(plane, layer)
        with suppress(ImageFileError):  # the planes before a damaged one can still be looked at
            for each in chosen_planes(plane, (index for index in new if index != plane.plane)):
                self._own[each.plane, layer] = self._alone(each, layer)
        layout, own = self._own[plane.plane, layer]
        sampled = [self._own[index, layer] for index in sample if (index, layer) in self._own]
        series = [diagnosis for other_layout, diagnosis in sampled if other_layout == layout] or [own]
        treatments = {each.treatment for each in series}
        treatment = treatments.pop() if len(treatments) == 1 else "general"
        if own.treatment == treatment:
            return own
        if own.kind != "none" and treatment == "general":
            return replace(own, treatment=treatment)
        typical = max(series, key=lambda each: (each.kind != "none", each.confidence))
        evidence = (
            f"{typical.evidence} This was measured in another plane of the series; all are treated alike."
        )
        return replace(typical, evidence=evidence, treatment=treatment)

    def _alone(self, plane: Picture, layer: int) -> tuple[object, Diagnosis]:
        layers = (in_grey(plane) if self._in_grey else plane).layers
        plane = layers[min(layer, len(layers) - 1)]
        visible = None if plane.opacity is None else plane.opacity > 0
        layout = (plane.pixels.shape, plane.pixels.dtype, len(layers))
        return layout, diagnose(_pixels_to_clean(plane), visible=visible)


def main_layer(diagnoses: Iterable[Diagnosis]) -> int:
    """The one that pages speak about: the colours, unless only CMYK's black ink has noise."""
    return next((at for at, each in enumerate(diagnoses) if each.kind != "none"), 0)


class Cleaned(NamedTuple):
    picture: Picture  # in the file's own values
    layers: list[tuple[Diagnosis, Method]]

    @property
    def main(self) -> tuple[Diagnosis, Method]:
        return self.layers[main_layer(diagnosis for diagnosis, _ in self.layers)]


@dataclass
class Cleaner:
    """It cleans the planes of one file. The first three fields are as for `auto_denoise`."""

    strength: float = 1.0
    colour_strength: float | None = None
    treatment: str | None = None
    then: Method = field(default_factory=Method)  # further filters
    diagnoser: FileDiagnoser = field(default_factory=FileDiagnoser)
    keep: Keeper = lambda _key, _picture, work: work()

    def diagnosis(self, plane: Picture, layer: int) -> Diagnosis:
        return self.keep(("diagnosis", layer), plane, partial(self.diagnoser.diagnose, plane, layer))

    def method(self, plane: Picture, layer: int) -> Method:
        """Its parameters are measured in the whole plane, so that they serve any part of it."""
        settings = self.strength, self.colour_strength

        def choose() -> Method:
            choice = dc.choose_filter(pixels, diagnosis, *settings, treatment=self.treatment)
            return Method.of(*choice).resolved(pixels)

        pixels, diagnosis = self._input(plane, layer), self.diagnosis(plane, layer)
        return self.keep(("choice", layer, settings, self.treatment), plane, choose).then(self.then)

    def clean(
        self, plane: Picture, region: Region | None = None, progress: Progress | None = None
    ) -> Cleaned:
        """All of the plane, or only a `region` of that same result."""
        results, methods = [], [self.method(plane, at) for at in range(len(plane.layers))]
        for at, (layer, method) in enumerate(zip(plane.layers, methods, strict=True)):
            if region:
                result = self.keep(
                    ("part", at, method, region), plane, partial(self._part, plane, at, method, region)
                )
            else:
                tell = progress and partial(lambda done, share: progress((done + share) / len(methods)), at)
                result = dc.denoise_tiled(self._input(plane, at), method.name, progress=tell, **method.params)
            results.append(_finished(layer, result, region or np.s_[:, :]))
        return self._reviewed(plane, plane.with_layers(results, region), methods, region or np.s_[:, :])

    def cut(self, plane: Picture, whole: Picture, region: Region) -> Cleaned:
        """As `clean`, if the `whole` result is at hand."""
        methods = [self.method(plane, at) for at in range(len(plane.layers))]
        return self._reviewed(plane, whole.part(region), methods, region)

    def _reviewed(self, plane: Picture, result: Picture, methods: list[Method], region: Region) -> Cleaned:
        pairs = enumerate(zip(plane.layers, result.layers, strict=True))
        found = (
            reviewed(self.diagnosis(plane, at), old.pixels[region], new.pixels) for at, (old, new) in pairs
        )
        return Cleaned(result, list(zip(found, methods, strict=True)))

    def _input(self, plane: Picture, layer: int) -> Array:
        own = plane.layers[layer]
        return (
            own.pixels
            if own.alpha is None
            else self.keep(("input", layer), plane, partial(_pixels_to_clean, own))
        )

    def _part(self, plane: Picture, layer: int, method: Method, region: Region) -> Array:
        """It is computed from as much around it as the filters look at."""
        # A step that needs the whole picture is run on it once, together with the steps before it.
        split = max((at for at, step in enumerate(method.steps, 1) if step.reach is None), default=0)
        first, rest = Method(method.stages[:split]), Method(method.stages[split:])
        pixels = self._input(plane, layer)
        if split:
            pixels = self.keep(("whole", layer, first), plane, partial(first.run, pixels))
        spans = [range(length)[part] for length, part in zip(pixels.shape, region, strict=False)]
        starts = [max(span.start - (rest.reach or 0), 0) // _GRID * _GRID for span in spans]
        around = tuple(
            slice(start, span.stop + (rest.reach or 0)) for start, span in zip(starts, spans, strict=True)
        )
        inner = tuple(
            slice(span.start - start, span.stop - start) for start, span in zip(starts, spans, strict=True)
        )
        return rest.run(pixels[around])[inner].copy()


def _sample_of_series(plane: Picture) -> list[int]:
    """Evenly spaced planes of the same channel."""
    series = _by_channel(plane.planes)[_channel(plane.planes[plane.plane])]
    return series[:: -(-len(series) // _MOST_SAMPLED)]


def _channel(label: str) -> str:
    return " ".join(re.findall(r"channel \d+", label))


@lru_cache(maxsize=2)  # each plane of a long stack asks
def _by_channel(labels: tuple[str, ...]) -> dict[str, list[int]]:
    series: dict[str, list[int]] = {}
    for index, label in enumerate(labels):
        series.setdefault(_channel(label), []).append(index)
    return series
