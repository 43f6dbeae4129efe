"""Running compiled functions (kernels) on all cores.

numba's own parallel=True aborts the process when two threads use it at once, as a web server does. So
our kernels release the GIL instead. Each caller works through its own tasks, and idle threads help.
Small work therefore never waits for someone else's long job.
"""

import math
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import compress, islice
from typing import Any, TypeVar

from .._base.cgroups import cpu_quota
from .._base.supervision import checkpoint, helping, leading_thread

Item = TypeVar("Item")
Result = TypeVar("Result")


_available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
CORES = max(math.ceil(min(_available or 1, cpu_quota(), 8)), 1)


def _new_helpers() -> None:
    global _helpers
    _helpers = ThreadPoolExecutor(max(CORES - 1, 1), thread_name_prefix="denoise")


_helpers: ThreadPoolExecutor
_new_helpers()
if hasattr(os, "register_at_fork"):  # threads do not survive a fork
    os.register_at_fork(after_in_child=_new_helpers)


def leave_cores_to(other_work: Callable[[], int]) -> None:
    """`other_work` tells how many cores a server uses elsewhere. Work is not split over those."""
    global _other_work
    _other_work = other_work


def _nothing_else() -> int:
    return 0


_other_work: Callable[[], int] = _nothing_else


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`[work(item) for item in items]`, on as many cores as are free."""
    jobs = deque(enumerate(items))
    results: list[Any] = [None] * len(jobs)

    def work_through() -> None:
        try:
            while True:
                checkpoint()
                try:
                    index, item = jobs.popleft()
                except IndexError:
                    return
                results[index] = work(item)
        finally:
            jobs.clear()  # after a failure, nobody starts another job

    # A cancelled request stays in the pool's queue for a while. Clearing this list frees the picture that it
    # refers to.
    task = [helping(leading_thread())(work_through)]
    offers = []
    with suppress(RuntimeError):  # after the main thread has ended there are no helpers: work alone
        for _ in range(min(CORES - _other_work(), len(jobs)) - 1):
            offers.append(_helpers.submit(lambda: task[0]()))
    try:
        work_through()
    finally:
        taken = [offer for offer in offers if not offer.cancel()]
        wait(taken)
        task.clear()
    for offer in taken:
        offer.result()
    return results


def in_steps(tasks: Iterator[Iterator[bool]]) -> None:
    """Run long tasks on all cores. Each yields True after a short step, so that a checkpoint can follow."""
    running: list[Iterator[bool]] = []
    while running := [*running, *islice(tasks, CORES - len(running))]:
        running = list(compress(running, in_parallel(lambda task: next(task, False), running)))


def spans(length: int, longest: int | None = None) -> list[slice]:
    """Cut 0..length into nearly equal slices: one a core, or none longer than `longest`."""
    count = min(CORES, length) if longest is None else -(-length // longest)
    return [slice(length * i // count, length * (i + 1) // count) for i in range(count)]
