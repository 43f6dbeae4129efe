"""The renderer for files: blocks as a page's own report, or as items for the Report page."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import Any, Literal, NamedTuple

from denoise_core import support
from denoise_core.support import Method

from .. import blocks
from ..blocks import Block, Pictures, Section, View, flattened
from ..experiment.scene import Scene
from ..rendering import charts, panes
from ..rendering.heat_tables import FULL_SHADE
from ..rendering.text import NO_SSIM, figure
from ..server import memory
from ..server.lazy_imports import pd
from ..server.scheduling import FairSemaphore
from .charts import chart_image, start_engine
from .document import Author, document
from .formulas import DEFINITIONS, mathml, score_definitions
from .pictures import grid_html, stored_pictures
from .tables import stored_table, table_html

_BYTES_A_VALUE = 36  # of the picture, for a whole report's maps and encoded pictures
_turns = FairSemaphore(1, patience=15.0)  # reports at once are no faster, and take each other's memory


class Item(NamedTuple):
    kind: Literal["Figure", "Table"]
    caption: str
    block: dict[str, Any]  # as plain data, which the browser stores


class _Part(NamedTuple):
    html: str | Iterator[str]  # pieces are made only if a file needs them
    kind: Literal["heading", "text", "Figure", "Table", "other"] = "other"
    words: str = ""  # of a heading or a text, or what a figure shows
    stored: dict[str, Any] | None = None  # a figure's or a table's block, as plain data


def _text(text: str) -> _Part:
    return _Part(f"<p>{escape(text)}</p>", "text", " ".join(text.split()))


def _chart(plot: charts.Plot, title: str = "") -> _Part:
    source = "data:image/svg+xml;base64," + base64.b64encode(chart_image(plot, "svg")).decode()
    html = f'<img class="chart" alt="{escape(title or "Chart")}" src="{source}">'
    return _Part(html, "Figure", title, {"type": "Chart", "title": title, "image": source})


def _table(
    texts: pd.DataFrame, exact: pd.DataFrame, title: str, bold: Sequence[tuple[int, int]] = ()
) -> _Part:
    stored = stored_table(texts, exact, bold)
    return _Part(table_html(stored), "Table", title, stored)


def _parts(block: Block) -> Iterator[_Part]:
    """Controls, buttons and downloads give none. Nor does a legend, since each chart has its own here."""
    match block:
        case blocks.Heading():
            yield _Part(f"<h2>{escape(block.title)}</h2>", "heading", block.title)
        case blocks.Text():
            yield from map(_text, filter(None, block.text.split("\n")))
        case blocks.Formula():
            html = mathml(block.latex)
            yield _Part(
                html, "Figure", "The formula", {"type": "Formula", "latex": block.latex, "html": html}
            )
        case blocks.Code(hint=""):
            yield _Part(f"<pre>{escape(block.source)}</pre>")
        case blocks.Drawing():
            yield _Part(html := block.html(), "Figure", stored={"type": "Drawing", "html": html})
        case blocks.Table():
            yield _table(block.texts, block.data, block.title, block.bold)
        case blocks.HeatTable(is_figure=True):
            yield _text(block.caption)
            yield _chart(charts.heat_map(block.scores, block.gains, FULL_SHADE[block.metric]))
        case blocks.HeatTable():
            texts = block.scores.map(lambda value: figure(block.metric, value)).rename_axis(None).T
            yield _Part(f'<p class="above">{escape(block.caption)}</p>')
            exact = block.scores.rename_axis(None).T.reset_index(names="Picture")
            yield _table(texts.reset_index(names="Picture"), exact, block.caption)
        case blocks.Chart():
            yield _chart(block.plot(), block.title)
        case blocks.Pictures():
            yield from _pictures(block)


def _pictures(block: Pictures) -> Iterator[_Part]:
    if scores := [each for each in block.scores if each.value != "undefined"]:
        pairs = " · ".join(f"{escape(each.label)} <b>{escape(each.text)}</b>" for each in scores)
        yield _Part(f"<p>{pairs}</p>", "text", ", ".join(f"{each.label} {each.text}" for each in scores))
    if len(scores) < len(block.scores):
        yield _text(NO_SSIM)
    title = ", ".join(each.title for each in block.panes) if block.opening else ""
    stored = stored_pictures(block.scene, list(map(panes.made, block.panes)))
    yield _Part(grid_html(stored), "Figure", title, stored)


def items_of(section: Section, setting: dict[str, str]) -> list[Item]:
    """Each figure and table. Its caption has its heading, the texts around it, and the `setting`."""
    chapters: list[list[_Part]] = [[]]
    for part in (part for block in flattened(section) for part in _parts(block)):
        if part.kind == "heading":
            chapters.append([])
        chapters[-1].append(part)
    items, settings = [], [f"{name}: {value}" for name, value in setting.items()]
    for chapter in chapters:
        heading, texts = (
            [each.words for each in chapter if each.kind == kind] for kind in ("heading", "text")
        )
        for part in chapter:
            if part.stored and (part.kind == "Figure" or part.kind == "Table"):
                title = ": ".join(filter(None, [*heading, part.words]))
                sentences = [each.rstrip(".") + "." for each in (title, *texts, *settings) if each]
                items.append(Item(part.kind, " ".join(sentences), part.stored))
    return items


def page_report(view: View, author: Author) -> bytes:
    """All of a page, its closed tabs too. This runs on a click, where there is no session."""
    title = f"Denoise Lab report: {view.page}"
    try:
        start_engine()  # its memory is no part of this report's
        with _turns.taking(), memory.room_for(_BYTES_A_VALUE * view.scene.noisy.size, "This report"):
            return document(title, author, _body_of(view))
    except MemoryError as error:
        return document(
            title, author, [f"<p>The report could not be made. {escape(memory.in_words(error))}</p>"]
        )


def _body_of(view: View) -> Iterator[str]:
    sections = [view.whole_stage, *(tab.section() for tab in view.tabs if tab.is_in_report)]
    every = [block for section in sections for block in flattened(section)]
    pictures = [block for block in every if isinstance(block, Pictures)]
    yield f"<h2>Settings</h2>{_rows((_settings(view.scene) | view.details).items())}"
    if used := dict.fromkeys(row for each in pictures for pair in each.methods for row in _as_used(*pair)):
        picture = f"<p>These are the values for the picture {escape(view.scene.source.name)}.</p>"
        yield f"<h2>Every parameter, as used</h2>{picture}{_rows(used)}"
    shows_clean = any(pane.name == "clean" for each in pictures for pane in each.panes)
    if view.scene.clean is not None and not shows_clean:
        yield "<h2>The pictures</h2>"
        yield from grid_html(stored_pictures(view.scene, panes.inputs(view.scene)))
    if not (every and isinstance(every[0], blocks.Heading)):
        yield "<h2>Results</h2>"
    if not any(isinstance(each, blocks.Heading) and each == DEFINITIONS for each in every):
        every += flattened(score_definitions())
    for html in (part.html for block in every for part in _parts(block)):
        yield from [html] if isinstance(html, str) else html
    yield f"<h2>Code</h2><pre>{escape(view.code())}</pre>"


def _rows(rows: Iterable[tuple[str, str]]) -> str:
    cells = "".join(f"<tr><th>{escape(name)}</th><td>{escape(value)}</td></tr>" for name, value in rows)
    return f'<table class="settings">{cells}</table>'


def _settings(scene: Scene) -> dict[str, str]:
    rows = {"Picture": scene.source.name, "Scores cover": scene.coverage, "Noise": scene.noise_text}
    if len(planes := scene.source.picture.planes) > 1:
        rows["Part of the file"] = planes[scene.source.picture.plane]
    if scene.reference:
        rows["Clean reference"] = scene.reference.name
    if notes := scene.source.picture.notes:
        rows["On reading"] = " ".join(notes)
    if scene.stretch:
        rows["Display stretch"] = "{:g} is shown as black and {:g} as white".format(*scene.stretch)
    return rows


def _as_used(label: str, method: Method) -> Iterator[tuple[str, str]]:
    """A row for each step: every parameter, with its unit. One that was left out has its default."""
    for number, (declared, params) in enumerate(method.stages, 1):
        parts = []
        for each in declared.params:
            if (value := params.get(each.name, each.default)) is not None:
                parts.append(f"{each.name} = {support.as_text(value)} {each.unit}".strip())
            elif each.shown:
                parts.append(f"{each.name}: {each.left_out}")
        yield (
            label + f", step {number}" * (len(method.stages) > 1),
            "; ".join(parts) or "It has no parameters.",
        )
