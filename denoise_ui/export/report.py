"""The renderer for the report: blocks as items, which are plain data that the browser stores."""

from __future__ import annotations

import base64
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal, NamedTuple

from denoise_files import to_csv
from denoise_files.figures import PAGE, Row, columns_for

from .. import blocks
from ..blocks import Block, ExactRows, Section, flattened
from ..rendering.text import figure
from .figures import Seen, figure_of, svg_of
from .formulas import mathml
from .tables import stored_table

# In millimetres, on A4.
_PICTURE, _CHART, _CHARTS, _ARITHMETIC = 52, 100, 105, 160
_TALLEST, _WORDS = 200, 20  # a figure; and the title and the scores of a line of pictures

Kind = Literal["Figure", "Table", "Formula", "Code", "Heading", "Subheading", "Paragraph"]


class Item(NamedTuple):
    kind: Kind
    caption: str  # of a heading or a paragraph, this is its text
    block: dict[str, Any] | None = None
    settings: ExactRows = ()


@dataclass
class Addition:
    """What one click adds to the report."""

    views: Mapping[str, Any] = field(default_factory=dict)  # what the browser says of each, by its name
    chapters: list[list[Item]] = field(default_factory=list)  # each is new to the report as a whole, or not
    left_out: list[str] = field(default_factory=list)  # a sentence for each
    is_one_chapter: bool = False  # under a main heading, from which nothing may be missing

    @property
    def items(self) -> list[Item]:
        return [item for chapter in self.chapters for item in chapter]

    def add(self, section: Section, settings: ExactRows = ()) -> Addition:
        """`settings` hold for all its figures and tables, and those under a heading for that chapter's."""
        chapters: list[list[Block]] = [[]]
        for block in flattened(section):
            if isinstance(block, blocks.Heading):
                self.is_one_chapter |= block.is_main
                chapters.append([])
            chapters[-1].append(block)
        for chapter in chapters:
            self.left_out += [each.reason for each in chapter if isinstance(each, blocks.LeftOut)]
            exact = [
                *settings,
                *(row for each in chapter if isinstance(each, blocks.Exact) for row in each.rows),
            ]
            items = [item for block in chapter for item in self._items(block)]
            # A caption says what a figure's heading would.
            if (
                items
                and items[0].kind == "Subheading"
                and (not items[1:] or items[1].kind in ("Figure", "Table"))
            ):
                del items[0]
            self.chapters.append(
                [
                    each._replace(settings=list(dict.fromkeys([*exact, *each.settings])))
                    if each.kind in ("Figure", "Table")
                    else each
                    for each in items
                ]
            )
        return self

    def _items(self, block: Block) -> Iterator[Item]:
        """Controls, buttons and notes give none, and nor does a table or a chart without a caption."""
        seen = Seen.of(self.views.get(getattr(block, "name", "")), block)
        match block:
            case blocks.Heading():
                yield Item("Heading" if block.is_main else "Subheading", block.title)
            case blocks.Text() if block.text and (
                block.style != "note" if block.is_in_files is None else block.is_in_files
            ):
                yield Item("Paragraph", block.text)
            case blocks.Formula():
                yield Item(
                    "Formula", "", {"type": "Formula", "latex": block.latex, "html": mathml(block.latex)}
                )
            case blocks.Code(hint=""):
                yield Item("Code", "", {"type": "Code", "source": block.source})
            case blocks.Table() if block.caption:
                texts = block.texts.drop(columns=list(block.on_screen_only))
                yield Item("Table", block.caption, stored_table(texts, block.data, block.bold))
            case blocks.HeatTable(is_figure=False):
                texts = block.scores.map(lambda value: figure(block.metric, value))
                tables = (
                    each.rename_axis(None).T.reset_index(names="Picture") for each in (texts, block.scores)
                )
                yield Item("Table", block.caption, stored_table(*tables))
            case blocks.HeatTable():
                csv = to_csv(block.scores.rename_axis("Filter").reset_index()).decode("utf-8-sig")
                yield _image(block.caption, svg_of(block, seen, PAGE), csv=csv)
            case blocks.Chart() | blocks.ChartRow() if block.caption:
                width = _CHART if isinstance(block, blocks.Chart) else _CHARTS
                yield _image(block.caption, svg_of(block, seen, width))
            case blocks.Drawing():
                yield from _arithmetic(block)
            case blocks.Pictures():
                yield from _pictures(block, seen)


def _image(caption: str, svg: str, settings: ExactRows = (), **more: str) -> Item:
    image = "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
    return Item("Figure", caption, {"type": "Image", "image": image} | more, settings)


def _continued(caption: str) -> str:
    return f"{caption.removesuffix('.')} (continued)."


def _arithmetic(block: blocks.Drawing) -> Iterator[Item]:
    """A figure for each filter or step. Together they would have to be shrunk to fit a page."""
    working = block.working()
    for at, part in enumerate(each for each in working.parts if each[1]):
        alone = partial(working._replace, outcome="" if at else working.outcome, parts=[part])
        svg = svg_of(block._replace(working=alone), Seen(), _ARITHMETIC)
        yield _image(_continued(block.caption) if at else block.caption, svg)


def _pictures(block: blocks.Pictures, seen: Seen) -> Iterator[Item]:
    whole = figure_of(block, seen)
    columns = whole.columns or columns_for([len(row.panels) for row in whole.rows])
    height, width = whole.rows[0].panels[0].pixels.shape[:2]
    across = min(_PICTURE * columns * max(width / height, 1) ** 0.5, PAGE)
    line = across / columns * min(height / width, 1.5) + _WORDS
    pages = _pages(whole.rows, columns, max(int(_TALLEST // line), 1))
    for rows in pages:
        titles = dict.fromkeys(row.title for row in rows)
        caption = block.caption
        if len(pages) > 1 and len(titles) == 1 and rows[0].title in block.row_captions:
            caption = block.row_captions[rows[0].title]
        elif rows is not pages[0]:
            caption = _continued(caption)
        page = replace(whole, rows=rows, columns=columns, width=across)
        yield _image(
            caption, page.drawn().svg(), [row for title in titles for row in block.exact.get(title, ())]
        )


def _pages(rows: Sequence[Row], columns: int, most_lines: int) -> list[list[Row]]:
    """Rows that take several lines get a figure each. One that would fill more than a page is split."""
    pages: list[list[Row]] = []
    most = columns * (most_lines + 1)  # one line more still fits, if the figure is made a little smaller
    for row in rows:
        fits = (
            pages
            and len(pages[-1]) < most_lines
            and max(len(each.panels) for each in (*pages[-1], row)) <= columns
        )
        if fits:
            pages[-1].append(row)
        else:
            count = -(-len(row.panels) // most)
            share = columns * -(-len(row.panels) // (count * columns))  # so that no picture is left alone
            pages += [
                [Row(row.title, row.panels[at : at + share])] for at in range(0, len(row.panels), share)
            ]
    return pages
