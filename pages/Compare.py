"""Several filters against each other, over levels, seeds, pictures and noises."""

import streamlit as st

from denoise_core import support
from denoise_ui.compare.code import compare_code
from denoise_ui.compare.controls import chosen_comparison, compare_controls
from denoise_ui.compare.tabs import STYLE, compare_tabs, describe, first_tab
from denoise_ui.frame import shell
from denoise_ui.frame.tabs import show_tabs
from denoise_ui.rendering import panes
from denoise_ui.rendering.text import plain

sheet = shell.begin("Compare")
st.html(f"<style>{STYLE}</style>")
with sheet.controls or st.container():
    compare_controls(sheet.scene)

comparison = chosen_comparison(sheet.scene)
describe(sheet, comparison)
with st.container():
    if len(comparison.choices) == 1:
        st.info("Choose one or more filters to compare with the unfiltered picture.")
    for warning in filter(
        None, {support.warning_about(name) for each in comparison.choices for name in each.filters}
    ):
        st.warning(plain(warning))
tabs = compare_tabs(comparison)
first = first_tab(sheet.scene, tabs)
show_tabs(sheet, tabs, panes.inputs(sheet.scene), compare_code(comparison), first=first)
