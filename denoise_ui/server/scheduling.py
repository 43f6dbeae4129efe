"""Limiting how much runs at once. Twenty runs together are no faster, and need five times the memory."""

import heapq
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from denoise_core.support import CORES, leave_cores_to

from . import memory, visitors


class FairSemaphore:
    """Work starts in order of arrival, but urgent work counts as having come `head_start` seconds earlier.

    At most `at_once` threads hold it. One that has held it for `patience` seconds no longer counts.
    """

    def __init__(self, at_once: int, patience: float, head_start: float = 0.0) -> None:
        self._at_once, self._patience, self._head_start = at_once, patience, head_start
        self._lock = threading.Lock()
        # Each waiter has its own condition, so that a turn wakes one thread and not a hundred.
        self._queue: list[tuple[float, int, threading.Condition]] = []
        self._started: dict[int, float] = {}  # by thread

    def _holders(self) -> list[int]:
        now = time.monotonic()
        return [thread for thread, start in self._started.items() if now - start < self._patience]

    def others(self) -> int:
        """How many threads hold it, apart from this one."""
        with self._lock:
            return len(set(self._holders()) - {threading.get_ident()})

    def _wake_the_first(self) -> None:
        if self._queue:
            self._queue[0][-1].notify()

    def begin(self, is_urgent: bool = False) -> None:
        me, turn = threading.get_ident(), threading.Condition(self._lock)
        with self._lock:
            heapq.heappush(self._queue, (time.monotonic() - is_urgent * self._head_start, me, turn))
            while (is_behind := self._queue[0][-1] is not turn) or len(self._holders()) >= self._at_once:
                turn.wait(None if is_behind else 0.25)  # a holder's patience may run out
            heapq.heappop(self._queue)
            self._started[me] = time.monotonic()
            self._wake_the_first()

    def end(self) -> None:
        with self._lock:
            self._started.pop(threading.get_ident(), None)
            self._wake_the_first()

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


_pages = FairSemaphore(CORES + 1, patience=1.5, head_start=3.0)
leave_cores_to(_pages.others)


@contextmanager
def page_slot(is_fragment: bool = False) -> Iterator[None]:
    """Wait for a free slot, then run a page or a fragment. At most `cores + 1` run at once.

    People expect a moved slider to answer sooner than a page that is opening, so a fragment is urgent.
    """
    with _pages.taking(is_fragment), visitors.while_connected(visitors.current(), visitors.stop_run):
        yield
    memory.collect_garbage_if_due()
