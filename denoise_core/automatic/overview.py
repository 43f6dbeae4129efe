"""The noise classifier's view of a whole picture: whether it has noise, of which kind, and where."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from .._base.pixels import Array, cell_means
from ..estimation.cell_network import CELL
from ..estimation.noise_classifier import NOISE_CLASSES, classify
from .verdict import STRONG

_IMPULSE_CLASSES = ("salt_pepper", "random_impulse", "mixed", "jpeg_impulses", "resized_impulses")
_SMALLEST_AREA = 6  # cells along a side; less is too little to measure
_TRIAL_SIDE, _FAINT_TRIAL_SIDE = 24, 12  # cells; only strong noise needs the finer checks
_EQUAL_NEIGHBOURS = 0.1  # the least share in a cell of graphics
_BLOCK = 5  # cells along a side of the smallest photo on a page
_CLEARLY = 0.9  # the share of its cells that must have noise


class Overview(NamedTuple):
    noisy: float  # the share of the photographic cells that have noise
    obvious: float  # the share of all cells that certainly have strong noise
    shares: dict[str, float]  # of each class of noise among the noisy cells
    rms: float  # of the noise, in grey levels
    graphics: float  # the share of cells with text, drawings or margins
    black: float  # the share of cells that are black and have no noise
    area: tuple[slice, slice]  # a large rectangle without graphics, in which the noise can be measured
    cells: Array  # the chance of noise in each

    @property
    def impulses(self) -> float:
        return sum(self.shares[name] for name in _IMPULSE_CLASSES)

    @property
    def is_obvious(self) -> bool:
        return self.obvious > 0.15

    @property
    def is_noisy(self) -> bool:
        """Fine texture looks most like white noise, so white noise needs a larger majority."""
        return self.noisy > 0.7 or self.noisy * (1 - self.shares["white"]) > 0.5 or self.is_obvious

    def noisiest(self, within: tuple[slice, slice] = np.s_[:, :], scale: int = 1) -> tuple[slice, slice]:
        """A small part, for trials. Of those that are about equally noisy, it is the most central."""
        top, left = ((part.start or 0) // CELL for part in within)
        cells = self.cells[tuple(slice(None, part.stop and part.stop // CELL) for part in within)][
            top:, left:
        ]
        side = _FAINT_TRIAL_SIDE if self.is_noisy and self.rms < STRONG else _TRIAL_SIDE
        height, width = np.minimum(cells.shape, scale * side)
        means = sliding_window_view(cells, (height, width)).mean(axis=(2, 3))
        corners = np.argwhere(means >= 0.95 * means.max())
        row, col = corners[np.abs(2 * corners + 1 - means.shape).sum(axis=1).argmin()] + (top, left)
        return np.s_[row * CELL : (row + height) * CELL, col * CELL : (col + width) * CELL]

    def without_impulses(self) -> "Overview":
        """For specks that belong to the scene, such as stars. Any noise between them is still there."""
        shares = self.shares | dict.fromkeys(_IMPULSE_CLASSES, 0.0)
        shares["white"] += self.shares["mixed"]
        left = sum(shares.values())
        shares = {name: share / (left + 1e-9) for name, share in shares.items()}
        return self._replace(noisy=self.noisy * left, shares=shares)


def overview_of(levels: Array, visible: Array | None) -> Overview:
    """`levels` is a float32 picture from 0 to 255. Cells that are not fully `visible` are ignored."""
    classes, cell_levels = classify(levels)
    counted: Array = np.ones(classes.shape[:2], bool)
    if visible is not None:
        whole = cell_means(visible, CELL) == 1
        counted = whole if whole.any() else counted
    noise, graphics = classes[counted][:, 1:-1], classes[counted][:, -1]
    noisy, power = noise.sum(axis=1), (cell_levels[counted] ** 2).sum(axis=1)
    total = noisy.sum() + 1e-9
    # A few doubtful cells among graphics must not decide for the whole picture.
    share_noisy = float(total / max((1 - graphics).sum(), 0.1 * len(graphics)))
    usable = counted & (classes[..., -1] < 0.9)
    if share_noisy < _CLEARLY and graphics.mean() > 0.5 and (photos := _noisy_photos(classes, counted)).any():
        share_noisy, usable = _CLEARLY, photos
    # Stripes under noise can look like a drawing. In a real one, some neighbours are exactly equal.
    equal = cell_means(np.diff(levels, axis=1, append=levels[:, -1:] + 1) == 0, CELL)[counted]
    is_graphics = (graphics > 0.9) & (equal > _EQUAL_NEIGHBOURS)
    return Overview(
        noisy=share_noisy,
        obvious=float(np.mean((noisy > 0.98) & (power > 10**2))),
        shares=dict(zip(NOISE_CLASSES[1:], (noise.sum(axis=0) / total).tolist(), strict=True)),
        rms=float(np.sqrt(power @ noisy / total)),
        graphics=float(np.mean(is_graphics)),
        black=float(np.mean(is_graphics & (cell_means(levels, CELL)[counted] < 8))),
        area=_measurable_area(usable),
        cells=classes[..., 1:-1].sum(axis=2) * counted,
    )


def _noisy_photos(classes: Array, counted: Array) -> Array:
    """The cells of those photos on a page that clearly have noise. A photo is a block without graphics."""
    photos, count = ndimage.label(
        ndimage.binary_opening(counted & (classes[..., -1] < 0.1), np.ones((_BLOCK, _BLOCK)))
    )
    numbers = np.arange(1, count + 1)
    noisy = ndimage.mean(classes[..., 1:-1].sum(axis=2), photos, numbers)
    return np.isin(photos, numbers[noisy > _CLEARLY])


def _measurable_area(usable: Array) -> tuple[slice, slice]:
    """The largest rectangle of usable cells, in pixels. If that is very small, the whole picture."""
    # A cell at the edge of a margin is partly margin.
    usable = ndimage.binary_erosion(usable, np.ones((3, 3)), border_value=1)
    best, corners, heights = 0, (0, 0, 0, 0), np.zeros(usable.shape[1], int)
    for bottom, row in enumerate(usable, 1):
        heights = (heights + 1) * row
        # lowest[left, right] is the height of the tallest rectangle that spans those columns.
        columns = np.arange(len(heights))
        widths = columns - columns[:, None] + 1
        lowest = np.minimum.accumulate(np.where(widths > 0, heights, len(usable)), axis=1)
        left, right = np.unravel_index(np.argmax(lowest * widths), lowest.shape)
        if (size := lowest[left, right] * widths[left, right]) > best:
            best, corners = size, (bottom - lowest[left, right], bottom, int(left), int(right) + 1)
    top, bottom, first, last = corners
    if usable.all() or min(bottom - top, last - first) < _SMALLEST_AREA:
        return np.s_[:, :]
    return np.s_[top * CELL : bottom * CELL, first * CELL : last * CELL]
