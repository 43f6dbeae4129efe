"""The Start page. It uses only samples, and never adds noise to a user's own picture."""

from html import escape

import streamlit as st

import denoise_core as dc
from denoise_core.support import Method

from ..blocks import Pictures
from ..components import viewer, waiting
from ..experiment import compute, state
from ..experiment.labs import LABS
from ..experiment.lessons import LESSONS
from ..experiment.scene import Scene
from ..experiment.settings import Experiment
from ..frame import inputs, navigation, shell
from ..frame.lesson import link_to
from ..frame.share import open_recipe
from ..rendering import panes
from ..rendering.packing import data_url
from ..rendering.text import decibels
from ..server import cache, compiler

_WAYS = {
    "Clean": ("Clean a photo", "Drop a noisy picture, and download a better one."),
    "Noise": ("Noise", "Add each kind of noise, and see what it does."),
    "Filters": ("Filters", "Remove it, and click any pixel to see the arithmetic."),
    "Compare": ("Compare", "Chart and rank filters over noise levels."),
    "NLM": ("Non-local means", "See how it finds look-alike patches."),
}
_OF_THE_PICTURE = ("picture", "region", "top", "left", "stretch", "present")
_DENSITY = 0.7
_SHOWCASE = {"picture": "chelsea", "noise": "salt_pepper", "noise.salt_pepper.density": _DENSITY}


@shell.page("Start")
def page() -> None:
    shell.begin_bare()
    with st.container(key="hero"):
        st.html(
            '<h2 class="headline">See, measure and understand image denoising.</h2>'
            f'<div class="ways">{"".join(map(_way, _WAYS))}</div>'
        )
        with st.container(key="showcase"):
            _before_and_after()
    st.subheader("Standard labs", anchor=False)
    st.html(f'<div class="lessons labs">{"".join(map(_lab, range(1, len(LABS) + 1)))}</div>')
    st.subheader("Lessons", anchor=False)
    cards = st.empty()
    with st.container(width=420):
        open_recipe()
    for filtered in (True,) if compiler.has_finished() else (False, True):
        every = (_card(number, filtered) for number in range(1, len(LESSONS) + 1))
        cards.html(f'<div class="lessons">{"".join(every)}</div>')


def _way(page: str) -> str:
    title, purpose = _WAYS[page]
    query = state.experiment().to_query()
    return navigation.anchor(f"<b>{title} →</b><span>{purpose}</span>", page, query, "way")


def _lab(number: int) -> str:
    """It keeps the picture that the visitor has chosen."""
    lab, current = LABS[number - 1], state.experiment().to_query()
    query = {"lab": str(number)} | {key: current[key] for key in _OF_THE_PICTURE if key in current}
    words = f"<small>Lab {number}</small><b>{escape(lab.title)}</b><span>{escape(lab.hands_in)}</span>"
    return navigation.anchor(words, "Compare", query, "lab")


def _card(number: int, filtered: bool) -> str:
    lesson = LESSONS[number - 1]
    thumbnail = cache.get_or_compute(
        cache.digest("thumbnail", lesson.title, filtered), lambda: data_url(lesson.thumbnail(filtered))
    )
    words = f"<small>{number}. {escape(lesson.title)}</small><b>{escape(lesson.question)}</b>"
    return link_to(number, f'<img alt="" src="{thumbnail}">{words}', "card")


def _before_and_after() -> None:
    scene = Scene(Experiment(_SHOWCASE), inputs.sample("chelsea"))
    with waiting.inputs_meanwhile(scene, "status") as place, waiting.while_compiling("Filtering"):
        run = compute.run_filter(scene.noisy, Method.of("adaptive_conservative", {"max_window": 15}))
    before, after = (decibels(dc.psnr(scene.given, each)) for each in (scene.noisy, run.image))
    pair = [
        panes.picture(scene, "noisy", "Noisy", scene.noisy, f"{_DENSITY:.0%} of the pixels lost · {before}"),
        panes.picture(scene, "restored", "Restored", run.image, f"adaptive conservative filter · {after}"),
    ]
    with place:
        viewer.show(Pictures("Start", scene, pair, panes.Opening("noisy", "restored", "wipe")))
