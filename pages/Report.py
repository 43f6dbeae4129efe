"""Streamlit runs this file when a link leads straight to this page on a fresh server."""

from denoise_ui.report.page import page

page()
