"""Compiled draws of gaps and task times, from a network laid out as arrays."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit
from numpy.random import Generator

from .._checks import Floats, Ints
from .._pieces import ATOM, GAMMA, TILTED_UNIFORM, UNIFORM
from .arrays import Laws, Model

# These functions allocate nothing, so they need not count references to their many arrays. Only
# compiled code calls them, and compiling wrappers for Python would slow the first call.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
}
inlined = njit(forceinline=True, **_OPTIONS)


def compiled(function: Callable[..., Any]) -> Any:
    """A function that Python calls. It is cached on disk if any folder for that is writable."""
    try:
        return njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:
        return njit(function, nogil=True, error_model="numpy")


@inlined
def _pick(rng: Generator, laws: Laws, law: int) -> int:
    """An index drawn by the law's weights, from its alias table."""
    first, size = laws.spans[law].first, laws.spans[law].count
    if size == 1:
        return 0
    scaled = rng.random() * size
    i = int(scaled)
    other = laws.alias[first + i]
    return i if scaled - i < laws.cut[first + i] else other


def gamma_constant(shape: Floats) -> Floats:
    """The c of `_gamma`, which is too slow to compute at every draw."""
    return 1 / np.sqrt(9 * (np.abs(shape) + (np.abs(shape) < 1) - 1 / 3))


@inlined
def _gamma(rng: Generator, shape: float, c: float) -> float:
    """Marsaglia and Tsang (2000). NumPy's own gamma is about twice as slow for shapes below 1.

    The log of the acceptance ratio is -3d times the integral of s^3 / (1 + s) from 0 to v - 1, so
    at least -x^4 / (108 d min(v, 1)), a squeeze that spares nearly all logarithms.
    """
    shrink = 1.0
    if shape < 1:
        shrink, shape = math.exp(-rng.standard_exponential() / shape), shape + 1
    d = shape - 1 / 3
    while True:
        x = rng.standard_normal()
        v = 1 + c * x
        if v > 0:
            u, square, cube = rng.random(), x * x, v * v * v
            squeezed = (1 - u) * 108 * d * min(v, 1.0) > square * square
            if squeezed or math.log(u) < square / 2 + d * (1 - cube + math.log(cube)):
                return d * cube * shrink


@njit(**_OPTIONS)
def _uniform(rng: Generator, kind: float, shape: float) -> float:
    """A draw on [0, 1] with a flat, exponential or linear density."""
    u = rng.random()
    if kind == UNIFORM:
        return u
    if kind == TILTED_UNIFORM:
        decaying = -math.log1p(u * math.expm1(-abs(shape))) / abs(shape)
        return decaying if shape < 0 else 1 - decaying
    return math.sqrt(u)


@inlined
def draw(rng: Generator, laws: Laws, law: int) -> float:
    piece = laws.pieces[laws.spans[law].first + _pick(rng, laws, law)]
    if piece.kind == ATOM:
        return piece.offset
    if piece.kind != GAMMA:
        y = _uniform(rng, piece.kind, piece.shape)
    elif piece.shape == 1:
        y = rng.standard_exponential()
    else:
        y = _gamma(rng, piece.shape, piece.gamma_constant)
    return piece.offset + piece.scale * y


@inlined
def draw_gap(rng: Generator, model: Model, laws: Laws | None, tilt: int) -> float:
    if laws is not None and not model.gap_means.size:
        return draw(rng, laws, laws.gap[tilt])
    return rng.standard_exponential() * model.gap_means[tilt]


@inlined
def draw_job(rng: Generator, laws: Laws | None, tilt: int) -> tuple[int, float]:
    """What a job's tasks share: its class and the common part of their requirements."""
    if laws is None:
        return 0, 0.0
    job_class = _pick(rng, laws, laws.job_class[tilt])
    return job_class, draw(rng, laws, laws.common[tilt]) if laws.common.size else 0.0


@inlined
def draw_task(
    rng: Generator, model: Model, laws: Laws | None, tilt: int, job: tuple[int, float], k: int
) -> float:
    if laws is None:
        return rng.standard_exponential() * model.task_means[int(k == tilt), k]
    job_class, common = job
    if laws.table.size:
        return laws.table[job_class, k] / model.rates[k]
    return (common + draw(rng, laws, laws.own[int(k == tilt), job_class, k])) / model.rates[k]


@compiled
def build_alias(cut: Floats, alias: Ints, small: Ints, large: Ints) -> None:
    """Turn ``cut``, weights of mean 1, into an alias table by Vose's method."""
    smalls = larges = 0
    for i in range(cut.size):
        alias[i] = i
        if cut[i] < 1:
            small[smalls], smalls = i, smalls + 1
        else:
            large[larges], larges = i, larges + 1
    while smalls and larges:
        lesser, greater = small[smalls - 1], large[larges - 1]
        alias[lesser] = greater
        cut[greater] -= 1 - cut[lesser]
        if cut[greater] < 1:
            small[smalls - 1], larges = greater, larges - 1
        else:
            smalls -= 1
