"""The buttons "Save figure" and "Add to report".

Only the browser knows the zoom, so a click brings it along. The run that follows answers the click. The
callbacks hold no blocks, or every visitor's pictures would stay in memory.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from denoise_files.figures import FORMATS

from ...blocks import HeatTable, Pictures, Saveable
from ...experiment import state
from ...export.figures import Seen, figure_file
from ...export.report import Addition
from ...server import memory
from .. import report_storage, uploads

_HERE = Path(__file__).parent
_OVERTAKEN = "The page changed before your click was answered. Please try again."


def _read(*paths: Path) -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


VIEWS_SCRIPT = _read(_HERE / "views.js")
MENU_SCRIPT = _read(report_storage.NOTICES, _HERE / "views.js", _HERE / "figure_menu.js")
MENU_STYLE = _read(_HERE / "buttons.css")
_figure = st.components.v2.component(
    "denoise_figure_button", css=MENU_STYLE, js=f"{MENU_SCRIPT}\n{_read(_HERE / 'figure_button.js')}"
)
_add = st.components.v2.component(
    "denoise_report_button", css=MENU_STYLE, js=f"{VIEWS_SCRIPT}\n{_read(_HERE / 'report_button.js')}"
)


@dataclass
class Clicks:
    """By the key of their component: what was asked, and the view that was on the screen then."""

    figures: dict[str, tuple[dict[str, Any], object]] = field(default_factory=dict)
    reports: dict[str, tuple[dict[str, Any], object]] = field(default_factory=dict)


def _view() -> object:
    return state.session().page, state.experiment().changed


def _listener(clicks: dict[str, Any], key: str) -> Callable[[], None]:
    shown = _view()

    def note_click() -> None:
        if isinstance(asked := st.session_state[key].get("asked"), dict):
            clicks[key] = asked, shown

    return note_click


def figure_listener(key: str) -> Callable[[], None]:
    return _listener(state.part(Clicks).figures, key)


def figure_answer(key: str, find: Callable[[], Saveable]) -> tuple[dict[str, Any] | None, bytes]:
    """For the menu in the component of this `key`: what it is told, and the file."""
    if not (click := state.part(Clicks).figures.get(key)):
        return None, b""
    (asked, shown), data = click, b""
    format = asked["format"] if asked.get("format") in FORMATS else "png"
    answer, views = {"id": asked.get("id")}, asked.get("views")
    try:
        if shown != _view():
            raise ValueError(_OVERTAKEN)
        block = find()
        name = (
            f"{block.scene.stem}-{block.name.lower()}-figure" if isinstance(block, Pictures) else block.name
        )
        data = figure_file(
            block, Seen.of(views.get(block.name) if isinstance(views, dict) else None, block), format
        )
        answer["name"] = f"{name}.{format}"
    except (ValueError, MemoryError) as error:
        answer["problem"] = _reason(error)
    del state.part(Clicks).figures[key]
    return answer | {"length": len(data)}, data


def _reason(error: Exception) -> str:
    return memory.in_words(error) if isinstance(error, MemoryError) else str(error)


def figure_button(block: Saveable) -> None:
    """For all but pictures, whose viewer has its own. Under a heat map, it reports clicks on cells too."""
    button_that_saves(f"figure.{block.name}", lambda: block, isinstance(block, HeatTable))


def button_that_saves(key: str, find: Callable[[], Saveable], has_cells: bool = False) -> None:
    """`find` is called only after a click."""

    def choose_cell() -> None:
        match st.session_state[key].get("cell"):
            case [str(label), str(column)]:
                state.change({"compare.cell.filter": label[:4000], "compare.cell.column": column[:400]})

    answer, data = figure_answer(key, find)
    header = {"answer": answer, "hasCells": has_cells}
    packed = json.dumps(header).encode() + b"\n" + data
    _figure(
        key=key,
        data=packed,
        width="content",
        on_asked_change=figure_listener(key),
        on_cell_change=choose_cell,
    )


def add_button(
    fill: Callable[[Addition], object],
    slots: Sequence[str],
    label: str = "Add to report",
    key: str = "add-to-report",
    opens: bool = False,
) -> None:
    """`fill` adds the items, which are made from the uploads in `slots`.

    If it `opens` the Report page afterwards, the button stands out.
    """
    clicks = state.part(Clicks).reports
    data = {"label": label, "isPrimary": opens}
    _add(key=key, data=data, width="content", on_asked_change=_listener(clicks, key))
    if not (tell_of_lost_clicks() or key in clicks):
        return
    if key in clicks:
        views = clicks[key][0].get("views")
        addition = Addition(views if isinstance(views, dict) else {})
        try:
            fill(addition)
        except (ValueError, MemoryError) as error:
            addition = Addition(left_out=[_reason(error)])
        del clicks[key]
        report_storage.add(addition, uploads.names_in(*slots), opens)
    st.rerun()  # the whole page, which delivers the answer


def tell_of_lost_clicks() -> bool:
    """On a busy server, the visitor can move on before a click has been answered."""
    clicks = state.part(Clicks).reports
    lost = [key for key, (_, shown) in clicks.items() if shown != _view()]
    for key in lost:
        del clicks[key]
        report_storage.add(Addition(left_out=[_OVERTAKEN]), [])
    return bool(lost)
