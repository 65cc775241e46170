"""Keep compiled code on disk, safely for any number of processes at once.

numba numbers a function's files and lists them in an index, which it writes without a lock. Two
processes that compile for different kinds of network can then swap their files, and running the
wrong one crashes. Here there is no index: each file is named after what it holds.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache

from ..._pieces import GAMMA, TILTED_UNIFORM, UNIFORM


def cache_for(function: Callable[..., Any]) -> Any:
    """It keeps nothing if no folder for that is writable."""
    try:
        kept: Any = FunctionCache(function)
    except RuntimeError:
        return NullCache()
    source = _source_digest(function.__module__)
    for path in Path(kept.cache_path).glob("*.nb[ci]"):
        if source not in path.name:
            path.unlink(missing_ok=True)
    kept._cache_file = _FilePerSignature(kept.cache_path, f"{function.__name__}.{source}")
    return kept


class _FilePerSignature(IndexDataCacheFile):
    """A key is the types of the arguments, with the processor. numba writes a file atomically."""

    def __init__(self, folder: str, function: str) -> None:
        super().__init__(folder, function, source_stamp=None)
        self._function = function

    def save(self, key: Any, data: Any) -> None:
        name = self._name_of(key)
        self._save_data(name, (name, data))

    def load(self, key: Any) -> Any:
        name = self._name_of(key)
        try:
            saved_as, data = self._load_data(name)
        except OSError:
            return None
        return data if saved_as == name else None

    def _name_of(self, key: Any) -> str:
        purpose = _digest(repr((key, numba.__version__, sys.version_info[:2])).encode())
        return f"{self._function}.{purpose}.nbc"


@cache
def _source_digest(module: str) -> str:
    """Of every module here, of this one if it is elsewhere, and of the constants that they take.

    numba itself would notice an edit only to a function's own file.
    """
    sources = [one.read_bytes() for one in files(__package__).iterdir() if one.name.endswith(".py")]
    if not module.startswith(str(__package__)):
        sources.append(inspect.getsource(sys.modules[module]).encode())
    return _digest(b"".join([*sorted(sources), bytes([GAMMA, UNIFORM, TILTED_UNIFORM])]))


def _digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()[:16]
