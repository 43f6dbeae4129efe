"""A student's own result, checked against the filter on the page."""

from typing import NamedTuple

import numpy as np
import streamlit as st
from scipy import ndimage

import denoise_core as dc
from denoise_core import support

from ..components import live, uploads, viewer, waiting
from ..components.sheet import Sheet, download_picture
from ..experiment import compute, state
from ..experiment.compute import Run
from ..experiment.scene import Scene, Source
from ..experiment.settings import SETTINGS
from ..frame.tabs import Section
from ..rendering import panes
from ..rendering.panes import Pane, Scale
from ..rendering.steps import steps_html
from ..rendering.text import plain, word
from ..results import inspector
from ..server import cache

SLOT, _INPUT_SLOT = "homework", "homework-input"
_KEY = Scale(
    ["#10151b", "#ff5a36", "#56b4e9", "#f0e442"], ["same", "too bright", "too dark", "missing"], False
)
_HALO, _SPARSE = "#46505c", 0.03
_VERDICTS = {
    "matches": (st.success, "Your result matches"),
    "convention": (st.info, "Your result is right, by another convention"),
    "mistake": (st.warning, "Your result differs"),
    "unknown": (st.warning, "Your result differs"),
}


class _Checked(NamedTuple):
    found: dc.Check
    noisy: dc.Array  # the region in view, or the whole picture
    view: tuple[slice, slice]  # the region, within that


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


def _check(scene: Scene, run: Run, theirs: Source) -> _Checked:
    noisy, view = _input_for(scene, theirs)
    found = cache.get_or_compute(
        _key(scene, run, theirs), lambda: dc.check_work(noisy, theirs.stored, run.filter, **run.params)
    )
    assert found.noisy is not None
    return _Checked(found, found.noisy, view)


def _headline(found: dc.Check) -> str:
    names = ", ".join("JPEG" if name == "jpeg" else word(name).lower() for name in found.mistakes)
    return _VERDICTS[found.verdict][1] + (f": {names}." if names else ".")


def _panes(scene: Scene, checked: _Checked) -> list[Pane]:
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
    key = Scale(_KEY.colours[:count], _KEY.labels[:count], is_ramp=False)
    about = "Red: yours is too bright. Blue: too dark. Yellow: missing. The other pixels match"
    return [
        panes.picture(scene, "yours", "Your result", support.quantize(np.nan_to_num(theirs), right.dtype)),
        Pane("differs", "Where it differs", kinds, caption=about, palette=palette, scale=key),
        panes.picture(scene, "right", "The right result", right),
    ]


def _arithmetic(scene: Scene, run: Run, checked: _Checked, pixel: tuple[int, int]) -> str:
    found, at = checked.found, (pixel[0] + checked.view[0].start, pixel[1] + checked.view[1].start)
    assert found.theirs is not None

    def written(values: dc.Array) -> str:
        return (
            "missing" if np.isnan(values).any() else ", ".join(map(support.number, np.ravel(values).tolist()))
        )

    html = (
        f'<p class="outcome">Row {pixel[0] + scene.origin[0]}, column {pixel[1] + scene.origin[1]}: '
        f"yours is <b>{written(found.theirs[at])}</b>, "
        + (
            f"but it should be <b>{written(found.expected[at])}</b>.</p>"
            if found.differs[at]
            else "which is right.</p>"
        )
    )
    steps = [dc.Step(support.NO_WINDOW)]
    if support.can_explain(run.filter):
        channel = (
            SETTINGS["channel"].choices.index(scene.experiment["channel"]) if scene.noisy.ndim == 3 else 0
        )
        steps = dc.explain(checked.noisy, run.filter, *at, channel=channel, **run.params).steps
    return html + steps_html(steps, *scene.display_range)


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
        shown = {each.name: run.params[each.name] for each in dc.FILTERS[run.filter].params if each.shown}
        task = dc.FILTERS[run.filter].label + (f" ({support.describe(shown)})" if shown else "")
        st.markdown(f"**1.** Filter the noisy picture with your own program: {plain(task)}.")
        with st.container(horizontal=True, vertical_alignment="center"):
            download_picture(scene, panes.inputs(scene)[-1], "homework.noisy", type="secondary")
            with st.popover("Or bring your own input", type="tertiary"):
                uploads.picture_uploader(
                    _INPUT_SLOT, "The picture that your program was given", _use_as_input
                )
        uploads.hold(_INPUT_SLOT, None)  # it is the page's picture now
    with made:
        uploads.picture_uploader(SLOT, "**2.** Your result, best as PNG", lambda _: None)


def draw(sheet: Sheet, run: Run) -> None:
    scene = sheet.scene
    if run.filter not in dc.FILTERS:
        sheet.note("Choose the filter that you wrote, and your result can be checked against it.")
        return
    _ask(scene, run)
    if (theirs := uploads.held(SLOT)) is None:
        return
    if not cache.has(_key(scene, run, theirs)):
        live.before_slow_work()
    checked: _Checked | None = None
    with st.container():
        try:
            with waiting.spinner("Trying the common mistakes"):
                checked = _check(scene, run, theirs)
        except ValueError as error:
            st.error(plain(str(error)))
        if checked:
            found = checked.found
            _VERDICTS[found.verdict][0](f"**{_headline(found)}** {plain(found.explanation)}")
    row = st.container(horizontal=True, vertical_alignment="center")
    if checked and not checked.found.matches and checked.found.theirs is not None:
        differs = checked.found.differs[checked.view]
        pixel = inspector.marked_pixel(scene)
        row.button(
            "Next differing pixel" if pixel else "First differing pixel",
            key="next-differing",
            on_click=_go_to_next,
            args=(scene, differs, pixel),
            disabled=not differs.any(),
        )
        why = viewer.Why()
        if pixel and scene.experiment["why"] is not False:
            channel = scene.experiment["channel"] if scene.noisy.ndim == 3 else None
            why = viewer.Why(_arithmetic(scene, run, checked, pixel), channel, compute.landmarks(scene.noisy))
        with st.container(key="check-view"):
            opening = viewer.Opening("yours", "differs")
            viewer.show("viewer.check", scene, _panes(scene, checked), opening=opening, pixel=pixel, why=why)
    with row:
        uploads.forget_button(SLOT, plain(f"Forget {theirs.name}"))


def recorder(run: Run) -> Section:
    """For the lab report, which is written with no session: so the upload's slot is found now."""
    slot = uploads.slot_of(SLOT)

    def record(sheet: Sheet) -> None:
        if (theirs := slot.source) is None or run.filter not in dc.FILTERS:
            return
        sheet.heading(f"Check of {theirs.name}")
        try:
            checked = _check(sheet.scene, run, theirs)
        except ValueError as error:
            sheet.note(str(error))
            return
        sheet.note(f"{_headline(checked.found)} {checked.found.explanation}")
        if not checked.found.matches and checked.found.theirs is not None:
            sheet.pictures("check", _panes(sheet.scene, checked))

    return record
