"""The entry points of the compiled sampler, cached on disk.

Each returns false or -1 if it was cut short, as when ``state.stop`` is set.
"""

import numpy as np

from fjlib.checks import Floats

from .arrays import Draws, Laws, Model, RunPair, State
from .coupling import couple, start_runs
from .draws import observe, observe_coupled
from .jit import compiled, pasted
from .lanes import Lanes
from .runs import follow, start_lane
from .slow_jobs import Tally, count_in_runs, count_job, draw_slow_job
from .stream import LANES
from .walk import find_maximum


@compiled
def fill_draws(
    model: Model, laws: Laws | None, state: State, pair: RunPair | None, out: Draws
) -> bool:
    for i in range(out.sojourn.size):
        if pair is None:
            steps = find_maximum(model, laws, state, np.int64(0))
            if steps < 0 or state.stop[0] or not observe(model, laws, state, out, i):
                return False
        else:
            horizon = couple(model, laws, state, pair)
            if horizon < 0 or state.stop[0]:
                return False
            observe_coupled(model, laws, state, pair, horizon, out, i)
    return True


@compiled
def fill_runs(
    model: Model,
    laws: Laws | None,
    state: State,
    pair: RunPair | None,
    lanes: Lanes,
    size: int,
    job_sums: np.ndarray,
    station_sums: np.ndarray,
) -> bool:
    for batch in range(len(job_sums)):
        if not _start_lanes(model, laws, state, pair, lanes, size - batch * LANES):
            return False
        follow(model, laws, state, lanes, job_sums[batch], station_sums[batch])
    return not state.stop[0]


@compiled
def tally_runs(
    model: Model, laws: Laws | None, state: State, pair: RunPair | None, lanes: Lanes, tally: Tally
) -> bool:
    size = tally.job.shape[1]
    for first in range(0 if model.exact_starts else -LANES, size, LANES):
        if not _start_lanes(model, laws, state, pair, lanes, size - first):
            return False
        count_in_runs(model, laws, state, lanes, tally, first)
    return not state.stop[0]


@compiled
def tally_head_starts(
    model: Model, laws: Laws | None, state: State, _: None, shares: Floats, tally: Tally
) -> bool:
    for draw in range(tally.job.shape[1]):
        weight = draw_slow_job(model, laws, state, tally.question, shares)
        if weight < 0 or state.stop[0]:
            return False
        if weight > 0:
            count_job(model, state, weight, tally, draw)
    return True


@compiled
def go_back_once(model: Model, laws: Laws | None, state: State, pair: RunPair | None) -> int:
    """The steps of one walk; or the horizon of one coupling, with its runs at their start."""
    if pair is None:
        return find_maximum(model, laws, state, np.int64(0))
    horizon = couple(model, laws, state, pair)
    for k, station in enumerate(model.stations):
        start_runs(station, state, pair, k)
    return horizon


@pasted
def _start_lanes(
    model: Model, laws: Laws | None, state: State, pair: RunPair | None, lanes: Lanes, wanted: int
) -> bool:
    """Put an exact state in each lane, or in as many as are still wanted, if the runs need one."""
    for lane in range(min(wanted, LANES) if model.exact_starts else 0):
        if pair is None:
            steps = find_maximum(model, laws, state, np.int64(0))
        else:
            steps = couple(model, laws, state, pair)
        if steps < 0 or state.stop[0]:
            return False
        start_lane(model, state, pair, lanes, lane)
    return True
