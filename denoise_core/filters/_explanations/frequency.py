"""Explanations of the filters with a transfer function."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._base.explanations import Calculation, Grid, PixelContext, Step, number
from ..._base.pixels import Array
from .._frequency import filtered

_SHOWN = 51  # the side of the part whose weights are drawn


def explain_transfer(
    transfer: Callable[..., Array], context: PixelContext, padding: str, **params: Any
) -> Calculation:
    def run(picture: Array, padding: str) -> Array:
        return filtered(picture, lambda distance: transfer(distance, **params), padding)

    point, middle = np.zeros(context.image.shape), [side // 2 for side in context.image.shape]
    point[middle[0], middle[1]] = 1
    kernel, value = run(point, "none"), float(run(context.image, padding)[context.row, context.col])
    grids = (
        Grid("Surroundings", context.window(_SHOWN, None), "patch"),
        Grid("Kernel", PixelContext(kernel, *middle).window(_SHOWN, None), "weights"),
    )
    negative = -kernel[kernel < 0].sum()
    signs = (
        f"Its negative weights, in blue, add up to −{negative:.2g}."
        if negative > 1e-3
        else "None is negative."
    )
    steps = [
        Step(
            "Multiplying the spectrum by H is a weighted sum. The kernel is the inverse transform of H.",
            grids,
        ),
        Step(f"The kernel covers the whole picture, and its weights add up to 1. {signs}"),
        Step(f"Σ weight × value = {number(value)}."),
    ]
    return Calculation(value, steps, {"kernel": kernel})
