"""The diagnosis of a noisy picture, in words."""

import streamlit as st

import denoise_core as dc

from ..components import waiting
from ..experiment import compute
from ..experiment.scene import Scene


def verdict(diagnosis: dc.Diagnosis) -> str:
    if diagnosis.kind == "none":
        return "No visible noise"
    noise = dc.NOISES[diagnosis.kind]
    if noise.level.name == "density":
        level = f"{100 * diagnosis.level:.3g}%" if diagnosis.level < 0.001 else f"{diagnosis.level:.1%}"
    elif noise.level.name == "peak":
        level = f"{diagnosis.level:.0f} photons at pure white"
    else:
        level = f"{'σ' if noise.level.name == 'sigma' else noise.level.name} {diagnosis.level:.3g}"
    kind = "Correlated noise" if diagnosis.correlated else noise.label
    return f"{kind}{' after JPEG' if diagnosis.threshold > 0 else ''}, {level}"


def diagnosis_of(scene: Scene) -> dc.Diagnosis:
    with st.container(), waiting.spinner("Looking at the noise"):
        return compute.diagnose(scene.noisy)
