"""Keeping the server within its memory: work that would not fit is refused instead of killed."""

import ctypes
import gc
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

from denoise_core.support import reserve_memory_with
from denoise_files import memory as ledger
from denoise_files.limits import NoRoomError
from denoise_files.memory import available, room_for

__all__ = ["available", "room_for"]

MB = 2**20
_LEAST_PAUSE, _SHARE_FOR_GARBAGE = 1.0, 0.01  # seconds between collections, and their share of the time
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from glibc's malloc.h

_collect_at = 0.0


class Need(NamedTuple):
    """The bytes that some work needs: for its result, and temporarily while it runs."""

    result: int = 0
    working: int = 0


def to_clean(size: int) -> Need:
    """The memory to examine, clean and save `size` bytes of pixels. A tile of the network needs the most."""
    return Need(size, max(2 * size, min(64 * size, 192 * MB)))


def in_words(error: MemoryError) -> str:
    if isinstance(error, NoRoomError):
        return str(error)
    return "The server ran out of memory. Try again later, or use a smaller picture."


def can_be_freed(give_up: Callable[[], None], first: bool = False) -> Callable[[], None]:
    """As the ledger's function, but what `give_up` has dropped also goes back to the system."""

    def free() -> None:
        give_up()
        release_to_system()

    ledger.can_be_freed(free, first)
    return give_up


def _glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)


def collect_garbage_if_due() -> None:
    """Streamlit would collect after every run. With a hundred sessions, that stops all of them for 0.1 s."""
    global _collect_at
    if (start := time.monotonic()) > _collect_at:
        _collect_at = start + _LEAST_PAUSE
        gc.collect()
        _collect_at = max(_collect_at, start + (time.monotonic() - start) / _SHARE_FOR_GARBAGE)


def release_to_system() -> None:
    """Return freed memory to the system, which glibc would otherwise keep."""
    gc.collect()
    _glibc("malloc_trim", 0)


def tune_the_allocator() -> None:
    """glibc gives threads heaps of their own, and each keeps the most that it ever held. So we use one.

    It also returns a picture's memory at once, and getting it again costs more than many filters. So it
    keeps some, until `release_to_system`.
    """
    _glibc("mallopt", _M_ARENA_MAX, 1)
    _glibc("mallopt", _M_MMAP_THRESHOLD, 16 * MB)
    _glibc("mallopt", _M_TRIM_THRESHOLD, 32 * MB)


reserve_memory_with(room_for)
ledger.can_be_freed(release_to_system)  # what only the allocator has kept
