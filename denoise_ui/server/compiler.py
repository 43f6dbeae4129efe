"""Compiling the kernels in the background."""

import atexit
import os
import subprocess
import sys
import threading
from pathlib import Path

_lock = threading.Lock()
_process: subprocess.Popen[bytes] | None = None


def start() -> None:
    """Once for the server, in a process of its own: a thread would hold the GIL and stall pages."""
    global _process
    with _lock:
        if _process is None:
            path = os.pathsep.join(
                filter(None, (str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")))
            )
            # In a group of its own it does not hear the terminal's Ctrl+C; the server ends it.
            _process = subprocess.Popen(
                [sys.executable, "-P", "-m", "denoise_core.warmup"],
                env=os.environ | {"PYTHONPATH": path},
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            atexit.register(stop)


def stop() -> None:
    if _process:
        _process.terminate()


def has_finished() -> bool:
    return _process is not None and _process.poll() is not None
