"""The filter that was asked for, and the result that was handed in, side by side."""

from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np
from scipy import ndimage

from denoise_core import Array, Filter, Params
from denoise_core.support import in_any_channel, level_of

from .mistakes import Program
from .simulation import Simulator
from .submission import Submission

Result = TypeVar("Result")

_UNWINDOWED_REACH = 4  # a filter with no window has no frame of its own
_FEWEST_MISFITS = 8
_FEWEST_PIXELS = 64  # on fewer, a fit could be chance


class Task:
    def __init__(self, image: Array, declared: Filter, params: Params, theirs: Submission) -> None:
        self.image, self.declared, self.params, self.theirs = image, declared, params, theirs
        self.simulator = Simulator(image, declared, params)
        self.reach = declared.reach(params) if declared.windowed else _UNWINDOWED_REACH
        self.level = theirs.step or level_of(image.dtype)  # the size of one rounding
        rows, cols = np.ogrid[: len(image), : image.shape[1]]
        self.depth = np.minimum(np.minimum(rows, rows[::-1]), np.minimum(cols, cols[:, ::-1]))
        self.present = ~in_any_channel(np.isnan(theirs.values))
        # Loops that stop early spoil more than the window's reach.
        self.frame = max(self.reach, min(2 * self.reach + 2, int(self.depth.max()) // 2))
        self.measured: dict[object, Any] = {}  # by `once_per_task`

    @cached_property
    def exact(self) -> Array:
        """The right result, before rounding."""
        return self.simulator.everywhere(Program())

    @cached_property
    def misfits(self) -> Array:
        """The pixels that rounding the right result cannot give."""
        return in_any_channel(~self.theirs.fits(Program(), self.exact, self.theirs.values))

    def interior(self, reach: int = 0) -> Array:
        """The pixels that no border rule affects, even under a window of this `reach`."""
        return self.present & (self.depth >= max(self.frame, reach))

    def can_measure(self, reach: int = 0) -> bool:
        return bool(np.count_nonzero(self.interior(reach)) >= _FEWEST_PIXELS)

    def is_more_than_stray(self, pixels: Array) -> bool:
        """Whether enough pixels are marked for what they have in common to be more than chance."""
        return bool(np.count_nonzero(pixels) >= _FEWEST_MISFITS)

    def window_range(self, reach: int) -> tuple[Array, Array]:
        """The lowest and the highest value in each pixel's window."""
        return (
            ndimage.minimum_filter(self.image, 2 * reach + 1, axes=(0, 1)),
            ndimage.maximum_filter(self.image, 2 * reach + 1, axes=(0, 1)),
        )


def once_per_task(measure: Callable[[Task], Result]) -> Callable[[Task], Result]:
    """Unlike `functools.cache`, this lets the pictures go when the task is done."""

    @wraps(measure)
    def remembered(task: Task) -> Result:
        if measure not in task.measured:
            task.measured[measure] = measure(task)
        return task.measured[measure]

    return remembered


def bounding_box(values: Array) -> tuple[slice, slice]:
    """The smallest rectangle that holds every value other than 0."""
    return ndimage.find_objects((values != 0).astype(int))[0]


def sample(mask: Array, count: int) -> Array:
    """Flat positions of some of the marked pixels."""
    places = np.flatnonzero(mask)
    return np.random.default_rng(0).choice(places, min(count, len(places)), replace=False)


def correlation(first: Array, second: Array) -> float:
    """It is 0 if either is constant."""
    if not first.size or not np.ptp(first) or not np.ptp(second):
        return 0.0
    return float(np.corrcoef(first.ravel(), second.ravel())[0, 1])


def sampled_windows(task: Task, source: Array, reach: int, count: int) -> tuple[Array, Array]:
    """A table with the window of `source` around an interior pixel in each row, and their value there."""
    channels = np.atleast_3d(source).shape[2]
    rows, cols = np.divmod(sample(task.interior(reach), count), source.shape[1])
    channel = np.arange(len(rows)) % channels
    views = np.lib.stride_tricks.sliding_window_view(np.atleast_3d(source), (2 * reach + 1,) * 2, (0, 1))
    windows = views[rows - reach, cols - reach, channel].reshape(len(rows), -1)
    return windows.astype(np.float64), np.atleast_3d(task.theirs.values)[rows, cols, channel]


def unclipped_windows(task: Task, source: Array, reach: int, count: int) -> tuple[Array, Array] | None:
    """`sampled_windows` without clipped results. It is None if too few remain for a fit."""
    cells = (2 * reach + 1) ** 2
    if np.count_nonzero(task.interior(reach)) < 3 * cells:
        return None
    windows, values = sampled_windows(task, source, reach, count)
    kept = task.theirs.is_unclipped(values)
    return (windows[kept], values[kept]) if kept.sum() >= 2 * cells else None
