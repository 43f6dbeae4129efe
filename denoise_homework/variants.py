"""The forms of our filters that textbooks and libraries use.

Each function takes grey levels as floats. It need not be right near the frame, since it is given a
padded picture.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PIL import Image, ImageFilter
from scipy import ndimage

from denoise_core import Array
from denoise_core.support import Size, level_of, number, pad, sides, tidy

from .mistakes import Mistake
from .models import Model
from .task import Task

Function = Callable[..., Array]

_EPSILONS = (
    *(10.0**-power for power in (6, 8, 10, 5, 12, 9, 7, 4, 3, 2, 1, 0, 15, 16, 20)),
    0.5,
    2.0**-52,
    2.0**-23,
    *(10.0**power for power in (1, 2, 6, 8, 10)),  # as when the exponent's minus is forgotten
)
_SMALL = 1  # grey levels
_OVER_A_WINDOW: dict[str, Function] = {
    "median": ndimage.median_filter,
    "minimum": ndimage.minimum_filter,
    "maximum": ndimage.maximum_filter,
    "arithmetic_mean": lambda levels, footprint: ndimage.correlate(levels, footprint / footprint.sum()),
}
_GAUSSIAN_TABLES = {
    f"{' '.join(map(str, taps))} along each axis, as in OpenCV with sigma 0": np.outer(taps, taps)
    for taps in ((1, 2, 1), (1, 4, 6, 4, 1), (2, 7, 14, 18, 14, 7, 2))
} | {
    "the textbooks' whole numbers that sum to 273": np.pad(
        [[1, 4, 7], [4, 16, 26], [7, 26, 41]], (0, 2), "reflect"
    )
}
_NEAR_WIDTH = 0.15  # how far a table's standard deviation may be from the one that was asked for
_ROUND = "The window is round, and leaves out the corners of the square."


def variants(task: Task) -> Iterator[Model]:
    name = task.declared.name
    if name in _OVER_A_WINDOW and min(sides(task.params["size"])) > 3:  # a round 3×3 window is a cross
        for sentence, shape in ((_ROUND, _disc), (f"{_ROUND} It is OpenCV's ellipse.", _ellipse)):
            yield _variant(
                task,
                sentence,
                lambda levels, size, shape=shape: _OVER_A_WINDOW[name](levels, footprint=shape(size)),
            )
    if task.image.ndim == 3:
        yield from _in_colour(task)
    if name in ("geometric_mean", "harmonic_mean", "contraharmonic_mean"):
        yield from _with_zeros(task)
        yield from _with_a_raised_denominator(task) if name != "geometric_mean" else ()
    elif name == "gaussian":
        yield from _gaussians(task)
    elif name == "wiener":
        yield from _wieners(task)
    elif name == "bilateral":
        yield from _bilaterals(task)


def variant(task: Task, finding: Mistake, function: Function, **changes: Any) -> Model:
    def run(picture: Array, border: str, **params: Any) -> Array:
        level, by = level_of(picture.dtype), task.declared.reach(params)
        with np.errstate(all="ignore"):
            result = function(pad(picture, 2 * by + 1, border).astype(np.float64) / level, **params)
        return np.nan_to_num(result[by : by + len(picture), by : by + picture.shape[1]]) * level

    in_grey_levels = tuple(replace(each, unit="") for each in task.declared.params)
    declared = replace(
        task.declared, function=run, plain=None, fast=None, explain=None, params=in_grey_levels, **changes
    )
    return Model((finding,), declared, task.params)


def _variant(task: Task, sentence: str, function: Function, **changes: Any) -> Model:
    return variant(task, Mistake("variant", sentence, convention=True), function, **changes)


def _disc(size: Size) -> Array:
    down, across = (np.linspace(-1, 1, side) if side > 1 else np.zeros(1) for side in sides(size))
    return np.add.outer(down**2, across**2) <= 1 + 1e-9


def _ellipse(size: Size) -> Array:
    """Each row's half width is rounded to nearest, so this is a little fuller than the disc."""
    rows, cols = sides(size)
    half_widths = np.rint(cols // 2 * np.sqrt(1 - np.linspace(-1, 1, rows) ** 2))
    return np.abs(np.arange(cols) - cols // 2) <= half_widths[:, None]


def _sums(levels: Array, size: Size) -> Array:
    """Summed directly, since a running sum would lose the small terms beside 1/ε."""
    for axis, side in enumerate(sides(size)):
        levels = ndimage.correlate1d(levels, np.ones(side), axis)
    return levels


def _in_colour(task: Task) -> Iterator[Model]:
    name = task.declared.name
    if not task.declared.by_channel and task.declared.windowed:
        finding = Mistake("variant", "Red, green and blue were filtered one by one.", convention=True)

        def in_floats(plane: Array, **params: Any) -> Array:
            """Given integers, a compiled kernel would round its result."""
            return task.declared.function(plane.astype(np.float64), **params)

        yield Model((finding,), replace(task.declared, function=in_floats, by_channel=True), task.params)

    def across_channels(dtype: np.dtype, levels: Array, size: Size | None, sigma_space: float = 0) -> Array:
        if name == "gaussian":  # in integers, SciPy cuts off the fractions after each of its three passes
            return ndimage.gaussian_filter(levels.astype(dtype), sigma_space, radius=task.reach) * 1.0
        return _OVER_A_WINDOW[name](levels, footprint=np.ones((*sides(size or 1), max(sides(size or 1)))))

    if name in (*_OVER_A_WINDOW, "gaussian"):
        sentence = "The window also spans red, green and blue, which mixes the colours. Filter each alone."
        for dtype in dict.fromkeys(
            (np.dtype(float), task.image.dtype if name == "gaussian" else np.dtype(float))
        ):
            yield variant(
                task, Mistake("channels", sentence), partial(across_channels, dtype), by_channel=False
            )


def _with_zeros(task: Task) -> Iterator[Model]:
    """A zero has no logarithm and no reciprocal, and programs avoid it in several ways."""

    def mean(values: Array, size: Size, count: Array | int, q: float | None) -> Array:
        """Cells that hold NaN add nothing."""

        def total(terms: Array) -> Array:
            return _sums(np.where(np.isnan(values), 0, terms), size)

        if q is not None:
            return total(values ** (q + 1)) / total(values**q)
        if task.declared.name == "harmonic_mean":
            return count / total(1 / values)
        return np.exp(total(np.log(values)) / count)

    def changed(change: Function, offset: float, levels: Array, size: Size, q: float | None = None) -> Array:
        return mean(change(levels), size, int(np.prod(sides(size))), q) - offset

    def left_out(levels: Array, size: Size, q: float | None = None) -> Array:
        count = _sums(1.0 * (levels > 0), size)
        return np.where(count > 0, mean(np.where(levels > 0, levels, np.nan), size, count, q), 0)

    def skipped(levels: Array, size: Size, q: float | None = None) -> Array:
        result = changed(lambda values: np.where(values > 0, values, np.nan), 0, levels, size, q)
        return np.where(np.isfinite(result), result, 0)

    yield _variant(task, "Zeros are left out of the window.", left_out)
    yield _variant(task, "Zeros add no term, but still count as cells of the window.", skipped)
    for scale, of_white in ((1, ""), (255, " of white")):
        for epsilon in _EPSILONS:
            small, is_small = scale * epsilon, scale * epsilon <= _SMALL
            text = f"A small number, such as {epsilon:.2g}{of_white}," if is_small else f"{small:g}"
            added, raised = partial(np.add, small), partial(np.maximum, small)
            forms = {"is added to every value": (added, 0.0), "takes the place of zero": (raised, 0.0)}
            if small > 0.01:
                forms["is added, and then subtracted"] = added, small
            for how, (change, offset) in forms.items():
                too_large = " That is too much: it changes the mean where no value is zero." * (not is_small)
                finding = Mistake("variant", f"{text} {how}.{too_large}", convention=is_small)
                yield variant(task, finding, partial(changed, change, offset))


def _with_a_raised_denominator(task: Task) -> Iterator[Model]:
    """The harmonic mean is the contraharmonic mean with q = -1."""

    def mean(epsilon: float, levels: Array, size: Size, q: float = -1) -> Array:
        return _sums(levels ** (q + 1), size) / (_sums(levels**q, size) + epsilon)

    q, cells = task.params.get("q", -1), int(np.prod(sides(task.params["size"])))
    for scale, of_white in ((1, ""), (255.0**q, ", with white as 1")):
        for epsilon in _EPSILONS:
            # It matters most where the denominator is least: at white, or else near black.
            level = 255 if q < 0 else 2
            is_small = level * scale * epsilon / (cells * level**q) < _SMALL / 2
            text = f"A number such as {epsilon:.3g} is added to the denominator{of_white}."
            too_large = " That is too much: it darkens the result." * (not is_small)
            finding = Mistake("variant", text + too_large, convention=is_small)
            yield variant(task, finding, partial(mean, scale * epsilon))


def _gaussians(task: Task) -> Iterator[Model]:
    sigma, size = task.params["sigma_space"], task.params["size"]

    for name, whole in _GAUSSIAN_TABLES.items():
        table, side = whole / whole.sum(), len(whole)
        width = float(np.sqrt(table.sum(axis=0) @ (np.arange(side) - side // 2) ** 2))
        if size in (None, side) and abs(width / sigma - 1) < _NEAR_WIDTH:
            sentence = f"The weights are {name}."
            yield _variant(task, sentence, lambda levels, table=table, **_: ndimage.correlate(levels, table))

    def by_pillow(levels: Array, sigma_space: float, **_: Any) -> Array:
        return np.array(
            Image.fromarray(levels.round().astype(np.uint8)).filter(ImageFilter.GaussianBlur(sigma_space)),
            float,
        )

    if size is None and task.image.dtype == np.uint8:
        yield _variant(task, "Three box filters stand in for the Gaussian, as in Pillow.", by_pillow)


def _wieners(task: Task) -> Iterator[Model]:
    size = task.params["size"]
    cells = int(np.prod(sides(size)))

    def moments(levels: Array, mode: str = "reflect") -> tuple[Array, Array]:
        mean, square = (
            ndimage.uniform_filter(each, size, mode=mode, axes=(0, 1)) for each in (levels, levels**2)
        )
        return mean, square - mean**2

    def wiener(levels: Array, noise: Array | float, most: float = 1, power: float = 1) -> Array:
        mean, variance = moments(levels)
        return levels - np.minimum(noise / np.maximum(variance, 1e-9), most) ** power * (levels - mean)

    for mode in ("constant", "reflect", "mirror", "nearest"):
        noise = moments(task.image / np.float64(level_of(task.image.dtype)), mode)[1].mean(axis=(0, 1))
        sentence = (
            "The noise variance is estimated as the mean of the local variances, as in MATLAB's wiener2 and "
            f"SciPy's wiener. That gives σ = {number(tidy(float(np.mean(noise)) ** 0.5))}, "
            f"in place of {number(task.params['sigma'])}."
        )
        yield _variant(
            task, sentence, lambda levels, noise=noise, **_: wiener(levels, noise), by_channel=False
        )
    yield _variant(
        task,
        "The local variance is divided by n − 1, as MATLAB's var does.",
        lambda levels, size, sigma: wiener(levels, sigma**2 * (cells - 1) / cells),
    )
    for sentence, how in (
        ("The ratio of the variances is not limited to 1, so flat areas overshoot.", {"most": np.inf}),
        ("The ratio is one of standard deviations, and not of variances.", {"power": 0.5}),
    ):
        yield variant(
            task,
            Mistake("variant", sentence),
            lambda levels, size, sigma, how=how: wiener(levels, sigma**2, **how),
        )


def _bilaterals(task: Task) -> Iterator[Model]:
    distances: dict[str, Function] = {"": lambda gaps: (gaps**2).mean(axis=0)}
    if task.image.ndim == 3:
        distances |= {
            "The colour distance is Euclidean: its squares are summed.": lambda gaps: (gaps**2).sum(axis=0),
            "The colour distance is the sum of the absolute differences, as in OpenCV.": (
                lambda gaps: np.abs(gaps).sum(axis=0) ** 2
            ),
        }
    else:
        sentence = f"{_ROUND} Fractions are cut off. OpenCV does both when it uses Intel's library."
        yield _variant(
            task, sentence, lambda levels, **params: _bilateral(distances[""], True, levels, **params) - 0.5
        )
    for words, distance in distances.items():
        yield _variant(task, f"{_ROUND} {words}".strip(), partial(_bilateral, distance, True))
        if words:
            yield _variant(task, words, partial(_bilateral, distance, False))


def _bilateral(
    distance: Function, is_round: bool, levels: Array, size: Size, sigma_space: float, sigma_range: float
) -> Array:
    planes = np.moveaxis(np.atleast_3d(levels), 2, 0).astype(np.float32, order="C")
    total, weights = np.zeros_like(planes), np.zeros_like(planes[0])
    for offset in np.argwhere(_disc(size) | (not is_round)) - np.array(sides(size)) // 2:
        gaps = np.roll(planes, -offset, (1, 2)) - planes
        nearness = float(offset @ offset) / (2 * sigma_space**2)
        weight = np.exp(distance(gaps) / (-2 * sigma_range**2) - nearness)
        total += weight * gaps
        weights += weight
    return levels + np.moveaxis(total / weights, 0, 2).reshape(levels.shape)
