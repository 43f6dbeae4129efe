"""Waiting for filters, and showing several results of one noisy picture side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from denoise_core import Array
from denoise_core.support import Method

from ..blocks import Pictures, Text, Waiting, Work
from ..experiment import compute
from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..rendering import maps, panes
from ..rendering.text import decibels, figure
from ..server import cache


class GalleryItem(NamedTuple):
    name: str  # for file names
    label: str
    image: Array
    seconds: float | None = None
    colour: str | None = None
    method: Method = Method()  # as used


def _running(given: Array, step: Method, name: str) -> Work[Run]:
    key = compute.run_filter.key(given, step)
    seconds = 0 if cache.has(key) else step.expected_seconds(given.shape)
    return Work(name, key, seconds, lambda progress: compute.run_filter(given, step, progress=progress))


def filtered(noisy: Array, method: Method, name: str = "Filtering") -> Waiting[Run | None]:
    """The result, unless the settings conflict, or a step fails or waits for the user."""
    if problem := method.problem:
        yield Text(problem, "error")
        return None
    runs: list[Run] = []
    for number, step in enumerate(steps := method.steps or [method], 1):
        given = runs[-1].image if runs else noisy
        yield (work := _running(given, step, name + f", step {number}" * (len(steps) > 1)))
        if (run := work.result()) is None:
            return None
        runs.append(run)
    return compute.chained(runs)


def run_each(noisy: Array, methods: Mapping[str, Method], purpose: str) -> Waiting[list[GalleryItem]]:
    """`methods` are given by label. Those that have no result are left out."""
    items = []
    for number, (label, method) in enumerate(methods.items(), 1):
        if run := (yield from filtered(noisy, method, f"{label} for {purpose}")):
            items.append(
                GalleryItem(f"{number}-{method.name}", label, run.image, run.seconds, None, run.method)
            )
    return items


def caption(scene: Scene, image: Array) -> str:
    scores = scene.scores(image)
    if "psnr" not in scores:
        return f"fine noise σ {scores['grain']:.3g}"
    return f"{decibels(scores['psnr'])} · SSIM {figure('ssim', scores['ssim'])}"


def gallery(
    scene: Scene, name: str, items: Sequence[GalleryItem], layer: str = "result", noisy: Array | None = None
) -> Pictures:
    """The noisy picture, then each item or one of its maps."""
    noisy = scene.noisy if noisy is None else noisy
    given = [*panes.inputs(scene)[:-1], panes.picture(scene, "noisy", "Noisy", noisy, caption(scene, noisy))]
    shown = [given[-1]]
    for item in items:
        about = caption(scene, item.image)
        pane = panes.picture(scene, item.name, item.label, item.image, about, True, item.colour)
        for other in [] if layer == "result" else maps.comparing(scene, given, pane):
            if other.name == layer:
                pane = replace(
                    other.make(), name=f"{item.name}-{layer}", title=item.label, colour=item.colour
                )
        shown.append(pane)
    return Pictures(name, scene, shown, methods=[(item.label, item.method) for item in items])
