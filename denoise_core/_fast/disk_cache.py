"""Keeping machine code on disk, for as long as its source files are unchanged.

numba's own cache watches only the kernel's file, so it misses an edit to a helper. It also raises an
error on a damaged file. Here each file starts with a hash of its content and of all its sources. A file
that is outdated or damaged fails that check, and the kernel is compiled again.
"""

import hashlib
import inspect
import os
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from llvmlite import binding

_FOLDER = Path(__file__).parent
_IMPORT = re.compile(r"^from (?:\.|\.+_fast\.?)(\w*) import (\([^)]*|.*)", re.MULTILINE)


@cache
def _host_features() -> str:
    return binding.get_host_cpu_features().flatten()


@cache
def _stamp_of(file: Path) -> bytes:
    """A digest of `file`, and of every file of this folder that it imports, directly or not."""
    digest = hashlib.sha256(f"{numba.__version__} {llvmlite.__version__}".encode())
    files = [file]
    for each in files:
        source = each.read_bytes()
        digest.update(source)
        for module, names in _IMPORT.findall(source.decode()):
            for name in [module] if module else re.findall(r"\w+", names):
                if (path := _FOLDER / f"{name}.py") not in files and path.exists():
                    files.append(path)
    return digest.digest()


class CacheFiles:
    """One file for each signature, and no index that two processes could write at once."""

    def __init__(self, folder: Path, function: Callable[..., Any], dumps: Callable[[Any], bytes]) -> None:
        file = Path(inspect.getfile(function))
        self._name = f"{file.stem}.{function.__name__}.{sys.implementation.cache_tag}"
        self._folder, self._stamp, self._dumps = folder, _stamp_of(file), dumps

    def _path(self, key: Any) -> Path:
        # A kernel's constants may depend on this computer's processor, even when numba compiles for another.
        signature_and_processor = hashlib.sha256(f"{key[:2]} {_host_features()}".encode()).hexdigest()[:16]
        return self._folder / f"{self._name}.{signature_and_processor}.nbc"

    def _digest(self, content: bytes) -> bytes:
        return hashlib.sha256(self._stamp + content).digest()

    def load(self, key: Any) -> Any:
        stored = self._path(key).read_bytes()
        return pickle.loads(stored[32:]) if stored[:32] == self._digest(stored[32:]) else None

    def save(self, key: Any, data: Any) -> None:
        content, draft = self._dumps(data), self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            draft.write_bytes(self._digest(content) + content)
            os.replace(draft, self._path(key))
        finally:
            draft.unlink(missing_ok=True)
