"""The one ledger of memory. Linux grants any request and kills the process later, so we check first."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from denoise_core.support import checkpoint, leading_thread, memory_limits

from .limits import NoRoomError

_STATED = "DENOISE_LAB_MEMORY_MB"  # for a host whose limit cannot be seen from inside
_SMALL = 32 * 2**20  # bytes that are not worth asking about, or waiting for
_SPARE = 32 * 2**20  # left for everything else
_BEFORE_FREEING, _BEFORE_REFUSING = 0.5, 120.0  # seconds of waiting for other work to end


@dataclass(eq=False)
class Promise:
    """Memory that some work has yet to allocate."""

    size: float
    thread: int | None  # None if the work is so long that nobody should wait for its end
    is_granted: bool = False


_ledger = threading.Condition()
_promises: list[Promise] = []  # in the order in which they were asked for
_freeable: list[Callable[[], None]] = []


def memory_at_hand() -> int:
    """The bytes that this process can still take, on this machine and in its container.

    Examples
    --------
    >>> 0 <= dc.memory_at_hand() <= dc.memory_limit()
    True
    """
    import psutil

    return max(0, min([psutil.virtual_memory().available, *(limit - used for limit, used in _limits())]))


def memory_limit() -> int:
    """The bytes of memory that the machine has, or its container's limit if that is lower.

    Examples
    --------
    >>> dc.memory_limit() > 2**20
    True
    """
    import psutil

    return min([psutil.virtual_memory().total, *(limit for limit, _ in _limits())])


def require_memory(size: float, purpose: str) -> None:
    """Unless `size` more bytes fit in memory, raise an ImageFileError that is a MemoryError too.

    Parameters
    ----------
    size : float
        Bytes.
    purpose : str
        What needs them. It opens the message.

    Examples
    --------
    >>> dc.require_memory(1000, "Cleaning this picture")
    """
    with room_for(size, purpose, ignoring=0):
        pass


def available() -> float:
    """The bytes that are neither used nor promised."""
    return _free_beside(_promises.copy())


def can_be_freed(give_up: Callable[[], None], first: bool = False) -> None:
    """Register a function that drops what can be computed again. They are called in this order."""
    _freeable.insert(0 if first else len(_freeable), give_up)


@contextmanager
def room_for(
    size: float, purpose: str, is_lasting: bool = False, ignoring: float = _SMALL
) -> Iterator[Promise]:
    """Reserve memory, so that two threads do not count on the same free bytes.

    Work that does not fit waits for brief work to end. Then caches are freed, and then it is refused.
    """
    promise = Promise(size, leading_thread())
    with _ledger:
        _promises.append(promise)
    try:
        if size >= ignoring:
            _await_room(promise, purpose)
        promise.is_granted, promise.thread = True, None if is_lasting else promise.thread
        yield promise
    finally:
        with _ledger:
            _promises.remove(promise)
            _ledger.notify_all()


def _await_room(promise: Promise, purpose: str) -> None:
    start, remedies = time.monotonic(), _freeable.copy()
    own = sum(each.size for each in _promises.copy() if each.thread == promise.thread and each.is_granted)
    if promise.size <= own:  # a step of work that has been reserved
        return
    # Work that holds a promise does not queue or wait: two such threads would wait for each other.
    may_wait = own < _SMALL
    while True:
        with _ledger:
            ahead = _ahead_of(promise, queues=may_wait and promise.size >= _SMALL)
            if promise.size <= (free := _free_beside(ahead)):
                promise.is_granted = True  # before the next thread counts
                return
            if promise.size >= memory_limit():
                break
            is_patient = time.monotonic() - start < (_BEFORE_FREEING if remedies else _BEFORE_REFUSING)
            if waits := may_wait and is_patient and any(each.thread for each in ahead):
                _ledger.wait(_BEFORE_FREEING / 2)
        if not waits:
            if not remedies:
                break
            remedies.pop(0)()
        checkpoint()
    raise NoRoomError(
        f"{purpose} needs about {promise.size / 2**20:.0f} MB of memory, and only {free / 2**20:.0f} MB "
        "are free. Try again later, crop the picture, or use a computer with more memory."
    )


def _ahead_of(promise: Promise, queues: bool) -> list[Promise]:
    """Other threads' promises that were granted, and if this one `queues`, those asked for earlier."""
    earlier = _promises[: _promises.index(promise)] if queues else []
    others = (each for each in _promises if each.thread != promise.thread)
    return [each for each in others if each.is_granted or each in earlier]


def _free_beside(promises: list[Promise]) -> float:
    return max(memory_at_hand() - sum(each.size for each in promises) - _SPARE, 0)


def _limits() -> Iterator[tuple[int, int]]:
    """Each limit on this process, with how much of it is used."""
    import psutil

    if stated := os.environ.get(_STATED):
        if not stated.strip().isdecimal():
            raise ValueError(f"{_STATED} must be a whole number of megabytes, not {stated!r}.")
        used = 0
        for process in (own := psutil.Process(), *own.children()):  # such as the dashboard's compiler
            with suppress(psutil.Error):  # it has just ended
                used += process.memory_info().rss
        yield int(stated) * 2**20, used
    yield from memory_limits()
