"""One cache for the whole server, bounded in bytes and keyed on every byte of the arguments.

`st.cache_data` hashes only a sample of a large array, and so can answer for another picture.
"""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_SMALL = 20_000  # bytes


class Shelf:
    """Values with their sizes; the least recently used go first."""

    def __init__(self, budget: int) -> None:
        self.budget, self.used = budget, 0
        self.entries: OrderedDict[str, tuple[Any, int]] = OrderedDict()

    def put(self, key: str, value: Any, size: int) -> None:
        if key not in self.entries:
            self.entries[key] = (value, size)
            self.used += size
        while self.used > self.budget:
            self.used -= self.entries.popitem(last=False)[1][1]


# Apart, so that the pictures of a long sweep cannot push out its scores.
PICTURES, NUMBERS = Shelf(64 * 2**20), Shelf(24 * 2**20)
_lock = threading.Lock()


def digest(*values: Any) -> str:
    hasher = hashlib.sha256()

    def add(value: Any) -> None:
        if isinstance(value, np.ndarray):
            hasher.update(f"{value.shape}{value.dtype}".encode())
            hasher.update(np.ascontiguousarray(value).data)
        elif isinstance(value, dict):
            add(sorted(value.items()))
        elif isinstance(value, list | tuple):
            hasher.update(f"[{len(value)}".encode())
            for each in value:
                add(each)
        else:
            hasher.update(f"{value!r},".encode())

    add(values)
    return hasher.hexdigest()


def _freeze(value: Any) -> int:
    """Make a value safe to share between sessions, and return roughly its size."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
        return value.nbytes
    if isinstance(value, str | bytes):
        return len(value)
    parts = value if isinstance(value, list | tuple) else value.values() if isinstance(value, dict) else ()
    return 150 + sum(map(_freeze, parts))


def recall(key: str, compute: Callable[[], Result]) -> Result:
    with _lock:
        for shelf in (PICTURES, NUMBERS):
            if key in shelf.entries:
                shelf.entries.move_to_end(key)
                return shelf.entries[key][0]
    value = compute()
    size = 300 + _freeze(value)
    with _lock:
        (NUMBERS if size < _SMALL else PICTURES).put(key, value, size)
    return value


def has(key: str) -> bool:
    return key in PICTURES.entries or key in NUMBERS.entries


class remembered(Generic[Arguments, Result]):
    """Decorates a pure function of arrays and plain values. A `progress` argument is not keyed."""

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self._function = function

    def key(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> str:
        named = {name: value for name, value in kwargs.items() if name != "progress"}
        return digest(self._function.__module__, self._function.__qualname__, args, named)

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        return recall(self.key(*args, **kwargs), lambda: self._function(*args, **kwargs))
