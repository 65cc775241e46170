"""Serve one task at a pool of identical servers behind one first-come-first-served queue.

The task takes the server that is free soonest (Kiefer and Wolfowitz, 1955). A knock-out tournament
finds that server in log c steps. Of c nodes, node i has the children 2i and 2i + 1, and the numbers
from c on are the leaves, one for each server. A node keeps the loser of its match, and node 0 the
winner. Only the winner ever changes, so only the matches on the way up from its leaf are replayed.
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
def server_at(pool: np.ndarray, leaf: np.uint64) -> Any:
    return pool[leaf - np.uint64(len(pool))]


@inlined
def offer(pool: np.ndarray, now: float, tolerance: float) -> tuple[float, float]:
    """The wait of a task that came now, and the work before it in its server's busy period."""
    waits = pool[0].free_at - now > tolerance
    return (pool[0].free_at - now) * waits, server_at(pool, pool[0].leaf).busy_work * waits


@inlined
def serve_at_pool(
    pool: np.ndarray, now: float, task: float, tolerance: float
) -> tuple[float, float]:
    """Take the `offer`, and return it. A skipped task, which is NaN, changes nothing."""
    wait, earlier_work = offer(pool, now, tolerance)
    if not math.isnan(task):
        replace_winner(pool, now + wait + task, earlier_work + task, tolerance)
    return wait, earlier_work


@inlined
def rewind(pool: np.ndarray, now: float) -> None:
    """Set the clock back to 0. Done now and then, this keeps the digits of the times."""
    for node in pool:
        node.free_at -= now


@inlined
def replace_winner(pool: np.ndarray, free_at: float, busy_work: float, tolerance: float) -> None:
    """Give the server that is free soonest these values, and find the new winner."""
    leaf, one = pool[0].leaf, np.uint64(1)
    server_at(pool, leaf).busy_work = busy_work
    place = leaf >> one
    while place:
        node = pool[place]
        # A branch on the result would be foreseen only half the time, so the loser is picked by a
        # mask: all ones if the node's server wins, which the sign bit of its lag gives.
        lag = node.free_at - free_at
        wins = np.uint64(np.float64(lag).view(np.int64) >> 63)
        if abs(lag) <= tolerance:  # at a slightly higher rate, the busier would be free first
            busier = server_at(pool, node.leaf).busy_work > server_at(pool, leaf).busy_work
            wins = np.uint64(0) - np.uint64(busier)
        free_at, node.free_at = min(node.free_at, free_at), max(node.free_at, free_at)
        swap = (leaf ^ node.leaf) & wins
        leaf, node.leaf, place = leaf ^ swap, node.leaf ^ swap, place >> one
    pool[0].free_at, pool[0].leaf = free_at, leaf
