"""The evidence of a check: its pictures, its scores, and one pixel's arithmetic."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

import denoise_core as dc
from denoise_core import support
from denoise_files.figures import ColourKey

from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..rendering import panes
from ..rendering.panes import Pane
from ..rendering.scores import Score
from ..sections import inspector

_KEY = ColourKey(
    ["#10151b", "#ff5a36", "#56b4e9", "#f0e442"], ["same", "too bright", "too dark", "missing"], False
)
_HALO, _SPARSE = "#46505c", 0.03


class Checked(NamedTuple):
    found: dc.Check
    noisy: dc.Array  # the region in view, or the whole picture
    view: tuple[slice, slice]  # the region, within that


def scores(found: dc.Check) -> list[Score]:
    assert found.theirs is not None
    largest = np.nan_to_num(np.abs(found.theirs - found.expected))[found.differs].max(initial=0) * found.unit
    count = Score(
        "Pixels that differ" if largest or not found.differs.any() else "Missing pixels",
        f"{found.differs.sum():,}",
    )
    return [count, Score("Largest difference", support.number(support.tidy(largest)))] if largest else [count]


def pictures(scene: Scene, checked: Checked) -> list[Pane]:
    found, view = checked.found, checked.view
    assert found.theirs is not None
    theirs, right = found.theirs[view], found.expected[view]
    gaps = support.planes_of(theirs - right)
    largest = np.take_along_axis(gaps, np.abs(gaps).argmax(axis=0)[None], axis=0)[0]
    kinds = np.select([np.isnan(largest), ~found.differs[view], largest > 0], [3, 0, 1], 2).astype(np.uint8)
    if np.mean(kinds > 0) < _SPARSE:  # single pixels, and those on the frame, would be hard to see
        kinds[(kinds == 0) & ndimage.maximum_filter(kinds > 0, 2 * (max(kinds.shape) // 128) + 1)] = 4
    palette = np.zeros((256, 3), np.uint8)
    palette[:5] = [list(bytes.fromhex(colour[1:])) for colour in (*_KEY.colours, _HALO)]
    count = 4 if (kinds == 3).any() else 3
    key = ColourKey(_KEY.colours[:count], _KEY.labels[:count], is_ramp=False)
    missing = "Missing values are shown in black" if count == 4 else ""
    stored = support.quantize(np.nan_to_num(theirs), right.dtype)
    yours = panes.picture(scene, "yours", "Your result", stored, missing)
    if not np.array_equal(stored, theirs):
        digits = 3 if right.dtype.kind == "f" else 2 * bool(np.nan_to_num(theirs % 1).any())
        yours = replace(yours, numbers=theirs, readout={"digits": digits})
    return [
        yours,
        Pane("differs", "Where it differs", kinds, palette=palette, scale=key),
        panes.picture(scene, "right", "The right result", right),
    ]


def telling_pixel(checked: Checked) -> tuple[int, int] | None:
    """The first pixel in view that differs. The interior comes first, as no border rule confuses it."""
    differs = checked.found.differs[checked.view]
    for by in (min(differs.shape) // 8, 0):
        if len(places := np.argwhere(differs[by : len(differs) - by, by : differs.shape[1] - by])):
            return int(places[0, 0]) + by, int(places[0, 1]) + by
    return None


def arithmetic(scene: Scene, run: Run, checked: Checked, pixel: tuple[int, int]) -> panes.Working:
    found, at = checked.found, (pixel[0] + checked.view[0].start, pixel[1] + checked.view[1].start)
    assert found.theirs is not None

    def written(values: dc.Array) -> str:
        return (
            "missing" if np.isnan(values).any() else ", ".join(map(support.number, np.ravel(values).tolist()))
        )

    ending = (
        f"but it should be <b>{written(found.expected[at])}</b>" if found.differs[at] else "which is right"
    )
    outcome = (
        f"Row {pixel[0] + scene.origin[0]}, column {pixel[1] + scene.origin[1]}: "
        f"yours is <b>{written(found.theirs[at])}</b>, {ending}."
    )
    steps = run.method.explain(checked.noisy, *at, inspector.channel_of(scene)).steps
    return panes.Working(outcome, [("", [*_kernels(found), *steps])], scene.display_range)


def _kernels(found: dc.Check) -> list[dc.Step]:
    if found.kernels is None:
        return []
    grids = [
        dc.Grid(f"{name}: sum {support.number(round(kernel.weights.sum(), 3))}", kernel.trimmed, "weights")
        for name, kernel in zip(("Your kernel", "The right kernel"), found.kernels, strict=True)
        if kernel
    ]
    return [dc.Step("Your result is a weighted sum. These weights were recovered from it.", tuple(grids))]
