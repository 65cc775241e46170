"""An event simulation in SimPy, as a check that uses neither the sampler nor Lindley's recursion.

It starts empty and drops a warm-up, so it is an approximation. It needs the ``notebooks`` extra.
"""

import math
from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .forward import _independent_runs, _joined, _parts_of


def simulate(network: Any, *, jobs: int, warm_up: int, runs: int, seed: int) -> dict[str, NDArray]:
    """The means of the five outputs in independent runs, as `forward.simulate` gives them.

    Counts are read off the running system at random instants. The gradient comes from running the
    same jobs again with the rates raised by a millionth.

    Returns
    -------
    dict
        For each of the five outputs, an array with one row per run.

    Examples
    --------
    >>> from fjlib import events
    >>> means = events.simulate([2, 2], jobs=200, warm_up=20, runs=3, seed=1)
    >>> means["waiting"].shape
    (3, 2)
    """

    draw_jobs, rates, join, servers = _parts_of(network)

    def one_run(rng: np.random.Generator) -> dict[str, Any]:
        gap, times = draw_jobs(rng, warm_up + jobs)
        instants = np.sort(rng.uniform(gap[: warm_up + 1].sum(), gap.sum(), jobs))
        base = _System(gap, times, join, servers, instants)
        sojourn = base.sojourn[warm_up:].mean()
        # No station affects another, so one more run gives each one's times at its raised rate.
        faster = _System(gap, times / (1 + 1e-6), join, servers, np.empty(0)).times
        each = np.eye(len(rates), dtype=bool)
        nudged = [_joined(np.where(one, faster, base.times), join)[warm_up:].mean() for one in each]
        in_station, unsynchronized = np.mean(base.counts, axis=0)
        return {
            "sojourn": sojourn,
            "waiting": np.nanmean(base.waiting[warm_up:], axis=0),
            "in_station": in_station,
            "unsynchronized": unsynchronized,
            "gradient": (np.array(nudged) - sojourn) / (rates * 1e-6),
        }

    return _independent_runs(one_run, runs, seed)


def sojourn_times(
    gaps: NDArray, times: NDArray, join: int | None = None, servers: ArrayLike = 1
) -> NDArray:
    """The sojourn time of each job of one run from an empty start.

    Returns
    -------
    numpy.ndarray
        Shape (n,).

    Examples
    --------
    >>> from fjlib import events
    >>> import numpy as np
    >>> events.sojourn_times(np.ones(3), np.full((3, 1), 2.0))
    array([2., 3., 4.])
    """
    return _System(gaps, times, join, servers, np.empty(0)).sojourn


class _Job(NamedTuple):
    number: int
    arrival: float
    waits_for: int  # tasks
    finished: list[int]  # their stations


class _System:
    """Runs the given jobs to their end, and holds what was measured."""

    def __init__(
        self, gaps: NDArray, times: NDArray, join: int | None, servers: ArrayLike, instants: NDArray
    ) -> None:
        import simpy  # only this check needs it

        jobs, stations = times.shape
        self.sojourn, self.waiting = np.empty(jobs), np.full(times.shape, np.nan)
        self.counts: list[tuple[list[int], list[int]]] = []
        self._join, self._env = join or stations, simpy.Environment()
        capacities = np.broadcast_to(servers, stations).tolist()
        self._stations = [simpy.Resource(self._env, capacity) for capacity in capacities]
        self._in_station, self._unsynchronized = [0] * stations, [0] * stations
        self._env.process(self._arrive(gaps.tolist(), times.tolist()))
        self._env.process(self._inspect(instants.tolist()))
        self._env.run()
        self.times = self.waiting + times

    def _arrive(self, gaps: list[float], times: list[list[float]]) -> Generator:
        for number, (gap, row) in enumerate(zip(gaps, times, strict=True)):
            yield self._env.timeout(gap)
            tasks = {k: time for k, time in enumerate(row) if not math.isnan(time)}
            job = _Job(number, self._env.now, min(self._join, len(tasks)), [])
            for k, time in tasks.items():
                self._env.process(self._visit(job, k, time))

    def _visit(self, job: _Job, k: int, time: float) -> Generator:
        self._in_station[k] += 1
        with self._stations[k].request() as turn:
            yield turn
            self.waiting[job.number, k] = self._env.now - job.arrival
            yield self._env.timeout(time)
        self._in_station[k] -= 1
        if len(job.finished) < job.waits_for:  # otherwise the job has left without this task
            job.finished.append(k)
            self._unsynchronized[k] += 1
            if len(job.finished) == job.waits_for:
                self.sojourn[job.number] = self._env.now - job.arrival
                for station in job.finished:
                    self._unsynchronized[station] -= 1

    def _inspect(self, instants: list[float]) -> Generator:
        for instant in instants:
            yield self._env.timeout(max(instant - self._env.now, 0))
            self.counts.append((self._in_station.copy(), self._unsynchronized.copy()))
