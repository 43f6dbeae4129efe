"""Compiling kernels with numba."""

import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from . import numba_internals

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

# Kernels never allocate, so reference counting (_nrt) is off: a row view then costs nothing.
# Only fused multiply-add is allowed to change the arithmetic, which keeps results repeatable.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "nnan", "nsz"},
    **numba_internals.supported_options(_nrt=False, no_cfunc_wrapper=True),
}
_INLINED = numba_internals.supported_options(no_cpython_wrapper=True, forceinline=True)


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and keep the machine code on disk where possible."""
    compiled = numba.njit(**_OPTIONS)(function)
    numba_internals.keep_on_disk(compiled, function)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call; its code is cached as part of theirs."""
    return cast(Function, numba.njit(**_OPTIONS, **_INLINED)(function))


def _count_compiler_event() -> None:
    global _compiler_events
    _compiler_events += 1


_compiler_events = 0
numba_internals.on_compiler_activity(_count_compiler_event)


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """Time a call, and time it again if compiling was part of it.

    Parameters
    ----------
    work : callable
        Takes no arguments, and may be called twice.

    Returns
    -------
    result, seconds

    Examples
    --------
    >>> result, seconds = dc.timed(lambda: dc.denoise(dc.sample("text"), "median"))
    >>> result.shape, seconds > 0
    ((172, 448), True)
    """
    for _ in range(2):
        before, start = _compiler_events, time.perf_counter()
        result = work()
        seconds = time.perf_counter() - start
        if _compiler_events == before:
            break
    return result, seconds
