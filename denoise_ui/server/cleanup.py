"""Freeing a picture's memory. Streamlit keeps uploads, downloads and callbacks unless it is told not to."""

import threading

from . import cache, memory, streamlit_internals, visitors

_TRIM_AFTER = 2.0  # seconds, by when Streamlit has dropped the rest of the last run
_waiting: set[visitors.Visitor] = set()
_timer = threading.Timer(_TRIM_AFTER, memory.release_to_system)
_lock = threading.Lock()


def forget_copies() -> None:
    """Drop this visitor's cached pictures and downloaded files."""
    cache.forget(visitors.current())
    streamlit_internals.discard_downloads()


def after_this_run() -> None:
    """A picture was dropped, but the callbacks of the widgets on screen may still refer to it."""
    _waiting.add(visitors.current())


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
