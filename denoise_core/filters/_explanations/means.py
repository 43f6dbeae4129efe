"""Explanations of the arithmetic, geometric, harmonic and contraharmonic means."""

import numpy as np

from ..._base.explanations import Calculation, Grid, PixelContext, Step, number
from ..._base.pixels import Array, without_tiny
from ..._base.windows import Size
from .shared import weighted_sum


def explain_arithmetic_mean(context: PixelContext, size: Size, border: str) -> Calculation:
    window = context.window(size, border)
    text = (
        f"Each of the {window.size} values weighs 1/{window.size}, so the mean "
        f"is {number(window.sum())} / {window.size}."
    )
    return weighted_sum(window, np.full(window.shape, 1 / window.size), text)


def _blackened(window: Array, why: str) -> Calculation:
    return Calculation(
        0.0,
        [
            Step(
                f"The window holds black, {why}: the result is the limit, 0.",
                (Grid("Window", window, picked=window == 0),),
            )
        ],
    )


def explain_geometric_mean(context: PixelContext, size: Size, border: str) -> Calculation:
    window = without_tiny(context.window(size, border))
    if not window.all():
        return _blackened(window, "so its product is 0")
    logs = np.log(window)
    value = np.exp(logs.mean())
    text = (
        "The root of the product, through logarithms: "
        f"exp({number(logs.sum())} / {window.size}) = {number(value)}."
    )
    return Calculation(value, [Step(text, (Grid("Window", window), Grid("Logarithms", logs, "weights")))])


def explain_harmonic_mean(context: PixelContext, size: Size, border: str) -> Calculation:
    window = without_tiny(context.window(size, border))
    if not window.all():
        return _blackened(window, "whose reciprocal is infinite")
    total = (1 / window).sum()
    text = (
        f"The count over the sum of reciprocals: {window.size} / "
        f"{number(total)} = {number(window.size / total)}."
    )
    return Calculation(
        window.size / total,
        [Step(text, (Grid("Window", window), Grid("Reciprocals", 1 / window, "weights")))],
    )


def explain_contraharmonic_mean(context: PixelContext, size: Size, q: float, border: str) -> Calculation:
    window = without_tiny(context.window(size, border))
    if q < 0 and not window.all():
        return _blackened(window, "whose negative power is infinite")
    if not window.any():
        return _blackened(window, "and nothing else")
    powers = window**q
    text = (
        f"Each value's weight is that value to the power {number(q)}, so the result is Σg^(q+1) / Σg^q = "
        f"{number((powers * window).sum())} / {number(powers.sum())}."
    )
    return weighted_sum(window, powers / powers.sum(), text)
