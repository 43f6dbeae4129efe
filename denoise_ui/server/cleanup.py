"""Freeing a picture's memory. Streamlit keeps uploads, downloads and callbacks unless it is told not to."""

import threading
import time
from collections.abc import Callable

from . import cache, memory, streamlit_internals, visitors

_TRIM_AFTER = 2.0  # seconds, by when Streamlit has dropped the rest of the last run
_LOOK_EVERY = 3.0  # seconds
_waiting: set[visitors.Visitor] = set()
_present: dict[str, Callable[[], None]] = {}  # each visitor, with the function that empties the session
_timer = threading.Timer(_TRIM_AFTER, memory.release_to_system)
_lock = threading.Lock()


def forget_copies() -> None:
    """Drop this visitor's cached pictures and downloaded files."""
    cache.forget(visitors.current())
    streamlit_internals.discard_downloads()


def after_this_run() -> None:
    """A picture was dropped, but the callbacks of the widgets on screen may still refer to it."""
    _waiting.add(visitors.current())


def when_the_visitor_has_left() -> None:
    """Arrange to free this visitor's uploads and results once the session has expired."""
    visitor = visitors.current()
    if visitor and visitor not in _present and (empty := streamlit_internals.session_emptier()):
        with _lock:
            if not _present:
                threading.Thread(target=_watch_sessions, name="sessions", daemon=True).start()
            _present[visitor] = empty


def _watch_sessions() -> None:
    """It ends with the last session."""
    is_needed = True
    while is_needed:
        time.sleep(_LOOK_EVERY)
        known, living = set(_present.copy()), streamlit_internals.living_sessions()
        with _lock:
            gone = {each: _present.pop(each) for each in known - (living or set())}
            is_needed = bool(_present)
        if gone and living is not None:
            _waiting.difference_update(gone)
            cache.forget(*gone)
            while gone:
                gone.popitem()[1]()
            memory.release_to_system()


def run_has_ended() -> None:
    global _timer
    if visitors.current() not in _waiting:
        return
    _waiting.discard(visitors.current())
    streamlit_internals.drop_unused_callbacks()
    with _lock:  # when a whole class uploads, once after the last of them is enough
        _timer.cancel()
        _timer = threading.Timer(_TRIM_AFTER, memory.release_to_system)
        _timer.daemon = True
        _timer.start()
