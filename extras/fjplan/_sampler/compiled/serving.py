"""Serve one job: its times at the stations, the join and the gradient."""

from typing import Any

import numpy as np

from fjlib.checks import Floats

from .arrays import Model, State
from .jit import called, inlined


@inlined
def start_from_maximum(state: State, k: int) -> None:
    """Make M the job's wait. Its busy period began at the step that set M."""
    state.wait[k] = state.maximum[k]
    state.busy_work[k] = state.maximum[k] + state.record_elapsed[k]


@inlined
def serve(state: State, k: int, task: float) -> float:
    """Add the job's task at station k, and return its time there."""
    time = state.time[k] = state.wait[k] + task
    state.busy_work[k] += task
    return time


@inlined
def joined(model: Any, values: np.ndarray, scratch: Floats) -> float:
    """The join-th smallest of the values that are not NaN, or their largest if they are fewer."""
    count, largest = 0, 0.0
    for value in values:
        scratch[count] = value
        count, largest = count + (value >= 0), value if value > largest else largest
    return largest if model.join >= count else _ranked(scratch[:count], model.join)


@inlined
def add_gradient(model: Model, state: State, sojourn: float, gradient: Floats) -> None:
    """Theorem 3.1 of the paper, less the division by the rate. Stations that tie share it."""
    tied = sum_of_tied = 0
    for k in range(state.time.size):
        sets_sojourn = abs(state.time[k] - sojourn) <= model.stations[k].tolerance
        tied, sum_of_tied = tied + sets_sojourn, sum_of_tied + k * sets_sojourn
    if tied == 1:  # the usual case: the sum is that station, found without a branch
        gradient[sum_of_tied] -= state.busy_work[sum_of_tied]
        return
    for k in range(state.time.size):
        if abs(state.time[k] - sojourn) <= model.stations[k].tolerance:
            gradient[k] -= state.busy_work[k] / tied


@called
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
