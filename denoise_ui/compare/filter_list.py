"""The list of filters that are compared, and the editor for one of them."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

import denoise_core as dc
from denoise_core.support import Method, distinct

from ..components import numbers
from ..components.chain import chain_controls
from ..components.picker import filter_picker
from ..components.widgets import bound, renew
from ..experiment import state
from ..experiment.scene import Scene
from ..experiment.settings import MOST_COMPARED, single_filters
from ..rendering.text import plain

_KEY = "compare.filters"
_OF_A_METHOD = ("filter", "auto", "then")  # and each filter's name: how the settings of a method begin


@dataclass
class _Editor:
    """It works on the settings of the Filters page, and gives them back when it closes."""

    text: str = ""  # of the filter that is being edited
    borrowed: dict[str, Any] = field(default_factory=dict)
    visit: int = 0


def _open_editor() -> _Editor:
    """Whoever leaves the page takes the edited filter along, and that ends the editing."""
    editor = state.part(_Editor)
    return editor if editor.visit == state.session().visits else _Editor()


def _method_settings() -> dict[str, Any]:
    starts = (*_OF_A_METHOD, *(f"{name}." for name in dc.FILTERS))
    return {key: value for key, value in state.experiment().changed.items() if key.startswith(starts)}


def _close_editor() -> None:
    if (editor := _open_editor()).text:
        state.experiment().reset(*_method_settings())
        state.change(editor.borrowed)
        state.put(_Editor())


def _edit(text: str) -> None:
    _close_editor()
    if text:
        state.put(_Editor(text, _method_settings(), state.session().visits))
        state.use(Method.parse(text))


def _as_text(typed: str) -> str:
    """A filter's label, or another name for it, does as well as its name."""
    name, colon, settings = typed.strip().partition(":")
    for each in map(dc.FILTERS.__getitem__, single_filters()):
        if name.lower() in (each.name, each.label.lower(), *each.also_called.lower().split()):
            return each.name + colon + settings
    return typed


def _choose(options: list[str], texts: list[str]) -> None:
    def take() -> None:
        try:
            state.change({_KEY: list(map(_as_text, texts))})
        except ValueError as error:
            raise ValueError(str(error).partition(" Choose from:")[0]) from None  # the menu lists them

    _close_editor()
    numbers.attempt(_KEY, take)
    if not set(texts) <= set(options):
        renew(_KEY)  # so that what was typed gets its label


def filter_list(scene: Scene) -> None:
    chosen, editor = list(scene.experiment[_KEY]), _open_editor()
    from_filters = [scene.experiment.method.text] * (not (editor.text or scene.experiment.method.problem))
    options = list(dict.fromkeys([*single_filters(), *chosen, *from_filters]))
    names = dict(zip(options, distinct([Method.parse(each).in_words() for each in options]), strict=True))
    st.multiselect(
        "Filters",
        options,
        format_func=lambda text: names.get(text, text),
        max_selections=MOST_COMPARED,
        accept_new_options=True,
        filter_mode="contains",
        select_all=False,
        wrap=True,
        help="You can also type one with its settings: `median:size=5`, or `median then nlm:h=10`.",
        **bound(_KEY, chosen, partial(_choose, options), argument="default"),
    )
    numbers.say_if_refused(_KEY)
    edited = editor.text if editor.text in chosen else ""
    if chosen:
        binding = bound("edited", edited, _edit, ["", *chosen])
        st.selectbox(
            "Edit", ["", *chosen], format_func=lambda text: names.get(text, "Choose a filter"), **binding
        )
    if edited:
        _editor(scene, chosen, edited)


def _editor(scene: Scene, chosen: list[str], edited: str) -> None:
    def take(replaces: bool) -> None:
        method = state.experiment().method  # a typed number may have come together with the click
        if not method.problem:
            _close_editor()
            replaced = [method.text if each == edited else each for each in chosen]
            state.change({_KEY: replaced if replaces else [*chosen, method.text]})

    with st.container(key="editor"):
        filter_picker()
        chain_controls(scene)
        if problem := scene.experiment.method.problem_in_words:
            st.error(plain(problem))
        with st.container(key="editor-buttons", horizontal=True, gap="xsmall"):
            st.button("Apply", type="primary", on_click=take, args=(True,))
            st.button("Add as new", disabled=len(chosen) >= MOST_COMPARED, on_click=take, args=(False,))
            st.button("Cancel", type="tertiary", on_click=_close_editor)
