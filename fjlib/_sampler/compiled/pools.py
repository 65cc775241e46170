"""Serve one task at a pool of identical servers behind one first-come-first-served queue.

A pool is a heap of SERVER records, with the one that is free soonest on top. The task takes that
server. This is the recursion of Kiefer and Wolfowitz (1955), in log c steps for c servers.
"""

import math
from typing import Any

import numpy as np

from .jit import inlined, pasted


@pasted
def pool_of(station: Any, servers: np.ndarray) -> np.ndarray:
    """The station's part of an array of all servers."""
    return servers[station.first_server : station.first_server + station.servers]


@inlined
def serve_at_pool(
    pool: np.ndarray, now: float, task: float, tolerance: float
) -> tuple[float, float]:
    """Return the task's wait, and the work before it in its server's busy period.

    A skipped task, which is NaN, changes nothing and returns what a task would have met.
    """
    waits = pool[0].free_at - now > tolerance
    wait, earlier_work = (pool[0].free_at - now) * waits, pool[0].busy_work * waits
    if not math.isnan(task):
        _replace_top(pool, (now + wait + task, earlier_work + task), tolerance)
    return wait, earlier_work


@inlined
def rewind(pool: np.ndarray, now: float) -> None:
    """Set the clock back to 0. Done now and then, this keeps the digits of the times."""
    for server in pool:
        server.free_at -= now


@inlined
def _replace_top(pool: np.ndarray, new: tuple[float, float], tolerance: float) -> None:
    """Put the server back in its place in the heap."""
    place, child = 0, 1
    while child < len(pool):
        if child + 1 < len(pool):
            child += _sooner(_get(pool, child + 1), _get(pool, child), tolerance)
        if not _sooner(_get(pool, child), new, tolerance):
            break
        _put(pool, place, _get(pool, child))
        place, child = child, 2 * child + 1
    _put(pool, place, new)


@inlined
def _get(pool: np.ndarray, i: int) -> tuple[float, float]:
    server = pool[np.uint64(i)]  # an unsigned index spares the test for a negative one
    return server.free_at, server.busy_work


@inlined
def _put(pool: np.ndarray, i: int, values: tuple[float, float]) -> None:
    server = pool[np.uint64(i)]
    server.free_at, server.busy_work = values


@inlined
def _sooner(one: tuple[float, float], other: tuple[float, float], tolerance: float) -> bool:
    """Of two servers that tie, the busier would be free first at a slightly higher rate."""
    (free_at, busy_work), (other_free_at, other_busy_work) = one, other
    lead = other_free_at - free_at
    if abs(lead) <= tolerance:
        return busy_work > other_busy_work
    return lead > 0
