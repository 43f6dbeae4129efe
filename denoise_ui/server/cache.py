"""One cache for the whole server, bounded in bytes and keyed on every byte of the arguments.

`st.cache_data` hashes only a sample of a large array, and so can answer for another picture.
"""

import hashlib
import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, Generic, NamedTuple, ParamSpec, TypeVar

import numpy as np

from denoise_core import Array
from denoise_core.support import Method

from . import memory, visitors

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_SMALL = 20_000  # bytes
_LOOK_UP_EVERY = 0.15  # seconds between a waiting visitor's reports of progress
# A Compare page of twelve filters holds about this many pictures, with what the browser is sent.
_A_PAGE = 48


class _Entry(NamedTuple):
    value: Any
    size: int
    users: set[visitors.Visitor]


class LRUCache:
    """Values with their sizes. The least recently used are dropped first.

    While it holds large values, it may grow up to `most` bytes and to half of the available memory.
    Otherwise a page with many large pictures would drop each one just before it needs it again.
    """

    def __init__(self, budget: int, most: int = 0) -> None:
        self.budget, self.most, self.used = budget, most, 0
        self.entries: OrderedDict[str, _Entry] = OrderedDict()

    def put(self, key: str, entry: _Entry) -> None:
        if key not in self.entries:
            self.entries[key] = entry
            self.used += entry.size
        if self.used > self.budget:
            self.trim(self._grown_budget())

    def _grown_budget(self) -> int:
        wanted = self.most and min(_A_PAGE * max(each.size for each in self.entries.values()), self.most)
        if wanted <= self.budget:
            return self.budget
        return max(self.budget, min(wanted, int(self.used + memory.available()) // 2))

    def trim(self, budget: int) -> None:
        while self.used > budget:
            self.drop(next(iter(self.entries)))

    def drop(self, key: str) -> None:
        self.used -= self.entries.pop(key).size


@dataclass
class _Pending:
    """A value that one thread is computing, and others may wait for."""

    users: set[visitors.Visitor] = field(default_factory=set)
    ended: threading.Event = field(default_factory=threading.Event)
    share: float = 0.0
    values: list[Any] = field(default_factory=list)  # stays empty if it fails or is cancelled


# There are two caches, so that the pictures of a long sweep cannot displace its scores.
PICTURES = LRUCache(64 * memory.MB, most=448 * memory.MB)
NUMBERS = LRUCache(24 * memory.MB)
_pending: dict[str, _Pending] = {}
_lock = threading.Lock()
_digests: dict[int, dict[object, bytes]] = {}  # by the id of a frozen array, and then by the part of it


def _digests_of(owner: Array) -> dict[object, bytes]:
    if id(owner) not in _digests:
        weakref.finalize(owner, _digests.pop, id(owner), None)
    return _digests.setdefault(id(owner), {})


def _array_digest(array: Array) -> bytes:
    """A page asks a dozen times about each picture, so the answer is kept for those that cannot change."""
    owner = array.base if isinstance(array.base, np.ndarray) else array
    is_frozen = owner.flags.owndata and not (owner.flags.writeable or array.flags.writeable)
    known = _digests_of(owner) if is_frozen else {}
    place = (array.__array_interface__["data"][0], array.shape, array.strides, array.dtype)
    if (found := known.get(place)) is None:
        hasher = hashlib.sha256(f"{array.shape}{array.dtype}".encode())
        hasher.update(np.ascontiguousarray(array).data)
        found = known[place] = hasher.digest()
    return found


def _described(value: Any) -> bytes:
    if isinstance(value, np.ndarray):
        return b"<" + _array_digest(value)
    if isinstance(value, Method):
        return _described(value.pair)
    if isinstance(value, dict):
        return _described(sorted(value.items()))
    if isinstance(value, list | tuple):
        return b"".join([f"[{len(value)}".encode(), *map(_described, value)])
    return f"{value!r},".encode()


def digest(*values: Any) -> str:
    return hashlib.sha256(_described(values)).hexdigest()


def freeze(value: Any) -> int:
    """Make a value safe to share between threads, and return roughly its size."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
        if isinstance(value.base, np.ndarray):
            value.base.flags.writeable = False
        return value.nbytes
    if isinstance(value, str | bytes):
        return len(value)
    if is_dataclass(value):
        value = [getattr(value, each.name) for each in fields(value)]
    parts = value if isinstance(value, list | tuple) else value.values() if isinstance(value, dict) else ()
    return 150 + sum(map(freeze, parts))


def get_or_compute(
    key: str, compute: Callable[[], Result], progress: Callable[[float], object] | None = None
) -> Result:
    """The cached value of `key`.

    If several threads ask at once, one computes and the others get its progress.
    """
    visitor = visitors.current()
    while True:
        with _lock:
            for store in (PICTURES, NUMBERS):
                if entry := store.entries.get(key):
                    store.entries.move_to_end(key)
                    entry.users.add(visitor)
                    return entry.value
            is_first = key not in _pending
            pending = _pending.setdefault(key, _Pending())
            pending.users.add(visitor)
        if is_first:
            return _compute(key, compute, pending)
        while not pending.ended.wait(_LOOK_UP_EVERY):
            if progress:
                progress(pending.share)
        if pending.values:
            return pending.values[0]


def _compute(key: str, compute: Callable[[], Result], pending: _Pending) -> Result:
    try:
        value = compute()
        size = 500 + freeze(value)
        pending.values.append(value)
        with _lock:
            if pending.users:
                (NUMBERS if size < _SMALL else PICTURES).put(key, _Entry(value, size, pending.users))
        return value
    finally:
        with _lock:
            del _pending[key]
        pending.ended.set()


def peek(key: str) -> Any:
    """The cached value, or None. It never waits for a value that is being computed."""
    with _lock:
        entry = PICTURES.entries.get(key) or NUMBERS.entries.get(key)
    return entry and entry.value


def has(key: str) -> bool:
    return key in PICTURES.entries or key in NUMBERS.entries


def forget(*gone: visitors.Visitor) -> None:
    """Drop all that no other visitor has asked for."""
    with _lock:
        for pending in _pending.values():
            pending.users -= {*gone, None}
        for store in (PICTURES, NUMBERS):
            for key, entry in list(store.entries.items()):
                entry.users.difference_update({*gone, None})
                if not entry.users:
                    store.drop(key)


@memory.can_be_freed
def _give_up_pictures() -> None:
    with _lock:
        PICTURES.trim(0)


class cached(Generic[Arguments, Result]):
    """Decorates a pure function of arrays and plain values. A `progress` argument is not keyed."""

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self._function = function

    def key(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> str:
        named = {name: value for name, value in kwargs.items() if name != "progress"}
        return digest(self._function.__module__, self._function.__qualname__, args, named)

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        key = self.key(*args, **kwargs)
        progress: Any = kwargs.get("progress")

        def tell_all(share: float) -> None:
            _pending[key].share = share
            progress(share)

        if progress:
            kwargs["progress"] = tell_all
        return get_or_compute(key, lambda: self._function(*args, **kwargs), progress)
