"""Saying why a page is waiting, asking before long work, and letting it be cancelled."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

import denoise_core as dc
from denoise_core.support import at_checkpoints

from ..blocks import LONG_WAIT, Pictures, Work
from ..experiment import cleaning, state
from ..experiment.scene import Scene
from ..rendering import panes
from ..rendering.text import duration, plain
from ..server import compiler
from ..server.streamlit_internals import Container
from . import live, viewer

_INSTANT, _CANCEL_ABOVE = 0.3, 2.0  # expected seconds
_TELL_EVERY, _DRAFT_EVERY = 0.15, 1.5  # seconds; drawing charts costs as much as scoring several filters


@dataclass
class _Waiting:
    has_seen_pictures: bool = False


@dataclass
class _Verdicts:
    by_name: dict[str, tuple[str, bool]] = field(default_factory=dict)  # the work's key, and go or stop


def _why(doing: str) -> str:
    first_start = " On a first start the filters are compiled for this computer; that happens once."
    return f"{plain(doing)}…{'' if compiler.has_finished() else first_start}"


def spinner(doing: str) -> AbstractContextManager[None]:
    """Shown only if the work takes more than half a second."""
    return st.spinner(_why(doing))


def while_compiling(doing: str) -> AbstractContextManager[None]:
    """For work that is instant once compiled: even an unseen spinner makes the browser render twice."""
    return nullcontext() if compiler.has_finished() else spinner(doing)


@contextmanager
def inputs_meanwhile(scene: Scene, status_key: str | None = None) -> Iterator[Container]:
    """Show the unfiltered pictures to a visitor who arrives while the filters are being compiled.

    What is drawn inside goes above the pictures. It yields the place for the final pictures.
    """
    waiting = state.part(_Waiting)
    status, place = st.container(key=status_key), st.container(key=status_key and "view")
    is_first = not compiler.has_finished() and not waiting.has_seen_pictures
    if is_first:
        with (place := place.empty()):
            shown = panes.inputs(scene)
            pair = panes.Opening(shown[0].name, shown[-1].name) if status_key else None
            viewer.show(Pictures("preview", scene, shown, pair))
    with status:
        yield place
    waiting.has_seen_pictures = True
    if is_first:
        place.empty()


def diagnosis_of(scene: Scene) -> dc.Diagnosis:
    with st.container(), spinner("Looking at the noise"):
        return cleaning.subject_in(scene).diagnosis


def wait_for(work: Work[Any], draft: Callable[[], None]) -> None:
    """Do the work, unless the user must agree first. `draft` is called now and then meanwhile."""
    if work.seconds > _INSTANT:
        live.before_slow_work()
    slot = st.empty()  # one whatever happens in it, so that what follows keeps its place
    with slot.container():
        if not _may_start(work):
            work.is_settled = True
            return
        if work.seconds > _CANCEL_ABOVE or (work.show and work.seconds):
            _with_progress(work, draft)
        else:
            with (spinner if work.seconds > _INSTANT else while_compiling)(work.name):
                work.result()
    if work.problem:
        slot.error(plain(work.problem))
    else:
        slot.empty()


def _decide(name: str, key: str, go: bool) -> None:
    state.lasting(_Verdicts).by_name[name] = (key, go)


def _may_start(work: Work[Any]) -> bool:
    """If not, it says why and offers to start it."""
    name, seconds = work.name, work.seconds
    decided_key, go = state.lasting(_Verdicts).by_name.get(name, (None, False))
    if seconds == 0 or (go if decided_key == work.key else seconds <= LONG_WAIT):
        return True
    box = st.container()  # the progress bar then replaces the button too
    if decided_key == work.key:
        box.info(f"{plain(name)} was cancelled. About {duration(seconds)} of work is left.")
    else:
        box.warning(
            f"{plain(name)} would take about {duration(seconds)}. Choose lighter "
            "settings, or start it: you can cancel."
        )
    box.button("Start", key=f"start.{name}", on_click=_decide, args=(name, work.key, True), type="primary")
    return False


def _with_progress(work: Work[Any], draft: Callable[[], None]) -> None:
    """Cancel works as any click does: it reruns the script, which stops this run at its next report."""
    row = st.container(horizontal=True, vertical_alignment="center")
    bar, told = row.progress(0.0, _why(work.name)), time.monotonic()
    drafted, done = told - _DRAFT_EVERY / 2, 0.0
    if work.seconds > _CANCEL_ABOVE:
        row.button("Cancel", key=f"cancel.{work.name}", on_click=_decide, args=(work.name, work.key, False))

    def show_progress() -> None:
        nonlocal told
        if time.monotonic() - told > _TELL_EVERY:
            told = time.monotonic()
            bar.progress(min(done, 1.0), _why(work.name) + f" {done:.0%}" * (done > 0))

    def tell(share: float) -> None:
        nonlocal done, drafted
        done = share
        show_progress()
        if time.monotonic() - drafted > _DRAFT_EVERY and (1 - share) * work.seconds > 0.5:
            draft()
            drafted = time.monotonic()

    with at_checkpoints(show_progress):
        work.result(tell)
