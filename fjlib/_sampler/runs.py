"""From the walk's maximum to the sums over a run of jobs, which `estimate` works from."""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured
from numpy.random import Generator

from .._checks import Floats
from .arrays import UNTILTED, Laws, Model, State
from .serving import add_gradient, joined, pass_gap, serve, start_from_maximum
from .variates import draw_gap, draw_job, draw_task, inlined

# The jobs that `follow` averages. Longer runs gain little, and slow each draw.
RUN_LENGTH = 64


class JobSums(NamedTuple):
    """What `follow` sums for the job."""

    sojourn: Floats
    sojourn_square: Floats
    gap: Floats  # I, the gap to the next job


class StationSums(NamedTuple):
    """What `follow` sums for each station."""

    wait: Floats  # W
    task: Floats  # T
    busy_work: Floats  # B, the work so far in the busy period, T included
    gradient: Floats  # -B where the station sets the sojourn time
    sync_time: Floats  # the time that the finished task waits for the join
    time_square: Floats  # (W + T)^2
    step_square: Floats  # (T - I)^2
    idle_square: Floats  # Y^2, where Y is the idle time before the next job
    busy_idle: Floats  # B Y
    first_wait: Floats  # W of the run's first job alone
    last_wait: Floats  # W of the job after the run alone


# The compiled code holds them as records with the same fields.
JOB_RECORD = np.dtype([(name, float) for name in JobSums._fields])
STATION_RECORD = np.dtype([(name, float) for name in StationSums._fields])


def averages(job: np.ndarray, station: np.ndarray) -> tuple[JobSums, StationSums]:
    """The records of n runs, divided by the run's length, as arrays of shapes (n,) and (K, n)."""

    def by_field(records: np.ndarray) -> Floats:
        return np.divide(structured_to_unstructured(records).T, RUN_LENGTH, order="C")

    return JobSums(*by_field(job)), StationSums(*by_field(station))


@inlined
def follow(
    rng: Generator, model: Model, laws: Laws | None, state: State, job_sums: Any, station_sums: Any
) -> None:
    """Add up RUN_LENGTH jobs, the first of which waits M. Each is then in the steady state."""
    stations, gradient = state.wait.size, station_sums.gradient
    for k in range(stations):
        start_from_maximum(state, k)
        station_sums[k].first_wait = state.wait[k]
    for _ in range(RUN_LENGTH):
        job, gap = draw_job(rng, laws, UNTILTED), draw_gap(rng, model, laws, UNTILTED)
        latest = 0.0
        for k in range(stations):
            task = draw_task(rng, model, laws, UNTILTED, job, k)
            wait, time = state.wait[k], serve(state, k, task)
            work, idle = state.busy_work[k], max(gap - time, 0.0)
            sums = station_sums[k]
            sums.wait += wait
            sums.task += task
            sums.busy_work += work
            sums.time_square += time * time
            sums.step_square += (task - gap) * (task - gap)
            sums.idle_square += idle * idle
            sums.busy_idle += work * idle
            latest = max(latest, time)
        sojourn = joined(model, state, latest)
        job_sums.sojourn += sojourn
        job_sums.sojourn_square += sojourn * sojourn
        job_sums.gap += gap
        add_gradient(model, state, sojourn, gradient)
        for k in range(stations):
            station_sums[k].sync_time += max(sojourn - state.time[k], 0.0)
            pass_gap(model, state, k, gap)
    for k in range(stations):
        station_sums[k].last_wait = state.wait[k]
