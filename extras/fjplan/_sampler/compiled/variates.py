"""Compiled draws of gaps and task times, from a network laid out as arrays."""

import math
from typing import NamedTuple

import numpy as np

from fjlib.checks import Floats, Ints
from fjlib.pieces import ATOM, GAMMA, TILTED_UNIFORM, UNIFORM, Pieces

from .arrays import NO_TILT, SKIPPED, Laws, Model, Tilt
from .jit import called, compiled, inlined
from .stream import EXPONENTIALS, Stream, exponential, normal, take, uniform

_MOST_PHASES = 4  # beyond this, a gamma draw is quicker than a sum of exponentials
_MOST_AT_ONCE = 32  # of a job's plain tasks; what is left of a stock is wasted if it is fewer


@inlined
def _pick(rng: Stream, laws: Laws, law: int) -> int:
    """An index drawn by the law's weights, from its alias table."""
    first, size = laws.spans[law].first, laws.spans[law].count
    if size == 1:
        return 0
    scaled = uniform(rng) * size
    i = int(scaled)
    other = laws.alias[first + i]
    return i if scaled - i < laws.cut[first + i] else other


def gamma_constant(shape: Floats) -> Floats:
    """The c of `_gamma`, which is too slow to compute at every draw."""
    return 1 / np.sqrt(9 * (np.abs(shape) + (np.abs(shape) < 1) - 1 / 3))


def phases(law: Pieces) -> Ints:
    """For each piece, the exponentials whose sum it is; -1 if it is drawn in another way."""
    few = (law.kind == GAMMA) & (law.shape == np.round(law.shape)) & (law.shape <= _MOST_PHASES)
    return np.select([law.kind == ATOM, few], [0, law.shape], -1).astype(np.int64)


@called
def _gamma(rng: Stream, shape: float, c: float) -> float:
    """A draw from the gamma law, by the method of Marsaglia and Tsang (2000).

    The log of the acceptance ratio is -3d times the integral of s^3 / (1 + s) from 0 to v - 1, so
    at least -x^4 / (108 d min(v, 1)), a squeeze that spares nearly all logarithms.
    """
    shrink = 1.0
    if shape < 1:
        shrink, shape = math.exp(-exponential(rng) / shape), shape + 1
    d = shape - 1 / 3
    while True:
        x = normal(rng)
        v = 1 + c * x
        if v > 0:
            u, square, cube = uniform(rng), x * x, v * v * v
            squeezed = (1 - u) * 108 * d * min(v, 1.0) > square * square
            if squeezed or math.log(u) < square / 2 + d * (1 - cube + math.log(cube)):
                return d * cube * shrink


@called
def _on_unit_interval(rng: Stream, kind: float, shape: float) -> float:
    """A draw on [0, 1] with a flat, exponential or linear density."""
    u = uniform(rng)
    if kind == UNIFORM:
        return u
    if kind == TILTED_UNIFORM:
        decaying = -math.log1p(u * math.expm1(-abs(shape))) / abs(shape)
        return decaying if shape < 0 else 1 - decaying
    return math.sqrt(u)


@inlined
def draw(rng: Stream, laws: Laws, law: int) -> float:
    piece = laws.pieces[laws.spans[law].first + _pick(rng, laws, law)]
    y = 0.0
    if piece.phases >= 0:
        for _ in range(piece.phases):
            y += exponential(rng)
    elif piece.kind == GAMMA:
        y = _gamma(rng, piece.shape, piece.gamma_constant)
    else:
        y = _on_unit_interval(rng, piece.kind, piece.shape)
    return piece.offset + piece.scale * y


@inlined
def draw_gap(rng: Stream, model: Model, laws: Laws | None, tilt: Tilt) -> float:
    if laws is not None and not model.gap_means.size:
        return draw(rng, laws, laws.gap[tilt.kind, tilt.station])
    return exponential(rng) * model.gap_means[tilt.kind, tilt.station]


class Job(NamedTuple):
    """What a job's tasks share."""

    row: np.uint64  # its class; for plain exponentials, where they stand in the stream's stock
    common: float  # the common part of their requirements


@inlined
def draw_job(rng: Stream, model: Model, laws: Laws | None, tilt: Tilt) -> Job:
    """Draw all its tasks, in order, before anything else."""
    if laws is None:
        return Job(take(rng, EXPONENTIALS, min(len(model.stations), _MOST_AT_ONCE)), 0.0)
    job_class = np.uint64(_pick(rng, laws, laws.job_class[tilt.kind, tilt.station]))
    if not laws.common.size:
        return Job(job_class, 0.0)
    return Job(job_class, draw(rng, laws, laws.common[tilt.kind, tilt.station]))


@inlined
def draw_task(rng: Stream, model: Model, laws: Laws | None, tilt: Tilt, job: Job, k: int) -> float:
    """The job's task time at station k; NaN if it skips the station."""
    kind = np.uint64(tilt.kind if k == tilt.station else NO_TILT)
    if laws is None:
        place = job.row + np.uint64(k) if k < _MOST_AT_ONCE else take(rng, EXPONENTIALS, 1)
        return rng.stock[EXPONENTIALS, place] * model.task_means[kind, k]
    if laws.table.size:
        return laws.table[job.row, k]
    own, rate = laws.own[kind, job.row, k], model.stations[k].rate
    return math.nan if own == SKIPPED else (job.common + draw(rng, laws, own)) / rate


@inlined
def work_of(task: float) -> float:
    """A skipped task brings no work."""
    return task if task > 0 else 0.0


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
