"""The backward walk and its all-time maximum, found exactly in finitely many steps.

Station k's stationary waiting time is the maximum M_k of a walk R_k with steps T_k - I. Its weight
exp(theta_k (R_k - M_k)) bounds the chance that it sets another record. The functions mirror those
of `fjlib.reference`, which the method notebook derives, but they change ``state`` in place.

A pool of servers takes the steps of one server that is never less busy; see `coupling`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fjlib.checks import Floats

from .arrays import NO_TILT, SHARED, UNTILTED, WHOLE, Laws, Model, State, Tilt
from .jit import inlined, never_vectorise, pasted
from .stream import Stream, uniform
from .variates import draw_gap, draw_job, draw_task, work_of

_LONGEST_BLOCK = 10_000  # steps between two looks at the stop flag
# A block of steps is a guess at how long the weights will take to sum to 1: about log(U) memories.
# A third of that seldom overshoots, and the two smaller terms keep it from shrinking to nothing.
_SHARE_OF_GUESS, _LEAST_MEMORIES, _LEAST_STEPS = 0.3, 0.03, 3


class Depth(NamedTuple):
    """How far into the past the walk has come."""

    steps: int
    elapsed: float  # the sum of their gaps


@inlined
def bounding_work(station: Any, task: float) -> float:
    """What the task adds to the station's walk: max(T / c, T - lag), which is T for one server."""
    return max(work_of(task) * station.share, work_of(task) - station.lag)


@inlined
def step(
    model: Model, laws: Laws | None, state: State, depth: Depth, tilt: Tilt
) -> tuple[Depth, bool]:
    """Go one job further back. Also return whether any station has passed its maximum."""
    never_vectorise()
    stations, passed = state.position.size, False
    row = state.path[np.uint64(min(depth.steps, len(state.path) - 1))]
    gap, job = draw_gap(state.rng, model, laws, tilt), draw_job(state.rng, model, laws, tilt)
    row[np.uint64(stations)] = gap
    for k in range(stations):
        task = row[k] = draw_task(state.rng, model, laws, tilt, job, k)
        station = model.stations[k]
        work = _work(model.pools_or_skips, station, task)
        position = state.position[k] = state.position[k] + (work - gap)
        passed |= position > state.maximum[k] + station.tolerance
    return Depth(depth.steps + 1, depth.elapsed + gap), passed


@inlined
def note_records(model: Model, state: State, depth: Depth) -> None:
    never_vectorise()
    for k in range(state.position.size):
        record = state.position[k] > state.maximum[k] + model.stations[k].tolerance
        if record:
            state.maximum[k], state.record_step[k] = state.position[k], depth.steps
            state.record_elapsed[k] = depth.elapsed


@inlined
def weigh(model: Model, state: State) -> float:
    """Bring the stations' weights up to date, and return their sum."""
    total = 0.0
    for k in range(state.position.size):
        theta = model.stations[k].theta
        state.weight[k] = math.exp(theta * (state.position[k] - state.maximum[k])) * (theta > 0)
        total += state.weight[k]
    return total


@inlined
def walk_until_safe(
    model: Model, laws: Laws | None, state: State, depth: Depth
) -> tuple[Depth, float]:
    """Take ordinary steps until the weights sum to at most 1. Also return that sum, U."""
    bound = weigh(model, state)
    while bound > 1 and may_go_on(model, state, depth):
        # Any stopping rule is valid. Testing once per block of steps spares most exponentials.
        block = _LEAST_STEPS + model.memory * (_LEAST_MEMORIES + _SHARE_OF_GUESS * math.log(bound))
        for _ in range(int(min(block, _LONGEST_BLOCK))):
            depth, passed = step(model, laws, state, depth, UNTILTED)
            if passed:
                note_records(model, state, depth)
        bound = weigh(model, state)
    return depth, bound


@inlined
def propose_record(
    model: Model, laws: Laws | None, state: State, depth: Depth, k: int
) -> tuple[Depth, bool]:
    """Take steps tilted towards station k until any passes its maximum. Also say if one did.

    A step must be exp(theta X) times as likely as usual, where X is the station's step. If those
    chances sum to less than 1, the proposal dies with the rest.
    """
    station, passed = model.stations[k], False
    can_die = station.whole_chance < 1
    while not passed and may_go_on(model, state, depth):
        kind = _pick_kind(state.rng, station) if can_die else WHOLE
        depth, passed = step(model, laws, state, depth, Tilt(kind, k))
        task = state.path[min(depth.steps, len(state.path)) - 1, k]
        if can_die and kind != _kind_for(station, task):
            return depth, False
    return depth, passed


@inlined
def accept(model: Model, state: State, chance: float) -> bool:
    """True with probability 1 / Z, for a uniform ``chance``. Z sums the proposal's weights."""
    return chance * weigh(model, state) <= 1


@inlined
def find_maximum(model: Model, laws: Laws | None, state: State, start: int) -> int:
    """Leave in ``state`` the all-time maximum of a walk that begins ``start`` steps back.

    Return the depth up to which its steps are kept, or -1 if it was cut short.
    """
    for k in range(state.position.size):
        state.position[k] = state.maximum[k] = state.record_elapsed[k] = state.record_step[k] = 0
    return finish_walk(model, laws, state, Depth(start, 0.0))


@pasted
def finish_walk(model: Model, laws: Laws | None, state: State, depth: Depth) -> int:
    """Go on from ``state`` until no record will ever follow. Return as `find_maximum` does."""
    while True:
        safe, bound = walk_until_safe(model, laws, state, depth)
        chance = uniform(state.rng)
        if chance >= bound:
            return safe.steps
        station = pick_station(state.rng, state.weight, bound)
        depth, passed = propose_record(model, laws, state, safe, station)
        if not may_go_on(model, state, depth):
            return -1
        # Given that it fell below the bound, chance / bound is as good as a fresh uniform.
        if not (passed and accept(model, state, chance / bound)):
            return safe.steps
        note_records(model, state, depth)


@inlined
def may_go_on(model: Model, state: State, depth: Depth) -> bool:
    """The limit keeps a fault from hanging a run."""
    return not state.stop[0] and depth.steps < model.most_steps


@inlined
def _work(pools_or_skips: bool | None, station: Any, task: float) -> float:
    if pools_or_skips is None:
        return task
    return bounding_work(station, task)


@inlined
def pick_station(rng: Stream, weights: Floats, total: float) -> int:
    """A station, with probability proportional to its weight."""
    station, rest = 0, uniform(rng) * total
    for k in range(weights.size):
        if rest >= 0 and weights[k] > 0:
            station = k
        rest -= weights[k]
    return station


@inlined
def _pick_kind(rng: Stream, station: Any) -> int:
    rest = uniform(rng) - station.whole_chance
    return WHOLE if rest < 0 else SHARED if rest < station.shared_chance else NO_TILT


@inlined
def _kind_for(station: Any, task: float) -> int:
    """The tilt that weights this task rightly: that of the larger term in `bounding_work`."""
    return WHOLE if work_of(task) - station.lag >= work_of(task) * station.share else SHARED
