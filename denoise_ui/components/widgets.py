"""Making a widget show a value of ours, so that only the user's own changes are reported.

The browser reports every widget's value at every rerun. If we set a widget's value and the browser
reports before that has arrived, the old value looks like a change by the user. So we never set a value.
A widget whose value changed elsewhere is replaced by a new one with a new key.
"""

import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from ..experiment import state

_MARK = 1 + 2**-30  # this factor is too small to see, and no slider step gives such a value
_IN_FLIGHT = 1.0  # seconds within which a pushed value may still land on top of the user's move


@dataclass
class _Widget:
    value: Any
    version: int = 0
    pushed: deque[float] = field(default_factory=lambda: deque(maxlen=64))
    pushed_at: float = float("-inf")


@dataclass
class _Widgets:
    by_name: dict[str, _Widget] = field(default_factory=dict)
    first_version: int = 0


def replace_all() -> None:
    """For a new session whose tab still shows the widgets of other settings."""
    state.put(_Widgets(first_version=time.time_ns()))


def renew(name: str) -> None:
    """The widget is replaced, even if its value is right."""
    state.part(_Widgets).by_name[name].value = object()


def _showing(name: str, value: Any) -> tuple[_Widget, str]:
    """The widget's record, and the key of a version that shows `value`."""
    widgets = state.part(_Widgets)
    widget = widgets.by_name.setdefault(name, _Widget(value, widgets.first_version))
    if widget.value != value:
        widget.value, widget.version, widget.pushed_at = value, widget.version + 1, float("-inf")
    return widget, f"{name}--{widget.version}" if widget.version else name


def bound(
    name: str,
    value: Any,
    on_change: Callable[[Any], object],
    among: Iterable[Any] | None = None,
    argument: str = "value",
) -> dict[str, Any]:
    """The arguments that make a widget show `value` and report a new one.

    A select box needs its options as `among`; pills and multiselects call their `argument` "default".
    """
    widget, key = _showing(name, value)
    options, version = None if among is None else list(among), widget.version

    def changed() -> None:
        new = st.session_state[key]
        if widget.version == version:
            widget.value = new
        elif new == value:
            return  # the browser has not had the new widget yet, and reports the old one as it was
        if options is None or new in options:  # the browser may report an option that is gone
            on_change(new)

    start = {argument: value} if options is None else {"index": options.index(value)}
    return {"key": key, "on_change": changed} | start


def following(
    name: str, value: float | None, estimate: float, top: float, on_change: Callable[[float], object]
) -> dict[str, Any]:
    """Like `bound`, for a slider that follows `estimate` while `value` is None, and ends at `top`.

    It changes whenever another slider does, and replacing it each time would lose the user's changes.
    So here we do set values, but mark them, and ignore them when the browser reports them back.
    """
    shown = estimate if value is None else value
    # Zero takes no mark, so an estimate of zero gets a version of its own.
    widget, key = _showing(name, (value, value is None and shown == 0))

    version = widget.version

    def changed() -> None:
        new = st.session_state[key]
        if new in widget.pushed:
            widget.pushed_at = time.monotonic()
        else:
            widget.value = (new, False) if widget.version == version else widget.value
            on_change(new)

    if shown and (value is None or time.monotonic() - widget.pushed_at < _IN_FLIGHT):
        shown = shown * _MARK if shown < top else shown / _MARK
        if not widget.pushed or widget.pushed[-1] != shown:
            widget.pushed.append(shown)
            widget.pushed_at = time.monotonic()
        # Also in a new session: after a restart, the browser still shows the last session's estimate.
        if st.session_state.get(key) != shown:
            st.session_state[key] = shown
            return {"key": key, "on_change": changed}
    return {"key": key, "on_change": changed, "value": shown}
