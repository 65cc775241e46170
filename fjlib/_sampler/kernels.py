"""The entry points of the compiled code, cached on disk.

numba's cache notices an edit only to the file of the function that it caches, but it does key on
the values in a closure. So each entry point closes over a digest of all the compiled sources.
"""

import hashlib
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.random import Generator

from .arrays import Draws, Laws, Model, State
from .draws import observe
from .runs import follow
from .variates import compiled
from .walk import find_maximum


def _digest() -> int:
    """Of every module here, and of the one from which they take the kinds of piece."""
    modules = [path for path in files(__package__).iterdir() if path.name.endswith(".py")]
    modules.append(files("fjlib") / "_pieces.py")
    text = b"".join(sorted(path.read_bytes() for path in modules))
    return int(hashlib.sha256(text).hexdigest()[:15], 16)


def _entry_points(digest: int) -> tuple[Any, Any, Any]:
    """Each entry point returns early once another thread sets ``stop[0]``."""

    @compiled
    def fill_draws(
        rng: Generator, model: Model, laws: Laws | None, state: State, stop: np.ndarray, out: Draws
    ) -> bool:
        _ = digest
        for i in range(out.sojourn.size):
            steps = find_maximum(rng, model, laws, state, stop)
            if steps < 0 or stop[0] or not observe(rng, model, laws, state, out, i):
                return False
        return True

    @compiled
    def fill_runs(
        rng: Generator,
        model: Model,
        laws: Laws | None,
        state: State,
        stop: np.ndarray,
        job_sums: np.ndarray,
        station_sums: np.ndarray,
    ) -> bool:
        _ = digest
        for i in range(len(job_sums)):
            if find_maximum(rng, model, laws, state, stop) < 0 or stop[0]:
                return False
            follow(rng, model, laws, state, job_sums[i], station_sums[i])
        return True

    @compiled
    def walk_once(
        rng: Generator, model: Model, laws: Laws | None, state: State, stop: np.ndarray
    ) -> int:
        _ = digest
        return find_maximum(rng, model, laws, state, stop)

    return fill_draws, fill_runs, walk_once


fill_draws, fill_runs, walk_once = _entry_points(_digest())
