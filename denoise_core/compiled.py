"""Compiling kernels with numba, and running them on all cores."""

import atexit
import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")

_available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
CORES = min(_available or 1, 8)

# numba's own parallel=True aborts the process when two threads call it on the workqueue
# layer, and a web server is all threads. Kernels release the GIL and share this pool instead.
_pool = ThreadPoolExecutor(CORES, thread_name_prefix="denoise")


def _renew_pool() -> None:
    global _pool
    _pool = ThreadPoolExecutor(CORES, thread_name_prefix="denoise")


if hasattr(os, "register_at_fork"):  # threads do not survive a fork
    os.register_at_fork(after_in_child=_renew_pool)

# Kernels never allocate, so reference counting (_nrt) is off: a row view then costs nothing.
# Only fused multiply-add is allowed to change the arithmetic, which keeps results repeatable.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "nnan", "nsz"},
    "_nrt": False,
    "no_cfunc_wrapper": True,
}
_INLINED: dict[str, Any] = {"no_cpython_wrapper": True, "forceinline": True}


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and keep the machine code on disk where possible."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no cache folder is writable
        try:
            _use_temporary_cache()
            return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
        except (OSError, RuntimeError):
            return cast(Function, numba.njit(**_OPTIONS)(function))


def helper(function: Function) -> Function:
    """Compile a function that only kernels call; its code is cached as part of theirs."""
    return cast(Function, numba.njit(**_OPTIONS, **_INLINED)(function))


def _use_temporary_cache() -> None:
    folder = tempfile.mkdtemp(prefix="denoise-lab-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.environ["NUMBA_CACHE_DIR"] = folder  # for child processes
    setattr(numba.config, "CACHE_DIR", folder)  # noqa: B010 - numba makes this name at run time


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`[work(item) for item in items]` on all cores. `work` must not call this again."""
    jobs = list(items)
    if len(jobs) > CORES:
        return list(_pool.map(work, jobs))
    # With no more jobs than cores, the caller takes one itself and saves a hand-over.
    futures = [_pool.submit(work, job) for job in jobs[1:]]
    return [work(job) for job in jobs[:1]] + [future.result() for future in futures]


def spans(length: int, longest: int | None = None) -> list[slice]:
    """Cut 0..length into nearly equal slices: one a core, or none longer than `longest`."""
    count = min(CORES, length) if longest is None else -(-length // longest)
    return [slice(length * i // count, length * (i + 1) // count) for i in range(count)]


class _CompilerWatch(event.Listener):
    """Counts the times that numba compiled a kernel or loaded one from disk."""

    count = 0

    def on_start(self, _: event.Event) -> None:
        self.count += 1

    def on_end(self, _: event.Event) -> None:
        self.count += 1


_compiler = _CompilerWatch()
event.register("numba:compiler_lock", _compiler)


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """The result of `work` and its seconds, taken again if compiling was part of them."""
    for _ in range(2):
        before, start = _compiler.count, time.perf_counter()
        result = work()
        seconds = time.perf_counter() - start
        if _compiler.count == before:
            break
    return result, seconds
