"""Explanations of the filters that sort their window."""

import numpy as np

from ..._base.explanations import Calculation, PixelContext, Step, number
from ..._base.pixels import Array
from ..._base.windows import Size, cells
from .shared import sorted_grids


def _pick(window: Array, rank: int, name: str) -> Calculation:
    value = np.sort(window, axis=None)[rank]
    text = f"The {name} of the {window.size} sorted values is {number(value)}."
    return Calculation(value, [Step(text, sorted_grids(window, [rank]))], {"window": window})


def explain_median(context: PixelContext, size: Size, border: str) -> Calculation:
    return _pick(context.window(size, border), cells(size) // 2, "middle one")


def explain_maximum(context: PixelContext, size: Size, border: str) -> Calculation:
    return _pick(context.window(size, border), -1, "last")


def explain_minimum(context: PixelContext, size: Size, border: str) -> Calculation:
    return _pick(context.window(size, border), 0, "first")


def explain_midpoint(context: PixelContext, size: Size, border: str) -> Calculation:
    window = context.window(size, border)
    value = (window.min() + window.max()) / 2
    text = (
        f"Halfway between the extremes: ({number(window.min())} + "
        f"{number(window.max())}) / 2 = {number(value)}."
    )
    return Calculation(value, [Step(text, sorted_grids(window, [0, -1]))])


def explain_alpha_trimmed_mean(context: PixelContext, size: Size, d: int, border: str) -> Calculation:
    window = context.window(size, border)
    middle = slice(d // 2, window.size - d // 2)
    kept = np.sort(window, axis=None)[middle]
    text = (
        f"Drop the {d // 2} lowest and the {d // 2} highest. The rest average "
        f"{number(kept.sum())} / {len(kept)} = {number(kept.mean())}."
    )
    return Calculation(kept.mean(), [Step(text, sorted_grids(window, middle, dropped=True))])


def explain_threshold_median(context: PixelContext, size: Size, threshold: float, border: str) -> Calculation:
    middle, steps, _ = explain_median(context, size, border)
    distance = abs(context.gap(context.value, middle))
    far = distance > threshold
    verdict = "more than" if far else "within"
    text = (
        f"The pixel, {number(context.value)}, is {number(distance)} away: {verdict} the threshold of "
        f"{number(threshold)}, so it is {'replaced' if far else 'kept'}."
    )
    return Calculation(middle if far else context.value, [*steps, Step(text)])
