"""Explanations of the Gaussian, a kernel, the bilateral filter and non-local means."""

import numpy as np

from ..._base.explanations import Calculation, Grid, PixelContext, Step, number
from ..._base.pixels import Array
from ..._base.windows import Size
from ..._fast.weighted_patches import patch_curve
from .._weights import Table, distance_weights, gaussian_weights, nlm_weights, scaled_weights
from .shared import squared_differences, weighted_mean, weighted_sum

_MATCHES_SHOWN = 5
_CENTRES = {
    "one": "",
    "largest": " The pixel itself gets the largest of the other weights, and all are divided by that.",
    "zero": " The pixel itself is left out, and all weights are divided by the largest.",
}


def explain_gaussian(
    context: PixelContext, sigma_space: float, border: str, size: Size | None
) -> Calculation:
    down, across = gaussian_weights(sigma_space, size)
    return weighted_sum(
        context.window((len(down), len(across)), border),
        np.outer(down, across),
        "The weights follow a Gaussian and add up to 1.",
    )


def explain_kernel(context: PixelContext, weights: Table, border: str) -> Calculation:
    table = scaled_weights(weights)[::-1, ::-1]
    text = (
        "Convolution rotates the table by 180°. Its weights, scaled, add "
        f"up to {number(round(table.sum(), 9))}."
    )
    return weighted_sum(context.window((len(weights), len(weights[0])), border), table, text)


def explain_bilateral(
    context: PixelContext, size: Size, sigma_space: float, sigma_range: float, border: str
) -> Calculation:
    window = context.window(size, border)
    near = distance_weights(size, sigma_space)
    gaps = squared_differences(
        window, context.image[context.row, context.col].astype(np.float64), window.ndim == 3
    )
    alike = np.exp(-gaps / (2 * sigma_range**2))
    value, total, effective = weighted_mean(context, window, near * alike)
    grids = (
        Grid("Distance weights", near, "weights"),
        Grid("× brightness weights", alike, "weights"),
        Grid("= final weights", near * alike, "weights"),
    )
    text = (
        f"A neighbour counts if it is near (σs = {number(sigma_space)}) "
        f"and alike (σr = {number(sigma_range)})."
    )
    shown = Step("The window around the pixel.", (Grid("Window", context.shown(window)),))
    return Calculation(
        value, [shown, Step(text, grids), total], {"weights": near * alike, "effective_pixels": effective}
    )


def explain_nlm(
    context: PixelContext,
    patch: int,
    search: int,
    h: float,
    sigma: float,
    border: str,
    patch_sigma: float,
    centre: str,
) -> Calculation:
    area, half, middle = context.window(search + patch - 1, border), patch // 2, search // 2
    gaussian = np.outer(patch_curve(patch, patch_sigma), patch_curve(patch, patch_sigma))

    def patch_at(row: int, col: int) -> Array:
        return area[row : row + patch, col : col + patch]

    reference, distances = patch_at(middle, middle), np.zeros((search, search))
    for row, col in np.ndindex(patch, patch):
        distances += gaussian[row, col] * squared_differences(
            area[row : row + search, col : col + search], reference[row, col], area.ndim == 3
        )
    weights = nlm_weights(distances, h, sigma, centre)
    window = area[half : half + search, half : half + search]
    value, total, effective = weighted_mean(context, window, weights)

    ranked = [divmod(int(index), search) for index in np.argsort(distances, axis=None)]
    best = [at for at in ranked if at != (middle, middle)][:_MATCHES_SHOWN]
    picked = np.zeros(weights.shape, bool)
    matches = []
    for at in best:
        picked[at] = True
        label = f"{at[0] - middle:+d}, {at[1] - middle:+d}\nd² {distances[at]:.4g}\nw {weights[at]:.3f}"
        matches.append(Grid(label, patch_at(*at), "patch"))
    grids: tuple[Grid, ...] = (
        Grid("Search window", window, "patch", picked),
        Grid("Weights", weights, "weights"),
    )
    grids += (Grid("Patch weights", gaussian, "weights"),) * bool(patch_sigma)
    weighted = " In d², the squared differences are weighted by a Gaussian." * bool(patch_sigma)
    steps = [
        Step(
            f"Every {patch}×{patch} patch of the search window is compared with this pixel's own, and gets "
            f"the weight exp(−max(d² − {number(2 * sigma**2)}, 0) / {number(h)}²)."
            f"{weighted}{_CENTRES[centre]}",
            grids,
        ),
        Step(
            "The reference patch and its best matches, by offset in rows and columns.",
            (Grid(f"Reference\nd² 0\nw {weights[middle, middle]:g}", reference, "patch"), *matches),
        ),
        total,
    ]
    return Calculation(
        value, steps, {"weights": weights, "distances": distances, "effective_pixels": effective}
    )
