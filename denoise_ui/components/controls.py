"""Widgets made from declarations. Each shows the experiment's value and writes changes back."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import streamlit as st

import denoise_core as dc
from denoise_core import support

from ..experiment import state, varying
from ..experiment.compute import resolve
from ..experiment.scene import Scene
from ..experiment.settings import SETTINGS, Levels, filter_key
from ..rendering.text import plain, word
from ..server.lazy_imports import pd
from .widgets import bound, following

_WINDOW_STEPS = (*range(3, 23, 2), 25, 31, 39, 51, 75, 101, 151, 255)
_FIRST_WINDOW = 5
_ESTIMATED = "estimated"  # stands for None in a menu


@dataclass
class _Editing:
    oblong: set[str] = field(default_factory=set)  # windows that show two sliders, even while square
    table_version: int = 0  # only a new key clears an editor's edits
    refusals: dict[str, str] = field(default_factory=dict)  # why the last typed value was not taken


def _setter(key: str) -> Callable[[Any], None]:
    return lambda new: state.change({key: new})


def bound_to(key: str, value: Any = None, **how: Any) -> dict[str, Any]:
    return bound(key, state.experiment()[key] if value is None else value, _setter(key), **how)


def control(key: str, estimate: float | None = None, fine: bool = False, explained: bool = True) -> None:
    """The widget for one setting. `estimate` is a strength's automatic value; `fine` asks for typing."""
    setting, value = SETTINGS[key], state.experiment()[key]
    label = plain(setting.label)
    help = plain(setting.help + (f" In {setting.unit}." if setting.unit else "")) if explained else ""
    if setting.kind == "flag":
        st.toggle(label, help=help or None, **bound_to(key))
    elif setting.kind == "choice":
        choices = setting.choices if setting.default is not None else (_ESTIMATED, *setting.choices)
        store = _setter(key)
        binding = bound(
            key, value or _ESTIMATED, lambda new: store(None if new == _ESTIMATED else new), among=choices
        )
        st.selectbox(label, choices, format_func=word, help=help or None, **binding)
    elif isinstance(setting, Levels):
        levels = state.experiment().levels(key.split(".")[1])
        _typed(key, replace(setting, name="A level"), help, ", ".join(map(support.as_text, levels)))
    elif setting.kind == "window":
        _window(key, setting, help)
    elif setting.kind == "table":
        _table(key, setting)
    elif setting.kind not in ("float", "int", "odd", "even") or (value is None and estimate is None):
        _typed(key, setting, help, "" if value is None else support.as_text(value))
    elif setting.default is None and estimate is not None:
        _estimated(key, setting, help, max(estimate, setting.low), fine)
    else:
        _number(setting, label, value, help, bound_to(key), fine)
    if refusal := state.part(_Editing).refusals.pop(key, None):
        st.error(plain(refusal))


def slider_range(setting: dc.Parameter, *values: float) -> dict[str, Any]:
    """The usual range, widened to hold values that came from a link."""
    number = float if setting.kind == "float" else int
    low, high = setting.usual or (setting.low, setting.high)
    step = 2 if setting.kind in ("odd", "even", "window") else setting.step
    if min(values) < low:
        low = max(low - step * math.ceil((low - min(values)) / step), setting.low)
    if max(values) > high:  # in strides: a slider whose range changes is replaced, and loses the focus
        high = min(high + (high - low) * math.ceil((max(values) - high) / (high - low)), setting.high)
    limits = {"min_value": number(low), "max_value": number(high), "step": number(step)}
    return limits | ({"format": "%.6g"} if number is float else {})


def _number(
    setting: dc.Parameter, label: str, value: float, help: str, binding: dict[str, Any], fine: bool = False
) -> None:
    binding = binding | {"help": help or None}
    if fine and setting.unit == support.GREY_LEVELS:  # the picture spans less than a slider's step
        st.number_input(label, float(setting.low), float(setting.high), step=0.05, format="%.6g", **binding)
    elif setting.kind == "odd" and not setting.usual and setting.low == _WINDOW_STEPS[0]:
        # On an even scale, the usual sizes would be a pixel apart.
        sides = {side for side in _WINDOW_STEPS if side <= setting.high}
        st.select_slider(label, sorted({*sides, value}), **binding)
    else:
        st.slider(label, **slider_range(setting, value), **binding)


def _estimated(key: str, setting: dc.Parameter, help: str, estimate: float, fine: bool) -> None:
    value = state.experiment()[key]
    shown = estimate if value is None else value
    if setting.kind == "float":
        binding = following(key, value, estimate, slider_range(setting, shown)["max_value"], _setter(key))
    else:
        binding = bound_to(key, shown)
    _number(setting, plain(setting.label), shown, help, binding, fine)
    follow = bound(f"{key}.auto", value is None, lambda on: state.change({key: None if on else estimate}))
    st.checkbox(f"Estimate {plain(setting.label.split()[-1])} from the noise", **follow)


def _store(key: str, read: Callable[[], Any]) -> None:
    try:
        state.change({key: read()})
    except ValueError as error:
        state.part(_Editing).refusals[key] = str(error)


def removable_list(
    name: str,
    label: str,
    texts: dict[str, str],
    chosen: list[str],
    choose: Callable[[list[str]], object],
    **how: Any,
) -> None:
    """Each of `chosen` has a cross that removes it. `texts` holds what is shown, for every option."""
    binding = bound(name, chosen, choose, argument="default")
    st.multiselect(
        label, list(texts), format_func=texts.__getitem__, select_all=False, wrap=True, **binding, **how
    )


def _typed(key: str, setting: dc.Parameter, help: str, shown: str) -> None:
    st.text_input(
        plain(setting.label),
        help=help or None,
        placeholder="Found in the picture" if setting.default is None else None,
        **bound(
            key,
            shown,
            lambda text: _store(key, lambda: setting.parse(text.strip() or "auto")),
        ),
    )


def _window(key: str, setting: dc.Parameter, help: str) -> None:
    if setting.default is None:
        is_set = state.experiment()[key] is not None
        binding = bound(f"{key}.set", is_set, lambda on: state.change({key: _FIRST_WINDOW if on else None}))
        st.checkbox("Set the window size", help=plain(f"Otherwise it is {setting.left_out}."), **binding)
        if not is_set:
            return
    rows, cols = np.broadcast_to(state.experiment()[key], 2).tolist()
    oblong = state.part(_Editing).oblong

    def reshape(on: bool) -> None:
        (oblong.add if on else oblong.discard)(key)
        resize(1, np.broadcast_to(state.experiment()[key], 2).tolist()[0])

    def resize(axis: int, side: int) -> None:
        size = np.broadcast_to(state.experiment()[key], 2).tolist()  # the other side may have moved too
        size[axis] = side
        state.change({key: size})

    if rows != cols:
        oblong.add(key)
    if key in oblong:
        _number(setting, "Window rows", rows, help, bound(f"{key}.rows", rows, lambda new: resize(0, new)))
        _number(
            setting, "Window columns", cols, help, bound(f"{key}.columns", cols, lambda new: resize(1, new))
        )
    else:
        _number(setting, plain(setting.label), rows, help, bound_to(key))
    st.checkbox("Rectangular", **bound(f"{key}.oblong", key in oblong, reshape))


def _table(key: str, setting: dc.Parameter) -> None:
    weights, editing = np.array(state.experiment()[key]), state.part(_Editing)

    def store(new: dc.Array) -> None:
        editing.table_version += 1
        _store(key, lambda: new)

    def resize(side: int) -> None:
        roomy = np.pad(weights, side)
        row, col = (length // 2 - side // 2 for length in roomy.shape)
        store(roomy[row : row + side, col : col + side])

    def edit() -> None:
        for row, cells in st.session_state[editor]["edited_rows"].items():
            for col, weight in cells.items():
                weights[int(row), int(col) - 1] = weight or 0
        store(weights)

    editor, side = f"{key}.{editing.table_version}", max(weights.shape)
    st.segmented_control(
        "Table size",
        sorted({3, 5, 7, side}),
        required=True,
        **bound(f"{key}.side", side, resize, argument="default"),
    )
    columns = [str(col + 1) for col in range(weights.shape[1])]
    narrow = {name: st.column_config.NumberColumn(width=44) for name in columns}
    st.data_editor(
        pd.DataFrame(weights, columns=columns),
        hide_index=True,
        column_config=narrow,
        key=editor,
        on_change=edit,
    )
    st.caption(setting.help)


def vary_controls(methods: Iterable[support.Method], chosen: dc.Parameter) -> None:
    """The parameter that is varied, and its values."""
    found, texts = varying.variable(methods), state.experiment()["vary.values"]
    binding = bound("vary", chosen.name, lambda name: state.change({"vary": name, "vary.values": ()}), found)
    labels = dict(zip(found, support.distinct([each.label for each in found.values()]), strict=True))
    st.selectbox(SETTINGS["vary"].label, list(found), format_func=labels.__getitem__, **binding)
    shown = ", ".join(texts or map(support.as_text, varying.values_of(chosen, ())))
    _typed("vary.values", SETTINGS["vary.values"], "", shown)
    if refusal := state.part(_Editing).refusals.pop("vary.values", None):
        st.error(plain(refusal))


def filter_controls(
    scene: Scene, method: support.Method, step: int = 0, given: dc.Array | None = None
) -> None:
    """For one step. `given` is what a later step gets, if that is known. Strengths are estimated from it."""
    given, fine = given if step else scene.noisy, scene.source.narrow_range is not None
    estimates = {} if given is None or method.problem else resolve(given, method).params
    for name in method.params:
        control(filter_key(method.name, name, step), estimates.get(name), fine)
