"""From exact states to the sums over the runs of jobs that follow, which `estimate` works from."""

from typing import Any

import numpy as np

from .arrays import Laws, Model, RunPair, State
from .jit import called, fma, inlined, never_inline
from .lane_pools import serve_pools, start_pools
from .lanes import Lanes, draw_jobs
from .serving import joined, start_from_maximum
from .stream import LANES
from .variates import work_of

_TINY = 1e-300  # keeps 0 / 0 out of a ratio


@inlined
def start_lane(model: Model, state: State, pair: RunPair | None, lanes: Lanes, lane: int) -> None:
    """Put in the lane the steady state that the walk or the coupling has just found."""
    if pair is None:
        for k in range(state.wait.size):
            start_from_maximum(state, k)
    else:
        start_pools(model, state, pair.lower, lanes, lane)
    for k, task in enumerate(lanes.tasks):
        task.wait[lane], task.busy_work[lane] = state.wait[k], state.busy_work[k]
    lanes.job.wait_level[lane] = joined(model, state.wait, state.to_join)


@called
def follow(
    model: Model,
    laws: Laws | None,
    state: State,
    lanes: Lanes,
    job_sums: Any,
    station_sums: np.ndarray,
) -> None:
    """Add up a run of jobs in each lane. Every job is in the steady state."""
    never_inline()
    job = lanes.job
    for k, task in enumerate(lanes.tasks):
        for lane in range(LANES):
            station_sums[k].first_wait[lane] = task.wait[lane]
    for _ in range(model.run_length):
        draw_jobs(state.rng, model, laws, lanes)
        _find_sojourn(model, state, lanes)
        for k, station in enumerate(model.stations):
            _add_task(station, model.mean_gap, job, lanes.tasks[k], station_sums[k])
        _add_job(model.mean_gap, job, job_sums)
        if lanes.tournaments.size:
            serve_pools(model, lanes)
        if state.stop[0]:
            return
    for k, task in enumerate(lanes.tasks):
        for lane in range(LANES):
            station_sums[k].last_wait[lane] = task.wait[lane]


@inlined
def _find_sojourn(model: Model, state: State, lanes: Lanes) -> None:
    """Set each job's sojourn time, the number of stations that tie for it, and its level s."""
    job = lanes.job
    for lane in range(LANES):
        job.sojourn[lane] = job.level[lane] = job.ties[lane] = 0.0
    if model.join == len(lanes.tasks):
        for k, task in enumerate(lanes.tasks):
            share = model.stations[k].share
            for lane in range(LANES):
                time, latest = task.wait[lane] + task.time[lane], job.sojourn[lane]
                backlog = task.wait[lane] + work_of(task.time[lane]) * share
                job.sojourn[lane] = time if time > latest else latest  # passes over a NaN
                job.level[lane] = max(job.level[lane], backlog)
    else:
        for lane in range(LANES):
            for k, task in enumerate(lanes.tasks):
                state.time[k] = task.wait[lane] + task.time[lane]
            job.sojourn[lane] = job.level[lane] = joined(model, state.time, state.to_join)
    for k, task in enumerate(lanes.tasks):
        tolerance = model.stations[k].tolerance
        for lane in range(LANES):
            lead = job.sojourn[lane] - (task.wait[lane] + task.time[lane])
            job.ties[lane] += 1.0 if abs(lead) <= tolerance else 0.0


@inlined
def _add_task(station: Any, mean_gap: float, job: Any, task: Any, sums: Any) -> None:
    """Add to a station's sums, and go on to the next job's wait by Lindley's recursion."""
    share, mean_task, tolerance = station.share, station.mean_task, station.tolerance
    for lane in range(LANES):
        wait, work, gap = task.wait[lane], work_of(task.time[lane]), job.gap[lane]
        level, lead = job.wait_level[lane], job.sojourn[lane] - (wait + task.time[lane])
        backlog, busy_work = wait + work * share, task.busy_work[lane] + work
        surprise, idle = work - mean_task, max(gap - backlog, 0.0)
        gradient, least = busy_work / job.ties[lane], min(wait, level)
        nearness = least / (max(wait, level) + _TINY)
        cube = nearness * nearness * nearness
        sums.wait[lane] += wait
        sums.task[lane] += surprise
        sums.busy_work[lane] += busy_work
        sums.gradient[lane] -= gradient if abs(lead) <= tolerance else 0.0
        sums.sync_time[lane] += lead if lead > 0 else 0.0
        sums.task_square[lane] = fma(surprise, surprise, sums.task_square[lane])
        sums.task_by_wait[lane] = fma(surprise, wait, sums.task_by_wait[lane])
        sums.task_by_level[lane] = fma(surprise, level, sums.task_by_level[lane])
        sums.task_by_near_wait[lane] = fma(surprise * least, nearness, sums.task_by_near_wait[lane])
        sums.task_by_nearer_wait[lane] = fma(surprise * least, cube, sums.task_by_nearer_wait[lane])
        sums.task_by_nearness[lane] = fma(surprise, cube, sums.task_by_nearness[lane])
        sums.gap_by_backlog[lane] = fma(gap - mean_gap, backlog, sums.gap_by_backlog[lane])
        sums.backlog_square[lane] = fma(backlog, backlog, sums.backlog_square[lane])
        sums.idle_square[lane] = fma(idle, idle, sums.idle_square[lane])
        sums.busy_idle[lane] = fma(busy_work, idle, sums.busy_idle[lane])
        waits = backlog - gap > tolerance
        task.wait[lane] = backlog - gap if waits else 0.0
        task.busy_work[lane] = busy_work if waits else 0.0


@inlined
def _add_job(mean_gap: float, job: Any, sums: Any) -> None:
    for lane in range(LANES):
        sojourn, level, gap = job.sojourn[lane], job.level[lane], job.gap[lane]
        sums.sojourn[lane] += sojourn
        sums.sojourn_square[lane] = fma(sojourn, sojourn, sums.sojourn_square[lane])
        sums.gap[lane] += gap - mean_gap
        sums.gap_by_level[lane] = fma(gap - mean_gap, level, sums.gap_by_level[lane])
        job.wait_level[lane] = max(level - gap, 0.0)
