"""The backward walk and its all-time maximum, found exactly in finitely many steps.

Station k's stationary waiting time is the maximum M_k of a walk R_k with steps T_k - I. Its weight
exp(theta_k (R_k - M_k)) bounds the chance that it sets another record. The functions mirror those
of `fjlib.reference`, which the method notebook derives, but they change ``state`` in place.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .arrays import UNTILTED, Laws, Model, State
from .variates import draw_gap, draw_job, draw_task, inlined


class Depth(NamedTuple):
    """How far into the past the walk has come."""

    steps: int
    elapsed: float  # the sum of their gaps


@inlined
def step(
    rng: Generator, model: Model, laws: Laws | None, state: State, depth: Depth, tilt: int
) -> tuple[Depth, bool]:
    """Go one job further back. Also return whether any station has passed its maximum."""
    stations, passed = state.position.size, False
    row = min(depth.steps, len(state.path) - 1)
    gap = state.path[row, stations] = draw_gap(rng, model, laws, tilt)
    job = draw_job(rng, laws, tilt)
    for k in range(stations):
        task = state.path[row, k] = draw_task(rng, model, laws, tilt, job, k)
        position = state.position[k] = state.position[k] + (task - gap)
        passed |= position > state.maximum[k] + model.tolerance[k]
    return Depth(depth.steps + 1, depth.elapsed + gap), passed


@inlined
def note_records(model: Model, state: State, depth: Depth) -> None:
    for k in range(state.position.size):
        record = state.position[k] > state.maximum[k] + model.tolerance[k]
        state.maximum[k] = state.position[k] if record else state.maximum[k]
        state.record_step[k] = depth.steps if record else state.record_step[k]
        state.record_elapsed[k] = depth.elapsed if record else state.record_elapsed[k]


@inlined
def weigh(model: Model, state: State) -> float:
    """Bring the stations' weights up to date, and return their sum."""
    total = 0.0
    for k in range(state.position.size):
        rise = model.theta[k] * (state.position[k] - state.maximum[k])
        state.weight[k] = math.exp(rise) if model.theta[k] > 0 else 0.0
        total += state.weight[k]
    return total


@inlined
def walk_until_safe(
    rng: Generator, model: Model, laws: Laws | None, state: State, depth: Depth, stop: np.ndarray
) -> tuple[Depth, float]:
    """Take ordinary steps until the weights sum to at most 1. Also return that sum, U."""
    bound = weigh(model, state)
    while bound > 1 and _may_go_on(model, depth, stop):
        # Any stopping rule is valid. Testing once a block of steps spares most exponentials.
        for _ in range(int(3 + model.memory * (0.1 + 0.5 * math.log(bound)))):
            depth, passed = step(rng, model, laws, state, depth, UNTILTED)
            if passed:
                note_records(model, state, depth)
            if stop[0]:
                break
        bound = weigh(model, state)
    return depth, bound


@inlined
def propose_record(
    rng: Generator,
    model: Model,
    laws: Laws | None,
    state: State,
    depth: Depth,
    bound: float,
    stop: np.ndarray,
) -> tuple[Depth, bool]:
    """Take tilted steps until a station passes its maximum. Also return whether one did."""
    tilt = _pick_station(rng, state, bound)
    # Short of the root a tilted step has mass exp(-leak); with the rest, the proposal dies.
    lifetime = rng.standard_exponential() / model.leak[tilt] if model.leak[tilt] else math.inf
    last_step, passed = depth.steps + lifetime, False
    while not passed and depth.steps + 1 <= last_step and _may_go_on(model, depth, stop):
        depth, passed = step(rng, model, laws, state, depth, tilt)
    return depth, passed


@inlined
def accept(model: Model, state: State, uniform: float) -> bool:
    """True with probability 1 / Z, where Z is the sum of the weights at the proposal's end."""
    return uniform * weigh(model, state) <= 1


@inlined
def find_maximum(
    rng: Generator, model: Model, laws: Laws | None, state: State, stop: np.ndarray
) -> int:
    """Leave the all-time maximum in ``state``; return the steps kept, or -1 if it was cut short."""
    for k in range(state.position.size):
        state.position[k] = state.maximum[k] = state.record_elapsed[k] = state.record_step[k] = 0
    depth = Depth(0, 0.0)
    while True:
        safe, bound = walk_until_safe(rng, model, laws, state, depth, stop)
        uniform = rng.random()
        if uniform >= bound:
            return safe.steps
        depth, passed = propose_record(rng, model, laws, state, safe, bound, stop)
        if not _may_go_on(model, depth, stop):
            return -1
        # Given that it fell below the bound, uniform / bound is as good as a fresh uniform.
        if not (passed and accept(model, state, uniform / bound)):
            return safe.steps
        note_records(model, state, depth)


@inlined
def _pick_station(rng: Generator, state: State, total: float) -> int:
    """A station, with probability proportional to its weight."""
    station, rest = 0, rng.random() * total
    for k in range(state.weight.size):
        if rest >= 0 and state.weight[k] > 0:
            station = k
        rest -= state.weight[k]
    return station


@inlined
def _may_go_on(model: Model, depth: Depth, stop: np.ndarray) -> bool:
    # A right walk outlasts this with probability far below exp(-50); a wrong one might never end.
    return not stop[0] and depth.steps < 1e4 * (model.memory + 10)
