"""What surrounds every page: navigation, the sidebar, the title, and the ways to share."""

from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from . import deferred, state, uploads, waiting
from .controls import control, noise_controls
from .experiment.lessons import LESSONS
from .experiment.recipes import PAGES, dump_recipe
from .experiment.settings import UPLOAD
from .sheet import Sheet, download
from .sidebar import current_scene, sidebar
from .text import plain

_HERE = Path(__file__).parent
_STYLE, _PRESENTING, _STEPS = (
    (_HERE / name).read_text(encoding="utf-8") for name in ("page.css", "present.css", "sections/steps.css")
)


def prepare() -> None:
    """Read the link, draw the sidebar, and leave the scene for the page to pick up."""
    st.set_page_config(page_title="Denoise Lab", page_icon="🔬", layout="wide")
    by_a_control, notices = state.follow_link()
    deferred.begin_run(hurry=by_a_control)
    deferred.draw(state.write_link)
    st.html(f"<style>{_STYLE}{_STEPS}{_PRESENTING if state.experiment()['present'] else ''}</style>")
    scene = current_scene()
    sidebar(scene)  # never deferred: drawn from within a page, its widgets would become that page's
    st.session_state["prepared"] = (scene, notices)


def _insist_on_the_entry_script() -> None:
    """A deep link to a cold server runs a page on its own, with no navigation or sidebar."""
    if not st.session_state.get("asked_for_entry"):
        st.session_state["asked_for_entry"] = True
        pages = [st.Page(lambda: None, title=name, url_path=name, default=name == "Start") for name in PAGES]
        st.navigation(pages, position="hidden")
        st.rerun()
    prepare()  # the page is itself the main script


def begin(page: str, title: str, pictures_first: bool = False) -> Sheet:
    """A page that asks for `pictures_first` must call `deferred.pictures_are_out` after them."""
    if "prepared" not in st.session_state:
        _insist_on_the_entry_script()
    scene, notices = st.session_state.pop("prepared")
    if not pictures_first:
        deferred.catch_up()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(title, anchor=False, width="stretch")
        if scene.experiment["present"] and page != "Start":
            st.session_state["drawer"] = st.popover("Controls", icon=":material/tune:")
        control("present")
    with st.container():  # one slot however many notices, so that what follows keeps its place
        if notices:
            st.warning(
                "Part of this link was not understood, and fell back to its default."
                + "".join(f"\n- {plain(each)}" for each in notices[:6])
            )
        if scene.experiment["picture"] == UPLOAD and not uploads.held("picture"):
            st.info(
                "This experiment used an uploaded picture, which links and recipes do not carry. "
                "Upload it in the sidebar; until then, this is a sample."
            )
        if scene.experiment["lesson"] and page == LESSONS[scene.experiment["lesson"] - 1].page:
            _lesson(scene.experiment["lesson"])
    return Sheet(page, scene)


def _lesson(number: int) -> None:
    lesson = LESSONS[number - 1]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":primary[**{lesson.question}**] {lesson.next_step}", width="stretch")
        with st.popover("Answer"), waiting.spinner("Working it out"):
            st.markdown(lesson.answer())
            st.caption("Computed with the lesson's starting settings.")
        st.button("Close", key="close_lesson", type="tertiary", on_click=state.change, args=({"lesson": 0},))


def result_and_controls(sheet: Sheet, has_controls: bool = True) -> tuple[DeltaGenerator, DeltaGenerator]:
    """Where the result goes, and where its controls do: beside it, or in a drawer when presenting."""
    if not sheet.scene.experiment["present"]:
        if not has_controls:
            return st.container(), st.empty()
        result, controls = st.columns([3.1, 1], gap="medium")
        return result, controls.container(key="controls")
    drawer = st.session_state.pop("drawer")
    controls = drawer.container()
    if sheet.scene.adds_noise:
        with drawer:
            noise_controls(fine=sheet.scene.stretch is not None)
    return st.container(), controls


def finish(sheet: Sheet, code: str) -> None:
    scene = sheet.scene
    st.subheader("Share", anchor=False)
    carried = (
        "It does not carry your picture: send that file too."
        if not scene.source.is_sample
        else "It gives the same pictures and numbers anywhere."
    )
    st.caption(f"The link in the address bar holds every setting. {carried}")
    with st.container(horizontal=True):
        download(
            "Lab report (HTML)",
            f"{scene.stem}-report.html",
            lambda: sheet.report.html(code),
            type="secondary",
        )
        download(
            "Recipe (JSON)",
            f"{scene.stem}-recipe.json",
            lambda: dump_recipe(scene.experiment, sheet.page),
            type="secondary",
        )
    with st.expander("Show the code"):
        st.code(code, wrap_lines=True)
