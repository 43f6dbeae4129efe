"""Removing an offset from each column or row."""

from typing import Annotated, Any, Literal

import numpy as np

from .._base.annotations import AUTO, Setting
from .._base.decorators import as_filter
from .._base.explanations import Calculation, Grid, PixelContext, Step, number
from .._base.pixels import Array, planes_of
from ..estimation.stripes import column_offsets, estimated_settings
from ._patterns import Clipped, Share, finished, measurable, subtracted

Lines = Annotated[
    Literal["columns", "rows", "both"],
    Setting("Offsets in", "Which lines have an offset of their own.", typical="columns"),
]
Width = Annotated[
    float,
    Setting(
        "Width w",
        "Bands that are wider than about this belong to the picture, and are kept.",
        typical=8.0,
        low=1,
        high=200,
        unit="pixels",
        usual=(1, 60),
        step=0.5,
        tries=(0.25, 0.5, 0.7, 1, 1.5, 2, 4),
    ),
]
Length = Annotated[
    int,
    Setting(
        "Length",
        "For stripes that fade along their line: they are measured anew about every so many pixels. With 0, "
        "each line has one offset.",
        high=100_000,
        unit="pixels",
        usual=(0, 512),
        step=16,
        tries=(0, 32, 64, 128, 256),
    ),
]


def _explain(context: PixelContext, strength: float, **params: Any) -> Calculation:
    plane, at = context.image, (context.row, context.col)
    found = offsets_in(plane, **params)
    rest = subtracted(plane, sum(found.values(), np.zeros(1)), params["clipped"])
    value = finished(plane, rest, params["clipped"], strength)[at]
    grids = (
        Grid("Window", context.window(5, None)),
        Grid("Without the offsets", context._replace(image=rest).window(5, None)),
    )
    own = {line: np.broadcast_to(each, plane.shape)[at] for line, each in found.items()}
    offsets = " ".join(f"This {line} has an offset of {number(each)}." for line, each in own.items())
    ending = f"Taking off {strength:.0%} of that turns {number(context.value)} into {number(value)}."
    if not measurable(plane, params["clipped"])[at]:
        ending = f"The pixel was clipped, so subtracting cannot restore it. It comes out as {number(value)}."
    return Calculation(value, [Step(offsets, grids), Step(ending)])


@as_filter(
    label="Destripe",
    family="Transforms",
    place=217,
    strengths=estimated_settings,
    explain=_explain,
    cost=lambda _: 60,
    memory=135,
    scratch=lambda params, side: 32 * side * (5 * params["width"] + 1),
    formula=r"\hat f = g - (p - \mathrm{smooth}_w\, p),\quad "
    r"p(x) = \sum_{i < x} \mathrm{midmean}_y \left( g(i + 1, y) - g(i, y) \right)",
    good_at="the stripes of thermal cameras and line scanners, which it removes without blur",
    bad_at="thin lines that cross the whole picture, which it takes for stripes",
)
def destripe(
    image: Array,
    lines: Lines = AUTO,
    width: Width = AUTO,
    length: Length = 0,
    clipped: Clipped = "restore",
    strength: Share = 1.0,
) -> Array:
    """Measures the typical step from each column to the next, adds the steps up to a profile p, and subtracts
    the fine detail of that profile. Rows are treated in the same way.

    Notes
    -----
    The midmean is the mean of the middle half of the sorted values. So an edge that crosses less than a
    quarter of the picture does not count.

    Examples
    --------
    >>> clean = dc.sample("camera")
    >>> noisy = dc.noises.stripes(clean, sigma=10)
    >>> dc.psnr(clean, dc.filters.destripe(noisy)) > dc.psnr(clean, noisy) + 8
    True
    """
    out = np.empty(image.shape)
    for plane, result in zip(planes_of(image), planes_of(out), strict=True):
        pattern = sum(offsets_in(plane, lines, width, length, clipped).values(), np.zeros(1))
        result[:] = finished(plane, subtracted(plane, pattern, clipped), clipped, strength)
    return out


def offsets_in(plane: Array, lines: str, width: float, length: int, clipped: str) -> dict[str, Array]:
    known, found = measurable(plane, clipped), {}
    if lines != "rows":
        found["column"] = column_offsets(plane, known, width, length)
    if lines != "columns":
        found["row"] = column_offsets(plane.T, known.T, width, length).T
    return found
