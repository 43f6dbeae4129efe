"""Saying why a page is waiting, asking before long work, and letting it be cancelled."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import TypeVar

import streamlit as st

import denoise_core as dc
from denoise_core import support

from ..experiment import compute, state
from ..experiment.scene import Scene
from ..experiment.settings import problem_with
from ..rendering import panes
from ..rendering.text import duration, plain
from ..server import cache, compiler
from ..server.streamlit_internals import Container
from . import live, viewer
from .sheet import Sheet

Result = TypeVar("Result")

_ASK_ABOVE = 30.0  # expected seconds
_CANCEL_ABOVE = 2.0
_INSTANT = 0.3
_TELL_EVERY = 0.15


@dataclass
class _Waiting:
    has_seen_pictures: bool = False
    verdicts: dict[str, tuple[str, bool]] = field(default_factory=dict)  # by name: the work, and go or stop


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
            pair = viewer.Opening(shown[0].name, shown[-1].name) if status_key else None
            viewer.show("preview", scene, shown, opening=pair)
    with status:
        yield place
    waiting.has_seen_pictures = True
    if is_first:
        place.empty()


def _decide(name: str, key: str, go: bool) -> None:
    state.part(_Waiting).verdicts[name] = (key, go)


def _is_allowed(name: str, key: str, seconds: float) -> bool:
    decided_key, go = state.part(_Waiting).verdicts.get(name, (None, False))
    return seconds == 0 or (go if decided_key == key else seconds <= _ASK_ABOVE)


def _may_start(name: str, key: str, seconds: float) -> bool:
    """Whether the work `key` may run now. If not, says why and offers to start it."""
    if _is_allowed(name, key, seconds):
        return True
    if state.part(_Waiting).verdicts.get(name) == (key, False):
        st.info(f"{plain(name)} was cancelled. About {duration(seconds)} of work is left.")
    else:
        st.warning(
            f"{plain(name)} would take about {duration(seconds)}. Choose lighter "
            "settings, or start it: you can cancel."
        )
    st.button("Start", key=f"start.{name}", on_click=_decide, args=(name, key, True), type="primary")
    return False


@contextmanager
def _progress_bar(name: str, key: str, seconds: float) -> Iterator[dc.Progress]:
    """Any click reruns the script, which stops this run at its next progress report.

    That is how Cancel works.
    """
    if seconds > _INSTANT:
        live.before_slow_work()
    slot = st.empty()
    if seconds == 0:
        yield lambda _: None
        return
    row = slot.container(horizontal=True, vertical_alignment="center")
    bar, told = row.progress(0.0, _why(name)), time.monotonic()
    if seconds > _CANCEL_ABOVE:
        row.button("Cancel", key=f"cancel.{name}", on_click=_decide, args=(name, key, False))

    def tell(share: float) -> None:
        nonlocal told
        if time.monotonic() - told > _TELL_EVERY:
            told = time.monotonic()
            bar.progress(min(share, 1.0), f"{_why(name)} {share:.0%}")

    yield tell
    slot.empty()


def fits_in_report(sheet: Sheet, name: str, seconds: float) -> bool:
    """A report is written outside the page, where nobody can be asked. So it leaves out long work."""
    if seconds > _ASK_ABOVE:
        sheet.note(f"{name} is left out: it needs about {duration(seconds)}. Start it on the page.")
    return seconds <= _ASK_ABOVE


def long_work(
    sheet: Sheet, name: str, key: str, seconds: float, work: Callable[[dc.Progress], Result]
) -> Result | None:
    """The result of `work`, with progress and Cancel. It is None until the user has agreed to a long wait."""
    if not sheet.on_screen:
        return work(lambda _: None) if fits_in_report(sheet, name, seconds) else None
    with st.container():
        if not _may_start(name, key, seconds):
            return None
        with _progress_bar(name, key, seconds) as progress:
            return work(progress)


def run_filter(
    noisy: dc.Array, filter: str, params: dc.Params, name: str = "Filtering"
) -> compute.Run | None:
    """The filter's result.

    If it fails, needs the user's agreement or has conflicting settings, the page says so.
    """
    with st.container():  # one slot whatever happens in it, so that what follows keeps its place
        try:
            if problem := problem_with(filter, params):
                raise ValueError(problem)
            runs: list[compute.Run] = []
            for step in support.steps_of(filter, params):
                step_name = f"{name}, step {len(runs) + 1}" if support.is_chain(filter) else name
                if not (run := _run_filter(runs[-1].image if runs else noisy, *step, step_name)):
                    return None
                runs.append(run)
            return compute.chained(runs)
        except ValueError as error:
            st.error(plain(str(error)))
            return None


def _run_filter(noisy: dc.Array, filter: str, params: dc.Params, name: str) -> compute.Run | None:
    key = compute.run_filter.key(noisy, filter, params)
    seconds = 0 if cache.has(key) else support.expected_seconds(noisy.shape, filter, **params)
    if seconds > _INSTANT:
        live.before_slow_work()
    if seconds <= _CANCEL_ABOVE:
        with (spinner if seconds > _INSTANT else while_compiling)(name):
            return compute.run_filter(noisy, filter, params)
    if not _may_start(name, key, seconds):
        return None
    with _progress_bar(name, key, seconds) as progress:
        return compute.run_filter(noisy, filter, params, progress=progress)
