"""Pools in the lanes of a run, where the heap of `pools` would be several times slower.

A small pool's servers are kept sorted, in all lanes at once. A large pool's hold a knock-out
tournament for the next task. Of c nodes, node i has the children 2i and 2i + 1, and the numbers
from c on are the leaves, one for each server. A node keeps the loser of its match, and node 0 the
winner. Only the winner ever changes, so only the matches on the way up from its leaf are replayed.
"""

import math
from typing import Any

import numpy as np

from ..._checks import Ints
from .arrays import Model, State
from .jit import inlined
from .lanes import Lanes, pass_gaps
from .pools import offer, pool_of, replace_top, rewind, sooner
from .stream import LANES

_SMALL_POOL = 8  # servers; up to this many, sorting beats the tournament
_LONG_AGO = -1e300
# A node's server is at `leaf` and is free at `free_at`. The busy period's work is that of the i-th
# server and not of node i, so that it need not move.
NODE = np.dtype([("free_at", float), ("leaf", np.uint64), ("busy_work", float)])


def idle_tournaments(servers: Ints) -> np.ndarray:
    """Those of all stations, in every lane. Each match was won by its left side."""
    size = np.repeat(servers, servers)
    node = np.arange(len(size)) - np.repeat(np.cumsum(servers) - servers, servers)
    leaf = 2 * node + 1
    while (leaf < size).any():
        leaf = np.where(leaf < size, 2 * leaf, leaf)
    nodes = np.zeros((LANES, len(size)), NODE)
    nodes["leaf"] = leaf
    return nodes


@inlined
def start_pools(model: Model, state: State, servers: np.ndarray, lanes: Lanes, lane: int) -> None:
    """Move the coupling's heaps of ``servers`` into the lane, and leave its waits in ``state``."""
    now = lanes.job.now[lane] = state.path[0, state.wait.size]
    for k, station in enumerate(model.stations):
        heap, tolerance = pool_of(station, servers), station.tolerance
        state.wait[k], state.busy_work[k] = offer(heap, now, tolerance)
        if station.servers <= _SMALL_POOL:
            for server in pool_of(station, lanes.in_order):
                server.wait[lane], server.busy_work[lane] = offer(heap, now, tolerance)
                replace_top(heap, (math.inf, 0.0), tolerance)
        else:
            nodes = pool_of(station, lanes.tournaments[lane])
            for node in nodes:
                node.free_at = _LONG_AGO
            for server in heap:
                _replace_winner(nodes, server.free_at, server.busy_work, tolerance)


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
        nodes, now, time = pool_of(station, tournaments[lane]), job.now[lane], task.time[lane]
        if not math.isnan(time):
            wait, earlier_work = _offer(nodes, now, tolerance)
            _replace_winner(nodes, now + wait + time, earlier_work + time, tolerance)
        task.wait[lane], task.busy_work[lane] = _offer(nodes, now + job.gap[lane], tolerance)


@inlined
def _offer(nodes: np.ndarray, now: float, tolerance: float) -> tuple[float, float]:
    """As `pools.offer`."""
    waits = nodes[0].free_at - now > tolerance
    return (nodes[0].free_at - now) * waits, _server(nodes, nodes[0].leaf).busy_work * waits


@inlined
def _replace_winner(nodes: np.ndarray, free_at: float, busy_work: float, tolerance: float) -> None:
    leaf, one = nodes[0].leaf, np.uint64(1)
    _server(nodes, leaf).busy_work = busy_work
    place = leaf >> one
    while place:
        node = nodes[place]
        # A branch on the result would be foreseen only half the time, so the loser is picked by a
        # mask: all ones if the node's server wins, which the sign bit of its lag gives.
        lag = node.free_at - free_at
        wins = np.uint64(np.float64(lag).view(np.int64) >> 63)
        if abs(lag) <= tolerance:  # as in `sooner`
            busier = _server(nodes, node.leaf).busy_work > _server(nodes, leaf).busy_work
            wins = np.uint64(0) - np.uint64(busier)
        free_at, node.free_at = min(node.free_at, free_at), max(node.free_at, free_at)
        swap = (leaf ^ node.leaf) & wins
        leaf, node.leaf, place = leaf ^ swap, node.leaf ^ swap, place >> one
    nodes[0].free_at, nodes[0].leaf = free_at, leaf


@inlined
def _server(nodes: np.ndarray, leaf: np.uint64) -> Any:
    return nodes[leaf - np.uint64(len(nodes))]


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
        swap = 1.0 if sooner((other_wait, other_work), (wait, work), tolerance) else 0.0
        first.wait[lane], other.wait[lane] = min(wait, other_wait), max(wait, other_wait)
        # A choice between the two would compile to masked stores, which some processors do slowly.
        first.busy_work[lane] = swap * other_work + (1 - swap) * work
        other.busy_work[lane] = swap * work + (1 - swap) * other_work
