"""Identifying the noise in a rectangle: its histogram, and the models that were fitted to it."""

from __future__ import annotations

from functools import partial

import numpy as np

import denoise_core as dc
from denoise_core import support

from ..blocks import Chart, Heading, InFiles, Section, Table, Text
from ..experiment import compute
from ..experiment.scene import Scene
from ..experiment.settings import AREA, SETTINGS
from ..rendering import charts
from ..rendering.text import settings_in_words
from ..server.lazy_imports import pd

_CHART_HEIGHT = 340
_FEWEST_PIXELS = 100
_GOOD_OVERLAP = 0.95  # of a right model, before allowing for chance


def box_of(scene: Scene) -> tuple[int, ...]:
    """The top, left, height and width within the region. At first it is the flattest part."""
    top, left, height, width = asked = [scene.experiment[key] for key in AREA]
    if None in asked:
        return compute.flattest_region(scene.noisy if scene.clean is None else scene.clean)
    size = np.array(scene.noisy.shape[:2])
    sides = np.minimum(np.maximum((height, width), 4), size)
    return (*np.clip(np.subtract((top, left), scene.origin), 0, size - sides).tolist(), *sides.tolist())


def code_lines(scene: Scene) -> list[str]:
    top, left, height, width = box_of(scene)
    return [
        f"found = dc.fit_noise(noisy[{top}:{top + height}, {left}:{left + width}])",
        "print(found.name, found.params)",
    ]


def _verdict(found: dc.NoiseFit) -> str:
    if not found.variance:
        return "No noise: every pixel here has the same value."
    if found.counts.sum() < _FEWEST_PIXELS:
        return f"Too few pixels to name the noise: drag over at least {_FEWEST_PIXELS}."
    return (
        f"Best fit: {dc.NOISES[found.name].label} ({settings_in_words(dc.NOISES[found.name], found.params)})."
    )


def _doubts(found: dc.NoiseFit) -> list[str]:
    if not found.variance or found.counts.sum() < _FEWEST_PIXELS:
        return []
    if not found.is_flat:
        return [
            "This area is not flat, so its histogram shows the scene too. Drag over a part of one brightness."
        ]
    # Even a right model misses a histogram by chance, and more so for fewer pixels.
    by_chance = np.sqrt(found.models[0].shares.clip(0) / found.counts.sum()).sum() / 2
    doubts = ["No model fits this histogram well."] * bool(
        found.models[0].overlap < _GOOD_OVERLAP - by_chance
    )
    if rivals := " or ".join(dc.NOISES[name].label for name in found.rivals):
        doubts.append(f"{rivals} noise fits about as well. A larger area may tell them apart.")
    return doubts


def identification(scene: Scene) -> Section:
    top, left, height, width = box_of(scene)
    try:
        found = compute.fit_noise(scene.noisy[top : top + height, left : left + width].copy())
    except ValueError as error:
        yield Text(str(error))
        return
    level = support.level_of(scene.noisy.dtype)  # the picture's own values, as the readout gives them
    figures = (
        f"Mean {support.number(found.mean * level)}, variance {support.number(found.variance * level**2)}"
    )
    figures += (
        "." if found.channel is None else f", in the {SETTINGS['channel'].choices[found.channel]} channel."
    )
    figures += f" Parameters are in 8-bit grey levels, each {level:.3g} of these values." * (level != 1)
    place = f"{width}×{height} pixels at row {top + scene.origin[0]}, column {left + scene.origin[1]}"
    yield InFiles([Heading(f"The noise in the area of {place}")])
    yield Text(f"{_verdict(found)} {figures}", "body", bold=[_verdict(found)])
    yield from (Text(doubt, "warning") for doubt in _doubts(found))
    # The five models that are always there come first, so that each keeps its colour.
    in_order = sorted(
        found.models, key=lambda each: ("sigma" not in each.params or "density" in each.params, each.name)
    )
    expected = {dc.NOISES[each.name].label: each.shares * found.counts.sum() for each in in_order}
    table = pd.DataFrame(
        {"from": level * found.edges[:-1], "to": level * found.edges[1:], "Measured": found.counts} | expected
    )
    plot = partial(charts.fitted_histogram, table, dc.NOISES[found.name].label, _CHART_HEIGHT)
    yield Chart(
        "fitted-histogram",
        table,
        plot,
        "The histogram of the marked area. The thick line is the model that fits best.",
    )
    yield Text(
        f"{place}. The thick line is the best fit. It has the lowest BIC, a measure of misfit that also "
        "counts a model's parameters."
    )
    rows = [
        (dc.NOISES[each.name].label, support.describe(each.params), round(each.bic - found.models[0].bic))
        for each in found.models
    ]
    models = pd.DataFrame(rows, columns=["Model", "Fitted parameters", "BIC above the best"])
    shown = Table.of(
        "fitted-models", models, caption="The noise models that were fitted to that area, best first."
    )
    shown.texts["Fitted parameters"] = [
        settings_in_words(dc.NOISES[each.name], each.params) for each in found.models
    ]
    yield shown
