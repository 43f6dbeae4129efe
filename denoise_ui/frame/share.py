"""Taking a page away: its pictures, link, recipe and code; and opening a recipe."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

import streamlit as st

import denoise_core as dc
from denoise_core.support import few_of

from ..blocks import Pictures, Saveable, Tab, View, flattened
from ..components import handing_in, uploads
from ..components.controls import bound_to
from ..components.downloads import download
from ..components.screen import draw
from ..experiment import state
from ..experiment.recipes import LARGEST_MB, dump_recipe, load_recipe
from ..experiment.settings import SETTINGS, VIEW
from ..export.pictures import picture_files
from ..export.report import Addition
from ..rendering.text import plain

_TEXTS = {
    "question": "It stands above the pictures for whoever opens the link",
    "answer": "It stays hidden until somebody presses Answer",
}
_view_link = st.components.v2.component(
    "denoise_view_link",
    html='<div><span role="status"></span><input aria-label="Link to this view" readonly hidden></div>',
    css=handing_in.MENU_STYLE + Path(__file__).with_name("view_link.css").read_text(encoding="utf-8"),
    js=handing_in.VIEWS_SCRIPT + Path(__file__).with_name("view_link.js").read_text(encoding="utf-8"),
)


def _save_pictures(view: View) -> None:
    with st.container(horizontal=True, key="saving"):
        for pane in view.pictures:
            draw(
                picture_files(
                    view.scene, pane, "page", style="primary" if pane.name == "result" else "secondary"
                )
            )
    given = view.scene.as_picture(view.scene.given)
    if not given.fits("PNG"):
        st.caption(plain(" ".join(dc.losses(given, "PNG"))))


def open_recipe() -> None:
    def receive(files: list[uploads.File]) -> None:
        try:
            experiment, state.session().go_to = load_recipe(files[0].data)
        except ValueError as error:
            uploads.slot_of("recipe").problems.append(f"{files[0].name}: {error}")
        else:
            state.replace(experiment)
            st.rerun()  # the whole page, even from within a fragment

    uploads.file_uploader("recipe", "Open a recipe (JSON)", receive, max_upload_size=LARGEST_MB)


def _main_figure(view: View, tab: Tab) -> Saveable:
    """On the stage; or on Compare, in the tab that was open last, or else in the first."""
    sections = chain(view.stage, *(each.section() for each in (tab, view.tabs[0])))
    for block in flattened(sections):
        if isinstance(block, Saveable) and (isinstance(block, Pictures) or block.caption):
            return block
    raise ValueError("This page has no figure yet.")


def save_and_share(view: View, slots: Sequence[str], tab: Tab, add_page: Callable[[Addition], None]) -> None:
    """`slots` hold the uploads that the view depends on. `tab` was open before this one."""
    scene = view.scene
    query = {key: text for key, text in scene.experiment.to_query().items() if key not in VIEW}
    is_first = tab.title == view.tabs[0].title and bool(view.stage)
    with st.container(key="sharing", horizontal=True, gap="medium"):
        handing_in.button_that_saves("figure.main", partial(_main_figure, view, tab))
        _view_link(
            key="view-link",
            data={"query": query, "page": view.page, "tab": tab.title, "isFirstTab": is_first},
        )
    if files := uploads.names_in(*slots):
        st.caption(f"A link does not carry your pictures. Send these files too: {plain(few_of(files))}.")
    with st.expander("More", type="compact"):
        _save_pictures(view)
        handing_in.add_button(add_page, slots, "Add the whole page to the report", "add-page")
        for key, hint in _TEXTS.items():
            st.text_input(
                SETTINGS[key].label, max_chars=int(SETTINGS[key].high), placeholder=hint, **bound_to(key)
            )
        download(
            "Recipe (JSON)",
            f"{scene.stem}-recipe.json",
            lambda: dump_recipe(scene.experiment, view.page),
            type="secondary",
        )
        open_recipe()
        st.code(view.code(), wrap_lines=True)
