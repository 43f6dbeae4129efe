"""Loading new code after a `git push` to a running server.

Streamlit reads scripts from disk again, but keeps the modules that they imported. So new scripts would run
with old modules. Its file watcher does not solve this, since it only works while somebody is connected.
This module is imported before all others, so it imports only `streamlit_internals`.
"""

import gc
import importlib
import os
import pkgutil
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import streamlit as st

from . import streamlit_internals

_ROOT = Path(__file__).parents[2]
_ENTRY = _ROOT / "streamlit_app.py"
_PACKAGES = ("denoise_core", "denoise_files", "denoise_homework", "denoise_ui")
_VERSION_KEY = "edition"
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


def _scripts() -> dict[Path, int]:
    return _stamps(_ENTRY.name, "pages/*.py")


def _modules() -> dict[Path, int]:
    return _stamps(*(f"{package}/**/*" for package in _PACKAGES))


@dataclass(frozen=True, eq=False)
class _SourceVersion:
    scripts: dict[Path, int] = field(default_factory=_scripts)
    modules: dict[Path, int] = field(default_factory=_modules)

    def is_on_disk(self) -> bool:
        return self.scripts == _scripts() and self.modules == _modules()


def _has_deleted_modules() -> bool:
    """True when a push has moved this module itself, so that it cannot know what was loaded before."""
    ours = [module for name, module in list(sys.modules.items()) if name.partition(".")[0] in _PACKAGES]
    return any(each.__file__ and not os.path.exists(each.__file__) for each in ours)


_loaded = _SourceVersion({}, {}) if _has_deleted_modules() else _SourceVersion()
_entry_source = b""  # as the last reload found it
_lock = threading.Lock()
_checked_at = float("-inf")
_running: set[threading.Thread] = set()


def follow_the_sources() -> None:
    """Load everything afresh if the sources have changed, and start over a session of the old code."""
    if st.get_option("global.appTest"):
        return
    seen, on_arrival = st.session_state.get(_VERSION_KEY), _loaded
    _running.discard(threading.current_thread())
    # Old modules with old pages work together, so all modules are checked only for a new visitor.
    has_changed = _scripts() != on_arrival.scripts or (seen is None and _modules_have_changed(on_arrival))
    with _lock:
        if has_changed and _loaded is on_arrival:
            _reload()
        _running.difference_update([each for each in _running.copy() if not each.is_alive()])
        _running.add(threading.current_thread())
        version = _loaded
    if version is not on_arrival:
        # The entry script that called may be old too, and `st.rerun` would forget which page was asked for.
        exec(compile(_entry_source, _ENTRY, "exec"), {"__name__": "__main__"})
        st.stop()
    if seen not in (None, version):
        if write_link := st.session_state.get("write-link"):
            write_link()  # the old code's, so that the change which caused this run is kept too
        st.session_state.clear()  # its objects are of the old classes; the link restores the settings
        st.toast("Denoise Lab was updated. Your settings are kept, but not your uploads or your report.")
    st.session_state[_VERSION_KEY] = version


def _modules_have_changed(version: _SourceVersion) -> bool:
    """When a whole class arrives, looking at every file for each of them would hold up the server."""
    global _checked_at
    if time.monotonic() - _checked_at < CHECK_EVERY:
        return False
    _checked_at = time.monotonic()
    return _modules() != version.modules


def _reload() -> None:
    """A push writes its files one by one, so loading starts again if any of them changes meanwhile."""
    global _loaded
    _wait_for_current_runs()
    deadline = time.monotonic() + _PATIENCE
    while True:
        version, failure = _SourceVersion(), None
        try:
            _load_afresh()
        except Exception as error:  # a half-written file can raise anything
            failure = error
        time.sleep(_QUIET)
        if version.is_on_disk() or time.monotonic() > deadline:
            break
    streamlit_internals.clear_script_cache()
    if failure:
        raise failure
    _loaded = version


def _wait_for_current_runs() -> None:
    """A run that imported during a reload would get a mix of old and new modules."""
    deadline = time.monotonic() + _PATIENCE
    while time.monotonic() < deadline and any(each.is_alive() for each in _running.copy()):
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
