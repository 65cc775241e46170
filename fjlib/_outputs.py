"""Compiled passage from the walk's maximum to what users see: one draw, or a run's averages."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ._checks import Floats, Ints
from ._variates import UNTILTED, Laws, Model, draw, draw_gap, draw_job, draw_task, inlined
from ._walk import State

# The jobs that `follow` averages. Longer runs gain little, and slow each draw.
RUN_LENGTH = 64
# What `follow` sums for each station. The idle time is that before the next job.
(
    WAIT,
    TASK,
    BUSY_WORK,
    GRADIENT,
    SYNC_TIME,
    TIME_SQUARE,
    STEP_SQUARE,
    IDLE_SQUARE,
    BUSY_IDLE,
    FIRST_WAIT,
    LAST_WAIT,
) = range(11)
STATION_SUMS = LAST_WAIT + 1
# And for the job.
SOJOURN, SOJOURN_SQUARE, GAP = range(3)
JOB_SUMS = GAP + 1


class Draws(NamedTuple):
    """The arrays of a `Sample`."""

    sojourn: Floats
    waiting: Floats
    in_station: Ints
    unsynchronized: Ints
    gradient: Floats


@inlined
def _count_tasks(state: State, k: int, newest: float, workload: float) -> int:
    """How many of the latest tasks make up the workload; -1 if the stored path is too short."""
    if workload <= 0:
        return 0
    count, later_work = 1, newest
    while later_work < workload and count <= state.step[k]:
        if count >= state.path.shape[0]:
            return -1
        later_work += state.path[count - 1, k]
        count += 1
    return count


@inlined
def _ranked(values: Floats, rank: int) -> float:
    """The rank-th smallest of the values, which it reorders (Hoare's selection, in place)."""
    low, high = 0, values.size - 1
    while low < high:
        pivot, i, j = values[rank - 1], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        if j < rank - 1:
            low = i
        if rank - 1 < i:
            high = j
    return values[rank - 1]


@inlined
def _join(model: Model, state: State, largest: float) -> float:
    """The join-th smallest of the values in ``spare``."""
    return largest if model.join == state.spare.size else _ranked(state.spare, model.join)


@inlined
def _add_gradient(model: Model, state: State, sojourn: float, gradient: Floats) -> None:
    """Theorem 3.1 of the paper, less the division by the rate. Stations that tie share it."""
    tied = setter = 0
    for k in range(state.wait.size):
        sets = abs(state.wait[k] - sojourn) <= model.tolerance[k]
        tied, setter = tied + sets, setter + k * sets
    if tied == 1:
        gradient[setter] -= state.busy_work[setter]
        return
    for k in range(state.wait.size):
        if abs(state.wait[k] - sojourn) <= model.tolerance[k]:
            gradient[k] -= state.busy_work[k] / tied


@inlined
def _pass_gap(model: Model, state: State, k: int, time: float, work: float, gap: float) -> None:
    """Lindley's recursion: the next job's wait, and the work so far in its busy period."""
    waits = time - gap > model.tolerance[k]
    state.wait[k], state.busy_work[k] = (time - gap) * waits, work * waits


@inlined
def observe(
    rng: Generator, model: Model, laws: Laws | None, state: State, out: Draws, i: int
) -> bool:
    """Write draw i, taking M as the waits of job -1. False if the stored path is too short."""
    stations, job = state.wait.size, draw_job(rng, laws, UNTILTED)
    gap = age = draw_gap(rng, model, laws, UNTILTED)
    if laws is not None and not model.gap_means.size:  # a random instant is not like an arrival
        age = rng.random() * draw(rng, laws, laws.biased_gap)
    longest = 0
    for k in range(stations):
        task = draw_task(rng, model, laws, UNTILTED, job, k)
        time = state.maximum[k] + task
        _pass_gap(model, state, k, time, time + state.elapsed[k], gap)
        count = _count_tasks(state, k, task, time - age)
        if count < 0:
            return False
        out.in_station[i, k] = state.spare[k] = count
        longest = max(longest, count)
    jobs_present = int(_join(model, state, float(longest)))

    job, latest = draw_job(rng, laws, UNTILTED), 0.0
    for k in range(stations):
        out.unsynchronized[i, k] = max(jobs_present - out.in_station[i, k], 0)
        out.waiting[i, k], out.gradient[i, k] = abs(state.wait[k]), 0.0
        task = draw_task(rng, model, laws, UNTILTED, job, k)
        state.wait[k] = state.spare[k] = state.wait[k] + task
        state.busy_work[k] += task
        latest = max(latest, state.wait[k])
    out.sojourn[i] = _join(model, state, latest)
    _add_gradient(model, state, out.sojourn[i], out.gradient[i])
    for k in range(stations):
        out.gradient[i, k] /= model.rates[k]
    return True


@inlined
def follow(
    rng: Generator,
    model: Model,
    laws: Laws | None,
    state: State,
    job_sums: Floats,
    sums: np.ndarray,
) -> None:
    """Add up RUN_LENGTH jobs, the first of which waits M. Each is then in the steady state."""
    stations = state.wait.size
    for k in range(stations):
        state.wait[k] = sums[FIRST_WAIT, k] = state.maximum[k]
        state.busy_work[k] = state.maximum[k] + state.elapsed[k]
    for _ in range(RUN_LENGTH):
        job, gap = draw_job(rng, laws, UNTILTED), draw_gap(rng, model, laws, UNTILTED)
        latest = 0.0
        for k in range(stations):
            task = draw_task(rng, model, laws, UNTILTED, job, k)
            time, work = state.wait[k] + task, state.busy_work[k] + task
            idle = max(gap - time, 0.0)
            sums[WAIT, k] += state.wait[k]
            sums[TASK, k] += task
            sums[BUSY_WORK, k] += work
            sums[TIME_SQUARE, k] += time * time
            sums[STEP_SQUARE, k] += (task - gap) * (task - gap)
            sums[IDLE_SQUARE, k] += idle * idle
            sums[BUSY_IDLE, k] += work * idle
            state.wait[k] = state.spare[k] = time
            state.busy_work[k], latest = work, max(latest, time)
        sojourn = _join(model, state, latest)
        job_sums[SOJOURN] += sojourn
        job_sums[SOJOURN_SQUARE] += sojourn * sojourn
        job_sums[GAP] += gap
        _add_gradient(model, state, sojourn, sums[GRADIENT])
        for k in range(stations):
            sums[SYNC_TIME, k] += max(sojourn - state.wait[k], 0.0)
            _pass_gap(model, state, k, state.wait[k], state.busy_work[k], gap)
    for k in range(stations):
        sums[LAST_WAIT, k] = state.wait[k]
