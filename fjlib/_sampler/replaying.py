"""Lay a log's jobs out for the compiled code, and serve them in order."""

import numpy as np

from .._capacity import Capacity
from .._checks import Floats, read_only
from .._running.limits import memory_for
from .compiled.arrays import SERVER, ReplayModel, State, Times
from .compiled.jit import require_compiler
from .compiled.kernels import replay_jobs
from .layout import constants_of

_TIE = 1e-9  # times closer than this share of the shortest mean task differ only by rounding


def serve(capacity: Capacity, gaps: Floats, tasks: Floats) -> Times:
    """Serve n jobs, given their requirements and the n - 1 gaps between them."""
    require_compiler()
    jobs, count = tasks.shape
    servers = np.minimum(capacity.servers, jobs)  # any more would stay idle
    mean_tasks = np.nansum(tasks[:1000], axis=0) / min(jobs, 1000) / capacity.rates
    model = ReplayModel(constants_of(capacity._replace(servers=servers)), capacity.join)
    model.stations["tolerance"] = _TIE * min(mean_tasks[mean_tasks > 0], default=0.0)
    size = 8.0 * jobs * (1 + 2 * count) + 16.0 * servers.sum()
    with memory_for(size, f"a replay of {jobs:,} jobs", "keep a shorter period"):
        out = Times(np.empty(jobs), np.empty((jobs, count)), np.empty((jobs, count)))
        pools, state = np.zeros(servers.sum(), SERVER), State.empty(count, path_rows=0)
    replay_jobs(model, pools, state, read_only(gaps), read_only(tasks), out)
    return out
