"""From an exact state, found by the walk or by the coupling, to one draw of every output."""

import math

from .arrays import UNTILTED, Draws, Laws, Model, RunPair, State
from .jit import inlined
from .pools import offer, pool_of
from .serving import add_gradient, joined, serve, start_from_maximum
from .stream import Stream, uniform
from .variates import draw, draw_job, draw_task


@inlined
def count_tasks(state: State, k: int, workload: float) -> int:
    """How many of the past's tasks make up the workload; -1 if the stored path is too short."""
    count, later_work = 0, 0.0
    while later_work < workload and count < state.record_step[k]:
        if count + 1 >= len(state.path):
            return -1
        later_work += state.path[count, k]
        count += 1
    return count


@inlined
def observe(model: Model, laws: Laws | None, state: State, out: Draws, i: int) -> bool:
    """Write draw i, for a latest job that waits M. False if the stored path is too short.

    The counts are those that this job finds, or those of a random instant before the next.
    """
    stations = state.wait.size
    age = 0.0 if model.on_arrival else draw_age(state.rng, laws)
    job = draw_job(state.rng, model, laws, UNTILTED)
    for k in range(stations):
        start_from_maximum(state, k)
        time = serve(state, k, draw_task(state.rng, model, laws, UNTILTED, job, k))
        done = age + model.stations[k].tolerance
        earlier = count_tasks(state, k, state.wait[k] - done)
        if earlier < 0:
            return False
        out.in_station[i, k] = earlier + (not model.on_arrival and time > done)
    jobs_present = int(joined(model, out.in_station[i], state.to_join))
    for k in range(stations):
        out.unsynchronized[i, k] = max(jobs_present - out.in_station[i, k], 0)
    write_times(model, state, out, i)
    return True


@inlined
def observe_coupled(
    model: Model, laws: Laws | None, state: State, pair: RunPair, horizon: int, out: Draws, i: int
) -> None:
    """Write draw i: job 0 with the counts that it finds, or job -1 with those of a random instant.

    The coupling has left job -1's waits and busy periods in ``state``.
    """
    stations = state.wait.size
    age = state.path[0, stations] if model.on_arrival else draw_age(state.rng, laws)
    count_present(model, state, pair, horizon, age, out, i)
    job = draw_job(state.rng, model, laws, UNTILTED)
    for k in range(stations):
        task, station = state.path[0, k], model.stations[k]
        if model.on_arrival:
            task = draw_task(state.rng, model, laws, UNTILTED, job, k)
            pool = pool_of(station, pair.lower)
            state.wait[k], state.busy_work[k] = offer(pool, age, station.tolerance)
        if math.isnan(task):
            state.wait[k] = math.nan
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
            done = age + model.stations[k].tolerance
            unfinished, finished = unfinished + (times[k] > done), finished + (times[k] <= done)
        if unfinished:
            for k in range(stations):
                done = age + model.stations[k].tolerance
                out.in_station[i, k] += times[k] > done
                out.unsynchronized[i, k] += times[k] <= done and finished < model.join
        age += state.path[job + 1, stations]


@inlined
def draw_age(rng: Stream, laws: Laws | None) -> float:
    """The time from the last arrival to a random instant. Poisson arrivals never need it."""
    if laws is None:
        return 0.0
    return uniform(rng) * draw(rng, laws, laws.biased_gap)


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
