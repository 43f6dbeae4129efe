"""Measuring an offset in each column. For rows, pass the transposed picture."""

import numpy as np

from .._base.parameters import Params
from .._base.pixels import Array, in_any_channel, planes_of, unclipped
from .._base.supervision import checkpoint, working_memory

_WIDTHS = (1.0, 1.5, 2.0, 3.0, 5.0, 8.0, 12.0, 18.0, 27.0)
_LINES = 1024  # so many are enough to measure a step


def line_steps(plane: Array, known: Array) -> Array:
    """The typical step from each column to the next: the mean of the middle half of the `known` ones."""
    every = 1 + (len(plane) - 1) // _LINES
    plane, known = plane[::every].astype(float), known[::every]
    is_pair = known[:, 1:] & known[:, :-1]
    steps = np.sort(np.where(is_pair, np.diff(plane), np.inf), axis=0)
    counts, ranks = is_pair.sum(axis=0), np.arange(len(steps))[:, None]
    is_middle = (ranks >= counts // 4) & (ranks < counts - counts // 4)
    return np.where(is_middle, steps, 0).sum(axis=0) / np.maximum(is_middle.sum(axis=0), 1)


def column_offsets(plane: Array, known: Array, width: float, length: int) -> Array:
    """The columns' offsets, measured in bands of rows, and interpolated from band to band."""
    bands = np.array_split(np.arange(len(plane)), max(round(len(plane) / length), 1) if length else 1)
    measured = np.array([profile_detail(line_steps(plane[rows], known[rows]), width) for rows in bands])
    if len(bands) == 1:
        return measured  # one row, which stands for all of them
    places = np.interp(np.arange(len(plane)), [rows.mean() for rows in bands], np.arange(len(bands)))
    above, share = places.astype(int), places[:, None] % 1
    return (1 - share) * measured[above] + share * measured[np.minimum(above + 1, len(bands) - 1)]


def profile_detail(steps: Array, width: float) -> Array:
    """The profile minus its local mean. That mean stops at a large step, such as the horizon."""
    checkpoint()
    profile, reach = np.append(0, np.cumsum(steps)), round(2.5 * width)
    places = np.arange(len(profile))
    if apart := len(profile) // 8:  # a steady slope is the picture's
        profile -= places * np.median(profile[apart:] - profile[:-apart]) / apart
    near = np.lib.stride_tricks.sliding_window_view(np.pad(profile, reach, "symmetric"), 2 * reach + 1)
    middle = np.median(near[:, reach // 2 : 2 * reach + 1 - reach // 2], axis=1)
    is_alike = np.abs(near - middle[:, None]) <= 5 * np.median(np.abs(profile - middle))
    weights = is_alike * np.exp(-(np.arange(-reach, reach + 1) ** 2) / (2 * width**2))
    detail = profile - (weights * near).sum(axis=1) / weights.sum(axis=1)
    # Many scans have a dark or bright frame, which is no stripe.
    is_outer = np.minimum(places, places[::-1]) < 4
    return np.where(is_outer & (np.abs(detail) > 5 * np.median(np.abs(detail))), 0, detail)


def best_width(steps: Array) -> float:
    """The width with the least expected error, by Stein's unbiased risk estimate for independent offsets."""
    if len(steps) < 2:
        return _WIDTHS[0]
    variance = (np.median(np.abs(np.diff(steps))) / 0.6745) ** 2 / 6
    risks = [
        np.mean(profile_detail(steps, w) ** 2) + 2 * variance / (w * (2 * np.pi) ** 0.5) for w in _WIDTHS
    ]
    return _WIDTHS[int(np.argmin(risks))]


def estimated_settings(image: Array, params: Params) -> Params:
    """Whether "columns", "rows" or "both" have offsets, and the width that suits them."""
    area, side = image.shape[0] * image.shape[1], max(image.shape[:2])
    with working_memory(6 * area + 36 * min(area, _LINES * side), "Measuring the stripes"):
        grey = planes_of(image).mean(axis=0, dtype=np.float32)
        known = in_any_channel(unclipped(image))
        steps = {"columns": line_steps(grey, known), "rows": line_steps(grey.T, known.T)}
    columns, rows = (np.median(np.abs(np.diff(each))) if len(each) > 1 else 0 for each in steps.values())
    lines = params["lines"] or (
        "rows" if rows > 2 * columns else "columns" if columns >= 2 * rows else "both"
    )
    return {
        "lines": lines,
        "width": min(best_width(each) for name, each in steps.items() if lines in (name, "both")),
    }
