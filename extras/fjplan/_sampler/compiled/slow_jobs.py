"""Count the jobs that take longer than some time: from a walk with a head start, or from runs.

Start each station's walk at job 0's own task. The job's time there is then the most that the walk
ever reaches, so the job can be slower than x only if some walk passes x. `propose_record` draws
just such paths. They are Z / U times as likely as usual, where Z sums the stations' weights as x is
passed and U is that sum's mean at the start. So a job that is found in this way counts U / Z.
"""

import math
from typing import NamedTuple

import numpy as np

from fjlib.checks import Floats

from .arrays import UNTILTED, WHOLE, Laws, Model, State, Tilt
from .jit import called, inlined, never_inline
from .lane_pools import serve_pools
from .lanes import Lanes, draw_jobs, pass_gaps
from .serving import joined
from .stream import LANES
from .variates import draw_job, draw_task
from .walk import Depth, finish_walk, note_records, pick_station, propose_record, weigh

# What a draw sums over its slow jobs, whose time is S: their weight, that of those with S strictly
# above the question's time, and S less that time.
SLOW, ABOVE, EXCESS = range(3)
# And at the station that sets S: their weight, and the work of its busy period.
LAST, BUSY_WORK = range(2)
# The jobs of a histogram's bin: their weight, and their shortest and longest time.
BIN = np.dtype([("weight", float), ("least", float), ("most", float)])
BINS = 8192
_SPAN = 28.0  # the logarithm of the longest distance from the floor that the bins tell apart
_NEVER = -1e300  # the position of a station that job 0 skips, which can then pass nothing


class Question(NamedTuple):
    """Which jobs are slow: all above ``time``, and a share of those from ``tied_from`` to it."""

    own_task: float  # 1 if a job's time includes its task, and 0 if it is its wait alone
    floor: float  # the x above; no job at or below it is looked at
    grain: float  # the unit of distance from the floor; beyond it the bins widen in proportion
    time: float
    tied_from: float
    tied_share: float


class Tally(NamedTuple):
    """The sums of each of n draws, and a histogram of all their jobs above the floor."""

    question: Question
    job: Floats  # (3, n)
    station: Floats  # (2, K, n)
    bins: np.ndarray  # (BINS,) of BIN, or empty


@inlined
def draw_slow_job(
    model: Model, laws: Laws | None, state: State, question: Question, shares: Floats
) -> float:
    """Leave job 0 in ``state`` and return 1 / Z. That is 0 if it died, and -1 if it was cut short.

    ``shares`` are the stations' parts of U. A time below the floor is left at the floor.
    """
    k, depth = pick_station(state.rng, shares, 1.0), Depth(0, 0.0)
    passed = _start_at_job_0(model, laws, state, question, k)
    if not passed:
        depth, passed = propose_record(model, laws, state, depth, k)
    if not passed:
        return -1.0 if state.stop[0] or depth.steps >= model.most_steps else 0.0
    weight = 1 / weigh(model, state)
    note_records(model, state, depth)
    if finish_walk(model, laws, state, depth) < 0:
        return -1.0
    for j in range(state.time.size):
        state.time[j] = state.maximum[j] if state.position[j] > _NEVER else math.nan
        state.busy_work[j] = state.maximum[j] + state.record_elapsed[j]
    return weight


@inlined
def _start_at_job_0(
    model: Model, laws: Laws | None, state: State, question: Question, k: int
) -> bool:
    """Draw job 0, given that it visits station k. Return whether a task alone passes the floor."""
    tilt = Tilt(WHOLE, k) if question.own_task else Tilt(UNTILTED.kind, k)
    while True:
        job, passed = draw_job(state.rng, model, laws, tilt), False
        for j in range(state.position.size):
            task = question.own_task * draw_task(state.rng, model, laws, tilt, job, j)
            state.position[j] = _NEVER if math.isnan(task) else task
            state.maximum[j] = question.floor
            passed |= task > question.floor + model.stations[j].tolerance
        if state.position[k] > _NEVER or state.stop[0]:
            return passed


@called
def count_in_runs(
    model: Model, laws: Laws | None, state: State, lanes: Lanes, tally: Tally, first: int
) -> None:
    """Serve a run in each lane, and count them as the draws from ``first`` on, unless it is < 0."""
    never_inline()
    longest, own_task, floor = lanes.job.sojourn, tally.question.own_task, tally.question.floor
    counted = min(LANES, tally.job.shape[1] - first) if first >= 0 else 0
    for _ in range(model.run_length):
        draw_jobs(state.rng, model, laws, lanes)
        for lane in range(LANES):
            longest[lane] = 0.0
        for task in lanes.tasks:
            for lane in range(LANES):
                time = task.wait[lane] + own_task * task.time[lane]
                longest[lane] = time if time > longest[lane] else longest[lane]
        for lane in range(counted):
            if longest[lane] > floor:
                for k, task in enumerate(lanes.tasks):
                    state.time[k] = task.wait[lane] + own_task * task.time[lane]
                    state.busy_work[k] = task.busy_work[lane] + own_task * task.time[lane]
                count_job(model, state, 1.0, tally, first + lane)
        for k, task in enumerate(lanes.tasks):
            pass_gaps(task, lanes.job, model.stations[k].tolerance)
        if lanes.tournaments.size:
            serve_pools(model, lanes)
        if state.stop[0]:
            return


@inlined
def count_job(model: Model, state: State, weight: float, tally: Tally, draw: int) -> None:
    """Add the job in ``state`` to a draw's sums. Stations that tie share it."""
    question, time = tally.question, joined(model, state.time, state.to_join)
    if time <= question.floor:
        return
    if tally.bins.size:
        place = math.log(1 + (time - question.floor) / question.grain) / _SPAN
        jobs = tally.bins[min(int(place * BINS), BINS - 1)]
        jobs.weight += weight
        jobs.least, jobs.most = min(jobs.least, time), max(jobs.most, time)
    if time > question.time:
        tally.job[ABOVE, draw] += weight
        tally.job[EXCESS, draw] += weight * (time - question.time)
    elif time >= question.tied_from:
        weight *= question.tied_share
    else:
        return
    tally.job[SLOW, draw] += weight
    ties = 0
    for k in range(state.time.size):
        ties += abs(state.time[k] - time) <= model.stations[k].tolerance
    for k in range(state.time.size):
        if abs(state.time[k] - time) <= model.stations[k].tolerance:
            tally.station[LAST, k, draw] += weight / ties
            tally.station[BUSY_WORK, k, draw] += weight / ties * state.busy_work[k]
