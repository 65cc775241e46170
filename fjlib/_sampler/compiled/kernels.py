"""The entry points of the compiled sampler, cached on disk.

Each returns false or -1 if it was cut short, as when ``stop[0]`` is set.
"""

import numpy as np

from ..._checks import Floats
from .arrays import Draws, Laws, Model, RunPair, State
from .coupled_draws import observe_coupled
from .coupling import couple, start_runs
from .draws import observe
from .jit import compiled, pasted
from .lanes import Lanes
from .runs import follow, start_lane
from .slow_jobs import Question, Tally, count_in_runs, count_job, draw_slow_job
from .stream import LANES, Stream
from .walk import find_maximum


@compiled
def fill_draws(
    rng: Stream,
    model: Model,
    laws: Laws | None,
    state: State,
    pair: RunPair | None,
    stop: np.ndarray,
    out: Draws,
) -> bool:
    for i in range(out.sojourn.size):
        if pair is None:
            steps = find_maximum(rng, model, laws, state, np.int64(0), stop)
            if steps < 0 or stop[0] or not observe(rng, model, laws, state, out, i):
                return False
        else:
            horizon = couple(rng, model, laws, state, pair, stop)
            if horizon < 0 or stop[0]:
                return False
            observe_coupled(rng, model, laws, state, pair, horizon, out, i)
    return True


@compiled
def fill_runs(
    rng: Stream,
    model: Model,
    laws: Laws | None,
    state: State,
    pair: RunPair | None,
    stop: np.ndarray,
    lanes: Lanes,
    size: int,
    job_sums: np.ndarray,
    station_sums: np.ndarray,
) -> bool:
    for batch in range(len(job_sums)):
        if not _start_lanes(rng, model, laws, state, pair, stop, lanes, size - batch * LANES):
            return False
        follow(rng, model, laws, state, lanes, job_sums[batch], station_sums[batch], stop)
    return not stop[0]


@compiled
def tally_runs(
    rng: Stream,
    model: Model,
    laws: Laws | None,
    state: State,
    pair: RunPair | None,
    stop: np.ndarray,
    lanes: Lanes,
    question: Question,
    tally: Tally,
) -> bool:
    size = tally.job.shape[1]
    for first in range(0 if model.exact_starts else -LANES, size, LANES):
        if not _start_lanes(rng, model, laws, state, pair, stop, lanes, size - first):
            return False
        count_in_runs(rng, model, laws, state, lanes, question, tally, first, stop)
    return not stop[0]


@compiled
def tally_head_starts(
    rng: Stream,
    model: Model,
    laws: Laws | None,
    state: State,
    _: None,
    stop: np.ndarray,
    shares: Floats,
    question: Question,
    tally: Tally,
) -> bool:
    for draw in range(tally.job.shape[1]):
        weight = draw_slow_job(rng, model, laws, state, question, shares, stop)
        if weight < 0 or stop[0]:
            return False
        if weight > 0:
            count_job(model, state, question, weight, tally, draw)
    return True


@compiled
def go_back_once(
    rng: Stream,
    model: Model,
    laws: Laws | None,
    state: State,
    pair: RunPair | None,
    stop: np.ndarray,
) -> int:
    """The steps of one walk; or the horizon of one coupling, with its runs at their start."""
    if pair is None:
        return find_maximum(rng, model, laws, state, np.int64(0), stop)
    horizon = couple(rng, model, laws, state, pair, stop)
    for k, station in enumerate(model.stations):
        start_runs(station, state, pair, k)
    return horizon


@pasted
def _start_lanes(
    rng: Stream,
    model: Model,
    laws: Laws | None,
    state: State,
    pair: RunPair | None,
    stop: np.ndarray,
    lanes: Lanes,
    wanted: int,
) -> bool:
    """Put an exact state in each lane, or in as many as are still wanted, if the runs need one."""
    for lane in range(min(wanted, LANES) if model.exact_starts else 0):
        if pair is None:
            steps = find_maximum(rng, model, laws, state, np.int64(0), stop)
        else:
            steps = couple(rng, model, laws, state, pair, stop)
        if steps < 0 or stop[0]:
            return False
        start_lane(model, state, pair, lanes, lane)
    return True
