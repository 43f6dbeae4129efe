"""Explanations of conservative smoothing."""

import numpy as np

from ..._base.explanations import Calculation, Grid, PixelContext, Step, number
from ..._base.pixels import Array, white_of
from ..._base.windows import Size


def _window_and_neighbours(context: PixelContext, size: Size) -> tuple[Array, Array]:
    window = context.window(size, None)
    usable = ~np.isnan(window)
    usable[len(window) // 2, window.shape[1] // 2] = False
    return window, usable


def _clamp(context: PixelContext, window: Array, usable: Array) -> Calculation:
    if not usable.any():
        return Calculation(context.value, [Step("The pixel has no neighbours, so it is kept.")])
    low, high = window[usable].min(), window[usable].max()
    value = min(max(context.value, low), high)
    fate = (
        "lies within that range and is kept"
        if value == context.value
        else f"lies outside it and is clamped to {number(value)}"
    )
    unused = ~usable
    unused[len(window) // 2, window.shape[1] // 2] = False
    # Only the neighbours that decide are outlined: those at the limit that the result has reached.
    is_deciding = usable & (window == value) & (value in (low, high))
    grid = Grid("Window", window, picked=is_deciding, dropped=unused)
    text = f"The neighbours range from {number(low)} to {number(high)}. "
    text += f"The pixel, {number(context.value)}, {fate}."
    return Calculation(value, [Step(text, (grid,))], {"low": low, "high": high})


def explain_conservative(context: PixelContext, size: Size, border: str) -> Calculation:
    return _clamp(context, *_window_and_neighbours(context, size))


def explain_adaptive_conservative(context: PixelContext, max_window: int, border: str) -> Calculation:
    steps = []
    for size in range(3, max_window + 1, 2):
        window, usable = _window_and_neighbours(context, size)
        usable &= (window > 0) & (window < white_of(context.image.dtype))
        enough = usable.sum() >= 2
        text = (
            f"{size}×{size} holds {usable.sum()} neighbour(s) neither black nor "
            f"white: {'enough' if enough else 'too few'}."
        )
        steps.append(Step(text, () if enough or size > 11 else (Grid("Window", window, picked=usable),)))
        if enough:
            value, last, details = _clamp(context, window, usable)
            return Calculation(value, steps + last, details)
    return Calculation(context.value, [*steps, Step("The window may grow no more, so the pixel is kept.")])
