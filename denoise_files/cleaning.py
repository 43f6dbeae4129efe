"""What automatic cleaning needs to know about a file: its transparency, and which planes belong together."""

import re
from dataclasses import replace

import numpy as np

from denoise_core import Array, Diagnosis, diagnose, to_gray

from .holes import mirror_into_holes
from .picture import Picture
from .reading import choose_plane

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


def with_hidden_restored(
    picture: Picture, cleaned: Array, region: tuple[slice, slice] = np.s_[:, :]
) -> Array:
    """The cleaned `region` of the picture, with its own values wherever it is transparent."""
    if picture.alpha is None:
        return cleaned
    hidden = picture.alpha[region] == 0
    return np.where(hidden if cleaned.ndim == 2 else hidden[..., None], picture.pixels[region], cleaned)


class FileDiagnoser:
    """Diagnoses the planes of one file.

    The frames of a time series and the slices of a z-stack get one treatment, or the result would flicker.
    Each channel is a series of its own.
    """

    def __init__(self, in_grey: bool = False) -> None:
        """With `in_grey`, the planes are converted to grey first."""
        self._in_grey = in_grey
        self._own: dict[int, tuple[object, Diagnosis]] = {}  # by plane: its shape and type, and its diagnosis

    def diagnose(self, plane: Picture) -> Diagnosis:
        layout, own = self._alone(plane, plane.plane)
        sampled = [self._alone(plane, index) for index in _sample_of_series(plane)]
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

    def _alone(self, picture: Picture, index: int) -> tuple[object, Diagnosis]:
        if index not in self._own:
            plane = choose_plane(picture, index)
            plane = plane.with_pixels(to_gray(plane.pixels)) if self._in_grey else plane
            visible = None if plane.opacity is None else plane.opacity > 0
            layout = (plane.pixels.shape, plane.pixels.dtype)
            self._own[index] = layout, diagnose(pixels_to_clean(plane), visible=visible)
        return self._own[index]


def _sample_of_series(plane: Picture) -> list[int]:
    """Evenly spaced planes of the same channel."""
    channels = [re.findall(r"channel \d+", label) for label in plane.planes]
    series = [index for index, channel in enumerate(channels) if channel == channels[plane.plane]]
    return series[:: -(-len(series) // _MOST_SAMPLED)]
