"""Explanations of the adaptive medians and the local Wiener filter."""

import numpy as np

from ..._base.explanations import Calculation, Grid, PixelContext, Step, number
from ..._base.pixels import level_of
from ..._base.windows import Size
from ..._fast import centre_weighted
from ..._fast.centre_weighted import MARGINS
from .shared import sorted_grids


def explain_acwm(context: PixelContext, s: float, passes: int, border: str) -> Calculation:
    steps = []
    if passes > 1:
        context = context._replace(
            image=centre_weighted.replace_outliers(context.image, s, passes - 1, border)
        )
        steps.append(Step(f"This is the last of {passes} passes: the window is what the others left."))
    window = context.window(3, border)
    middle = float(np.median(window))
    deviation = float(np.median([abs(context.gap(value, middle)) for value in window.ravel()]))
    steps.append(
        Step(
            f"The median is {number(middle)}, and the median distance from it (MAD) {number(deviation)}.",
            sorted_grids(window, [4]),
        )
    )
    impulse = False
    for k, margin in enumerate(MARGINS):
        weighted = float(np.median(np.append(window, [context.value] * (2 * k))))
        limit = s * deviation + margin * level_of(context.image.dtype)
        distance = abs(weighted - context.value)
        impulse |= distance > limit
        steps.append(
            Step(
                f"With the centre counted {2 * k + 1}×, the median is "
                f"{number(weighted)}: {number(distance)} from the pixel, "
                f"{'over' if distance > limit else 'within'} the limit of {number(limit)}."
            )
        )
    steps.append(
        Step(
            "A limit was exceeded: output the median."
            if impulse
            else "No limit was exceeded: keep the pixel."
        )
    )
    return Calculation(middle if impulse else context.value, steps)


def explain_adaptive_median(
    context: PixelContext, min_window: int, max_window: int, threshold: float, fallback: str, border: str
) -> Calculation:
    steps: list[Step] = []
    tried: list[dict[str, float]] = []

    def between(low: float, value: float, high: float) -> tuple[bool, str]:
        holds = min(context.gap(value, low), context.gap(high, value)) > threshold
        test = f"{number(low + threshold)} < {number(value)} < {number(high - threshold)}"
        return holds, f"{test} {'passes' if holds else 'fails'}"

    for size in range(min_window, max_window + 1, 2):
        window = context.window(size, border)
        low, middle, high = window.min(), float(np.median(window)), window.max()
        passed, test = between(low, middle, high)
        tried.append({"size": size, "minimum": low, "median": middle, "maximum": high, "passed": passed})
        outcome = (
            "the median is not an impulse"
            if passed
            else "grow the window"
            if size < max_window
            else "the window has reached its largest size"
        )
        text = (
            f"{size}×{size}: minimum {number(low)}, median {number(middle)}, maximum "
            f"{number(high)}. Stage A, {test}: {outcome}."
        )
        steps.append(
            Step(text, sorted_grids(window, [0, size * size // 2, -1]) if size <= 11 or passed else ())
        )
        if passed:
            keep, test = between(low, context.value, high)
            verdict = "not an impulse, so keep it" if keep else "suspect, so output the median"
            steps.append(Step(f"Stage B, {test}: the pixel is {verdict}."))
            break
    else:
        keep = fallback == "pixel"
        steps.append(Step(f"The fallback outputs {'the pixel' if keep else 'the last median'}."))
    return Calculation(context.value if keep else middle, steps, {"windows": tried, "replaced": not keep})


def explain_wiener(context: PixelContext, size: Size, sigma: float, border: str) -> Calculation:
    window = context.window(size, border)
    mean, variance = window.mean(), window.var()
    share = sigma**2 / variance if variance > sigma**2 else 1.0
    value = context.value - share * (context.value - mean)
    steps = [
        Step(
            f"The window has mean {number(mean)} and variance {number(variance)}.", (Grid("Window", window),)
        ),
        Step(
            f"Noise, of variance σ² = {number(sigma**2)}, explains a share of "
            f"{number(share)} of that (at most 1)."
        ),
        Step(
            f"{number(context.value)} − {number(share)} × ({number(context.value)} "
            f"− {number(mean)}) = {number(value)}."
        ),
    ]
    return Calculation(value, steps, {"mean": mean, "variance": variance, "share": share})
