"""A student's own result, checked against the filter on the page."""

from __future__ import annotations

import zlib
from typing import Literal

import numpy as np

import denoise_core as dc

from ..blocks import Button, Drawing, Group, Heading, InFiles, Pictures, Section, Text, Work
from ..experiment import compute
from ..experiment.compute import Run
from ..experiment.scene import Scene, Source
from ..rendering import panes
from ..rendering.text import word
from ..sections import inspector
from ..server import cache
from . import homework
from .homework import Checked

_VERDICTS: dict[str, tuple[Literal["success", "info", "warning"], str]] = {
    "matches": ("success", "Your result matches"),
    "convention": ("info", "Your result is right, by another convention"),
    "close": ("info", "Your result is right, up to rounding"),
    "mistake": ("warning", "Your result differs"),
    "unknown": ("warning", "Your result differs"),
}
_NAMES = {"jpeg": "JPEG", "nan": "NaN", "filter": "another filter", "tone": "tone curve"}
_LIKELY = "Likely, but not proven:"


def _checking(scene: Scene, run: Run, theirs: Source) -> Work[Checked]:
    key = cache.digest("check", scene.source.token, scene.noisy, theirs.token, run.method)
    # A large picture of their own was filtered whole, though the page shows a region of it.
    is_larger = any(np.greater(theirs.size, scene.noisy.shape[:2]))
    is_of_the_file = not scene.adds_noise and (is_larger or not scene.source.is_large)

    def check_it() -> dc.Check:
        from denoise_homework import check_in_grey  # it is slow to import

        noisy = scene.source.stored if is_of_the_file else scene.as_picture(scene.noisy)
        checker = check_in_grey if is_of_the_file and scene.is_made_grey else dc.check_work
        return checker(noisy, theirs.stored, run.method.name, **run.method.params)

    def check(_: dc.Progress | None) -> Checked:
        found = cache.get_or_compute(key, check_it)
        assert found.noisy is not None
        return Checked(found, found.noisy, scene.region if is_of_the_file else np.s_[0:, 0:])

    return Work("Checking your result", key, 0 if cache.has(key) else 1, check)  # too short to ask first


def _verdict(found: dc.Check) -> Text:
    style, words = _VERDICTS[found.verdict]
    names = ", ".join(_NAMES.get(name, word(name).lower()) for name in found.mistakes if name != "rounding")
    ending = f" and another convention: {names}." if found.close else f": {names}."
    headline = words + (ending if names else ".")
    if found.conventional and found.mistakes == ["grey"]:
        headline = "Your result is right, up to the grey conversion."
    likely = f"\n\n{_LIKELY} {found.likely}" if found.likely else ""
    return Text(f"{headline} {found.measured}{likely}", style, [headline], [_LIKELY])


def _next_differing(scene: Scene, differs: dc.Array, pixel: tuple[int, int] | None) -> Button:
    places = np.flatnonzero(differs)
    later = np.searchsorted(places, np.ravel_multi_index(pixel, differs.shape), "right") if pixel else 0
    row, col = np.add(np.unravel_index(places[later % len(places)], differs.shape), scene.origin).tolist()
    return Button(
        "Next differing pixel", {"row": row, "col": col, "why": None}, "tertiary", ":material/skip_next:"
    )


def verdict_on(scene: Scene, run: Run, theirs: Source) -> Section:
    """The verdict, a row for the buttons under it, and the pictures for the stage."""
    yield InFiles([Heading(f"Check of {theirs.name}")])
    yield (work := _checking(scene, run, theirs))
    if (checked := work.result()) is None:
        return
    yield _verdict(checked.found)
    if checked.found.theirs is None:
        hint = "Your file cannot be compared pixel by pixel, so the right result is shown alone."
        file = panes.Pane("yours", "Your file", dc.convert(theirs.picture.pixels, np.uint8))
        pair = [panes.picture(scene, "right", "The right result", run.image), *panes.inputs(scene)]
        yield Group("row", [Text("", hint=hint)])
        yield InFiles([Pictures("yours", scene, [file], caption=f"The file {theirs.name}.")])
        caption = f"The right result of {run.asked.in_words()}."
        yield Pictures(
            "Filters", scene, pair, panes.Opening("noisy", "right"), caption=caption, why=panes.Why()
        )
    else:
        yield from _evidence(scene, run, checked, theirs)


def _evidence(scene: Scene, run: Run, checked: Checked, theirs: Source) -> Section:
    differs, why = checked.found.differs[checked.view], panes.Why()
    pixel = inspector.chosen_pixel(scene) if inspector.has_chosen(scene) else homework.telling_pixel(checked)
    pixel = pixel or inspector.marked_pixel(scene)
    if differs.any():
        yield Group("row", [_next_differing(scene, differs, pixel)])
    if pixel and scene.experiment["why"] is not False:
        channel = scene.experiment["channel"] if scene.noisy.ndim == 3 else None
        why = panes.Why(
            homework.arithmetic(scene, run, checked, pixel), channel, compute.landmarks(scene.noisy)
        )
    occasion = zlib.crc32(str(theirs.token).encode())
    opening = panes.Opening("yours", "differs" if differs.any() else "right", occasion=occasion)
    shown = [*homework.pictures(scene, checked), *panes.inputs(scene)]
    scores = homework.scores(checked.found)
    caption = f"{theirs.name} against the right result of {run.asked.in_words()}."
    caption += "".join(f" {each.label}: {each.value}." for each in scores)
    yield Pictures("Filters", scene, shown, opening, scores, caption, pixel=pixel, why=why)
    if working := why.working:
        yield InFiles(
            [Drawing("arithmetic", lambda: working, f"The right arithmetic at one pixel of {theirs.name}.")]
        )
