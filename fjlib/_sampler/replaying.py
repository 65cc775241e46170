"""Serve given jobs in order, from empty, by the same steps as the sampler. Nothing is random."""

from typing import Any, NamedTuple

import numpy as np

from .._checks import Floats, Ints
from .arrays import SERVER, STATION, Service, State, Times
from .draws import write_times
from .jit import compiled, source_digest
from .limits import memory_for
from .pools import rewind
from .serving import serve_from

_TIE = 1e-9  # times closer than this share of the shortest mean task differ only by rounding


class Stations(NamedTuple):
    """What serves the jobs. It need not keep up with them."""

    rates: Floats
    servers: Ints
    join: int

    def serve(self, gaps: Floats, tasks: Floats) -> Times:
        """Serve n jobs, given their requirements and the n - 1 gaps between them."""
        jobs, count = tasks.shape
        servers = np.minimum(self.servers, jobs)  # any more would stay idle
        mean_tasks = np.nansum(tasks[:1000], axis=0) / min(jobs, 1000) / self.rates
        constants = np.zeros(count, STATION)
        constants["rate"], constants["servers"] = self.rates, servers
        constants["first_server"] = np.cumsum(servers) - servers
        constants["tolerance"] = _TIE * min(mean_tasks[mean_tasks > 0], default=0.0)
        size = 8.0 * jobs * (1 + 2 * count) + 16.0 * servers.sum()
        with memory_for(size, f"a replay of {jobs:,} jobs", "keep a shorter period"):
            out = Times(np.empty(jobs), np.empty((jobs, count)), np.empty((jobs, count)))
            pools, state = np.zeros(servers.sum(), SERVER), State.empty(count, path_rows=0)
        _serve_all(Service(constants, self.join), pools, state, _fixed(gaps), _fixed(tasks), out)
        return out


def _fixed(values: Floats) -> Floats:
    """A read-only view, since numba would compile anew for each other kind of array."""
    view = np.ascontiguousarray(values).view()
    view.flags.writeable = False
    return view


def _entry_point(digest: int) -> Any:
    @compiled
    def serve_all(
        service: Service, pools: np.ndarray, state: State, gaps: Floats, tasks: Floats, out: Times
    ) -> None:
        _ = digest
        # Setting the clock back touches every server, so large pools do it less often.
        now, period = 0.0, len(pools) // len(service.stations)
        for job in range(len(tasks)):
            for k, station in enumerate(service.stations):
                serve_from(pools, station, state, k, now, tasks[job, k] / station.rate)
            write_times(service, state, out, job)
            now += gaps[job] if job < len(gaps) else 0.0
            if job % period == 0:
                rewind(pools, now)
                now = 0.0

    return serve_all


_serve_all = _entry_point(source_digest())
