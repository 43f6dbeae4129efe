"""Compiling the kernels in the background."""

import atexit
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

from . import memory

_TO_START = 280 * memory.MB  # it ends with 360 MB, but what it has compiled stays on disk if it is stopped
_LOOK_EVERY, _AGAIN_AFTER = 0.2, 60.0  # seconds

_lock = threading.Lock()
_process: subprocess.Popen[bytes] | None = None
_is_wanted, _next_try = True, 0.0


def start() -> None:
    """In a process of its own: a thread would hold the GIL and stall pages.

    It runs only while there is memory to spare. Without it, a page compiles what it needs by itself.
    """
    global _process, _is_wanted, _next_try
    with _lock:
        if not _is_wanted or time.monotonic() < _next_try:
            return
        _next_try = time.monotonic() + _AGAIN_AFTER
        if memory.available() < _TO_START:
            return
        path = os.pathsep.join(filter(None, (str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH"))))
        # In a group of its own it does not hear the terminal's Ctrl+C; the server ends it.
        _process = subprocess.Popen(
            [sys.executable, "-P", "-m", "denoise_core.warmup"],
            env=os.environ | {"PYTHONPATH": path},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        _is_wanted = False
        atexit.register(_process.terminate)
        threading.Thread(target=_watch, name="compiler", daemon=True).start()


def _is_running() -> bool:
    return _process is not None and _process.poll() is None


def _watch() -> None:
    """It grows without asking the ledger."""
    while _is_running():
        if not memory.available():
            stop()
        time.sleep(_LOOK_EVERY)


def stop() -> None:
    global _is_wanted, _next_try
    with _lock:
        if _process and _is_running():
            _process.kill()
            _process.wait()
            _is_wanted, _next_try = True, time.monotonic() + _AGAIN_AFTER


memory.can_be_freed(stop, first=True)


def has_finished() -> bool:
    has_tried = _next_try > 0
    return has_tried and not _is_running()
