"""Widgets made from declarations. Each shows the experiment's value and writes changes back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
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
from . import numbers
from .widgets import bound

_ESTIMATED = "estimated"  # stands for None in a menu


@dataclass
class _Editing:
    table_version: int = 0  # only a new key clears an editor's edits


def _setter(key: str) -> Callable[[Any], None]:
    return lambda new: state.change({key: new})


def bound_to(key: str, value: Any = None, **how: Any) -> dict[str, Any]:
    return bound(key, state.experiment()[key] if value is None else value, _setter(key), **how)


def control(key: str, estimate: float | None = None, fine: bool = False, explained: bool = True) -> None:
    """The widget for one setting. `estimate` is a strength's automatic value.

    `fine` is for a picture that spans less than a slider's step, so that its grey levels must be typed.
    """
    setting, value, store = SETTINGS[key], state.experiment()[key], _setter(key)
    label = plain(setting.label)
    help = (
        setting.help + f" In {setting.unit}." * (setting.unit not in ("", support.GREY_LEVELS))
        if explained
        else ""
    )
    estimate = None if estimate is None or setting.default is not None else max(estimate, setting.low)
    if setting.kind == "flag":
        st.toggle(label, help=plain(help) or None, **bound_to(key))
    elif setting.kind == "choice":
        choices = setting.choices if setting.default is not None else (_ESTIMATED, *setting.choices)
        binding = bound(
            key, value or _ESTIMATED, lambda new: store(None if new == _ESTIMATED else new), among=choices
        )
        st.selectbox(label, choices, format_func=word, help=plain(help) or None, **binding)
    elif isinstance(setting, Levels):
        noise = dc.NOISES[key.split(".")[1]]
        levels = ", ".join(map(support.as_text, state.experiment().levels(noise.name)))
        numbers.typed_field(key, setting, value, store, help, levels, noise.level, fine=fine)
    elif setting.kind == "table":
        _table(key, setting)
    elif (
        setting.kind not in numbers.KINDS
        or (value is None and estimate is None)
        or (fine and setting.unit == support.GREY_LEVELS)
    ):
        automatic = setting.left_out.capitalize() if estimate is None else f"auto {support.as_text(estimate)}"
        numbers.typed_field(
            key, setting, value, store, help, placeholder=automatic * (setting.default is None), fine=fine
        )
    else:
        numbers.slider(key, setting, value, store, help, estimate)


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


def _table(key: str, setting: dc.Parameter) -> None:
    weights, editing = np.array(state.experiment()[key]), state.part(_Editing)

    def store(new: dc.Array) -> None:
        editing.table_version += 1
        numbers.attempt(key, lambda: state.change({key: replace(setting, name=setting.label).check(new)}))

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
    numbers.say_if_refused(key)


def vary_controls(scene: Scene, methods: Sequence[support.Method], usual: Sequence[Any] = ()) -> None:
    """The parameter that is varied, and its values. It shows the `usual` ones until some are typed."""
    found, (chosen, texts) = varying.variable(methods), varying.chosen(scene.experiment, methods)
    if not chosen:
        return
    binding = bound("vary", chosen.name, lambda name: state.change({"vary": name, "vary.values": ()}), found)
    labels = dict(zip(found, support.distinct([each.label for each in found.values()]), strict=True))
    st.selectbox(SETTINGS["vary"].label, list(found), format_func=labels.__getitem__, **binding)
    shown = ", ".join(texts or map(support.as_text, usual or varying.usual_values(chosen, methods)))

    def change(values: Sequence[str]) -> None:
        state.change({"vary": chosen.name, "vary.values": values})

    numbers.typed_field(
        "vary.values",
        SETTINGS["vary.values"],
        texts,
        change,
        shown=shown,
        unit_of=chosen,
        fine=scene.source.narrow_range is not None,
    )


def filter_controls(
    scene: Scene, method: support.Method, step: int = 0, given: dc.Array | None = None
) -> None:
    """For one step. `given` is what a later step gets, if that is known. Strengths are estimated from it."""
    given, fine = given if step else scene.noisy, scene.source.narrow_range is not None
    estimates = {} if given is None or method.problem else resolve(given, method).params
    for name in method.params:
        estimate = estimates.get(name)
        control(
            filter_key(method.name, name, step), estimate if isinstance(estimate, int | float) else None, fine
        )
