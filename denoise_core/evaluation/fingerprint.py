"""Telling whether a user's function is the one that an earlier run used, so that its scores can be kept.

Its code is not enough: two functions with the same code may use other variables, or other weights.
A pickle is of no use either, because it differs from run to run.
"""

import hashlib
import sysconfig
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = (*map(sysconfig.get_path, ("stdlib", "purelib", "platlib")), str(Path(__file__).parents[1]))
_PLAIN = (type(None), int, float, complex, str, bytes, range, slice, PurePath, np.generic, np.dtype)


def fingerprint(function: object) -> str:
    """A hash of the code, and of every value that it can reach in Python."""
    hasher, waiting = hashlib.sha256(), [function]
    seen: dict[int, object] = {}  # it holds them, so that no id is used twice
    while waiting:
        value = waiting.pop()
        hasher.update(type(value).__name__.encode())
        if isinstance(value, _PLAIN):
            hasher.update(repr(value).encode())
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            hasher.update(f"{value.shape}{value.dtype}".encode() + value.tobytes())
        elif id(value) not in seen or isinstance(value, tuple):
            seen[id(value)] = value
            waiting += _parts(value)
    return hasher.hexdigest()


def _parts(value: Any) -> Iterable[object]:
    if isinstance(value, Mapping):
        return value.items()
    if isinstance(value, list | tuple):
        return [len(value), *value]
    if isinstance(value, set | frozenset):
        return sorted(map(fingerprint, value))
    if isinstance(value, partial):
        return value.func, value.args, value.keywords
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if isinstance(value, CodeType):
        return value.co_code, value.co_consts, value.co_names
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if isinstance(value, type):
        methods = (each for each in vars(value).values() if isinstance(each, FunctionType))
        return value.__qualname__, value.__bases__, *methods
    if isinstance(value, ModuleType):
        return [value.__name__]
    with suppress(Exception):  # a tensor of any library
        if hasattr(value, "__array__"):
            array = np.asarray(value.detach().cpu().double() if hasattr(value, "detach") else value)
            return [array.tolist() if array.dtype.hasobject else array]
    slots = [getattr(value, name, None) for name in getattr(value, "__slots__", ())]
    return type(value), getattr(value, "__name__", None), getattr(value, "__dict__", None), slots


def _function_parts(function: FunctionType) -> Iterator[object]:
    yield function.__qualname__
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # the variable has no value yet
            yield cell.cell_contents
    if not function.__code__.co_filename.startswith(_LIBRARIES):
        yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
        names = list(_names_in(function.__code__))
        used = [function.__globals__.get(name) for name in names]
        yield used
        for module in (each for each in used if isinstance(each, ModuleType)):  # as in settings.SIZE
            if not (getattr(module, "__file__", None) or _LIBRARIES[0]).startswith(_LIBRARIES):
                yield [vars(module).get(name) for name in names]


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from _names_in(each)
