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
    patterns = {"density": "{:.1%}", "sigma": "σ {:.3g}", "peak": "{:.0f} photons"}
    level = patterns.get(noise.level.name, f"{noise.level.name} {{:.3g}}").format(diagnosis.level)
    kind = "Camera grain" if diagnosis.correlated else noise.label
    return f"{kind}{' after JPEG' if diagnosis.threshold > 0 else ''}, {level}"


def diagnosis_of(scene: Scene) -> dc.Diagnosis:
    with st.container(), waiting.spinner("Looking at the noise"):
        return compute.diagnose(scene.noisy)
