"""The exact state of pools and of stations that jobs skip, by dominated coupling from the past.

More work before a task never lets it start sooner. So go back some jobs, to the *horizon*, and
serve them twice: from empty, and from a bound on the work that can be present there. The true run
lies between the two, and once they agree it is known (Connor and Kendall, 2015).

The walk supplies the bound. With V its maximum beyond the horizon, the i-th least busy of c servers
has at most V + lag + i lag / (c - 1) to do, for i = 0, ..., c - 1. docs/methods.md proves it.
"""

import math
from typing import Any

import numpy as np

from .arrays import UNTILTED, Laws, Model, RunPair, State
from .jit import inlined, pasted
from .pools import pool_of, replace_winner, rewind, serve_at_pool
from .walk import Depth, bounding_work, find_maximum, may_go_on, step

_UNKNOWN_WORK = 1e300  # of a busy period before the horizon; it differs from any in the lower run
_LONG_AGO = -1e300
_IDLE = (0.0, 0.0)  # the wait and the earlier work at an idle server


@pasted
def couple(model: Model, laws: Laws | None, state: State, pair: RunPair) -> int:
    """Leave in ``pair.lower`` the servers just after job -1 arrives, on a clock that is then 0.

    That job's waits and busy periods are left in ``state``. Return the horizon that sufficed, or -1
    if the walk was cut short or outgrew the stored path.
    """
    for k in range(pair.ceiling.size):
        pair.ceiling[k] = math.inf
    stored, horizon = np.int64(0), model.horizon
    while True:
        stored = extend(model, laws, state, pair, stored, horizon)
        if not 0 <= stored < len(state.path):
            return -1
        agree = True
        for k in range(len(model.stations)):
            agree = agree and serve_twice(model, state, pair, k, horizon)
        if agree:
            return horizon
        note_ceiling(model, state, pair, horizon, stored)
        horizon = max(2 * horizon, stored)


@inlined
def extend(
    model: Model, laws: Laws | None, state: State, pair: RunPair, stored: int, horizon: int
) -> int:
    """Add ordinary steps up to the horizon, then call `find_maximum` for the walk beyond it.

    An earlier search has shown that the new steps never pass the ceiling, so they are drawn afresh
    until they do not.
    """
    stations = state.position.size
    while may_go_on(model, state, Depth(horizon, 0.0)):
        for k in range(stations):
            state.position[k], state.maximum[k] = 0.0, pair.ceiling[k]
        depth, passed = Depth(stored, 0.0), False
        while depth.steps < horizon and not passed and not state.stop[0]:
            depth, passed = step(model, laws, state, depth, UNTILTED)
        if passed:
            continue
        for k in range(stations):
            pair.headroom[k] = pair.ceiling[k] - state.position[k] + model.stations[k].tolerance
        end = find_maximum(model, laws, state, horizon)
        for k in range(stations):
            passed |= state.maximum[k] > pair.headroom[k]
        if not passed:
            return end
    return -1


@inlined
def note_ceiling(model: Model, state: State, pair: RunPair, horizon: int, stored: int) -> None:
    """How far below its maximum the walk stands at the end of the stored path."""
    stations = state.position.size
    for k in range(stations):
        pair.ceiling[k] = state.maximum[k]
        for row in state.path[horizon:stored]:
            pair.ceiling[k] -= bounding_work(model.stations[k], row[k]) - row[stations]


@inlined
def start_runs(station: Any, state: State, pair: RunPair, k: int) -> float:
    """Set the station's servers at the horizon. Return the time by which any work there is done."""
    lower, upper = pool_of(station, pair.lower), pool_of(station, pair.upper)
    maximum = state.maximum[k]
    if station.servers == 1:  # the maximum is then the very backlog
        lower[0].free_at = upper[0].free_at = maximum
        lower[0].busy_work = upper[0].busy_work = maximum + state.record_elapsed[k]
        return maximum
    for i in range(station.servers):
        lower[i].free_at = lower[i].busy_work = 0.0
        upper[i].free_at = _LONG_AGO  # so that each wins in turn, and gets its bound
    for i in range(station.servers):
        bound = maximum + station.lag * (1 + i / (station.servers - 1))
        replace_winner(upper, bound + 2 * station.tolerance, _UNKNOWN_WORK, station.tolerance)
    return bound + 2 * station.tolerance


@inlined
def serve_twice(model: Model, state: State, pair: RunPair, k: int, horizon: int) -> bool:
    """Serve station k from the horizon on. True if no doubtful work is left when job -1 arrives.

    Work is doubtful if it was there at the horizon, or if the two runs disagree on its wait or its
    busy period. Once none is left the runs are the same, and the upper one can stop. A run from
    empty is a lower bound whenever it starts, so that one can rest until the upper has no queue.
    """
    station, gaps, now = model.stations[k], state.path[:, state.position.size], 0.0
    lower, upper = pool_of(station, pair.lower), pool_of(station, pair.upper)
    tolerance, longest_time = station.tolerance, 0.0
    doubt_until, lower_started = start_runs(station, state, pair, k), station.servers == 1
    for job in range(horizon - 1, -1, -1):
        task, in_doubt = state.path[job, k], doubt_until > now
        upper_wait, upper_work = serve_at_pool(upper, now, task, tolerance) if in_doubt else _IDLE
        lower_started |= upper_wait == 0
        wait, work = serve_at_pool(lower, now, task, tolerance) if lower_started else _IDLE
        time = pair.times[job, k] = wait + task
        longest_time = time if time > longest_time else longest_time
        if in_doubt:
            differ = max(upper_wait - wait, abs(upper_work - work)) > tolerance
            done = (now + upper_wait + task) * differ  # NaN, and so never later, if skipped
            doubt_until = done if done > doubt_until else doubt_until
        if job == 0:
            state.wait[k], state.busy_work[k] = wait, work
        if job == 0 or now > model.clock_period:
            rewind(lower, now)
            rewind(upper, now)
            now, doubt_until = 0.0, doubt_until - now
            if state.stop[0]:
                break
        now += gaps[job]
    pair.longest_time[k] = longest_time
    return doubt_until <= 0
