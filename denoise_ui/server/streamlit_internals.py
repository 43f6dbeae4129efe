"""Every use of Streamlit's private parts, and of its web server's.

Each function imports what it needs when it is called. If an update has removed that part, the function
gives its fallback and logs a warning once, so only its own feature is lost.
"""

import asyncio
import logging
import threading
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cache, wraps
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator as Container
else:
    Container = Any  # a place on the page, such as `st.container()` returns

__all__ = ["Container"]

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_RESTARTING = 1012  # the code with which a WebSocket is closed for a restart


@cache
def _warn(consequence: str) -> None:
    logging.getLogger(__name__).warning("This version of Streamlit lacks a part that we use. %s", consequence)


def _optional(
    fallback: Any, consequence: str
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        @wraps(function)
        def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
            try:
                return function(*args, **kwargs)
            except (ImportError, AttributeError, TypeError):
                _warn(consequence)
                return fallback

        return guarded

    return decorate


def _context() -> Any:
    """The current run of a page. It is None outside a run, as when a download is made."""
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    return get_script_run_ctx(suppress_warning=True)


def _session_state() -> Any:
    state = _context().session_state
    while "_state" in getattr(state, "__dict__", ()):  # a wrapper; two in AppTest
        state = state._state
    return state


def _server() -> Any:
    """The running server, or None."""
    from streamlit.runtime import exists, get_instance

    return get_instance() if exists() else None


@_optional(False, "Tests of pages start threads that only a server needs.")
def is_app_test() -> bool:
    """`st.get_option` would not do: AppTest replaces only the function behind it."""
    from streamlit import config

    return bool(config.get_option("global.appTest"))


@_optional(None, "When one visitor forgets a picture, the cached results of all visitors are dropped.")
def session_id() -> str | None:
    context = _context()
    return context.session_id if context else None


@_optional(True, "A background job goes on until its visitor's session has expired.")
def is_connected(session: str) -> bool:
    server = _server()
    return server is None or server.is_active_session(session)


@_optional(False, "Back and Forward may not restore every setting.")
def came_by_history() -> bool:
    """Whether this run follows Back, Forward or one of our own links."""
    context = _context()
    return bool(context and context.is_history_navigation)


@_optional(None, "An upload over 1 MB passes through a temporary file.")
def keep_uploads_in_memory(largest: int) -> None:
    from starlette.formparsers import MultiPartParser

    MultiPartParser.spool_max_size = max(MultiPartParser.spool_max_size, largest)


@_optional(None, "An upload or a download that begins just as the page runs again may never happen.")
def keep_answers_about_files() -> None:
    """A run that starts drops all messages that are still waiting to be sent, apart from a few kinds."""
    from streamlit.runtime import forward_msg_queue

    forward_msg_queue._LIFECYCLE_MSG_TYPES |= {"file_urls_response", "backend_operation_response"}


@_optional(None, "Streamlit keeps a copy of each upload until its session ends.")
def discard_uploads(ids: Iterable[str]) -> None:
    if context := _context():
        for each in ids:
            context.uploaded_file_mgr.remove_file(context.session_id, each)


@_optional(None, "After a restart or a long sleep, visitors must upload their pictures again.")
def uploaded_data(id: str) -> bytes | None:
    """The bytes that the browser has sent to this session under `id`, even if no widget lists them."""
    context = _context()
    files = context.uploaded_file_mgr.get_files(context.session_id, [id])
    return files[0].data if files else None


@_optional(None, "A downloaded file stays in memory for a while after its picture is forgotten.")
def discard_downloads() -> None:
    if server := _server():
        server.media_file_mgr.clear_session_refs()
        server.media_file_mgr.remove_orphaned_files()  # a file goes at the second sweep, when this run ends


@_optional(lambda *_: None, "On a busy server a download can expire before the browser fetches it.")
def download_keeper() -> Callable[[bytes, str, str], None]:
    """A function of (data, MIME type, name) that keeps a file until this visitor's next run.

    Streamlit gives a file that was made on a click to no session, and deletes it after two runs of any
    visitor's page. In a class, that can be before the browser asks for it.
    """
    from streamlit.runtime.scriptrunner import add_script_run_ctx

    context, server = _context(), _server()

    @_optional(None, "On a busy server a download can expire before the browser fetches it.")
    def claim(data: bytes, mime: str, name: str) -> None:
        server.media_file_mgr.add(data, mime, "last download", name, True)

    def keep(*file: Any) -> None:
        if context and server:
            as_the_visitor = add_script_run_ctx(threading.Thread(target=claim, args=file), context)
            as_the_visitor.start()
            as_the_visitor.join()

    return keep


@_optional(None, "A control that is moved while a tab's work is being restored may be ignored.")
def forget_widget_values() -> None:
    """Also those that came from the browser for widgets which this session has not drawn yet."""
    _session_state()._new_widget_state.states.clear()
    _session_state()._old_state.clear()


@_optional(None, "A forgotten picture may stay in memory until its session ends.")
def drop_unused_callbacks() -> None:
    """Streamlit keeps the callbacks of widgets that are gone, and with them any picture that they hold."""
    widgets = _session_state()._new_widget_state.widget_metadata
    live = _context().shared.widget_ids_this_run.snapshot()
    # A component's events have their own id, which contains the component's.
    for gone in [key for key in widgets if not any(each in key for each in live)]:
        widgets[gone] = replace(widgets[gone], callback=None, callbacks=None, callback_args=None)


@_optional(None, "After an update, open tabs must be reloaded, and the server may need a restart.")
def end_all_sessions() -> None:
    """As a restart does: each tab loses its connection, connects again, and gets a new session."""
    if not (server := _server()):
        return
    sessions = server._session_mgr

    async def end() -> None:
        connections = [each.client._websocket for each in sessions.list_active_sessions()]
        for each in sessions.list_sessions():
            server.close_session(each.session.id)
        await asyncio.gather(*(each.close(_RESTARTING) for each in connections), return_exceptions=True)

    asyncio.run_coroutine_threadsafe(end(), server._get_async_objs().eventloop).result()


@_optional(lambda: None, "The first visitor's uploads stay in memory after the tab has closed.")
def session_emptier() -> Callable[[], None] | None:
    """A function that drops all that this session holds, for when it has ended. None without a server.

    Streamlit leaves that to garbage collection, which skips what was made before `gc.freeze`.
    """
    server = None if is_app_test() else _server()
    if not (info := server and server._session_mgr.get_session_info(session_id())):
        return None
    own, state = info.session, info.session.session_state
    steps = (
        own.shutdown,
        state.clear,
        state._new_widget_state.widget_metadata.clear,
        own._fragment_storage.clear,
    )

    def empty() -> None:
        for step in steps:
            step()

    return empty


@_optional(None, "An idle server keeps the uploads of closed tabs until the next visitor comes.")
def living_sessions() -> set[str] | None:
    """Their ids. Asking also ends expired sessions, which Streamlit leaves until a tab connects."""
    if not (server := _server()):
        return None
    sessions = server._session_mgr

    async def ask() -> set[str]:
        if expire := getattr(sessions._session_storage._cache, "expire", None):
            expire()
        return {each.session.id for each in sessions.list_sessions()}

    return asyncio.run_coroutine_threadsafe(ask(), server._get_async_objs().eventloop).result()


@_optional(None, "After an update, the server must be restarted to run a changed streamlit_app.py.")
def clear_script_cache() -> None:
    if server := _server():
        server._script_cache.clear()


@_optional(threading.Lock(), "Saving a chart can fail while another visitor's page draws one.")
def altair_lock() -> AbstractContextManager[Any]:
    """Altair sends tables through one global transformer, which Streamlit swaps while it holds this lock."""
    from streamlit.elements.vega_charts import _altair_globals_lock

    return _altair_globals_lock
