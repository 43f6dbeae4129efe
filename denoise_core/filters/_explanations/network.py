"""Explanations of the neural network."""

from typing import Any

import numpy as np

from ..._base.explanations import Calculation, Grid, PixelContext, Step, number
from ..._base.pixels import Array, from_levels, level_of, planes_of, to_levels
from .._networks import unet
from .._networks.nonblind import REACH, Removal, cleaned_levels, task_for, unclipped

_SHOWN = 10  # pixels on each side whose weights are drawn


def explain_network(context: PixelContext, **params: Any) -> Calculation:
    image, level = context.image, level_of(context.image.dtype)
    task = task_for(image, **params)
    if task is None:
        return Calculation(
            image[context.row, context.col], [Step("Nothing is to be removed, so the pixel is kept.")]
        )
    top, left = (max(at - REACH, 0) // unet.ALIGN * unet.ALIGN for at in (context.row, context.col))
    near = image[top : context.row + REACH + unet.CELL, left : context.col + REACH + unet.CELL]
    row, col = context.row - top, context.col - left
    gates: unet.Gates = {}
    cleaned = np.atleast_1d(cleaned_levels(to_levels(near), task, gates)[row, col])
    weights = _weights(near, row, col, context.channel, task, gates)
    seen = near.astype(np.float64).clip(*np.multiply(task.limits, level))
    total = float((weights * seen).sum() + planes_of(near - seen)[context.channel, row, col])
    before = float(cleaned[context.channel]) * level
    value = from_levels(unclipped(cleaned, task), image.dtype)

    around = np.s_[max(row - _SHOWN, 0) : row + _SHOWN + 1, max(col - _SHOWN, 0) : col + _SHOWN + 1]
    by_pixel = planes_of(weights).sum(axis=0)
    frame = [
        (max(_SHOWN - at, 0), max(at + _SHOWN + 1 - side, 0))
        for at, side in zip((row, col), near.shape, strict=False)
    ]
    window, shown = (
        np.pad(near[around], frame + [(0, 0)] * (near.ndim - 2), "symmetric"),
        np.pad(by_pixel[around], frame),
    )
    effective = float(1 / (weights**2).sum())
    steps = [
        Step(
            "The picture switches each of the network's units on or off. What is left is a weighted sum, and "
            "one pass backwards gives its weights. Some are negative"
            + ("; each pixel's three channels are shown added up." if near.ndim == 3 else "."),
            (Grid("Surroundings", window.astype(np.float64), "patch"), Grid("Weights", shown, "weights")),
        ),
        Step(
            f"The weights add up to {weights.sum():.3f}, and Σ weight × value = {number(total)}. "
            f"The noise level, also an input, adds {number(round(before - total, 4))}: "
            f"together {number(before)}. In effect {effective:.1f} values are averaged: 1 / Σw²."
        ),
    ]
    if abs(value[context.channel] - before) > 0.005 * level:
        text = "Noise was cut off at black or white, which shifts means. Undoing that gives"
        steps.append(Step(f"{text} {number(value[context.channel])}."))
    details = {
        "weights": weights,
        "corner": (top, left),
        "from_sigma": before - total,
        "effective_pixels": effective,
    }
    return Calculation(value.squeeze(), steps, details)


def _weights(near: Array, row: int, col: int, channel: int, task: Removal, gates: unet.Gates) -> Array:
    """The weight of each value of `near` in one value of its result."""
    own = np.zeros(near.shape, np.float32)
    planes_of(own)[channel, row, col] = 1
    wanted = unet.as_input(own) * np.minimum(task.strengths, 1)
    wanted[len(near) :] = wanted[:, near.shape[1] :] = 0  # the mirrored margin is no part of the result
    found = unet.backward(task.layers, wanted, gates)
    return own.astype(np.float64) + unet.as_picture(
        unet.unpad(found, *unet.frames(near), mode="symmetric"), near
    )
