"""Limiting how much runs at once. Twenty runs together are no faster, and need five times the memory."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from denoise_core.support import CORES

from . import memory


class FairSemaphore:
    """Urgent work starts first, and the rest in order of arrival.

    At most `at_once` threads hold it. One that has held it for `patience` seconds no longer counts.
    """

    def __init__(self, at_once: int, patience: float) -> None:
        self._at_once, self._patience = at_once, patience
        self._changed = threading.Condition()
        self._queue: list[tuple[bool, float, int]] = []
        self._started: dict[int, float] = {}  # by thread

    def _is_full(self) -> bool:
        now = time.monotonic()
        return sum(now - start < self._patience for start in self._started.values()) >= self._at_once

    def begin(self, is_urgent: bool = False) -> None:
        me = threading.get_ident()
        with self._changed:
            self._queue.append(place := (not is_urgent, time.monotonic(), me))
            while min(self._queue) != place or self._is_full():
                self._changed.wait(0.25)
            self._queue.remove(place)
            self._started[me] = time.monotonic()
            self._changed.notify_all()

    def end(self) -> None:
        with self._changed:
            self._started.pop(threading.get_ident(), None)
            self._changed.notify_all()

    @contextmanager
    def taking(self, is_urgent: bool = False) -> Iterator[None]:
        if threading.get_ident() in self._started:  # a fragment within a run
            yield
            return
        self.begin(is_urgent)
        try:
            yield
        finally:
            self.end()


_pages = FairSemaphore(CORES + 2, patience=1.5)
# For a job's tile, a preview or decoding a file. Only one runs at a time, because each checks the free
# memory only at its start.
heavy_work = FairSemaphore(1, patience=30.0)


@contextmanager
def page_slot() -> Iterator[None]:
    """Wait for a free slot, then run a page or a fragment. At most `cores + 2` run at once."""
    with _pages.taking():
        yield
    memory.collect_garbage_if_due()
