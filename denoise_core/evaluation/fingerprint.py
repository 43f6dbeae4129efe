"""Telling whether a user's function is the one that an earlier run used, so that its scores can be kept.

Its code is not enough: two functions with the same code may use other variables, or other weights.
A pickle is of no use either, because it differs from run to run.
"""

import dis
import hashlib
import sys
import sysconfig
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from importlib.util import find_spec
from inspect import getattr_static
from logging import Logger
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = (*map(sysconfig.get_path, ("stdlib", "purelib", "platlib")), str(Path(__file__).parents[1]))
_PLAIN = (type(None), int, float, complex, str, bytes, range, slice, PurePath, np.generic, np.dtype)
# Where objects, methods, properties and partial functions keep what they hold.
_HELD_IN = ("__dict__", "__name__", "__wrapped__", "__func__", "__self__", "fget", "func", "args", "keywords")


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


def _is_users(file: str | None) -> bool:
    return bool(file) and not str(file).startswith(_LIBRARIES)


def _parts(value: Any) -> Iterable[object]:
    if isinstance(value, Mapping):
        return value.items()
    if isinstance(value, list | tuple | deque):
        return [len(value), *value]
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if isinstance(value, CodeType):
        return value.co_code, value.co_consts, value.co_names
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if isinstance(value, type):
        is_library = value.__module__ != "__main__" and _is_library(sys.modules.get(value.__module__))
        return value.__qualname__, value.__bases__, {} if is_library else _members(value)
    if isinstance(value, ModuleType):
        return value.__name__, {} if _is_library(value) else _members(value)
    return () if isinstance(value, Logger) else _object_parts(value)


def _is_library(module: ModuleType | None) -> bool:
    places = [getattr(module, "__file__", None), *getattr(module, "__path__", ())]
    return module is not None and not any(map(_is_users, places))


def _members(owner: type | ModuleType) -> dict[str, object]:
    """Without what Python itself notes there."""
    return {
        name: value
        for name, value in vars(owner).items()
        if isinstance(value, FunctionType) or not name.startswith(("__", "_abc_"))
    }


def _object_parts(value: Any) -> Iterable[object]:
    def has(name: str) -> bool:  # unlike hasattr, which a proxy would answer with a new proxy for ever
        return getattr_static(value, name, None) is not None

    with suppress(Exception):  # an unknown object may refuse any of this
        if has("py_func"):  # Numba's own variables change as it compiles
            return [value.py_func]
        if has("__array__"):  # a tensor of any library
            array = np.asarray(value.detach().cpu().double() if has("detach") else value)
            return [array.tolist() if array.dtype.hasobject else array]
    names = filter(has, [*_HELD_IN, *getattr(type(value), "__slots__", ())])
    return type(value), *(getattr(value, name, None) for name in names)


def _function_parts(function: FunctionType) -> Iterator[object]:
    yield function.__qualname__
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # the variable has no value yet
            yield cell.cell_contents
    if _is_users(function.__code__.co_filename):
        yield from (function.__code__, function.__defaults__, function.__kwdefaults__, vars(function))
        for step in _steps(function.__code__):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                yield function.__globals__.get(step.argval)
            elif step.opname == "IMPORT_NAME":
                yield from _sources(step.argval.partition(".")[0])


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from _steps(each)


def _sources(name: str) -> Iterator[bytes]:
    """Of a user's module or package that a function imports only when it runs."""
    with suppress(ImportError, ValueError, OSError):
        if spec := find_spec(name):
            folders = spec.submodule_search_locations or ()
            files = [
                str(each) for folder in filter(_is_users, folders) for each in Path(folder).rglob("*.py")
            ]
            yield from (
                Path(each).read_bytes() for each in sorted(files) or [spec.origin or ""] if _is_users(each)
            )
