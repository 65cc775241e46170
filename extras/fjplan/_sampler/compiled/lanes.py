"""Runs that are served side by side, one in each *lane*, and the draws of their next jobs.

Every field of these records holds a value for each lane. With the loop over the lanes innermost,
the compiler serves several with each vector instruction.
"""

from typing import Any, NamedTuple

import numpy as np

from fjlib.checks import Floats

from .arrays import NO_TILT, UNTILTED, Laws, Model
from .jit import fma, inlined
from .stream import EXPONENTIALS, LANES, Stream, take
from .variates import Job, draw, draw_job, draw_task, work_of


class JobSums(NamedTuple):
    """What a run sums for its jobs. `estimates._controls` defines the letters."""

    sojourn: Floats
    sojourn_square: Floats
    gap: Floats  # I - E[I]
    gap_by_level: Floats  # (I - E[I]) s


class StationSums(NamedTuple):
    """What a run sums for each station."""

    wait: Floats  # W
    task: Floats  # T - E[T]
    busy_work: Floats  # B
    gradient: Floats  # -B where the station sets the sojourn time
    sync_time: Floats  # the time that the finished task waits for the join
    task_square: Floats  # (T - E[T])^2
    task_by_wait: Floats  # (T - E[T]) W
    task_by_level: Floats  # (T - E[T]) m
    task_by_near_wait: Floats  # (T - E[T]) r min(W, m)
    task_by_nearer_wait: Floats  # (T - E[T]) r^3 min(W, m)
    task_by_nearness: Floats  # (T - E[T]) r^3
    gap_by_backlog: Floats  # (I - E[I]) S
    backlog_square: Floats  # S^2
    idle_square: Floats  # Y^2
    busy_idle: Floats  # B Y
    first_wait: Floats  # W of the run's first job alone
    last_wait: Floats  # W of the job after the run alone


def _record(*names: str, **others: type) -> np.dtype:
    fields = dict.fromkeys(names, float) | others
    return np.dtype([(name, kind, LANES) for name, kind in fields.items()])


# The job being served. It has `ties` stations that set its sojourn time, and `now` is the clock.
JOB = _record("gap", "common", "sojourn", "ties", "level", "wait_level", "now", job_class=np.uint64)
TASK = _record("time", "wait", "busy_work")  # its task at one station; the time is NaN if skipped
JOB_SUMS, STATION_SUMS = _record(*JobSums._fields), _record(*StationSums._fields)


class Lanes(NamedTuple):
    """One thread's working arrays for the runs."""

    job: Any  # a JOB
    tasks: np.ndarray  # (K,) of TASK
    tournaments: np.ndarray  # (LANES, all servers) where there are `lane_pools`, else empty
    in_order: np.ndarray  # (all servers,) of TASK: a small pool's backlogs, the shortest first


def averages(sums: np.ndarray, size: int, run_length: int) -> list[Floats]:
    """For each field, the averages of the first ``size`` runs, which make up the last axis."""
    values = sums.view(float).reshape(*sums.shape, -1, LANES)  # batch, (station,) field, lane
    by_field = np.divide(np.moveaxis(values, (-2, 0), (0, -2)), run_length, order="C")
    return list(by_field.reshape(*by_field.shape[:-2], -1)[..., :size])


@inlined
def draw_jobs(rng: Stream, model: Model, laws: Laws | None, lanes: Lanes) -> None:
    """Draw a job and the gap after it, for each lane."""
    job = lanes.job
    if laws is None:
        _sum_phases(rng, 0.0, model.mean_gap, 1, job.gap)
        for k, task in enumerate(lanes.tasks):
            _sum_phases(rng, 0.0, model.task_means[NO_TILT, k], 1, task.time)
        return
    _draw_alike(rng, laws, laws.gap[NO_TILT, 0], job.gap)
    one_class = laws.own.shape[1] == 1
    if not one_class or laws.common.size:
        for lane in range(LANES):
            job.job_class[lane], job.common[lane] = draw_job(rng, model, laws, UNTILTED)
    for k, task in enumerate(lanes.tasks):
        if one_class:
            _draw_alike(rng, laws, laws.own[NO_TILT, 0, k], task.time)
            rate = model.stations[k].rate
            for lane in range(LANES):
                task.time[lane] = (job.common[lane] + task.time[lane]) / rate
        elif laws.table.size:
            for lane in range(LANES):
                task.time[lane] = laws.table[job.job_class[lane], k]
        else:
            for lane in range(LANES):
                shared = Job(job.job_class[lane], job.common[lane])
                task.time[lane] = draw_task(rng, model, laws, UNTILTED, shared, k)


@inlined
def pass_gaps(task: Any, job: Any, tolerance: float) -> None:
    """Lindley's recursion in every lane: the wait of the next task at the same server."""
    for lane in range(LANES):
        work = work_of(task.time[lane])
        backlog, busy_work = task.wait[lane] + work - job.gap[lane], task.busy_work[lane] + work
        task.wait[lane] = backlog if backlog > tolerance else 0.0
        task.busy_work[lane] = busy_work if backlog > tolerance else 0.0


@inlined
def _draw_alike(rng: Stream, laws: Laws, law: int, out: Floats) -> None:
    piece = laws.pieces[laws.spans[law].first]
    if laws.spans[law].count == 1 and piece.phases >= 0:
        _sum_phases(rng, piece.offset, piece.scale, piece.phases, out)
    else:
        for lane in range(LANES):
            out[lane] = draw(rng, laws, law)


@inlined
def _sum_phases(rng: Stream, offset: float, scale: float, phases: int, out: Floats) -> None:
    if phases == 0:
        for lane in range(LANES):
            out[lane] = offset
    for phase in range(phases):
        exponentials = rng.stock[EXPONENTIALS, take(rng, EXPONENTIALS, LANES) :]
        for lane in range(LANES):
            out[lane] = fma(scale, exponentials[lane], out[lane] if phase else offset)
