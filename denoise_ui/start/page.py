"""The Start page. It shows only samples, and hands a user's own picture on to Filters."""

from functools import partial
from html import escape

import streamlit as st

import denoise_core as dc
from denoise_core import support
from denoise_core.support import Method

from ..blocks import Chart, Pictures
from ..components import uploads, viewer, waiting
from ..components.screen import draw
from ..experiment import compute, state
from ..experiment.labs import LABS
from ..experiment.lessons import LESSONS
from ..experiment.scene import Scene, Source
from ..experiment.settings import Experiment
from ..frame import inputs, navigation, shell
from ..frame.lesson import link_to
from ..frame.share import open_recipe
from ..rendering import charts, panes
from ..rendering.packing import data_url
from ..rendering.text import decibels
from ..server import cache, compiler

_WAYS = {
    "Noise": "Add each kind of noise, and see what it does.",
    "Filters": "Remove it, and click any pixel to see the arithmetic.",
    "Compare": "Chart and rank filters over noise levels.",
    "NLM": "See how non-local means finds look-alike patches.",
    "Clean": "Turn a noisy photo into a better one.",
}
_OF_THE_PICTURE = ("picture", "region", "top", "left", "stretch", "present")
_DENSITY, _LEVELS = 0.7, (0.1, 0.3, 0.5, 0.7, 0.9)
_FILTERS = ("adaptive_conservative:max_window=15", "median:size=7", "median", "arithmetic_mean")
_SHOWCASE = {"picture": "chelsea", "noise": "salt_pepper", "noise.salt_pepper.density": _DENSITY}


@shell.page("Start", takes_drops="own-picture")
def page() -> None:
    shell.begin_bare()
    with st.container(key="opening", horizontal=True, vertical_alignment="center"):
        st.html('<h2 class="headline">See, measure and understand image denoising.</h2>')
        with st.container(key="own-picture", width="content"):
            uploads.picture_uploader("picture", "Drop your picture here", _open)
    st.html(f'<div class="ways">{"".join(map(_way, _WAYS))}</div>')
    with st.container(key="hero"):
        with st.container(key="showcase"):
            _before_and_after()
        chart = st.container(key="start-chart")
    st.subheader("Standard labs", anchor=False)
    st.html(f'<div class="lessons labs">{"".join(map(_lab, range(1, len(LABS) + 1)))}</div>')
    st.subheader("Lessons", anchor=False)
    cards = st.empty()
    with st.container(width=420):
        open_recipe()
    for filtered in (True,) if compiler.has_finished() else (False, True):
        every = (_card(number, filtered) for number in range(1, len(LESSONS) + 1))
        cards.html(f'<div class="lessons">{"".join(every)}</div>')
    with chart:  # last, since its libraries take a second to load
        _chart()


def _open(source: Source) -> None:
    inputs.welcome(source)
    state.session().go_to = "Filters"


def _way(page: str) -> str:
    query = state.experiment().to_query()
    return navigation.anchor(f"<b>{page} →</b><span>{_WAYS[page]}</span>", page, query, "way")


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
        run = compute.run_filter(scene.noisy, Method.parse(_FILTERS[0]))
    before, after = (decibels(dc.psnr(scene.given, each)) for each in (scene.noisy, run.image))
    pair = [
        panes.picture(scene, "noisy", "Noisy", scene.noisy, f"{_DENSITY:.0%} of the pixels lost · {before}"),
        panes.picture(scene, "result", "Result", run.image, f"{run.method.title} · {after}"),
    ]
    with place:
        viewer.show(Pictures("Start", scene, pair, panes.Opening("noisy", "result", "wipe")))


def _chart() -> None:
    candidates = support.candidates_of(map(Method.parse, _FILTERS))
    sweep = partial(
        dc.sweep,
        {"chelsea": inputs.sample("chelsea").picture.pixels},
        "salt_pepper",
        _LEVELS,
        [(each.method.name, each.method.params) for each in candidates[1:]],
    )
    rows = cache.get_or_compute(cache.digest("the chart on Start"), sweep)
    names = {
        each.label: name
        for each, name in zip(candidates, support.names_for_readers(candidates, False), strict=True)
    }
    rows = rows.assign(label=rows["label"].map(names))
    colours = dict(zip(names.values(), (charts.BASELINE, *charts.PALETTE), strict=False))
    plot = partial(charts.against_level, rows, "psnr", "Density of salt and pepper noise", colours, 370)
    draw(
        [Chart("start", rows, plot, description="The PSNR of four filters against the density of the noise.")]
    )
