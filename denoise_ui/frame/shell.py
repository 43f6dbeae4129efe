"""What surrounds every page: the bar, the column of controls, and the places for its parts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path

import streamlit as st

from denoise_core import support

from ..components import handing_in, live, report_storage, saving, tab_bar, uploads
from ..components.refusal import refusal_in_words
from ..experiment import state
from ..experiment.lessons import lesson_of
from ..experiment.recipes import PAGES
from ..experiment.scene import Scene
from ..experiment.settings import UPLOAD, names_a_lesson_alone
from ..rendering.text import plain
from ..server import serving
from ..server.streamlit_internals import Container
from . import inputs, lesson, navigation, restoring

_HERE = Path(__file__).parent
_STYLE = "".join(
    (_HERE / name).read_text(encoding="utf-8")
    for name in (
        "style/frame.css",
        "style/controls.css",
        "style/content.css",
        "style/tabs.css",
        "style/notices.css",
        "style/check.css",
        "style/identify.css",
        "style/phone.css",
        "style/short.css",
    )
)
_PRESENTING = (_HERE / "style/present.css").read_text(encoding="utf-8")


def page(
    name: str, style: str = "", takes_drops: str | None = None
) -> Callable[[Callable[[], None]], Callable[[], None]]:
    """Decorates a page's function, so that it is whole whichever script calls it.

    `style` is its own CSS. Files that are dropped or pasted anywhere go to the uploader in the container
    with the key `takes_drops`.
    """

    def decorate(draw: Callable[[], None]) -> Callable[[], None]:
        @wraps(draw)
        def run() -> None:
            _insist_on_the_entry_script()
            with st.container(key="unseen"):
                restoring.keep_in_step(name)
                report_storage.deliver()
                saving.hold_early_clicks()
                uploads.watch_choices(takes_drops)
            with serving.page_run(), _prepare(name, style), refusal_in_words():
                draw()

        return run

    return decorate


def _insist_on_the_entry_script() -> None:
    """A fresh server runs a file in `pages/` on its own, until somebody calls `st.navigation`."""
    session = state.session()
    if not session.knows_the_pages:
        session.knows_the_pages = True
        pages = [st.Page(lambda: None, title=name, url_path=name, default=name == PAGES[0]) for name in PAGES]
        st.navigation(pages, position="hidden")
        st.rerun()


def _prepare(page: str, own_style: str) -> Container:
    """Read the link and draw the bar. It returns the place for the page."""
    st.set_page_config(page_title=f"{page} · Denoise Lab", page_icon="🔬", layout="wide")
    session = state.session()
    if session.page and session.page != page:
        tab_bar.leave(session.page)
        session.visits += 1
    is_arrival, session.page = session.page is None, page
    state.follow_link()
    state.write_link()
    if handing_in.tell_of_lost_clicks():
        st.rerun()
    opened = lesson_of(session.experiment["lesson"])
    style = _STYLE + (_PRESENTING if session.experiment["present"] else "") + lesson.highlight(page)
    # A style alone would be put after the page, and the browser would then fetch what it needs last.
    st.html(f"<style>{style}{own_style}</style><span></span>")
    place = st.container(key="page", height=1, border=False)  # the style opens it, so nothing shows unstyled
    with place:
        if is_arrival and opened and page not in opened.pages and names_a_lesson_alone(session.query or {}):
            navigation.bar(page, redirect=navigation.address(opened.page, session.query or {}))
            st.stop()
        navigation.bar(page)
    return place


def _notices() -> None:
    restoring.say_what_is_gone()
    for problem in support.PLUGIN_PROBLEMS:
        st.warning(plain(problem))
    if notices := state.session().notices:
        st.warning(
            "Part of this link was not understood, and fell back to its default."
            + "".join(f"\n- {plain(each)}" for each in notices[:6])
        )


def begin_bare() -> None:
    """For a page with no column of controls."""
    with st.container():  # one slot however many notices, so that what follows keeps its place
        _notices()


@dataclass(frozen=True)
class Screen:
    """A page's places: a column of controls, a stage that fills the window, and details under it."""

    levels: Container
    controls: Container
    stage: Container
    details: Container

    def keep_live(
        self, controls: Callable[[Scene], None], result: Callable[[Scene, Container], None]
    ) -> None:
        """Draw `controls` in the column and `result(scene, stage)` in the details, and keep both current."""

        def draw_controls(levels: Container, own: Container) -> None:
            scene = inputs.current_scene()
            with levels:
                inputs.noise_levels(scene)
            with own:
                controls(scene)

        def draw_result(stage: Container, details: Container) -> None:
            scene, hints = inputs.current_scene(), stage.container(key="hints")
            with details:
                result(scene, stage)
            for hint in inputs.hints(scene, state.session().page):
                hints.warning(plain(hint))

        live.keep(draw_controls, (self.levels, self.controls), draw_result, (self.stage, self.details))


def begin_screen(page: str, stage_key: str = "stage") -> Screen:
    """Stops the page while an upload waits for its question to be answered."""
    scene = inputs.current_scene()
    with st.container(key="column"):
        inputs.picture_controls(scene)
        inputs.noise_picker(scene)
        levels, controls = st.container(key="levels"), st.container(key="controls")
        if not scene.experiment["present"]:
            inputs.more(scene, page)
    is_asking = state.session().upload_is_unexplained and not scene.source.is_sample
    stage = st.container(key="stage" if is_asking else stage_key)
    with stage.container(key="notices"):
        _notices()
        for warning in scene.source.stored.origin.warnings:
            st.warning(plain(warning))
        if scene.experiment["picture"] == UPLOAD and not uploads.held("picture"):
            st.info(
                "This experiment used an uploaded picture. Until you upload it, this is a sample. "
                "Links and recipes do not carry pictures."
            )
        lesson.banner(page)
    if is_asking:
        with levels:
            inputs.noise_levels(scene)
        with stage:
            inputs.ask_about_upload(scene)
        st.stop()
    return Screen(levels, controls, stage, st.container(key="details"))
