"""The backward walk and its all-time maximum, found exactly in finitely many steps.

Station k's stationary waiting time is the maximum M_k of a walk R_k with steps T_k - I. With
u_k = exp(-theta_k (M_k - R_k)), the chance of any further record is at most U = sum u_k. Once
U <= 1, with probability U we propose the path to the next record from a law tilted towards one
station, and keep it with its likelihood ratio. So a record comes with exactly its true probability,
and when none comes M is final. docs/architecture.md has the details.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ._checks import Floats, Ints
from ._variates import UNTILTED, Laws, Model, draw_gap, draw_job, draw_task, inlined


class State(NamedTuple):
    """Working arrays, each of shape (K,) but for the path."""

    position: Floats  # R
    maximum: Floats  # M
    elapsed: Floats  # the sum of the gaps up to the step that set M
    step: Ints  # the step that set M
    wait: Floats  # of the job in hand; its time at the station, once served
    busy_work: Floats  # the work done in that job's busy period
    spare: Floats
    path: Floats  # (rows, K + 1): the first steps' tasks and gap; later steps share the last row


@inlined
def _step(
    rng: Generator, model: Model, laws: Laws | None, state: State, tilt: int, n: int
) -> tuple[float, bool]:
    """Move the walk from step n to n + 1. Return the gap, and whether any maximum is passed."""
    stations, record = state.position.size, False
    row = min(n, state.path.shape[0] - 1)
    gap = state.path[row, stations] = draw_gap(rng, model, laws, tilt)
    job = draw_job(rng, laws, tilt)
    for k in range(stations):
        task = state.path[row, k] = draw_task(rng, model, laws, tilt, job, k)
        position = state.position[k] = state.position[k] + (task - gap)
        record |= position > state.maximum[k] + model.tolerance[k]
    return gap, record


@inlined
def _note_records(model: Model, state: State, n: int, elapsed: float) -> None:
    for k in range(state.position.size):
        record = state.position[k] > state.maximum[k] + model.tolerance[k]
        state.maximum[k] = state.position[k] if record else state.maximum[k]
        state.elapsed[k] = elapsed if record else state.elapsed[k]
        state.step[k] = n if record else state.step[k]


@inlined
def _weigh(model: Model, state: State) -> float:
    """Leave each exp(theta_k (R_k - M_k)) in ``spare`` and return their sum."""
    total = 0.0
    for k in range(state.position.size):
        rise = model.theta[k] * (state.position[k] - state.maximum[k])
        state.spare[k] = math.exp(rise) if model.theta[k] > 0 else 0.0
        total += state.spare[k]
    return total


@inlined
def _pick_station(rng: Generator, state: State, total: float) -> int:
    """A station, with probability proportional to its weight in ``spare``."""
    station, rest = 0, rng.random() * total
    for k in range(state.spare.size):
        if rest >= 0 and state.spare[k] > 0:
            station = k
        rest -= state.spare[k]
    return station


@inlined
def find_maximum(
    rng: Generator, model: Model, laws: Laws | None, state: State, stop: np.ndarray
) -> int:
    """Leave the all-time maximum in ``state``; return the number of steps kept, or -1."""
    for k in range(state.position.size):
        state.position[k] = state.maximum[k] = state.elapsed[k] = state.step[k] = 0
    n, elapsed = 0, 0.0
    # A right walk outlasts this with probability far below exp(-50); a wrong one might never end.
    too_long = 1e4 * (model.memory + 10)
    while not stop[0]:
        kept, bound = n, _weigh(model, state)
        if bound > 1:
            # Any stopping rule is valid; this one spares most evaluations of the bound.
            tilt, v, steps = UNTILTED, 0.0, 3 + model.memory * (0.1 + 0.5 * math.log(bound))
        else:
            v = rng.random()
            if v >= bound:
                break
            tilt = _pick_station(rng, state, bound)
            # Short of the root a tilted step has mass exp(-leak); with the rest, the proposal dies.
            steps = rng.standard_exponential() / model.leak[tilt] if model.leak[tilt] else too_long
        record = False
        while n + 1 - kept <= steps and not (record or stop[0]):
            gap, record = _step(rng, model, laws, state, tilt, n)
            n, elapsed = n + 1, elapsed + gap
            if record and tilt == UNTILTED:
                _note_records(model, state, n, elapsed)
                record = False
        if n + 1 > too_long:
            return -1
        if tilt != UNTILTED:
            if not record or v * _weigh(model, state) > bound:
                return kept
            _note_records(model, state, n, elapsed)
    return n
