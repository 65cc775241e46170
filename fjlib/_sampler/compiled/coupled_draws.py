"""From the coupling's exact state to one draw of every output."""

from .arrays import UNTILTED, Draws, Laws, Model, RunPair, State
from .draws import draw_age, write_times
from .jit import inlined
from .serving import serve_from
from .stream import Stream
from .variates import draw_job, draw_task


@inlined
def observe_coupled(
    rng: Stream,
    model: Model,
    laws: Laws | None,
    state: State,
    pair: RunPair,
    horizon: int,
    out: Draws,
    i: int,
) -> None:
    """Write draw i: the counts at a random instant after job -1, and the times of job 0."""
    stations = state.wait.size
    gap = state.path[0, stations]
    count_present(model, state, pair, horizon, draw_age(rng, model, laws, gap), out, i)
    job = draw_job(rng, model, laws, UNTILTED)
    for k in range(stations):
        task = draw_task(rng, model, laws, UNTILTED, job, k)
        serve_from(pair.lower, model.stations[k], state, k, gap, task)
    write_times(model, state, out, i)


@inlined
def count_present(
    model: Model, state: State, pair: RunPair, horizon: int, age: float, out: Draws, i: int
) -> None:
    """Jobs overtake one another here, so look at each, from job -1 back. ``age`` is its age."""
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
