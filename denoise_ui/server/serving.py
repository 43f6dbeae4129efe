"""What the server does around each run of a page."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from . import cleanup, compiler, memory
from .scheduling import page_slot


@contextmanager
def page_run() -> Iterator[None]:
    memory.tune_the_allocator()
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
