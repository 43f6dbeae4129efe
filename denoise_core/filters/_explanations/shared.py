"""Steps that the explanations of several filters share."""

import numpy as np

from ..._base.explanations import Calculation, Grid, PixelContext, Step, number
from ..._base.pixels import Array, planes_of


def sorted_grids(window: Array, picked: list[int] | slice, dropped: bool = False) -> tuple[Grid, Grid]:
    """The window, and its values in rising order, row by row."""
    chosen = np.zeros(window.shape, bool)
    chosen.ravel()[picked] = True
    ordered = np.sort(window, axis=None).reshape(window.shape)
    return Grid("Window", window), Grid(
        "Sorted",
        ordered,
        picked=chosen,
        dropped=~chosen if dropped else None,
        centred=False,
        is_sequence=True,
    )


def weighted_sum(window: Array, weights: Array, text: str) -> Calculation:
    products = window * weights
    total = products.sum()
    grids = (
        Grid("Window", window),
        Grid("× weights", weights, "weights"),
        Grid("= products", products, "weights"),
    )
    return Calculation(
        total,
        [Step(text, grids), Step(f"The products add up to {number(total)}.")],
        {"window": window, "weights": weights},
    )


def squared_differences(a: Array, b: Array, colour: bool) -> Array:
    return ((a - b) ** 2).mean(axis=-1) if colour else (a - b) ** 2


def weighted_mean(context: PixelContext, window: Array, weights: Array) -> tuple[Array, Step, float]:
    """The weighted mean, its sum written out, and how many equal weights would average as well."""
    sums = (planes_of(window) * weights).sum(axis=(1, 2))
    effective = float(weights.sum() ** 2 / (weights**2).sum())
    total = sums[context.channel]
    text = (
        f"Σ weight × value / Σ weight = {number(total)} / "
        f"{number(weights.sum())} = {number(total / weights.sum())}. "
        f"In effect {effective:.1f} of the {weights.size} pixels are averaged: (Σw)² / Σw²."
    )
    return (sums / weights.sum()).squeeze(), Step(text), effective
