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
                filter(None, (str(Path(__file__).parent.parent), os.environ.get("PYTHONPATH")))
            )
            command = [sys.executable, "-P", "-m", "denoise_core.warmup"]
            _process = subprocess.Popen(command, env=os.environ | {"PYTHONPATH": path})
            atexit.register(_process.terminate)


def has_finished() -> bool:
    return _process is not None and _process.poll() is not None
