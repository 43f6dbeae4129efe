"""Compiling the kernels in the background."""

import atexit
import os
import subprocess
import sys
from functools import cache
from pathlib import Path


@cache
def start() -> subprocess.Popen[bytes]:
    """Once for the server, in a process of its own: a thread would hold the GIL and stall pages."""
    path = os.pathsep.join(filter(None, (str(Path(__file__).parent.parent), os.environ.get("PYTHONPATH"))))
    command = [sys.executable, "-P", "-m", "denoise_core.warmup"]
    process = subprocess.Popen(command, env=os.environ | {"PYTHONPATH": path}, stderr=subprocess.DEVNULL)
    atexit.register(process.terminate)
    return process


def has_finished() -> bool:
    return start.cache_info().currsize > 0 and start().poll() is not None
