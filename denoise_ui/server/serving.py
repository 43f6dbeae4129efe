"""What the server does around each run of a page."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from . import cleanup, compiler, memory, streamlit_internals
from .scheduling import page_slot

_OPEN_FILES = 10_240  # the most that macOS grants


@cache
def prepare_the_process() -> None:
    memory.tune_the_allocator()
    streamlit_internals.keep_answers_about_files()
    _allow_more_open_files()


def _allow_more_open_files() -> None:
    """A visitor needs four file descriptors, and macOS starts a program with a limit of 256."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        most = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
        if 0 <= soft < most:
            with suppress(OSError, ValueError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (most, hard))


@contextmanager
def page_run() -> Iterator[None]:
    prepare_the_process()
    cleanup.when_the_visitor_has_left()
    try:
        with page_slot():
            yield
        cleanup.run_has_ended()
    finally:
        compiler.start()  # after the first page, which gets what it needs sooner alone
        _finish_starting()


@cache
def _finish_starting() -> None:
    """Import what the first picture did without, then exempt all libraries from garbage collection,
    which is slow mostly because of their objects.
    """
    import altair  # noqa: F401
    import pandas  # noqa: F401

    gc.collect()
    gc.freeze()
