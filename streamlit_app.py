"""Denoise Lab's entry: `streamlit run streamlit_app.py`."""

# ruff: noqa: E402
from denoise_ui.server import reloading

reloading.follow_the_sources()  # first, so that a push never leaves new pages with old modules

from functools import partial

import streamlit as st

try:
    import denoise_core  # noqa: F401
except ImportError as error:  # such as a system library that this computer lacks
    st.error(str(error))
    st.stop()

from denoise_ui.experiment import state
from denoise_ui.experiment.recipes import PAGES
from denoise_ui.frame import shell
from denoise_ui.server import page_scripts, serving
from denoise_ui.start.page import start_page

# URL paths equal file names, so that a deep link finds its page on a cold server too.
# Pages have no icons: the browser would fetch each as a favicon from the internet.
pages = {"Start": st.Page(start_page, title="Start", default=True)}
pages |= {name: st.Page(partial(page_scripts.run, name), title=name, url_path=name) for name in PAGES[1:]}
page = st.navigation(list(pages.values()), position="hidden")
wanted, state.session().go_to = state.session().go_to, None
if wanted not in (None, page.title):
    st.switch_page(pages[wanted], query_params=state.experiment().to_query())
with serving.page_run(), shell.prepare(page.title):
    page.run()
