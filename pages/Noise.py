"""Streamlit runs this file when a link leads straight to this page on a fresh server."""

from denoise_ui.noise.page import page

page()
