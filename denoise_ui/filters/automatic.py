"""The automatic choice on the Filters page: "Clean it for me"."""

import streamlit as st

import denoise_core as dc
from denoise_core.support import Method

from ..components.controls import control
from ..components.waiting import diagnosis_of
from ..experiment import cleaning, state
from ..experiment.scene import Scene
from ..experiment.settings import AS_DIAGNOSED
from ..rendering.text import CAUTION, plain, verdict


def chosen_method(scene: Scene) -> Method:
    return cleaning.subject_in(scene).method(scene.experiment.cleaning)


def automatic_controls(scene: Scene) -> None:
    diagnosis = diagnosis_of(scene)
    st.markdown(f"**{plain(verdict(diagnosis))}**")
    st.caption(plain(diagnosis.evidence))
    if treatment := scene.experiment.cleaning.treatment:
        st.caption(f"You chose to treat it as: {dc.TREATMENTS[treatment].label.lower()}.")
        st.button("Follow the diagnosis", on_click=state.change, args=({"treatment": AS_DIAGNOSED},))
    control("strength")
    if scene.experiment["colour_strength"] is not None and scene.noisy.ndim == 3:
        control("colour_strength")
    method = chosen_method(scene)
    if not method.steps:
        st.caption("The picture is left as it is.")
        st.button("Choose by hand", on_click=state.change, args=({"auto": False},), width="stretch")
    else:
        # A list of peaks would fill the column. "Choose by hand" shows it.
        steps = (
            Method([(each, {key: given[key] for key in given if key != "peaks"})])
            for each, given in method.stages
        )
        st.caption(plain(f"Using {', then '.join(step.in_words() for step in steps)}."))
        st.button("Choose by hand", on_click=state.use, args=(method,), width="stretch")
        st.caption(CAUTION)
