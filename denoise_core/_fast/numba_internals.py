"""Every use of numba's private parts. If an update removes one, only that feature is lost.

| function               | without it                                          |
| ---------------------- | --------------------------------------------------- |
| `supported_options`    | Kernels count references, and are somewhat slower.  |
| `keep_on_disk`         | Kernels are compiled again at each start.           |
| `on_compiler_activity` | The time of a first call includes compiling.        |
"""

import atexit
import os
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from .disk_cache import CacheFiles

_CHANGED = (ImportError, AttributeError, TypeError)


def supported_options(**options: Any) -> dict[str, Any]:
    """Those of the undocumented options of `numba.njit` that this version has."""
    with suppress(*_CHANGED):
        from numba.core.cpu import CPUTargetOptions

        return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}
    return {}


def keep_on_disk(compiled: Any, function: Callable[..., Any]) -> None:
    """Give a compiled function our disk cache in place of numba's own."""
    with suppress(OSError, RuntimeError, *_CHANGED):
        try:
            compiled._cache = _cache_class()(function)
        except (OSError, RuntimeError):  # no cache folder is writable
            _use_temporary_folder()
            compiled._cache = _cache_class()(function)


def on_compiler_activity(tell: Callable[[], None]) -> None:
    """Call `tell` whenever numba starts or finishes compiling a kernel, or loading one from disk."""
    with suppress(ValueError, *_CHANGED):
        from numba.core import event

        class Listener(event.Listener):
            def on_start(self, _: Any) -> None:
                tell()

            def on_end(self, _: Any) -> None:
                tell()

        event.register("numba:compiler_lock", Listener())


@cache
def _cache_class() -> Any:
    from numba.core.caching import FunctionCache
    from numba.core.serialize import dumps

    class DiskCache(FunctionCache):
        def __init__(self, function: Callable[..., Any]) -> None:
            super().__init__(function)
            if not hasattr(self, "_cache_file"):  # numba's own files would miss a change to a helper
                raise AttributeError("_cache_file")
            self._cache_file: Any = CacheFiles(Path(self.cache_path), function, dumps)

        def load_overload(self, sig: Any, target_context: Any) -> Any:
            with suppress(Exception):  # whatever the cause, compiling again solves it
                return super().load_overload(sig, target_context)
            return None

        def save_overload(self, sig: Any, data: Any) -> None:
            with suppress(OSError, *_CHANGED):  # a full disk only makes the next start slower
                super().save_overload(sig, data)

    return DiskCache


def _use_temporary_folder() -> None:
    folder = tempfile.mkdtemp(prefix="denoise-lab-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.environ["NUMBA_CACHE_DIR"] = folder  # for child processes
    setattr(numba.config, "CACHE_DIR", folder)  # noqa: B010 - numba makes this name at run time
