"""Several results of one noisy picture, side by side."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from denoise_core import Array, Params, label_of
from denoise_core.support import expected_seconds

from ..experiment import compute
from ..experiment.scene import Scene
from ..rendering import maps, panes
from ..rendering.text import decibels, figure
from ..server import cache
from . import waiting
from .sheet import Sheet


class Entry(NamedTuple):
    name: str  # for file names
    label: str
    image: Array
    seconds: float | None = None
    colour: str | None = None
    params: Params | None = None  # as used


def run_each(
    sheet: Sheet,
    noisy: Array,
    choices: Sequence[tuple[str, Params]],
    purpose: str,
    labels: Sequence[str] = (),
) -> list[Entry]:
    """The filters' results, less any that fails or waits for the user's go-ahead."""
    entries = []
    for index, (filter, params) in enumerate(choices):
        label = labels[index] if labels else label_of(filter, params)
        if sheet.on_screen:
            run = waiting.run_filter(noisy, filter, params, f"{label} for {purpose}")
        else:
            run = _unasked(sheet, noisy, filter, params, label)
        if run:
            sheet.report.used(label, filter, run.params)
            entries.append(Entry(f"{index + 1}-{filter}", label, run.image, run.seconds, params=run.params))
    return entries


def _unasked(sheet: Sheet, noisy: Array, filter: str, params: Params, label: str) -> compute.Run | None:
    """For the report, which cannot ask whether long work may start."""
    try:
        is_cached = cache.has(compute.run_filter.key(noisy, filter, params))
        if is_cached or waiting.fits_in_report(sheet, label, expected_seconds(noisy.shape, filter, **params)):
            return compute.run_filter(noisy, filter, params)
    except ValueError as error:
        sheet.note(f"{label} is left out. {error}")
    return None


def caption(scene: Scene, image: Array) -> str:
    scores = scene.scores(image)
    if "psnr" not in scores:
        return f"fine noise σ {scores['grain']:.3g}"
    return f"{decibels(scores['psnr'])} · SSIM {figure('ssim', scores['ssim'])}"


def gallery(
    sheet: Sheet, name: str, entries: Sequence[Entry], layer: str = "result", noisy: Array | None = None
) -> None:
    """The noisy picture, then each entry, or one of its layers."""
    scene = sheet.scene
    noisy = scene.noisy if noisy is None else noisy
    given = [*panes.inputs(scene)[:-1], panes.picture(scene, "noisy", "Noisy", noisy, caption(scene, noisy))]
    shown = [given[-1]]
    for entry in entries:
        pane = panes.picture(
            scene, entry.name, entry.label, entry.image, caption(scene, entry.image), True, entry.colour
        )
        for other in [] if layer == "result" else maps.comparing(scene, given, pane):
            if other.name == layer:
                pane = replace(
                    other.make(), name=f"{entry.name}-{layer}", title=entry.label, colour=entry.colour
                )
        shown.append(pane)
    sheet.pictures(name, shown)
