"""Estimating the density of impulses.

Impulses fall independently of the scene and of each other. So among the pixels whose neighbours are
dark, the share that is white is the density of salt. Pepper is the same with the picture inverted.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from .._base.pixels import Array
from .._fast.separable import correlate_separably

SLACK = 1e-3  # of a grey level: float32's error at white
FAR = 64  # grey levels between an outlier and its surroundings


class Rate(NamedTuple):
    share: float  # of the pixels in opposite surroundings that are extreme
    near: float  # the share that is within 8 grey levels of extreme
    certain: bool  # too many to be explained by chance or by clipped noise


def around(values: Array, width: float) -> Array:
    """A Gaussian-weighted mean of each pixel's neighbours inside the picture, itself left out."""
    gaussian = np.exp(-0.5 * (np.arange(-int(2.5 * width), int(2.5 * width) + 1) / width) ** 2)
    values = values.astype(np.float32)
    total = correlate_separably(values, gaussian, len(gaussian) // 2)
    inside = [
        ndimage.correlate1d(np.ones(side, np.float32), gaussian, mode="constant") for side in values.shape
    ]
    return (total - values) / np.maximum(np.outer(*inside) - 1, 1e-6)


def salt_rate(plane: Array, threshold: float = 0) -> Rate:
    """The density of salt in one plane of grey levels. For pepper, pass 255 - plane."""
    white = plane >= 255 - threshold - SLACK
    # Few photons give widely spaced levels, so "just below white" reaches down to the next one.
    next_level = plane.max(where=~white, initial=0)
    near = (plane >= min(247 - threshold, next_level if next_level > 200 else 255)) & ~white
    # Thin strokes need a small neighbourhood, and dense noise needs a large one.
    (close_up, doubt), (wide, wide_doubt) = (
        _steady_rate(around(plane / 510 + white / 2, width), white, near) for width in (1.0, 3.0)
    )
    # The scene's own white can only raise a share, so take the one that is clearly lower.
    return close_up if close_up.share + doubt < wide.share + wide_doubt else wide


def _steady_rate(surroundings: Array, white: Array, near: Array) -> tuple[Rate, float]:
    """Take more and more pixels, darkest surroundings first, for as long as the share stays the same.

    Returns the rate, and how far chance alone could have lowered it.
    """
    bins = (np.clip(surroundings, 0, 1) * 1023).astype(np.intp)
    pixels, whites, nears = (
        np.bincount(chosen, minlength=1024).cumsum() for chosen in (bins.ravel(), bins[white], bins[near])
    )
    ceiling, certain, size = 1.0, False, min(200, white.size)
    while True:
        last = min(int(np.searchsorted(pixels, size)), len(pixels) - 1)
        count, hits, close = int(pixels[last]), int(whites[last]), int(nears[last])
        if hits / count > ceiling:
            break
        # Clipped noise also gives many white pixels, but then the levels just below are common too.
        certain |= hits - 6 * close > 3.5 * (hits + 36 * close) ** 0.5 + 2e-4 * count
        rate = Rate(hits / count, close / count, certain)
        doubt = (4 * (hits * (1 - hits / count)) ** 0.5 + 6) / count
        ceiling = min(ceiling, rate.share + doubt)
        if count == white.size:
            break
        size = 2 * count
    return rate, doubt


def is_black_and_white(levels: Array) -> bool:
    return bool(np.mean(np.minimum(levels, 255 - levels) <= SLACK) > 0.998)


def is_blank_page(salt: Rate, pepper: Rate, extreme: Array) -> bool:
    """Whether the picture is all black and white, so that the commoner colour's rate cannot be measured."""
    return bool(salt.share + pepper.share > 0.97 and extreme.mean() > 0.998)


class Outliers(NamedTuple):
    density: float  # supposing that their values are uniform
    share: float  # of flat pixels that are far from their surroundings
    near_extremes: float  # the share of those that are nearly black or white
    at_ends: float  # the share of them that are within 10 grey levels of black or white
    stand_apart: bool  # they are not just the tail of Gaussian noise


def outliers_in_flat_areas(plane: Array) -> Outliers:
    """Count the pixels that stand far from neighbours which agree with each other."""
    step = max(1, int(np.sqrt(plane.size / 60_000)))
    windows = sliding_window_view(plane, (5, 5))[::step, ::step].reshape(-1, 25)
    neighbours = np.sort(np.delete(windows, 12, axis=1), axis=1)
    spreads = neighbours[:, 8:] - neighbours[:, :-8]  # nine neighbours are enough to agree
    tightest, index = spreads.argmin(axis=1), np.arange(len(windows))
    spread, usual = spreads[index, tightest], neighbours[index, tightest + 4]
    # An edge or a stroke splits the window, so the other neighbours must not be far off either.
    spread += 0.25 * np.abs(usual - neighbours[:, 12]) + 0.05 * np.abs(neighbours - usual[:, None]).mean(
        axis=1
    )
    flat = np.argsort(spread)[: max(len(windows) // 4, 1)]
    values, usual = windows[flat, 12], usual[flat]
    gaps = np.abs(values - usual)
    room = (np.maximum(usual - FAR, 0) + np.maximum(255 - usual - FAR, 0)) / 255
    odd = values[gaps > FAR]
    density = float(len(odd) / room.sum())
    # Uniform impulses are as common at a medium distance as at a large one. Gaussian noise is more common at
    # a medium one.
    middling = ((gaps > FAR / 2) & (gaps <= FAR)).sum()
    middling_room = (np.clip(usual, FAR / 2, FAR) + np.clip(255 - usual, FAR / 2, FAR) - FAR) / 255
    stand_apart = len(odd) >= 8 and middling < 2 * density * middling_room.sum() and np.mean(gaps < 16) > 0.3
    near_extremes = float(((odd > 205) | (odd < 50)).sum() / max(len(odd), 1))
    at_ends = float((np.abs(odd - 127.5) > 117).sum() / max(len(odd), 1))
    return Outliers(density, len(odd) / len(values), near_extremes, at_ends, bool(stand_apart))
