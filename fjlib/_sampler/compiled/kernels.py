"""The entry points of the compiled sampler, cached on disk.

Each returns false or -1 if it was cut short, as when ``stop[0]`` is set.
"""

import numpy as np

from .arrays import Draws, Laws, Model, RunPair, State
from .coupled_draws import observe_coupled
from .coupling import couple, start_runs
from .draws import observe
from .jit import compiled
from .lanes import Lanes
from .runs import follow, start_lane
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
        for lane in range(min(size - batch * LANES, LANES)):
            if pair is None:
                steps = find_maximum(rng, model, laws, state, np.int64(0), stop)
            else:
                steps = couple(rng, model, laws, state, pair, stop)
            if steps < 0 or stop[0]:
                return False
            start_lane(model, state, pair, lanes, lane)
        follow(rng, model, laws, state, lanes, job_sums[batch], station_sums[batch], stop)
    return not stop[0]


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
