"""From an exact state, found by the walk or by the coupling, to one draw of every output."""

import math

from .arrays import UNTILTED, Draws, Laws, Model, RunPair, State
from .jit import inlined
from .pools import offer, pool_of
from .serving import add_gradient, joined, pass_gap, serve, start_from_maximum
from .stream import Stream, uniform
from .variates import draw, draw_gap, draw_job, draw_task


@inlined
def count_tasks(state: State, k: int, newest: float, workload: float) -> int:
    """How many of the latest tasks make up the workload; -1 if the stored path is too short."""
    if workload <= 0:
        return 0
    count, later_work = 1, newest
    while later_work < workload and count <= state.record_step[k]:
        if count >= len(state.path):
            return -1
        later_work += state.path[count - 1, k]
        count += 1
    return count


@inlined
def observe(model: Model, laws: Laws | None, state: State, out: Draws, i: int) -> bool:
    """Write draw i, taking M as the waits of job -1. False if the stored path is too short.

    The counts are those at a random instant after job -1, and the times are those of job 0.
    """
    stations, gap = state.wait.size, draw_gap(state.rng, model, laws, UNTILTED)
    age = draw_age(state.rng, model, laws, gap)
    job = draw_job(state.rng, model, laws, UNTILTED)
    for k in range(stations):
        start_from_maximum(state, k)
        task = draw_task(state.rng, model, laws, UNTILTED, job, k)
        out.in_station[i, k] = count_tasks(state, k, task, serve(state, k, task) - age)
        if out.in_station[i, k] < 0:
            return False
        pass_gap(model, state, k, gap)
    jobs_present = int(joined(model, out.in_station[i], state.to_join))

    job = draw_job(state.rng, model, laws, UNTILTED)
    for k in range(stations):
        out.unsynchronized[i, k] = max(jobs_present - out.in_station[i, k], 0)
        serve(state, k, draw_task(state.rng, model, laws, UNTILTED, job, k))
    write_times(model, state, out, i)
    return True


@inlined
def observe_coupled(
    model: Model, laws: Laws | None, state: State, pair: RunPair, horizon: int, out: Draws, i: int
) -> None:
    """Write draw i: the counts at a random instant after job -1, and the times of job 0."""
    stations = state.wait.size
    gap = state.path[0, stations]
    count_present(model, state, pair, horizon, draw_age(state.rng, model, laws, gap), out, i)
    job = draw_job(state.rng, model, laws, UNTILTED)
    for k in range(stations):
        task = draw_task(state.rng, model, laws, UNTILTED, job, k)
        station = model.stations[k]
        wait, state.busy_work[k] = offer(pool_of(station, pair.lower), gap, station.tolerance)
        state.wait[k] = math.nan if math.isnan(task) else wait
        serve(state, k, task)
    write_times(model, state, out, i)


@inlined
def count_present(
    model: Model, state: State, pair: RunPair, horizon: int, age: float, out: Draws, i: int
) -> None:
    """Count the tasks present, job by job since they overtake. ``age`` is that of job -1."""
    stations, longest_time = state.wait.size, 0.0
    for k in range(stations):
        out.in_station[i, k] = out.unsynchronized[i, k] = 0
        longest_time = max(longest_time, pair.longest_time[k])
    for job in range(horizon):
        if age >= longest_time:
            break
        times, unfinished, finished = pair.times[job], 0, 0
        for k in range(stations):  # both comparisons are false for a skipped task
            unfinished, finished = unfinished + (times[k] > age), finished + (times[k] <= age)
        if unfinished:
            for k in range(stations):
                out.in_station[i, k] += times[k] > age
                out.unsynchronized[i, k] += times[k] <= age and finished < model.join
        age += state.path[job + 1, stations]


@inlined
def draw_age(rng: Stream, model: Model, laws: Laws | None, gap: float) -> float:
    """The time from the last arrival to a random instant. A Poisson arrival is such an instant."""
    if laws is not None and not model.gap_means.size:
        return uniform(rng) * draw(rng, laws, laws.biased_gap)
    return gap


@inlined
def write_times(model: Model, state: State, out: Draws, i: int) -> None:
    """The waits, sojourn time and gradient of the job that has just been served."""
    stations = state.wait.size
    for k in range(stations):
        out.waiting[i, k], out.gradient[i, k] = abs(state.wait[k]), 0.0  # abs turns -0.0 into 0.0
    out.sojourn[i] = joined(model, state.time, state.to_join)
    add_gradient(model, state, out.sojourn[i], out.gradient[i])
    for k in range(stations):
        out.gradient[i, k] /= model.stations[k].rate
