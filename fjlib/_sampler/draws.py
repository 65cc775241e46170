"""From the walk's maximum to one draw of every output."""

from numpy.random import Generator

from .arrays import UNTILTED, Draws, Laws, Model, State
from .serving import add_gradient, joined, pass_gap, serve, start_from_maximum
from .variates import draw, draw_gap, draw_job, draw_task, inlined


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
def observe(
    rng: Generator, model: Model, laws: Laws | None, state: State, out: Draws, i: int
) -> bool:
    """Write draw i, taking M as the waits of job -1. False if the stored path is too short.

    The counts are those at a random instant after job -1, and the times are those of job 0.
    """
    stations, job = state.wait.size, draw_job(rng, laws, UNTILTED)
    gap = age = draw_gap(rng, model, laws, UNTILTED)
    if laws is not None and not model.gap_means.size:  # a random instant is not like an arrival
        age = rng.random() * draw(rng, laws, laws.biased_gap)
    longest = 0
    for k in range(stations):
        start_from_maximum(state, k)
        task = draw_task(rng, model, laws, UNTILTED, job, k)
        count = count_tasks(state, k, task, serve(state, k, task) - age)
        if count < 0:
            return False
        out.in_station[i, k] = state.to_join[k] = count
        longest = max(longest, count)
        pass_gap(model, state, k, gap)
    jobs_present = int(joined(model, state, float(longest)))

    job, latest = draw_job(rng, laws, UNTILTED), 0.0
    for k in range(stations):
        out.unsynchronized[i, k] = max(jobs_present - out.in_station[i, k], 0)
        out.waiting[i, k], out.gradient[i, k] = abs(state.wait[k]), 0.0  # abs turns -0.0 into 0.0
        latest = max(latest, serve(state, k, draw_task(rng, model, laws, UNTILTED, job, k)))
    out.sojourn[i] = joined(model, state, latest)
    add_gradient(model, state, out.sojourn[i], out.gradient[i])
    for k in range(stations):
        out.gradient[i, k] /= model.rates[k]
    return True
