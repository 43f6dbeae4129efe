"""Loading new code after a `git push` to a running server.

Streamlit reads scripts from disk again, but keeps the modules that they imported. So new scripts would run
with old modules. Its file watcher does not solve this, since it only works while somebody is connected.
To the tabs, an update is a restart: all sessions end. This module is imported before all others, so it
imports only `streamlit_internals`.
"""

import gc
import importlib
import os
import pkgutil
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from weakref import WeakSet

import streamlit as st

from . import streamlit_internals

_ROOT = Path(__file__).parents[2]
_ENTRY = _ROOT / "streamlit_app.py"
_SCRIPTS = (_ENTRY.name, "pages/*.py")
_PACKAGES = ("denoise_core", "denoise_files", "denoise_homework", "denoise_ui")
_SOURCES = (*_SCRIPTS, *(f"{package}/**/*" for package in _PACKAGES))
CHECK_EVERY = 2.0  # seconds
_PATIENCE = 10.0  # seconds, by when even a long run has made its imports
_QUIET = 0.25  # seconds without a changed file, after which a push counts as complete


def _stamps(*patterns: str) -> dict[Path, int]:
    stamps = {}
    for path in (path for pattern in patterns for path in _ROOT.glob(pattern)):
        if path.suffix in (".py", ".js", ".css", ".html"):
            with suppress(FileNotFoundError):  # the push is under way
                stamps[path] = path.stat().st_mtime_ns
    return stamps


def _has_deleted_modules() -> bool:
    """True when a push has moved this module itself, so that it cannot know what was loaded before."""
    ours = [module for name, module in list(sys.modules.items()) if name.partition(".")[0] in _PACKAGES]
    return any(each.__file__ and not os.path.exists(each.__file__) for each in ours)


_loaded = {} if _has_deleted_modules() else _stamps(*_SOURCES)
_failure: Exception | None = None  # of the last update
_entry_source = b""  # as the last update found it
_lock = threading.Lock()
_running: WeakSet[threading.Thread] = WeakSet()  # a thread would keep its session's pictures


def follow_the_sources() -> None:
    """Let a run begin only when its scripts and the loaded modules belong together."""
    if streamlit_internals.is_app_test():
        return
    _keep_watching()
    _running.discard(threading.current_thread())
    on_arrival, scripts = _loaded, _stamps(*_SCRIPTS)
    with _lock:
        # Old modules work with each other until the next check, but not with a new script.
        if _failure or not scripts.items() <= _loaded.items():
            _update()
        _running.add(threading.current_thread())
    if _failure:
        raise _failure.with_traceback(None)
    if _loaded is not on_arrival:
        # The entry script that called may be old too, and `st.rerun` would forget which page was asked for.
        exec(compile(_entry_source, _ENTRY, "exec"), {"__name__": "__main__"})
        st.stop()


@cache
def _keep_watching() -> None:
    def watch() -> None:
        while True:
            time.sleep(CHECK_EVERY)
            if _stamps(*_SOURCES) != _loaded:
                with _lock:
                    _update()

    threading.Thread(target=watch, name="updates", daemon=True).start()


def _update() -> None:
    """A push writes its files one by one. So loading starts again if any of them changes meanwhile, and
    a failure counts only when nothing more has come.
    """
    global _loaded, _failure
    if _stamps(*_SOURCES) == _loaded:
        return
    streamlit_internals.end_all_sessions()
    _wait_for_current_runs()
    deadline, tried = time.monotonic() + _PATIENCE, dict[Path, int]()
    while ((found := _stamps(*_SOURCES)) != tried or _failure) and time.monotonic() < deadline:
        if found != tried:
            tried, _failure = found, None
            try:
                _load_afresh()
            except Exception as error:  # a half-written file can raise anything
                _failure = error
        time.sleep(_QUIET)
    streamlit_internals.clear_script_cache()
    _loaded = tried


def _wait_for_current_runs() -> None:
    """A run that imported during a reload would get a mix of old and new modules."""
    deadline = time.monotonic() + _PATIENCE
    while time.monotonic() < deadline and any(each in _running for each in threading.enumerate()):
        time.sleep(0.02)


def _load_afresh() -> None:
    global _entry_source
    _unload()
    core = importlib.import_module("denoise_core")
    for path in filter(None, os.environ.get("DENOISE_LAB_PLUGINS", "").split(os.pathsep)):
        with suppress(ValueError):  # it has gone since
            core.load_plugin(path)
    for module in pkgutil.walk_packages([str(_ROOT / "denoise_ui")], "denoise_ui."):
        importlib.import_module(module.name)
    _entry_source = _ENTRY.read_bytes()


def _unload() -> None:
    """All but this module and its empty parents, which arriving runs import without the lock."""
    if compiler := sys.modules.get(f"{__package__}.compiler"):
        compiler.stop()
    for name in list(sys.modules):
        if name.partition(".")[0] in _PACKAGES and not f"{__name__}.".startswith(f"{name}."):
            del sys.modules[name]
            parent, _, child = name.rpartition(".")
            if f"{__name__}.".startswith(f"{parent}."):
                vars(sys.modules[parent]).pop(child, None)
    importlib.invalidate_caches()
    gc.unfreeze()
