"""How much memory is available. Linux grants any request and kills the process later, so we check first."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from denoise_core.support import memory_limits

from .limits import NoRoomError

_STATED = "DENOISE_LAB_MEMORY_MB"  # for a host whose limit cannot be seen from inside
_SMALL = 32 * 2**20  # bytes that are not worth asking about, or waiting for
_SPARE = 32 * 2**20  # left for everything else
_turns = threading.Condition()
_promised: list[float] = []  # to work that is under way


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
    if size > (free := max(memory_at_hand() - _SPARE, 0)):
        raise NoRoomError(
            f"{purpose} needs about {size / 2**20:.0f} MB of memory, and only {free / 2**20:.0f} MB "
            "are free. Try again later, crop the picture, or use a computer with more memory."
        )


@contextmanager
def room_for(size: float, purpose: str) -> Iterator[None]:
    """Reserve memory, so that two threads do not count on the same free bytes.

    Work that does not fit yet waits.
    """
    if size < _SMALL:
        yield
        return
    with _turns:
        _turns.wait_for(lambda: not _promised or size + sum(_promised) + _SPARE <= memory_at_hand())
        require_memory(size, purpose)
        _promised.append(size)
    try:
        yield
    finally:
        with _turns:
            _promised.remove(size)
            _turns.notify_all()


def _limits() -> Iterator[tuple[int, int]]:
    """Each limit on this process, with how much of it is used."""
    import psutil

    if stated := os.environ.get(_STATED):
        if not stated.strip().isdecimal():
            raise ValueError(f"{_STATED} must be a whole number of megabytes, not {stated!r}.")
        yield int(stated) * 2**20, psutil.Process().memory_info().rss
    yield from memory_limits()
