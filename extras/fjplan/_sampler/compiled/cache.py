"""Keep compiled code on disk, safely for any number of processes at once.

numba numbers a function's files and lists them in an index, which it writes without a lock. Two
processes that compile for different kinds of network can then swap their files, and running the
wrong one crashes. Here there is no index: each file is named after what it holds.

That takes some of numba's internals. The cache only saves time, so whatever goes wrong with it,
the function is compiled instead.
"""

import hashlib
import inspect
import pickle
import sys
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numba

from fjlib.pieces import GAMMA, TILTED_UNIFORM, UNIFORM

_failures: list[Exception] = []  # after the first, this process does without a cache


def keep_on_disk(compiled: Any, function: Callable[..., Any]) -> None:
    """Give the compiled form of a function a cache, if some folder for that is writable."""
    with _or_without_a_cache():
        from numba.core.caching import FunctionCache

        try:
            kept = FunctionCache(function)
        except RuntimeError:  # no folder is writable
            return
        folder = Path(kept.cache_path)
        source = _source_digest(function.__module__)
        _remove_other_versions(folder, source)
        _replace(kept, "_cache_file", _FilePerSignature(folder, f"{function.__name__}.{source}"))
        _replace(compiled, "_cache", _Forgiving(kept))


class _Forgiving:
    """numba's cache of one function, but a failure to load or save does not stop the call."""

    def __init__(self, kept: Any) -> None:
        self._kept = kept

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._kept, name)
        if not callable(member):
            return member

        def attempt(*arguments: Any, **keywords: Any) -> Any:
            with _or_without_a_cache():
                return None if _failures else member(*arguments, **keywords)

        return attempt


class _FilePerSignature:
    """A key is the types of the arguments, with the processor.

    A file starts with a digest of its name and its code. So one that a crash left empty or cut
    short, or that holds another's code, is a miss, and is then written anew.
    """

    def __init__(self, folder: Path, function: str) -> None:
        self._folder = folder
        self._function = function

    def save(self, key: Any, data: Any) -> None:
        from numba.core.serialize import dumps

        path = self._path_of(key)
        code = dumps(data)
        # Another process must never see half a file.
        draft = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
        try:
            draft.write_bytes(_seal(path, code) + b"\n" + code)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def load(self, key: Any) -> Any:
        path = self._path_of(key)
        try:
            seal, _, code = path.read_bytes().partition(b"\n")
        except OSError:
            return None
        return pickle.loads(code) if seal == _seal(path, code) else None

    def _path_of(self, key: Any) -> Path:
        purpose = _digest(repr((key, numba.__version__, sys.version_info[:2])).encode())
        return self._folder / f"{self._function}.{purpose}.nbc"


@contextmanager
def _or_without_a_cache() -> Iterator[None]:
    try:
        yield
    except Exception as failure:
        _failures.append(failure)
        if len(_failures) == 1:
            warnings.warn(
                f"fjplan cannot keep its compiled code on disk with numba {numba.__version__} "
                f"({failure!r}), so each process compiles it anew. No result is affected. If the "
                "disk is not at fault, install the numba that extras/requirements.lock names",
                RuntimeWarning,
                stacklevel=1,
            )


def _replace(owner: Any, name: str, value: Any) -> None:
    """Setting an attribute that numba no longer reads would fail in silence."""
    if not hasattr(owner, name):
        raise AttributeError(f"{type(owner).__name__} has no {name}")
    setattr(owner, name, value)


def _remove_other_versions(folder: Path, source: str) -> None:
    for path in folder.glob("*.nb[ci]"):
        if source not in path.name:
            with suppress(OSError):  # another process has removed it, or is reading it
                path.unlink()


def _seal(path: Path, code: bytes) -> bytes:
    return _digest(path.name.encode() + code).encode()


@cache
def _source_digest(module: str) -> str:
    """A hash of the modules here, of this one if it is elsewhere, and of their constants.

    numba itself would notice an edit only to a function's own file.
    """
    sources = [one.read_bytes() for one in files(__package__).iterdir() if one.name.endswith(".py")]
    if not module.startswith(str(__package__)):
        sources.append(inspect.getsource(sys.modules[module]).encode())
    return _digest(b"".join([*sorted(sources), bytes([GAMMA, UNIFORM, TILTED_UNIFORM])]))


def _digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()[:16]
