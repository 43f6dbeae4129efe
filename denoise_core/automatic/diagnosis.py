"""Naming the noise in a picture that has no clean copy, and finding a treatment that passes a trial.

1. False colour is reduced to its intensity.
2. `evidence` measures once: a small network says where there is noise, and counts and fits name it.
3. The table in `treatments` says what is worth trying, and `trials` runs each on a small part.
4. `method_noise` checks that what was removed looks like that noise. If nothing passes, nothing is done.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._base.parameters import Params
from .._base.pixels import Array, check_black, check_picture, excerpt, middle_of
from .._fast.pool import in_parallel
from ..estimation.colour_maps import intensities, reduction_of
from ..estimation.value_range import black_and_white
from .evidence import evidence_in
from .method_noise import MethodNoise
from .pattern_search import PATTERN_SIDE, pattern_in, without
from .treatments import treatment_of
from .trials import decided
from .verdict import DOUBTFUL, Diagnosis

_SMALLEST_SIDE = 16
_UNSURE = " This diagnosis is uncertain."


def diagnose(image: Array, *, visible: Array | None = None) -> Diagnosis:
    """Name the noise in a picture and measure its level. A large picture is judged by an excerpt.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.
    visible : (H, W) array of bool, optional
        False where the picture is transparent or has no data. Those parts are ignored.

    Returns
    -------
    Diagnosis

    Examples
    --------
    >>> found = dc.diagnose(dc.noises.salt_pepper(dc.sample("camera"), density=0.2))
    >>> found.kind, round(found.level, 1)
    ('salt_pepper', 0.2)
    """
    whole = check_black(check_picture(image))
    if visible is not None and np.shape(visible) != whole.shape[:2]:
        raise ValueError(f"visible has shape {np.shape(visible)}; the picture needs {whole.shape[:2]}.")
    if min(whole.shape[:2]) < _SMALLEST_SIDE:
        evidence = f"With a side under {_SMALLEST_SIDE} pixels, noise cannot be told from detail."
        return Diagnosis("none", 0.0, evidence, treatment="none", confidence=0.0)
    reduction, mask = reduction_of(whole), None if visible is None else np.asarray(visible, bool)
    is_false_colour = bool(reduction) and reduction.get("sources") != (0, 0, 0)
    whole = reduced(whole, reduction)
    if reduction and mask is not None:
        mask = np.resize(_part(mask), whole.shape)  # repeated for each intensity

    def random_noise(pixels: Array, cut: Callable[[Array], Array]) -> Diagnosis:
        return decided(evidence_in(cut(pixels), None if mask is None else cut(mask), is_false_colour))

    tasks: list[Callable[[], Any]] = [partial(random_noise, whole, excerpt), partial(pattern_in, whole)]
    found, pattern = in_parallel(lambda task: task(), tasks)
    if pattern:
        found = _over(pattern, random_noise(without(pattern, whole), partial(middle_of, side=PATTERN_SIDE)))
    evidence = _about(reduction) * is_false_colour + found.evidence + _UNSURE * (not found.is_sure)
    return replace(found, evidence=evidence, reduction=reduction)


def _over(pattern: Diagnosis, rest: Diagnosis) -> Diagnosis:
    found = replace(pattern, rest=rest, treatment=treatment_of(pattern))
    if rest.kind == "none":  # strokes that failed their trial as noise can pass for stripes too
        return replace(found, confidence=DOUBTFUL) if rest.confidence == DOUBTFUL else found
    evidence = f"{pattern.evidence} There is other noise too. {rest.evidence}"
    return replace(found, evidence=evidence, confidence=rest.confidence)


def _part(image: Array) -> Array:
    return middle_of(image, 2 * PATTERN_SIDE)


def reduced(image: Array, reduction: Params) -> Array:
    """The picture in which the noise is measured. Two intensities lie one above the other."""
    return np.vstack(intensities(_part(image), **reduction)) if reduction else image


def _about(reduction: Params) -> str:
    if "colours" in reduction:
        return "The colours stand for one intensity, so it is cleaned as that. "
    return "A channel is empty or a copy, so the rest is cleaned as grey. "


def reviewed(diagnosis: Diagnosis, before: Array, after: Array) -> Diagnosis:
    """The diagnosis, with what only a larger part of the result can show."""
    if diagnosis.family != "grain" or diagnosis.is_uneven:
        return diagnosis
    parts = [excerpt(each) for each in (before, after)]
    if not MethodNoise(parts[0], parts[1], black_and_white(parts[0])).is_uneven:
        return diagnosis
    evidence = (
        f"{diagnosis.evidence.removesuffix(_UNSURE)} The result is uneven: some areas are smoothed, and "
        f"others like them keep their noise. That can look like structure which is not there.{_UNSURE}"
    )
    return replace(
        diagnosis, evidence=evidence, is_uneven=True, confidence=min(diagnosis.confidence, DOUBTFUL)
    )
