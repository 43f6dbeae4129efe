"""The renderer for the screen: it draws each kind of block."""

from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from .. import blocks
from ..blocks import Block, Section
from ..experiment import state
from ..export.pictures import picture_files
from ..export.tables import csv_file
from ..rendering.charts import with_type
from ..rendering.heat_tables import heat_table
from ..rendering.legend import legend_html
from ..rendering.steps import working_html
from ..rendering.text import HEADINGS, plain
from ..server.streamlit_internals import Container
from . import viewer, waiting
from .controls import control
from .downloads import download
from .handing_in import figure_button

_MOST_COLUMNS = 12  # with more pictures, the filters take the columns
_MOST_FILES = 18  # a larger sheet may hold only parts of its pictures
_STEPS_STYLE = (Path(__file__).parents[1] / "rendering" / "steps.css").read_text(encoding="utf-8")
_OUR_HEADINGS = frozenset(HEADINGS.values())  # any other may hold a user's words
_WRITERS = {"note": "caption", "body": "markdown"}  # the other styles have Streamlit's own names


def draw(section: Section) -> Any:
    """Each block is drawn as soon as the section gives it. It returns what the section returns."""
    remaining = iter(section)
    while True:
        try:
            block = next(remaining)
        except StopIteration as end:
            return end.value
        _draw(block)


def _draw(block: Block, is_draft: bool = False) -> None:
    """What is meant for files alone draws nothing. A draft has no buttons, since it is drawn many times."""
    match block:
        case blocks.Heading():
            st.subheader(plain(block.title), anchor=False)
        case blocks.Text() if block.tooltip:
            st.caption(_markdown(block), help=plain(block.tooltip), width="content")
        case blocks.Text():
            getattr(st, _WRITERS.get(block.style, block.style))(_markdown(block))
        case blocks.Formula():
            st.latex(block.latex)
        case blocks.Code():
            if block.hint:
                st.caption(plain(block.hint))
            st.code(block.source, wrap_lines=bool(block.hint))
        case blocks.Table():
            _table(block)
        case blocks.HeatTable():
            _heat_table(block, is_draft)
        case blocks.Chart():
            _chart(block)
        case blocks.ChartRow():
            figure_button(block)
        case blocks.Drawing():
            st.html(f"<style>{_STEPS_STYLE}</style>{working_html(block.working())}")
            figure_button(block)
        case blocks.Legend():
            st.html(legend_html(block.colours))
        case blocks.Pictures():
            _pictures(block)
        case blocks.Download():
            label, name, make, key, help, style = block
            download(label, name, make, key, help=help or None, type=style)
        case blocks.Control():
            control(block.setting, fine=block.fine, explained=False)
        case blocks.Button():
            change = partial(state.change, block.settings)
            st.button(block.label, type=block.style, icon=block.icon, on_click=change)
        case blocks.Group():
            _group(block)
        case blocks.Work():
            _work(block)


def _markdown(block: blocks.Text) -> str:
    marks = dict.fromkeys(block.bold, "**") | dict.fromkeys(block.italic, "*")

    def line(text: str) -> str:
        for words, mark in marks.items():
            if text.startswith(words):
                return f"{mark}{plain(words)}{mark} {plain(text.removeprefix(words))}"
        return plain(text)

    return "  \n".join(map(line, f"{block.text} {block.hint}".split("\n")))


def _table(block: blocks.Table) -> None:
    texts = block.texts.map(plain).rename(columns=lambda name: name if name in _OUR_HEADINGS else plain(name))
    for cell in block.bold:
        texts.iat[cell] = f"**{texts.iat[cell]}**"
    st.container(key=block.style).table(texts, hide_index=True)
    if block.button:
        _draw(csv_file(block.button, block.name, block.data))


def _heat_table(block: blocks.HeatTable, is_draft: bool) -> None:
    scores, gains = block.scores, block.gains
    if len(scores.columns) > _MOST_COLUMNS and not block.is_figure:
        scores, gains = scores.T, gains.T
    with st.container(key=None if is_draft else f"heat-{block.name}"):
        st.html(heat_table(scores, gains, block.metric, block.title, block.chosen))
        if not is_draft:
            figure_button(block)


def _chart(block: blocks.Chart) -> None:
    plot = with_type(block.plot(), 18 if state.experiment()["present"] else 14)
    st.altair_chart(plot, width="stretch", alt=block.description or block.caption)
    if block.caption:
        with st.container(horizontal=True, vertical_alignment="center"):
            figure_button(block)
            _draw(csv_file("CSV", block.name, block.data))


def _pictures(block: blocks.Pictures) -> None:
    viewer.show(block)
    if not block.opening and len(block.panes) <= _MOST_FILES:
        files = (picture_files(block.scene, pane, block.name, block.crop) for pane in block.panes)
        _group(blocks.Group("menu", [file for each in files for file in each], "Single pictures"))


def _group(block: blocks.Group) -> None:
    if block.layout == "columns":
        inners = list(block.blocks)
        for column, inner in zip(st.columns(len(inners), gap=block.gap), inners, strict=True):
            with column:
                _draw(inner)
        return
    place: Container
    if block.layout == "menu":
        place = st.popover(block.key or "", icon=":material/download:", type="tertiary")
    elif block.layout == "row":
        place = st.container(key=block.key, horizontal=True, vertical_alignment="center")
    else:
        place = st.container(key=block.key)
    with place:
        draw(block.blocks)


def _work(work: blocks.Work[Any]) -> None:
    """Drafts and the finished block are all drawn in one place, above the progress."""
    if work.show and not work.seconds and (known := work.result()) is not None:
        _draw(work.show(known))  # an empty place first would make it vanish for a moment
        st.empty()  # that of the progress
        return
    place = st.empty() if work.show else None

    def show(result: Any, is_draft: bool = False) -> None:
        if place and work.show and result is not None:
            with place:
                _draw(work.show(result), is_draft)

    waiting.wait_for(work, draft=lambda: show(work.so_far(), is_draft=True))
    show(work.result())
