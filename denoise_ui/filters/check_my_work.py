"""A student's own result, checked against the filter on the page."""

import zlib
from functools import partial
from pathlib import Path

import numpy as np
import streamlit as st

import denoise_core as dc

from ..components import live, uploads, viewer, waiting
from ..components.sheet import Sheet, download_picture
from ..experiment import compute, state
from ..experiment.compute import Run
from ..experiment.scene import Scene, Source
from ..export.report import Report
from ..frame.tabs import Section
from ..rendering import panes
from ..rendering.text import plain, word
from ..results import inspector
from ..results.result import Stage, with_parameters
from ..server import cache
from ..server.streamlit_internals import Container
from . import homework_view
from .homework_view import Checked

SLOT, _INPUT_SLOT = "homework", "homework-input"
_VERDICTS = {
    "matches": (st.success, "Your result matches"),
    "convention": (st.info, "Your result is right, by another convention"),
    "close": (st.info, "Your result is right, up to rounding"),
    "mistake": (st.warning, "Your result differs"),
    "unknown": (st.warning, "Your result differs"),
}
_NAMES = {"jpeg": "JPEG", "nan": "NaN", "filter": "another filter", "tone": "tone curve"}
_scroll_to_verdict = st.components.v2.component(
    "denoise_scroll_to_verdict",
    js=Path(__file__).with_name("scroll_to_verdict.js").read_text(encoding="utf-8"),
)


def _input_for(scene: Scene, theirs: Source) -> tuple[dc.Picture, tuple[slice, slice]]:
    """A large picture of their own was filtered whole, though the page shows a region of it."""
    stored, is_larger = scene.source.stored, any(np.greater(theirs.size, scene.noisy.shape[:2]))
    if scene.adds_noise or (scene.source.is_large and not is_larger):
        return scene.as_picture(scene.noisy), np.s_[0:, 0:]
    if scene.given.ndim < scene.source.picture.pixels.ndim:  # the page has made it grey
        return scene.source.picture.with_pixels(scene.inputs(np.s_[:, :])[0]), scene.region
    return stored, scene.region


def _key(scene: Scene, run: Run, theirs: Source) -> str:
    return cache.digest("check", scene.source.token, scene.noisy, theirs.token, run.filter, run.params)


def _check(scene: Scene, run: Run, theirs: Source) -> Checked:
    noisy, view = _input_for(scene, theirs)
    found = cache.get_or_compute(
        _key(scene, run, theirs), lambda: dc.check_work(noisy, theirs.stored, run.filter, **run.params)
    )
    assert found.noisy is not None
    return Checked(found, found.noisy, view)


def _headline(found: dc.Check) -> str:
    names = ", ".join(_NAMES.get(name, word(name).lower()) for name in found.mistakes if name != "rounding")
    ending = f" and another convention: {names}." if found.close else f": {names}."
    return _VERDICTS[found.verdict][1] + (ending if names else ".")


def _go_to_next(scene: Scene, differs: dc.Array, pixel: tuple[int, int] | None) -> None:
    places = np.flatnonzero(differs)
    later = np.searchsorted(places, np.ravel_multi_index(pixel, differs.shape), "right") if pixel else 0
    row, col = np.add(np.unravel_index(places[later % len(places)], differs.shape), scene.origin)
    state.change({"row": int(row), "col": int(col), "why": None})


def _use_as_input(source: Source) -> None:
    uploads.hold("picture", source)
    uploads.drop("reference")
    fresh = dict.fromkeys(("row", "col", "top", "left"))
    state.change({"picture": "upload", "already_noisy": True, "colour": True} | fresh)


def _ask(scene: Scene, run: Run) -> None:
    given, made = st.columns(2, gap="medium")
    with given:
        st.markdown(f"**1.** Filter the noisy picture with your own program: {plain(with_parameters(run))}.")
        with st.container(horizontal=True, vertical_alignment="center"):
            download_picture(scene, panes.inputs(scene)[-1], "homework.noisy", type="secondary")
            with st.popover("Or bring your own input", type="tertiary"):
                uploads.picture_uploader(
                    _INPUT_SLOT, "The picture that your program was given", _use_as_input
                )
        uploads.hold(_INPUT_SLOT, None)  # it is the page's picture now
    with made:
        uploads.picture_uploader(
            SLOT,
            "**2.** Your result, best as PNG or .npy",
            lambda _: state.change(dict.fromkeys(("row", "col", "why"))),
        )


def draw(sheet: Sheet, run: Run) -> None:
    if run.filter not in dc.FILTERS:
        sheet.note("Choose the filter that you wrote, and your result can be checked against it.")
        return
    _ask(sheet.scene, run)
    if uploads.held(SLOT):
        st.caption("Your result and its verdict are shown above.")


def stage(sheet: Sheet, banner: Container, run: Run) -> Stage | None:
    """Write the verdict in `banner`. It returns the stage that shows their result."""
    scene, theirs = sheet.scene, uploads.held(SLOT)
    if theirs is None or run.filter not in dc.FILTERS:
        return None
    if not cache.has(_key(scene, run, theirs)):
        live.before_slow_work()
    message, buttons = banner.container(), banner.container(horizontal=True, vertical_alignment="center")
    shown = None
    try:
        with waiting.spinner("Checking your result"):
            checked = _check(scene, run, theirs)
    except ValueError as error:
        message.error(plain(str(error)))
    else:
        with message:
            _verdict(checked.found)
        with buttons:
            shown = _stage(scene, run, checked, theirs)
        sheet.in_view.append(
            partial(_write, run=run, theirs=theirs, pixel=shown.pixel if shown and shown.why.html else None)
        )
    with buttons:
        uploads.forget_button(SLOT, plain(f"Forget {theirs.name}"))
        _scroll_to_verdict(key="scroll-to-verdict", data={"upload": uploads.slot_of(SLOT).boxes})
    return shown


def _verdict(found: dc.Check) -> None:
    likely = f"\n\n*Likely, but not proven:* {plain(found.likely)}" if found.likely else ""
    _VERDICTS[found.verdict][0](f"**{_headline(found)}** {plain(found.measured)}{likely}")


def _stage(scene: Scene, run: Run, checked: Checked, theirs: Source) -> Stage:
    if checked.found.theirs is None:
        st.caption(
            "Your file cannot be compared pixel by pixel, so the right result is shown alone.",
            width="content",
        )
        pair = [panes.picture(scene, "right", "The right result", run.image), *panes.inputs(scene)]
        return Stage(pair, viewer.Opening("noisy", "right"), [], None, viewer.Why())
    differs, why = checked.found.differs[checked.view], viewer.Why()
    pixel = (
        inspector.chosen_pixel(scene) if inspector.has_chosen(scene) else homework_view.telling_pixel(checked)
    )
    pixel = pixel or inspector.marked_pixel(scene)
    if differs.any():
        arguments = (scene, differs, pixel)
        st.button(
            "Next differing pixel",
            type="tertiary",
            icon=":material/skip_next:",
            on_click=_go_to_next,
            args=arguments,
        )
    if pixel and scene.experiment["why"] is not False:
        channel = scene.experiment["channel"] if scene.noisy.ndim == 3 else None
        why = viewer.Why(
            homework_view.arithmetic(scene, run, checked, pixel), channel, compute.landmarks(scene.noisy)
        )
    opening = viewer.Opening(
        "yours", "differs" if differs.any() else "right", occasion=zlib.crc32(str(theirs.token).encode())
    )
    pictures = [*homework_view.pictures(scene, checked), *panes.inputs(scene)]
    return Stage(pictures, opening, homework_view.figures(checked.found), pixel, why)


def _write(report: Report, run: Run, theirs: Source, pixel: tuple[int, int] | None = None) -> None:
    report.heading(f"Check of {theirs.name}")
    try:
        checked = _check(report.scene, run, theirs)
    except ValueError as error:
        report.text(str(error))
        return
    report.text(f"{_headline(checked.found)} {checked.found.explanation}")
    if checked.found.theirs is None:
        report.pictures([panes.Pane("yours", "Your file", dc.convert(theirs.picture.pixels, np.uint8))])
        return
    report.pictures(homework_view.pictures(report.scene, checked))
    if pixel:
        report.heading(f"One pixel of {theirs.name}")
        report.drawing(homework_view.arithmetic(report.scene, run, checked, pixel))


def recorder(run: Run) -> Section:
    """For the page's report, which is written with no session: so the upload's slot is found now."""
    slot = uploads.slot_of(SLOT)

    def record(sheet: Sheet) -> None:
        if slot.source and run.filter in dc.FILTERS:
            _write(sheet.report, run, slot.source)

    return record
