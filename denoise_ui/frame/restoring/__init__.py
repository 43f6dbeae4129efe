"""Giving a new session the work of a tab that was already open.

A session ends after a long sleep, a restart, an update or a move to another process. The tab notices that
another session answers. It sends its uploads again, and then the last inventory and choices that it was
given. The settings come from the address, as they always do.
"""

import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from uuid import uuid4

import streamlit as st

from ...components import inventory, report_storage, tab_bar, widgets
from ...components.uploads import Uploads, names_in
from ...experiment import state
from ...rendering.text import plain
from ...server import streamlit_internals

_KEY = "restoring"
_PATIENCE = 900  # seconds for the uploads to arrive
_SCRIPTS = (
    report_storage.NOTICES,
    *(Path(__file__).with_name(name) for name in ("files.js", "restoring.js")),
)
_tab = st.components.v2.component(
    "denoise_restoring", js="\n".join(path.read_text(encoding="utf-8") for path in _SCRIPTS)
)


@dataclass
class _Identity:
    token: str = field(default_factory=lambda: uuid4().hex)
    is_restored: bool = False
    gone: list[str] = field(default_factory=list)  # a sentence for each upload that did not come back


def keep_in_step(page: str) -> None:
    """Tell the tab what this session holds. If the tab knew another session, restore that one's work."""
    own, held = state.part(_Identity), inventory.current()
    data = {
        "token": own.token,
        "isRestored": own.is_restored,
        "uploadTo": streamlit_internals.session_id(),
        "answers": (st.session_state.get(_KEY, {}).get("said") or {}).get("turn"),
        "work": {
            "uploads": held,
            "isAsking": state.session().upload_is_unexplained,
            "choices": state.choices_made(),
        },
        "needless": sorted({*state.part(Uploads).received} - {*inventory.held_ids(held)}),
    }
    said = _tab(key=_KEY, data=data, on_said_change=lambda: None).get("said")
    if not said or said["knows"] == own.token or own.is_restored:
        return
    if said.get("sentTo") == own.token:
        _restore(own, page, said)
        st.rerun()
    # The old page stays on the screen while this run lasts. The tab's next message ends the run.
    deadline = time.monotonic() + _PATIENCE
    while _KEY in st.session_state and time.monotonic() < deadline:
        time.sleep(0.1)
    st.stop()


def _restore(own: _Identity, page: str, said: dict[str, Any]) -> None:
    held, gone = inventory.restored(said["work"]["uploads"], streamlit_internals.uploaded_data)
    st.session_state.clear()
    # A new session would take the browser's values for its own, and so miss a slider that was moved.
    # The tab reports them again when the page has been drawn, and then they count as changes.
    streamlit_internals.forget_widget_values()
    if said.get("hasTravelled"):  # by Back or Forward, so those values belong to another address
        widgets.replace_all()
    state.put(held, state.Session(page=page, upload_is_unexplained=said["work"]["isAsking"]))
    state.put(state.Choices(said["work"].get("choices", {})))
    tab_bar.reopen(page, said.get("tab"))
    state.put(_Identity(own.token, is_restored=True, gone=gone))
    streamlit_internals.discard_uploads(held.received)


def say_what_is_gone() -> None:
    gone, held = state.part(_Identity).gone, names_in(*state.part(Uploads).slots)
    gone[:] = [each for each in gone if each not in (inventory.NOT_SENT.format(name) for name in held)]
    if gone:
        st.warning(
            "**The connection was lost.** Please upload again what is gone from the server:"
            + "".join(f"\n- {plain(each)}" for each in gone)
        )
        st.button("Close this message", on_click=gone.clear)
