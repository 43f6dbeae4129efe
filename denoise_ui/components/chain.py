"""The controls of a filter, and of the steps that follow it."""

import streamlit as st

import denoise_core as dc
from denoise_core.support import Method

from ..experiment import compute, state
from ..experiment.scene import Scene
from ..experiment.settings import MOST_STEPS, single_filters, step_key
from ..server import cache
from .controls import bound_to, filter_controls

_QUICK = 0.5  # expected seconds


def _add() -> None:
    """The new step repeats the last one."""
    method = state.experiment().method
    state.use(Method([*method.stages, method.stages[-1]][:MOST_STEPS]))


def _remove(step: int) -> None:
    state.use(Method().then(*(each for number, each in state.experiment().steps.items() if number != step)))


def _result(given: dc.Array | None, step: Method) -> dc.Array | None:
    """A step's result, for the next one's estimates. It is None if it is slow, or fails."""
    if given is None:
        return None
    try:
        if cache.has(compute.run_filter.key(given, step)) or step.expected_seconds(given.shape) < _QUICK:
            return compute.run_filter(given, step).image
    except ValueError:
        pass  # the result's own place says what is wrong
    return None


def chain_controls(scene: Scene) -> None:
    steps, names = scene.experiment.steps, single_filters()
    given: dc.Array | None = scene.noisy
    for step, method in steps.items():
        if step:
            with st.container(key=f"step-{step}"):
                binding = bound_to(step_key(step), among=names)
                st.selectbox("Then", names, format_func=lambda name: dc.FILTERS[name].label, **binding)
                st.button("Remove", key=f"remove-{step}", type="tertiary", on_click=_remove, args=(step,))
        filter_controls(scene, method, step, given)
        if any(each.declared.strengths for later, each in steps.items() if later > step):
            given = _result(given, method)
    if len(steps) < MOST_STEPS:
        help = "Add a step that filters this result."
        st.button("Then…", key="then", icon=":material/add:", help=help, on_click=_add, width="stretch")
