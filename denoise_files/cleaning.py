"""What automatic cleaning needs to know about a file: its transparency, and which planes belong together."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from denoise_core import Array, Diagnosis, diagnose
from denoise_core.support import white_of

from .conversion import in_grey
from .holes import mirror_into_holes
from .limits import ImageFileError
from .picture import Picture
from .reading import chosen_planes

_MOST_SAMPLED = 16  # planes of one series that are diagnosed to decide for all of them


def pixels_to_clean(picture: Picture) -> Array:
    """The pixels, with the visible part mirrored into the transparent part.

    What is hidden there is often black, and would darken the rim of the visible part.
    """
    if picture.alpha is None or picture.alpha.all():
        return picture.pixels
    pixels = picture.pixels.copy()
    mirror_into_holes(pixels, picture.alpha == 0)
    return pixels


def finished(picture: Picture, cleaned: Array, region: tuple[slice, slice] = np.s_[:, :]) -> Array:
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
        return layout, diagnose(pixels_to_clean(plane), visible=visible)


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
