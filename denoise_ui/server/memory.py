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
_COLLECT_EVERY = 1.0  # seconds
_M_ARENA_MAX = -8  # from glibc's malloc.h

_collected_at = 0.0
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
    """Streamlit would collect after every run: with a hundred sessions, that takes longer than a filter."""
    global _collected_at
    if time.monotonic() - _collected_at > _COLLECT_EVERY:
        _collected_at = time.monotonic()
        gc.collect()


def release_to_system() -> None:
    """Return freed memory to the system, which glibc would otherwise keep."""
    gc.collect()
    _glibc("malloc_trim", 0)


@cache
def share_one_heap() -> None:
    """glibc gives threads heaps of their own, and each keeps the most that it ever held."""
    _glibc("mallopt", _M_ARENA_MAX, 1)
