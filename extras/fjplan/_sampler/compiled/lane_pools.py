"""Pools in the lanes of a run.

A small pool's servers are kept sorted, in all lanes at once. A large pool is served lane by lane,
as in `pools`.
"""

import math
from typing import Any

import numpy as np

from .arrays import Model, State
from .jit import inlined
from .lanes import Lanes, pass_gaps
from .pools import offer, pool_of, replace_winner, rewind, serve_at_pool
from .stream import LANES

_SMALL_POOL = 8  # servers; up to this many, sorting beats the tournament


@inlined
def start_pools(model: Model, state: State, servers: np.ndarray, lanes: Lanes, lane: int) -> None:
    """Move the coupling's ``servers`` into the lane, and leave its waits in ``state``."""
    now = lanes.job.now[lane] = state.path[0, state.wait.size]
    for i, node in enumerate(servers):
        lanes.tournaments[lane, i] = node
    for k, station in enumerate(model.stations):
        pool, tolerance = pool_of(station, servers), station.tolerance
        state.wait[k], state.busy_work[k] = offer(pool, now, tolerance)
        if station.servers <= _SMALL_POOL:
            for server in pool_of(station, lanes.in_order):
                server.wait[lane], server.busy_work[lane] = offer(pool, now, tolerance)
                replace_winner(pool, math.inf, 0.0, tolerance)


@inlined
def serve_pools(model: Model, lanes: Lanes) -> None:
    """Lindley's recursion does not hold at a pool, so put in the next job's true wait there."""
    job = lanes.job
    for k, station in enumerate(model.stations):
        task = lanes.tasks[k]
        if station.servers > _SMALL_POOL:
            _serve_large_pool(station, lanes.tournaments, task, job)
        elif station.servers > 1:
            _serve_small_pool(pool_of(station, lanes.in_order), task, job, station.tolerance)
    for lane in range(LANES):
        job.now[lane] += job.gap[lane]
        if job.now[lane] > model.clock_period:
            rewind(lanes.tournaments[lane], job.now[lane])
            job.now[lane] = 0.0


@inlined
def _serve_large_pool(station: Any, tournaments: np.ndarray, task: Any, job: Any) -> None:
    tolerance = station.tolerance
    for lane in range(LANES):
        pool, now = pool_of(station, tournaments[lane]), job.now[lane]
        serve_at_pool(pool, now, task.time[lane], tolerance)
        task.wait[lane], task.busy_work[lane] = offer(pool, now + job.gap[lane], tolerance)


@inlined
def _serve_small_pool(pool: np.ndarray, task: Any, job: Any, tolerance: float) -> None:
    """The first server takes the task. Trading places with each, from the last, restores order."""
    first = pool[0]
    for lane in range(LANES):
        first.time[lane] = task.time[lane]  # the others' stay 0
    for server in pool:
        pass_gaps(server, job, tolerance)
    for i in range(len(pool) - 1, 0, -1):
        _put_in_order(first, pool[i], tolerance)
    for lane in range(LANES):
        task.wait[lane], task.busy_work[lane] = first.wait[lane], first.busy_work[lane]


@inlined
def _put_in_order(first: Any, other: Any, tolerance: float) -> None:
    for lane in range(LANES):
        wait, work = first.wait[lane], first.busy_work[lane]
        other_wait, other_work = other.wait[lane], other.busy_work[lane]
        lead = wait - other_wait  # of two that tie the busier goes first, as in `pools`
        swap = 1.0 if (lead > tolerance) | ((lead >= -tolerance) & (other_work > work)) else 0.0
        first.wait[lane], other.wait[lane] = min(wait, other_wait), max(wait, other_wait)
        # A choice between the two would compile to masked stores, which some processors do slowly.
        first.busy_work[lane] = swap * other_work + (1 - swap) * work
        other.busy_work[lane] = swap * work + (1 - swap) * other_work
