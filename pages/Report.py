"""One lab report, from the figures and tables that were added on the other pages."""

import streamlit as st

from denoise_ui.frame import shell
from denoise_ui.report import editing

shell.begin_bare("Report")
st.html(f"<style>{editing.STYLE}</style>")
with st.container(horizontal=True, vertical_alignment="center", key="report-head"):
    st.subheader("Your lab report", anchor=False)
    editing.save_button()
st.caption(
    "Save it before you close or reload this tab, since it is not stored anywhere. "
    "For a PDF, open the saved file and print it."
)
editing.items_and_details()
