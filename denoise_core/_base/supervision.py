"""How a server keeps watch over running filters: it can pause them, stop them, and reserve their memory.

In any other program, these functions do nothing.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Reserver = Callable[[float, str], AbstractContextManager[object]]  # is given the bytes, and what needs them

_LOOK_EVERY = 0.25  # seconds
_watchers: ContextVar[tuple[Callable[[], None], ...]] = ContextVar("watchers", default=())
_helped: ContextVar[int | None] = ContextVar("helped", default=None)
_reserver: Reserver | None = None


def checkpoint() -> None:
    """Long work calls this between its steps."""
    for watcher in _watchers.get():
        watcher()


@contextmanager
def at_checkpoints(look: Callable[[], object]) -> Iterator[None]:
    """Call `look` a few times a second while this thread computes. It may wait, or raise to stop the work."""
    looked_at = time.monotonic()

    def look_if_due() -> None:
        nonlocal looked_at
        if time.monotonic() - looked_at > _LOOK_EVERY:
            looked_at = float("inf")  # `look` may pass a checkpoint itself
            try:
                look()
            finally:
                looked_at = time.monotonic()

    token = _watchers.set((*_watchers.get(), look_if_due))
    try:
        yield
    finally:
        _watchers.reset(token)


def leading_thread() -> int:
    """The thread whose work this is. Its helpers share its reserved memory, and must never wait for it."""
    return _helped.get() or threading.get_ident()


@contextmanager
def helping(thread: int) -> Iterator[None]:
    token = _helped.set(thread)
    try:
        yield
    finally:
        _helped.reset(token)


def reserve_memory_with(reserver: Reserver) -> None:
    global _reserver
    _reserver = reserver


def working_memory(size: float, purpose: str) -> AbstractContextManager[object]:
    return _reserver(size, purpose) if _reserver else nullcontext()
