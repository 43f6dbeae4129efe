"""Fields that take typed values, and sliders whose number is such a field."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import streamlit as st

import denoise_core as dc
from denoise_core import support

from ..experiment import state, units
from ..experiment.settings import UPLOAD, Several, with_decimal_points
from ..rendering.text import plain
from . import uploads
from .widgets import bound, following

KINDS = ("float", "int", "odd", "even", "window")  # of the parameters that are numbers
_WINDOW_STEPS = (*range(3, 23, 2), 25, 31, 39, 51, 75, 101, 151, 255)
_LONGEST = 600  # characters of typed numbers

Change = Callable[[Any], None]


@dataclass
class _Typing:
    """By the name of the field."""

    refusals: dict[str, str] = field(default_factory=dict)  # why the last typed value was not taken
    readings: dict[str, tuple[Any, str, str]] = field(default_factory=dict)  # value, text and remark


def attempt(name: str, action: Callable[[], object]) -> None:
    try:
        action()
    except ValueError as error:
        state.part(_Typing).refusals[name] = str(error)


def say_if_refused(name: str) -> None:
    if refusal := state.part(_Typing).refusals.pop(name, None):
        st.error(plain(refusal))


def _read(name: str, setting: dc.Parameter, text: str, change: Change, unit_of: dc.Parameter) -> None:
    sentence = ""
    if unit_of.kind in KINDS:
        if len(text) > _LONGEST:
            raise ValueError(f"That is too long: type at most {_LONGEST} characters.")
        is_list = isinstance(setting, Several)
        text = units.as_in_matlab(text, is_list, is_window=unit_of.kind == "window")
        text, sentence = units.converted(unit_of, with_decimal_points(text, is_list))
        if not (text or is_list or setting.default is None):
            raise ValueError(f"{setting.label} needs a number.")
    change(value := replace(setting, name=setting.label).parse(text.strip() or "auto"))
    state.part(_Typing).readings[name] = value, text, sentence


def _binding(
    name: str, setting: dc.Parameter, shown: str, change: Change, unit_of: dc.Parameter, key: str = ""
) -> dict[str, Any]:
    def typed(text: str) -> None:
        attempt(name, lambda: _read(name, setting, text, change, unit_of))

    return bound(key or name, shown, typed)


def _about_the_scale() -> str:
    source = uploads.held("picture") if state.experiment()["picture"] == UPLOAD else None
    if not (source and source.picture.is_stretched and (scale := source.picture.origin.scale)):
        return ""
    return f" Here the scale runs from this file's {scale.black:g} to its {scale.white:g}."


def _remarks(
    name: str, setting: dc.Parameter, value: Any, change: Change, unit_of: dc.Parameter, fine: bool = False
) -> None:
    """Under a field: what was wrong, how a unit was read, or which units may have been meant."""
    say_if_refused(name)
    typed, text, sentence = state.part(_Typing).readings.get(name, (None, "", ""))
    if typed != value or value is None:
        return
    if sentence:
        st.caption(plain(sentence + _about_the_scale()))
    elif unit_of.unit == support.GREY_LEVELS and 0 < max(units.numbers_in(text), default=0) < 1 and not fine:
        st.caption(plain(f"In grey levels, {text} is very little. Did you mean one of these?"))
        forms = {f"{text} of 1": f"{text} on the 0–1 scale", f"var {text}": f"Variance {text}, as in MATLAB"}
        for at, (form, label) in enumerate(list(forms.items())[: 1 + units.takes_variance(unit_of)]):
            st.button(label, key=f"{name}.{at}", on_click=_read, args=(name, setting, form, change, unit_of))


def typed_field(
    name: str,
    setting: dc.Parameter,
    value: Any,
    change: Change,
    help: str = "",
    shown: str | None = None,
    unit_of: dc.Parameter | None = None,
    placeholder: str = "",
    fine: bool = False,
) -> None:
    """A list is in the unit of the parameter `unit_of`. With `fine`, tiny grey levels are no mistake."""
    shown = ("" if value is None else support.as_text(value)) if shown is None else shown
    help = " ".join(filter(None, (help, units.other_forms(unit_of or setting))))
    binding = _binding(name, setting, shown, change, unit_of or setting)
    st.text_input(plain(setting.label), help=plain(help) or None, placeholder=placeholder or None, **binding)
    _remarks(name, setting, value, change, unit_of or setting, fine)


def slider_range(setting: dc.Parameter, value: float) -> dict[str, Any]:
    """The usual range, widened to hold a value that was typed or came from a link."""
    number = float if setting.kind == "float" else int
    low, high = setting.usual or (setting.low, setting.high)
    step = 2 if setting.kind in ("odd", "even", "window") else setting.step
    if value < low:
        low = max(low - step * math.ceil((low - value) / step), setting.low)
    if value > high:  # in strides: a slider whose range changes is replaced, and loses the focus
        high = min(high + (high - low) * math.ceil((value - high) / (high - low)), setting.high)
    limits = {"min_value": number(low), "max_value": number(high), "step": number(step)}
    return limits | ({"format": "%.6g"} if number is float else {})


def _unmarked(text: str) -> str:
    """A label is Markdown, but a screen reader would read out the escapes that `plain` adds."""
    return re.sub(r"[][*_`$~<>\\]|:(?! )", " ", text)


def slider(
    name: str,
    setting: dc.Parameter,
    value: Any,
    change: Change,
    help: str = "",
    estimate: float | None = None,
) -> None:
    """While `value` is None, it follows the `estimate`. A rectangular window is shown by its longer side."""
    label, hint = plain(setting.label), f"{help} {units.other_forms(setting)}".strip()
    text = "" if value is None else support.as_text(value).replace("x", "×")
    # The style sheet lays this field beside the slider's label, and shows its own label as a tooltip.
    st.text_input(
        f"{label}, as a number. {_unmarked(hint)}",
        placeholder=None if estimate is None else f"auto {support.as_text(estimate)}",
        label_visibility="visible" if hint else "hidden",
        autocomplete="off",
        **_binding(name, setting, text, change, setting, f"typed.{name}"),
    )
    at = estimate if value is None else np.max(value).item()
    assert at is not None, "a value that is left out has an estimate"
    if setting.kind == "odd" and not setting.usual and setting.low == _WINDOW_STEPS[0]:
        # On an even scale, the usual sizes would be a pixel apart.
        sides = sorted({at, *(side for side in _WINDOW_STEPS if side <= setting.high)})
        st.select_slider(label, sides, **bound(name, at, change))
    else:
        limits = slider_range(setting, at)
        if estimate is not None and setting.kind == "float":
            binding = following(name, value, estimate, limits["max_value"], change)
        else:
            binding = bound(name, at, change)
        st.slider(label, **limits, **binding)
    _remarks(name, setting, value, change, setting)
    if estimate is not None and value is not None:
        st.button("Estimate it again", key=f"{name}.auto", type="tertiary", on_click=change, args=(None,))
