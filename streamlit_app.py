"""Denoise Lab's entry: `streamlit run streamlit_app.py`."""

# ruff: noqa: E402
from denoise_ui.server import reloading

reloading.follow_the_sources()  # first, so that a push never leaves new pages with old modules

import streamlit as st

try:
    import denoise_core  # noqa: F401
except ImportError as error:  # such as a system library that this computer lacks
    st.error(str(error))
    st.stop()

from importlib import import_module

from denoise_ui.experiment import state
from denoise_ui.experiment.recipes import PAGES

# URL paths equal the names of the files in pages/, so that a deep link finds its page on a fresh server too.
# Pages have no icons: the browser would fetch each as a favicon from the internet.
pages = {}
for name in PAGES:
    module = import_module(f"denoise_ui.{name.lower()}.page")
    pages[name] = st.Page(module.page, title=name, url_path=name, default=name == PAGES[0])
page, session = st.navigation(list(pages.values()), position="hidden"), state.session()
wanted, session.go_to, session.knows_the_pages = session.go_to, None, True
if wanted not in (None, page.title):
    st.switch_page(pages[wanted], query_params=state.experiment().to_query())
page.run()
