"""The least that Streamlit can do for a moved slider: one slider, the same filter, and one canvas."""

import gc

import streamlit as st

import denoise_core as dc

_DRAW = """
export default async function ({ parentElement, data }) {
  const canvas = parentElement.querySelector("canvas");
  const image = await createImageBitmap(new Blob([data], { type: "image/png" }));
  canvas.getContext("2d").drawImage(image, 0, 0);
  canvas.dataset.loads = Number(canvas.dataset.loads ?? 0) + 1;
}
"""
_CANVAS = '<canvas class="viewer" width="512" height="512"></canvas>'


@st.cache_resource
def inputs(picture: str) -> tuple[dc.Array, float]:
    noisy = dc.add_noise(dc.sample(picture), "gaussian")
    dc.denoise(noisy, "bilateral")
    gc.freeze()  # as the dashboard does, or Streamlit's collection after each run would slow this one alone
    return noisy, dc.resolve_params(noisy, "bilateral")["sigma_range"]


noisy, sigma_range = inputs(st.query_params.get("picture", "camera"))
sigma_space = st.slider("Distance σs", 0.3, 10.0, 1.8, 0.1)
result = dc.denoise(noisy, "bilateral", sigma_space=sigma_space, sigma_range=sigma_range)
canvas = st.components.v2.component("canvas", html=_CANVAS, js=_DRAW)
canvas(key="canvas", data=dc.encode_image(result, "PNG", effort=1))
