"""The automatic choice on the Filters page: "Clean it for me"."""

import streamlit as st

import denoise_core as dc
from denoise_core import Params
from denoise_core.support import NO_FILTER, steps_of

from ..components.controls import control
from ..experiment import compute, state
from ..experiment.scene import Scene
from ..experiment.settings import AS_DIAGNOSED
from ..rendering.text import plain
from ..results.diagnosis import diagnosis_of, verdict


def chosen_filter(scene: Scene) -> tuple[str, Params]:
    """The user's choice, or that of "Clean it for me"."""
    experiment = scene.experiment
    if experiment["auto"]:
        return compute.choose_filter(
            scene.noisy, compute.diagnose(scene.noisy), **experiment.cleaning._asdict()
        )
    return experiment.choice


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
    filter, params = chosen_filter(scene)
    if filter == NO_FILTER:
        st.caption("The picture is left as it is.")
        st.button("Choose by hand", on_click=state.change, args=({"auto": False},), width="stretch")
    else:
        # A list of peaks would fill the column. "Choose by hand" shows it.
        steps = (
            dc.label_of(name, {key: given[key] for key in given if key != "peaks"})
            for name, given in steps_of(filter, params)
        )
        st.caption(plain(f"Using {', then '.join(steps)}."))
        st.button("Choose by hand", on_click=state.use_filter, args=(filter, params), width="stretch")
