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
def offer(pool: np.ndarray, now: float, tolerance: float) -> tuple[float, float]:
    """The wait of a task that came now, and the work before it in its server's busy period."""
    waits = pool[0].free_at - now > tolerance
    return (pool[0].free_at - now) * waits, pool[0].busy_work * waits


@inlined
def serve_at_pool(
    pool: np.ndarray, now: float, task: float, tolerance: float
) -> tuple[float, float]:
    """Take the `offer`, and return it. A skipped task, which is NaN, changes nothing."""
    wait, earlier_work = offer(pool, now, tolerance)
    if not math.isnan(task):
        replace_top(pool, (now + wait + task, earlier_work + task), tolerance)
    return wait, earlier_work


@inlined
def rewind(pool: np.ndarray, now: float) -> None:
    """Set the clock back to 0. Done now and then, this keeps the digits of the times."""
    for server in pool:
        server.free_at -= now


@inlined
def replace_top(pool: np.ndarray, new: tuple[float, float], tolerance: float) -> int:
    """Put the server back in the heap with these values, and return its place."""
    place, child = 0, 1
    while child < len(pool):
        if child + 1 < len(pool):
            child += sooner(_get(pool, child + 1), _get(pool, child), tolerance)
        if not sooner(_get(pool, child), new, tolerance):
            break
        pool[np.uint64(place)] = pool[np.uint64(child)]
        place, child = child, 2 * child + 1
    server = pool[np.uint64(place)]
    server.free_at, server.busy_work = new
    return place


@inlined
def _get(pool: np.ndarray, i: int) -> tuple[float, float]:
    server = pool[np.uint64(i)]  # an unsigned index spares the test for a negative one
    return server.free_at, server.busy_work


@inlined
def sooner(one: tuple[float, float], other: tuple[float, float], tolerance: float) -> bool:
    """Of two servers that tie, the busier would be free first at a slightly higher rate."""
    (free_at, busy_work), (other_free_at, other_busy_work) = one, other
    lead = other_free_at - free_at
    return (lead > tolerance) | ((lead >= -tolerance) & (busy_work > other_busy_work))
