"""The tables of black and white pixels, and of what a filter replaced."""

import numpy as np

from denoise_core import Array, support

from ..blocks import Exact, Group, Heading, Section, Table, Text
from ..experiment import compute
from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..rendering.text import ABOUT_COUNTS, about_counts, count_definitions
from ..server.lazy_imports import pd


def impulses_of(scene: Scene) -> Array | None:
    """The values that impulses hit, where that is known."""
    if not scene.has_impulses:
        return None
    return compute.impulse_mask(scene.given, scene.noise.name, scene.seed, **scene.noise_params)


def changed_and_noisy(scene: Scene, run: Run) -> tuple[Array, Array | None]:
    """The pixels that the filter changed, and those that an impulse had changed."""
    hit = impulses_of(scene)
    noisy_pixels = None if hit is None else support.in_any_channel(hit & (scene.noisy != scene.given))
    return support.in_any_channel(run.image != scene.noisy), noisy_pixels


def counts(scene: Scene, run: Run | None = None) -> Section:
    detection = list(_detection(scene, run)) if run and run.method.declared.selective else []
    yield Group("columns", [Group("stack", list(_extremes(scene, run))), Group("stack", detection)])


def _extremes(scene: Scene, run: Run | None) -> Section:
    between = {f"Step {number}": each.image for number, each in enumerate(run.steps[:-1], 1)} if run else {}
    pictures = {"Clean": scene.clean, "Noisy": scene.noisy, **between, "Result": run.image if run else None}
    rows = [
        {"Picture": name} | scene.all_scores(image) for name, image in pictures.items() if image is not None
    ]
    table = pd.DataFrame(rows)
    columns = [name for name in ("Picture", "black", "white", "remaining", "unrepaired") if name in table]
    yield Heading(f"Black and white {'channel values' if scene.per_channel else 'pixels'}")
    after = f", before and after {run.asked.in_words()}" if run else ""
    caption = (
        f"Black and white {'channel values' if scene.per_channel else 'pixels'} in {scene.in_words}{after}."
    )
    shown = Table.of("black-and-white", table[columns], caption=caption)
    yield shown._replace(data=shown.data.replace("Result", "Restored"))  # programs may look for that row
    yield Exact(count_definitions(columns))
    yield Text(ABOUT_COUNTS, tooltip=about_counts(table, scene.per_channel))


def _detection(scene: Scene, run: Run) -> Section:
    """How well a filter told impulses from clean pixels."""
    changed, noisy_pixels = changed_and_noisy(scene, run)
    masks = {"Pixels replaced": changed}
    if noisy_pixels is not None:
        masks = {
            "Impulses caught": changed & noisy_pixels,
            "Impulses missed": noisy_pixels & ~changed,
            "Clean pixels altered": changed & ~noisy_pixels,
        }
    yield Heading("What was replaced")
    table = pd.DataFrame([{name: np.count_nonzero(mask) for name, mask in masks.items()}])
    yield Table.of("replaced", table, caption=f"The pixels that {run.asked.in_words()} replaced.")
