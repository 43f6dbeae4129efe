"""Denoise Lab's entry: `streamlit run streamlit_app.py`."""

import streamlit as st

from denoise_ui import shell, waiting
from denoise_ui.experiment.recipes import PAGES
from denoise_ui.sections.start import start_page

# URL paths equal file names, so that a deep link finds its page on a cold server too.
# Pages have no icons: the browser would fetch each as a favicon from the internet.
pages = {
    name: st.Page(start_page if name == "Start" else f"pages/{name}.py", title=name, default=name == "Start")
    for name in PAGES
}
page = st.navigation(list(pages.values()), position="top")
if recipe_page := st.session_state.pop("go_to", None):
    st.switch_page(pages[recipe_page])
shell.prepare()
try:
    page.run()
finally:
    waiting.compiler()  # after the first page, which compiles what it needs sooner alone
