"""An event simulation in SimPy, as a check that uses neither the sampler nor Lindley's recursion.

It starts empty and drops a warm-up, so it is an approximation. It needs the ``notebooks`` extra.
"""

from collections.abc import Generator, Sequence
from typing import Any

import numpy as np
import simpy
from numpy.typing import NDArray

from .forward import Draw, _independent_runs


def simulate(
    gaps: Draw,
    tasks: Draw,
    rates: Sequence[float],
    *,
    join: int | None = None,
    jobs: int,
    warm_up: int,
    runs: int,
    seed: int,
) -> dict[str, NDArray]:
    """The means of the five outputs in independent runs, as `forward.simulate` gives them.

    Counts are read off the running system at random instants. The gradient comes from running the
    same jobs again with one rate raised by a millionth.
    """

    def one_run(rng: np.random.Generator) -> dict[str, Any]:
        gap, work = gaps(rng, warm_up + jobs), tasks(rng, warm_up + jobs)
        instants = np.sort(rng.uniform(gap[: warm_up + 1].sum(), gap.sum(), jobs))
        base = _System(gap, work / rates, join, instants)
        sojourn = base.sojourn[warm_up:].mean()
        nudged = [
            _System(gap, work / (rates + nudge), join, instants[:0]).sojourn[warm_up:].mean()
            for nudge in np.diag(rates) * 1e-6
        ]
        in_station, unsynchronized = np.mean(base.counts, axis=0)
        return {
            "sojourn": sojourn,
            "waiting": base.waiting[warm_up:].mean(axis=0),
            "in_station": in_station,
            "unsynchronized": unsynchronized,
            "gradient": (nudged - sojourn) / (np.array(rates) * 1e-6),
        }

    return _independent_runs(one_run, runs, seed)


def sojourn_times(gaps: NDArray, times: NDArray, join: int | None = None) -> NDArray:
    """The sojourn time of each job of one run from an empty start."""
    return _System(gaps, times, join, np.empty(0)).sojourn


class _System:
    """Runs the given jobs to their end, and holds what was measured."""

    def __init__(self, gaps: NDArray, times: NDArray, join: int | None, instants: NDArray) -> None:
        jobs, stations = times.shape
        self.sojourn, self.waiting = np.empty(jobs), np.empty(times.shape)
        self.counts: list[tuple[list[int], list[int]]] = []
        self._join, self._env = join or stations, simpy.Environment()
        self._queues = [simpy.Store(self._env) for _ in range(stations)]
        self._in_station, self._unsynchronized = [0] * stations, [0] * stations
        self._env.process(self._arrive(gaps.tolist()))
        self._env.process(self._inspect(instants.tolist()))
        for k in range(stations):
            self._env.process(self._serve(k, times[:, k].tolist()))
        self._env.run()

    def _arrive(self, gaps: list[float]) -> Generator:
        for job, gap in enumerate(gaps):
            yield self._env.timeout(gap)
            finished: list[int] = []
            for k, queue in enumerate(self._queues):
                self._in_station[k] += 1
                queue.put((job, self._env.now, finished))

    def _serve(self, k: int, times: list[float]) -> Generator[Any, Any, None]:
        while True:
            job, arrival, finished = yield self._queues[k].get()
            self.waiting[job, k] = self._env.now - arrival
            yield self._env.timeout(times[job])
            self._in_station[k] -= 1
            if len(finished) < self._join:  # otherwise the job has left without this task
                finished.append(k)
                self._unsynchronized[k] += 1
                if len(finished) == self._join:
                    self.sojourn[job] = self._env.now - arrival
                    for station in finished:
                        self._unsynchronized[station] -= 1

    def _inspect(self, instants: list[float]) -> Generator:
        for instant in instants:
            yield self._env.timeout(max(instant - self._env.now, 0))
            self.counts.append((self._in_station.copy(), self._unsynchronized.copy()))
