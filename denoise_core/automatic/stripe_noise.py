"""Recognising an offset in each column or row."""

import numpy as np

from .._base.parameters import tidy
from .._base.pixels import Array, convert, middle_of, planes_of, unclipped
from ..estimation.stripes import best_width, column_offsets, line_steps
from ..methods import Method
from .patterns import Pattern
from .verdict import Diagnosis

_SIDE, _SMALLEST_SIDE = 512, 48
_FAINTEST, _STRONGEST = 1.2, 40  # grey levels, of the typical step; the bars of a bar code differ more
_JAGGED = -0.3  # the correlation of neighbouring steps; independent offsets give −0.5
_TRANSPARENT = 0.6  # lower than for waves, since the slowest offsets stay in the rest
_LENGTH = 32
_BROAD = 0.05  # the median power of the steps over their mean power; it is nearly 0 for regular lines


def stripe_noise(image: Array) -> Diagnosis | None:
    if min(image.shape[:2]) < _SMALLEST_SIDE:
        return None
    grey = planes_of(convert(middle_of(image, _SIDE), np.float32)).mean(axis=0)
    planes = {"columns": grey, "rows": grey.T}
    steps = {name: _steps(plane) for name, plane in planes.items()}
    found = {}
    for name, other in (("columns", "rows"), ("rows", "columns")):
        if _are_offsets(planes[name], steps[name], steps[other]):
            plane = planes[name]
            pattern = Pattern(plane, column_offsets(plane, unclipped(plane), best_width(steps[name]), 0))
            if pattern.transparency > _TRANSPARENT:
                found[name] = pattern
    if not found:
        return None
    name, pattern = max(found.items(), key=lambda each: each[1].rms)
    lines, fades = name if len(found) == 1 else "both", _fade(pattern.plane)
    each_line = " and each ".join(each.removesuffix("s") for each in found)
    evidence = f"Each {each_line} has an offset of its own, typically {pattern.rms:.2g} grey levels."
    evidence += " It changes along the line." * fades
    params = {"lines": lines, "length": _LENGTH * fades, "clipped": pattern.clipped}
    level = tidy(pattern.rms)
    return Diagnosis(
        "stripes",
        level,
        evidence,
        {"lines": name},
        rms=level,
        pattern=(Method.built_in("destripe", **params).pair,),
    )


def _steps(plane: Array) -> Array:
    return 255 * line_steps(plane, unclipped(plane))


def _typical(steps: Array) -> float:
    return float(np.median(np.abs(steps)))


def _correlation(first: Array, second: Array) -> float:
    """Large steps are limited, so that a few edges do not decide."""
    first, second = (each.clip(-4 * _typical(each), 4 * _typical(each)) for each in (first, second))
    return float(first @ second / (np.linalg.norm(first) * np.linalg.norm(second) + 1e-9))


def _are_offsets(plane: Array, steps: Array, crosswise: Array) -> bool:
    """Nearly every column must have a random step, all the way down. A scene's lines are few, or regular."""
    if not max(_FAINTEST, 0.4 * steps.std()) < _typical(steps) < _STRONGEST:
        return False
    if unclipped(plane).mean() < 0.5:
        return False
    powers = np.abs(np.fft.rfft(steps * np.hanning(len(steps)))) ** 2
    if np.median(powers) < _BROAD * powers.mean():
        return False
    if _correlation(steps[1:], steps[:-1]) < _JAGGED and _typical(steps) > 2 * _typical(crosswise):
        return True
    # Offsets in both directions, or in an enlarged picture, must be the same in every part.
    first, *others = map(_steps, np.array_split(plane, 3))
    return min(_correlation(first, each) for each in others) > 0.8


def _fade(plane: Array) -> bool:
    """Whether short bands still have stripes, once each column's one offset is allowed for."""

    def left_over(plane: Array) -> Array:
        bands = np.array([_steps(each) for each in np.array_split(plane, max(len(plane) // _LENGTH, 1))])
        return (bands - _steps(plane)).ravel()

    own = left_over(plane)
    is_strong = _typical(own) > max(_FAINTEST, 1.5 * _typical(left_over(plane.T)))
    return is_strong and _correlation(own[1:], own[:-1]) < _JAGGED
