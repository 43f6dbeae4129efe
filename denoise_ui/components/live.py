"""Rerunning only what changed.

A page's sliders are a fragment, with its result as a fragment within. A click on a pixel or a tab
reruns the result alone.

Nothing interrupts a fragment's run: not Cancel, nor a newer move. So as soon as it meets slow work,
all is drawn as an ordinary part of the page, until a run has been quick again.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from ..experiment import state
from ..experiment.settings import SET_BY_THE_VIEWER
from ..server.scheduling import page_slot
from ..server.streamlit_internals import Container
from . import inventory
from .refusal import refusal_in_words

_IN_THE_RESULT = (*SET_BY_THE_VIEWER, "metric", "vary", "vary.values")  # their widgets are drawn with it


@dataclass
class _Live:
    in_fragment: bool = False
    was_slow: bool = False
    shown: dict[str, Any] = field(default_factory=dict)  # the settings, as the sliders show them


def before_slow_work() -> None:
    live = state.part(_Live)
    live.was_slow = True
    if live.in_fragment:
        st.rerun()


def _for_controls() -> dict[str, Any]:
    return {key: value for key, value in state.experiment().changed.items() if key not in _IN_THE_RESULT}


def _for_the_page() -> object:
    """What the page has outside its fragments: the uploads, picture, noise and filter, but no parameter."""
    settings = _for_controls().items()
    choices = {key: value for key, value in settings if "." not in key and not key.endswith("strength")}
    return choices, state.session().notices, inventory.current(), state.choices_made()


@contextmanager
def _in_fragment(live: _Live) -> Iterator[None]:
    was_in, live.in_fragment = live.in_fragment, True
    try:
        with page_slot(is_fragment=True), refusal_in_words():
            yield
    finally:
        live.in_fragment = was_in


def keep(
    draw_controls: Callable[..., None],
    control_places: Sequence[Container],
    draw_result: Callable[..., None],
    result_places: Sequence[Container],
) -> None:
    """Each function is given a container of its own in each of its places."""
    live, page = state.part(_Live), _for_the_page()
    is_slow, live.was_slow, live.in_fragment = live.was_slow, False, False
    claimed: list[list[Container]] = []

    def containers(places: Sequence[Container], name: str) -> list[Container]:
        return [place.container(key=f"live-{name}-{index}") for index, place in enumerate(places)]

    @st.fragment
    def result(places: Sequence[Container]) -> None:
        if is_slow and len(claimed) < 2:
            claimed.append(containers(places, "result"))
            return
        if is_slow or live.shown != _for_controls() or _for_the_page() != page:
            st.rerun()
        with _in_fragment(live):
            draw_result(*containers(places, "result"))
        state.write_link()  # last, since a new address costs the browser as much as the filter costs us

    @st.fragment
    def controls() -> None:
        if is_slow and not claimed:
            claimed.append(containers(control_places, "controls"))
        elif is_slow or _for_the_page() != page:
            st.rerun()
        else:
            with _in_fragment(live):
                draw_controls(*containers(control_places, "controls"))
            live.shown = _for_controls()
        # The browser removes what a run has not drawn again, but only within that fragment's own containers.
        result(containers(result_places, "both"))

    # Even for slow work the fragments make the containers. So everything nests as before, which keeps
    # zoom and focus, and a move that was already on its way to a fragment still finds it.
    controls()
    if is_slow:
        draw_controls(*claimed[0])
        draw_result(*claimed[1])
