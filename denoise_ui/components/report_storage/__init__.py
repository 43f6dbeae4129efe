"""Sending things to the report, which the browser keeps. `storage.js` describes its format."""

from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from uuid import uuid4

import streamlit as st

from ...experiment import state
from ...export.report import Addition
from ...server import memory
from ...server.cache import digest

_HERE, _KEY = Path(__file__).parent, "report-storage"
_COPIES = 5  # of a message, on its way through Streamlit
NOTICES = _HERE / "notices.js"


def script(*own: Path) -> str:
    """For a component that uses the storage. An inline module cannot import, so the files are joined."""
    return "\n".join(path.read_text(encoding="utf-8") for path in (_HERE / "storage.js", NOTICES, *own))


_receiver = st.components.v2.component("denoise_report_storage", js=script(_HERE / "receiving.js"))


@dataclass
class _Outbox:
    """A message stays until the browser has confirmed it, since a newer run can overtake any run."""

    messages: dict[str, dict[str, Any]] = field(default_factory=dict)  # by id


def add(addition: Addition, uploads: list[str], opens: bool = False) -> None:
    """`uploads` names the visitor's files that its items were made from. `opens` leads to the Report page."""
    stored = []
    # The same words may stand in many chapters, so an item is known by its chapter and its place there.
    for chapter in [addition.items] if addition.is_one_chapter else addition.chapters:
        known_as = digest(*map(digest, chapter))
        stored += [
            {"id": f"{known_as}-{at}", "uploads": uploads, **item._asdict()}
            for at, item in enumerate(chapter)
        ]
    message = {"add": stored, "leftOut": list(dict.fromkeys(addition.left_out)), "opens": opens}
    state.part(_Outbox).messages[uuid4().hex] = message


def name_the_copies(still_held: list[str]) -> None:
    """The browser says which items were made from any other upload, and offers to remove them."""
    state.part(_Outbox).messages[uuid4().hex] = {"held": still_held}


def deliver() -> None:
    if not (messages := state.part(_Outbox).messages):
        return

    def confirm() -> None:
        for each in st.session_state[_KEY].get("received") or ():
            messages.pop(each, None)

    blocks = (item["block"] or {} for each in messages.values() for item in each.get("add", ()))
    size = sum(len(each.get("image", "")) for each in blocks)
    with ExitStack() as reserved:
        try:
            reserved.enter_context(memory.room_for(_COPIES * size, "Sending so many pictures"))
        except MemoryError as error:
            for each in (each for each in messages.values() if "add" in each):
                each |= {"add": [], "leftOut": [memory.in_words(error)]}
        _receiver(key=_KEY, data=messages, on_received_change=confirm)
