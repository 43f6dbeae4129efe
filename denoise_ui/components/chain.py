"""The controls of a filter, and of the steps that follow it."""

import streamlit as st

import denoise_core as dc
from denoise_core import support

from ..experiment import compute, state
from ..experiment.scene import Scene
from ..experiment.settings import MOST_STEPS, single_filters, step_key
from ..server import cache
from .controls import bound_to, filter_controls

_QUICK = 0.5  # expected seconds


def _add() -> None:
    """The new step repeats the last one."""
    steps = list(state.experiment().steps.values())
    state.use_steps([*steps, steps[-1]][:MOST_STEPS])


def _remove(step: int) -> None:
    state.use_steps([each for number, each in state.experiment().steps.items() if number != step])


def _result(given: dc.Array | None, filter: str, params: dc.Params) -> dc.Array | None:
    """A step's result, for the next one's estimates. It is None if it is slow, or fails."""
    if given is None:
        return None
    try:
        is_ready = cache.has(compute.run_filter.key(given, filter, params))
        if is_ready or support.expected_seconds(given.shape, filter, **params) < _QUICK:
            return compute.run_filter(given, filter, params).image
    except ValueError:
        pass  # the result's own place says what is wrong
    return None


def chain_controls(scene: Scene) -> None:
    steps, names = scene.experiment.steps, single_filters()
    given: dc.Array | None = scene.noisy
    for step, (filter, params) in steps.items():
        if step:
            with st.container(key=f"step-{step}"):
                binding = bound_to(step_key(step), among=names)
                st.selectbox("Then", names, format_func=lambda name: dc.FILTERS[name].label, **binding)
                st.button("Remove", key=f"remove-{step}", type="tertiary", on_click=_remove, args=(step,))
        filter_controls(scene, filter, step, given)
        if any(dc.FILTERS[name].strengths for later, (name, _) in steps.items() if later > step):
            given = _result(given, filter, params)
    if len(steps) < MOST_STEPS:
        help = "Add a step that filters this result."
        st.button("Then…", key="then", icon=":material/add:", help=help, on_click=_add, width="stretch")
