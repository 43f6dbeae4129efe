"""Taking a page away: its pictures, link, recipe, report and code; and opening a recipe."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import streamlit as st

import denoise_core as dc

from ..components.controls import bound_to
from ..components.sheet import Sheet, download, download_picture
from ..experiment import state
from ..experiment.recipes import dump_recipe, load_recipe
from ..experiment.settings import SETTINGS, VIEW
from ..export.report import Report
from ..rendering.panes import Layer, Pane
from ..rendering.text import plain
from .lab_report import lab_report

_TEXTS = {
    "question": "It stands above the pictures for whoever opens the link",
    "answer": "It stays hidden until somebody presses Answer",
}
_view_link = st.components.v2.component(
    "denoise_view_link",
    html='<div><button>Copy link to this view</button><span role="status"></span>'
    '<input aria-label="Link to this view" readonly hidden></div>',
    css=Path(__file__).with_name("view_link.css").read_text(encoding="utf-8"),
    js=Path(__file__).with_name("view_link.js").read_text(encoding="utf-8"),
)


@dataclass
class _Recipe:
    problem: str = ""


def save_pictures(sheet: Sheet, pictures: Sequence[Pane | Layer]) -> None:
    with st.container(horizontal=True, key="saving"):
        for pane in pictures:
            style = "primary" if pane.name == "result" else "secondary"
            download_picture(sheet.scene, pane, pane.name, type=style)
    given = sheet.scene.as_picture(sheet.scene.given)
    if pictures and not given.fits("PNG"):
        st.caption(plain(" ".join(dc.losses(given, "PNG"))))


def open_recipe() -> None:
    recipe = state.part(_Recipe)

    def receive() -> None:
        recipe.problem = ""
        if file := st.session_state["recipe"]:
            try:
                experiment, state.session().go_to = load_recipe(file.getvalue())
                state.replace(experiment)
            except ValueError as error:
                recipe.problem = f"{file.name}: {error}"
            else:
                st.rerun()  # the whole page, even from within a fragment

    st.file_uploader("Open a recipe (JSON)", key="recipe", on_change=receive, max_upload_size=1)
    if recipe.problem:
        st.error(plain(recipe.problem))


def share(sheet: Sheet, report: Report, code: str) -> None:
    scene = sheet.scene
    linking, reporting = st.columns(2, gap="large")
    with linking:
        for key, hint in _TEXTS.items():
            st.text_input(
                SETTINGS[key].label, max_chars=int(SETTINGS[key].high), placeholder=hint, **bound_to(key)
            )
        query = {key: text for key, text in scene.experiment.to_query().items() if key not in VIEW}
        _view_link(key="view-link", data={"query": query})
        carried = (
            "It gives the same pictures and numbers anywhere."
            if scene.source.is_sample
            else "It does not carry your picture: send that file too."
        )
        st.caption(f"The address bar holds the settings. This link adds the zoom, panes and mode. {carried}")
        download(
            "Recipe (JSON)",
            f"{scene.stem}-recipe.json",
            lambda: dump_recipe(scene.experiment, sheet.page),
            type="secondary",
        )
        open_recipe()
    with reporting:
        lab_report(report, code)
    with st.expander("Show the code"):
        st.code(code, wrap_lines=True)
