"""Keeping the server within its memory: work that would not fit is refused instead of killed."""

import ctypes
import gc
import sys
import time
from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import denoise_files

Result = TypeVar("Result")

MB = 2**20
_LEAST_PAUSE, _SHARE_FOR_GARBAGE = 1.0, 0.01  # seconds between collections, and their share of the time
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from glibc's malloc.h

_collect_at = 0.0
# What running work has yet to allocate.
reserved: WeakKeyDictionary[object, int] = WeakKeyDictionary()
_freeable: list[Callable[[], None]] = [lambda: None]  # at first, only what the allocator has kept


class Need(NamedTuple):
    """The bytes that some work needs: for its result, and temporarily while it runs."""

    result: int = 0
    working: int = 0


def to_filter(size: int) -> Need:
    """The memory to filter and save `size` bytes of pixels. A tile of the network needs the most."""
    return Need(size, max(2 * size, min(64 * size, 192 * MB)))


def available() -> int:
    return max(denoise_files.memory_at_hand() - sum(reserved.copy().values()), 0)


def can_be_freed(give_up: Callable[[], None]) -> Callable[[], None]:
    """Registers a function that drops what can be computed again."""
    _freeable.append(give_up)
    return give_up


def retrying_with_more_memory(work: Callable[[], Result]) -> Result:
    """Call `work`. After each MemoryError, free one more kind of cached data and try again."""
    for give_up in _freeable:
        try:
            return work()
        except MemoryError:
            give_up()
        release_to_system()
    return work()


def require(need: Need, what: str) -> None:
    """Raises ValueError, with a sentence about `what`, unless that much more fits."""
    retrying_with_more_memory(
        lambda: denoise_files.require_memory(sum(need) + sum(reserved.copy().values()), what)
    )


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


@cache
def tune_the_allocator() -> None:
    """glibc gives threads heaps of their own, and each keeps the most that it ever held. So we use one.

    It also returns a picture's memory at once, and getting it again costs more than many filters. So it
    keeps some, until `release_to_system`.
    """
    _glibc("mallopt", _M_ARENA_MAX, 1)
    _glibc("mallopt", _M_MMAP_THRESHOLD, 16 * MB)
    _glibc("mallopt", _M_TRIM_THRESHOLD, 32 * MB)
