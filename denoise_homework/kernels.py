"""Recovering the kernel of a result that is linear in its input, by least squares."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from denoise_core import Array
from denoise_core.support import number, planes_of, tidy

from .mistakes import Mistake, direction
from .task import Task, bounding_box, once_per_task, unclipped_windows

_SAMPLES, _LARGEST_REACH = 4000, 12
_SIGNIFICANT = 5  # standard errors
_AS_NEAR = 0.95  # times the spread that the right filter leaves
_LINEAR = 2.5  # levels; two roundings, and the error of the fit
_NEARLY_LINEAR = 0.03  # the error of the fit, as a share of the result's standard deviation
_PEAK = 1.2  # times the pixel's own weight


class Kernel(NamedTuple):
    """A weight for each neighbour. The middle cell is the pixel itself, so it is not rotated."""

    weights: Array
    smallest: float  # a weight below this cannot be told from 0
    offset: float = 0  # what is added to the weighted sum
    largest_gap: float = 0  # between that and their result

    @property
    def trimmed(self) -> Array:
        """The smallest square around the pixel that holds every weight."""
        by = min(min(part.start, len(self.weights) - part.stop) for part in bounding_box(self.weights))
        return self.weights[by : len(self.weights) - by, by : len(self.weights) - by]

    @property
    def is_copy(self) -> bool:
        """Whether it only copies one pixel."""
        return bool(np.count_nonzero(self.weights) == 1 and abs(self.weights.sum() - 1) < 0.01)

    def __str__(self) -> str:
        rows, cols = self.weights[bounding_box(self.weights)].shape
        total, largest = number(round(self.weights.sum(), 3)), number(tidy(self.weights.max()))
        centre = place_of(self.weights)
        peak = np.argwhere(self.weights == self.weights.max())[0] - len(self.weights) // 2
        if peak.any() and self.weights.max() > _PEAK * self.weights[(len(self.weights) // 2,) * 2] > 0:
            largest += f" at {direction(*peak)}"
        return f"{rows}×{cols}, centred on {centre}, with sum {total} and largest weight {largest}"


def regression(windows: Array, values: Array) -> tuple[Array, Array]:
    """The weights that best give `values` from `windows`, and their covariance. An offset is allowed."""
    windows, values = windows - windows.mean(axis=0), values - values.mean()
    inverse = np.linalg.pinv(windows.T @ windows, hermitian=True)
    weights = inverse @ (windows.T @ values)
    return weights, inverse * np.sum((values - windows @ weights) ** 2) / max(len(values) - len(weights), 1)


@once_per_task
def their_kernel(task: Task) -> Kernel | None:
    return _kernel_from(task, task.image)


def _kernel_from(task: Task, source: Array) -> Kernel | None:
    """The kernel that turns `source` into their result, if one does so all over the interior."""
    for reach in dict.fromkeys(min(each, _LARGEST_REACH) for each in (task.reach + 1, task.reach + 6)):
        if (kernel := _fitted(task, source, reach)) and (kernel := _confirmed(task, source, kernel)):
            return kernel
    return None


@once_per_task
def right_kernel(task: Task) -> Kernel | None:
    """The filter's response to one brighter pixel, if that gives its whole result."""
    if not task.declared.windowed or not task.declared.by_channel or not task.can_measure():
        return None
    point = np.zeros((4 * task.reach + 1,) * 2)
    point[2 * task.reach, 2 * task.reach] = 1
    response = task.declared.function(point, **task.declared.in_units_of(point, task.params))
    weights = response[::-1, ::-1][task.reach :, task.reach :][: 2 * task.reach + 1, : 2 * task.reach + 1]
    gaps = (_correlated(task.image, weights) - task.exact)[task.interior()]
    is_linear = weights.any() and np.abs(gaps).max() < 0.01 * task.level
    return Kernel(weights * (np.abs(weights) > 1e-12), 0) if is_linear else None


def linear(task: Task) -> Mistake | None:
    """Their kernel in words, for the input or else for the right result."""
    right = right_kernel(task)
    of_input = their_kernel(task)
    if not (kernel := of_input or (None if right else _kernel_from(task, task.exact))):
        return None
    fit, place = fit_in_words(task, kernel.offset, kernel.largest_gap), place_of(kernel.weights)
    is_same = kernel.is_copy and bool(kernel.weights[(len(kernel.weights) // 2,) * 2])
    if not of_input:
        if kernel.is_copy:
            return None if is_same else Mistake("shift", f"It is the right result, taken from {place}. {fit}")
        # The right result is so near that many kernels fit roughly.
        if kernel.largest_gap > _LINEAR * task.level:
            return None
        return Mistake("kernel", f"The right result was filtered once more. That kernel is {kernel}. {fit}")
    if is_same:
        return Mistake(
            "unfiltered", f"It is nearly the noisy picture. {fit}", likely="The filter is far too weak."
        )
    if kernel.is_copy:
        return Mistake("kernel", f"It is the noisy picture, taken from {place}. {fit}")
    ours = f"The right one is {right}." if right else "The right filter is not linear."
    limit = f" Weights below {kernel.smallest:.1g} cannot be measured." * (kernel.smallest > 1e-5)
    sentence = f"The result is linear in the input. Its kernel is {kernel}. {fit} {ours}{limit}"
    # Cutting off the fraction of each term takes about half a level from each.
    is_cut = 0.25 < -kernel.offset / task.level / np.count_nonzero(kernel.weights) < 0.75
    likely = "Each term was cut to a whole number before it was added. Divide once, at the end."
    return Mistake("kernel", sentence, likely=likely * bool(is_cut))


def place_of(weights: Array) -> str:
    """Where the middle of the cells that are not 0 lies."""
    centre = [(part.start + part.stop - len(weights)) / 2 for part in bounding_box(weights)]
    return f"the point {direction(*centre)} of the pixel" if any(centre) else "the pixel"


def _fitted(task: Task, source: Array, reach: int) -> Kernel | None:
    if not (sampled := unclipped_windows(task, source, reach, _SAMPLES)):
        return None
    windows, values = sampled
    weights, covariance = regression(windows, values)
    limits = np.maximum(_SIGNIFICANT * np.sqrt(np.abs(covariance.diagonal())), 1e-6)
    if not (used := np.abs(weights) > limits).any():
        return None
    # Small weights inside the kernel's rectangle are real too.
    used = used.reshape(2 * reach + 1, -1)
    used[bounding_box(used)] = True
    kept = np.zeros(used.shape)
    kept[used] = regression(windows[:, used.ravel()], values)[0]
    return Kernel(kept, float(limits.max()))


def _confirmed(task: Task, source: Array, kernel: Kernel) -> Kernel | None:
    interior = task.interior(len(kernel.weights) // 2)
    fitted, theirs = _correlated(source, kernel.weights)[interior], task.theirs.values[interior]
    is_unclipped = task.theirs.is_unclipped(theirs)
    fitted += (offset := float(np.median((theirs - fitted)[is_unclipped])))
    gaps = np.where(is_unclipped, fitted, fitted.clip(0, task.theirs.white)) - theirs
    largest = float(np.abs(gaps).max())
    return kernel._replace(offset=offset, largest_gap=largest) if is_a_good_fit(task, gaps, theirs) else None


def is_a_good_fit(task: Task, gaps: Array, theirs: Array) -> bool:
    """The errors must also be small beside their values: a result that hardly varies fits anything.

    And a fit says nothing if the right filter comes as near.
    """
    values = task.theirs.values[task.interior()]
    own = (values - task.theirs.in_range(task.exact)[task.interior()])[task.theirs.is_unclipped(values)]
    shows_an_offset = right_kernel(task) and abs(own.mean()) >= 0.75 * task.level
    if gaps.std() > _AS_NEAR * own.std() and not shows_an_offset:
        return False
    if np.abs(gaps).max() <= _LINEAR * task.level:
        return bool(gaps.std() < 0.2 * theirs.std())
    return bool(gaps.std() < _NEARLY_LINEAR * theirs.std() and np.abs(gaps).max() < 5 * gaps.std())


def fit_in_words(task: Task, offset: float, largest_gap: float, what: str = "the interior") -> str:
    added = f"{number(tidy(offset))} is added to the sum. " * bool(abs(offset) > 0.75 * task.level)
    how = (
        "exactly" if largest_gap <= task.theirs.slack else f"to within {number(float(f'{largest_gap:.2g}'))}"
    )
    return f"{added}This gives {what} {how}."


def _correlated(image: Array, weights: Array) -> Array:
    planes = [ndimage.correlate(plane, weights, np.float64) for plane in planes_of(image)]
    return np.dstack(planes).reshape(image.shape)
