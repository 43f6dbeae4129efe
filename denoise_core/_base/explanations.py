"""What an explanation is made of."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from .pixels import Array
from .windows import Size, sides, window_at


@dataclass(frozen=True)
class Grid:
    """A small table of numbers. NaN stands for a cell beyond the frame."""

    label: str
    values: Array
    kind: Literal["pixels", "weights", "patch"] = "pixels"  # a patch is shown as a picture alone
    picked: Array | None = None  # masks in the shape of `values`
    dropped: Array | None = None
    centred: bool = True  # the middle cell is the chosen pixel
    is_sequence: bool = False  # the values are one list, read row by row
    padded: Array | None = None  # the cells that the border rule made up


@dataclass(frozen=True)
class Step:
    """A sentence of an explanation, and the numbers that it speaks of."""

    text: str
    grids: tuple[Grid, ...] = ()


@dataclass(frozen=True)
class Explanation:
    """The result of `explain`.

    Attributes
    ----------
    output : number, or three numbers for colour
        It equals the filter's result at that pixel.
    steps : list of Step
        The arithmetic, in words and grids.
    details : dict
        The steps' key numbers, for programs.
    windowed : bool
        False if no single window explains this filter.
    """

    output: Any
    steps: list[Step]
    details: dict[str, Any] = field(default_factory=dict)
    windowed: bool = True


class Calculation(NamedTuple):
    """What a filter's explanation function returns. `value` is not rounded yet."""

    value: Any
    steps: list[Step]
    details: dict[str, Any] | None = None


class PixelContext(NamedTuple):
    """A picture, and the pixel of it that is being explained."""

    image: Array
    row: int
    col: int
    channel: int = 0  # the one to write out, where `image` is in colour

    @property
    def value(self) -> float:
        return float(self.image[self.row, self.col])

    def window(self, size: Size, border: str | None) -> Array:
        """The float64 window around the pixel. With no `border`, cells beyond the frame are NaN."""
        if border:
            return window_at(self.image, (self.row, self.col), size, border)
        inside = window_at(self.image, (self.row, self.col), size, "shrink")
        rows, cols = sides(size)
        window = np.full((rows, cols), np.nan)
        top, left = max(rows // 2 - self.row, 0), max(cols // 2 - self.col, 0)
        window[top : top + len(inside), left : left + inside.shape[1]] = inside
        return window

    def gap(self, high: float, low: float) -> float:
        """high - low, as the filter computes it. A float32 picture is subtracted in float32."""
        return self.image.dtype.type(high - low) if self.image.dtype.kind == "f" else high - low

    def shown(self, window: Array) -> Array:
        return window if window.ndim == 2 else window[..., self.channel]


def with_padding_marked(step: Step, context: PixelContext) -> Step:
    """A padded zero looks just like pepper. So it is marked in the window, and among its sorted values."""
    grids: list[Grid] = []
    for grid in step.grids:
        if grid.kind == "pixels" and grid.centred:
            rows, cols = (
                np.abs(np.arange(side) - side // 2 + at - (length - 1) / 2) > length / 2
                for side, at, length in zip(
                    grid.values.shape, context[1:3], context.image.shape, strict=False
                )
            )
            is_padded = (rows[:, None] | cols) & ~np.isnan(grid.values)
            grid = replace(grid, padded=is_padded) if is_padded.any() else grid
        elif grid.is_sequence and grids and (window := grids[-1]).padded is not None:
            order = np.lexsort((~window.padded.ravel(), window.values.ravel()))
            grid = replace(grid, padded=window.padded.ravel()[order].reshape(grid.values.shape))
        grids.append(grid)
    return replace(step, grids=tuple(grids))


def number(value: float) -> str:
    """A number as explanations write it: whole ones in full, others to five figures.

    Parameters
    ----------
    value : float

    Examples
    --------
    >>> dc.number(255.0), dc.number(-1 / 3)
    ('255', '−0.33333')
    """
    if np.isinf(value):
        return "∞" if value > 0 else "−∞"
    return (
        f"{value:.0f}"
        if abs(value) < 1e9 and (value == round(value) or abs(value) >= 1e4)
        else f"{value:.5g}"
    ).replace("-", "−")
