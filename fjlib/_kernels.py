"""The entry points of the compiled code, cached on disk.

numba's cache notices an edit only to the file of the function that it caches, but it does key on
the values in a closure. So each entry point closes over a digest of all the compiled sources.
"""

import hashlib
from importlib.resources import files
from typing import Any

import numpy as np
from numba import njit
from numpy.random import Generator

from ._checks import Floats
from ._outputs import Draws, follow, observe
from ._variates import Laws, Model
from ._walk import State, find_maximum

_SOURCES = ("_pieces.py", "_variates.py", "_walk.py", "_outputs.py")


def _entry_points(digest: int) -> tuple[Any, Any, Any]:
    """Each entry point returns early once another thread sets ``stop[0]``."""
    compiled = njit(cache=True, nogil=True, error_model="numpy")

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
        job_sums: Floats,
        station_sums: Floats,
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


_text = b"".join(files("fjlib").joinpath(name).read_bytes() for name in _SOURCES)
fill_draws, fill_runs, walk_once = _entry_points(int(hashlib.sha256(_text).hexdigest()[:15], 16))
