"""Denoise Lab's entry: `streamlit run streamlit_app.py`."""

import streamlit as st

from denoise_ui import compiler, housekeeping, shell
from denoise_ui.sections.start import start_page

housekeeping.share_one_heap()

# URL paths equal file names, so that a deep link finds its page on a cold server too.
# Pages have no icons: the browser would fetch each as a favicon from the internet.
pages = {"Start": st.Page(start_page, title="Start", default=True)}
pages |= {name: st.Page(f"pages/{name}.py", title=name) for name in shell.PAGES[1:]}
page = st.navigation(list(pages.values()), position="top")
if recipe_page := st.session_state.pop("go_to", None):
    st.switch_page(pages[recipe_page])
shell.prepare()
try:
    with housekeeping.taking_turns():
        page.run()
finally:
    compiler.start()  # after the first page, which gets what it needs sooner alone
    housekeeping.settle_in()
