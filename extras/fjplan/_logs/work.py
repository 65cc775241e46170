"""The jobs of a log, laid out once so that they can be served at any capacity."""

from functools import cached_property
from typing import Any

import numpy as np

from fjlib.checks import Floats, Ints, read_only
from fjlib.errors import InputValueError

from .._capacity import Capacity
from .._sampler.compiled.arrays import idle_pools
from .._sampler.compiled.jit import require_compiler
from .._sampler.layout import constants_of
from . import replay
from .clock import blur
from .tasks import Tasks, in_stages, turns

_TIE = 1e-9  # times closer than this share of the shortest mean task differ only by rounding
_AS_LISTED = np.empty(0, np.int64)
INFERRED_ORDER = (
    "This rests on which tasks were taken to wait for which: each for all those of its job that "
    "had ended by its ready time, though some may have ended earlier by chance"
)


class Workload:
    """The jobs are numbered in order of their ``arrivals``, and every one has a task.

    ``repeats`` says whether some job has several tasks at a station. ``late`` counts the tasks that
    are not ready on arrival; if there are any, ``stages`` holds their order.
    """

    def __init__(self, arrivals: Floats, tasks: Tasks, stations: int) -> None:
        self.arrivals, self.gaps, self.stations = arrivals, np.diff(arrivals), stations
        cells = tasks.job * stations + tasks.station
        if (cells[1:] < cells[:-1]).any():
            order = np.argsort(cells, kind="stable")
            tasks, cells = tasks.take(order), cells[order]
        self.repeats = bool((cells[1:] == cells[:-1]).any())
        self.tasks = self._listed = tasks  # stages reorder only the first
        self.late, self.stages, in_turn = 0, None, _AS_LISTED
        if tasks.start is not None:
            self.late = int((tasks.ready - arrivals[tasks.job] > blur(tasks.end)).sum())
            if self.late:
                self.tasks, self.stages = in_stages(tasks, arrivals)
            else:
                in_turn = np.lexsort((turns(tasks), arrivals[tasks.job]))
        per_job = np.bincount(tasks.job)
        self.most_tasks = int(per_job.max())
        self.mean_work = np.bincount(tasks.station, tasks.size, stations) / len(arrivals)
        self._per_station = np.bincount(tasks.station, minlength=stations)
        station, size = read_only(self.tasks.station), read_only(self.tasks.size)
        first = np.append(0, per_job.cumsum())
        self._jobs = replay.Jobs(first, station, size, self.most_tasks, in_turn)

    def __len__(self) -> int:
        return len(self.arrivals)

    @cached_property
    def chained(self) -> bool:
        """Whether some task waits for another."""
        return self.stages is not None and bool((self.stages.after != replay.NONE).any())

    @cached_property
    def by_station(self) -> list[Ints]:
        return self.tasks.by_station(self.stations)

    @cached_property
    def work_variance(self) -> Floats:
        """The variance of the requirement that a job brings to each station, with a skip as 0."""
        job, size = self.tasks.job, self.tasks.size
        return np.array([np.bincount(job[i], size[i], len(self)).var() for i in self.by_station])

    def part(self, kept: np.ndarray) -> "Workload":
        return Workload(self.arrivals[kept], self._listed.of_jobs(kept), self.stations)

    def table(self, values: Floats, mean: bool = False) -> Floats:
        """The sums, or means, of the tasks' values by job and station; NaN where there is none."""
        tasks, shape = self.tasks, (len(self), self.stations)
        if not (self.repeats or self.stages) and len(values) == len(self) * self.stations:
            return values.reshape(shape)
        if mean and self.repeats:
            cells = tasks.job * self.stations + tasks.station
            _, cell, counts = np.unique(cells, return_inverse=True, return_counts=True)
            values = values / counts[cell]
        return tasks._replace(size=values).table(*shape)

    def station_means(self, values: Floats) -> Floats:
        """The mean at each station of values that are given for each task."""
        return np.bincount(self.tasks.station, values, self.stations) / self._per_station.clip(1)

    def job_times(self, sojourn: Floats, waiting: Floats, of: str) -> Floats:
        """Each job's "sojourn" time, or for "waiting" the longest wait of its tasks."""
        return sojourn if of == "sojourn" else np.maximum.reduceat(waiting, self._jobs.first[:-1])

    def capacity(self, rates: Any, servers: Any, join: Any) -> Capacity:
        """The user's arguments, checked."""
        capacity = Capacity.checked(self.stations, rates, servers, join, self.most_tasks)
        if self.chained and capacity.join < self.most_tasks:
            raise InputValueError(
                f"join={capacity.join} has no meaning for a log whose tasks wait for one another, "
                "since a job's first tasks to end are only its early stages; leave join out. "
                + INFERRED_ORDER
            )
        return capacity

    def serve(self, capacity: Capacity, demand: float = 1.0, shuffle: Any = None) -> replay.Served:
        """Replay the jobs. A generator ``shuffle`` shuffles them and, apart, the gaps."""
        require_compiler()
        jobs, order, gaps = self._jobs, np.arange(len(self)), self.gaps / demand
        if shuffle:
            jobs = jobs._replace(in_turn=_AS_LISTED)  # since other jobs now come together
            shuffle.shuffle(order)
            shuffle.shuffle(gaps)
        model, out = self._model(capacity), replay.Served.empty(len(self), len(jobs.size))
        replay.serve_jobs(model, jobs, self.stages, order, gaps, out)
        return out

    def gradient(self, capacity: Capacity, served: replay.Served) -> Floats:
        """The derivative of each job's sojourn time in each station's rate."""
        gradient = np.zeros((len(self), self.stations))
        replay.trace_gradient(self._model(capacity), self._jobs, self.stages, served, gradient)
        return gradient

    def _model(self, capacity: Capacity) -> replay.ReplayModel:
        servers = np.clip(self._per_station, 1, capacity.servers)  # any more would stay idle
        stations = constants_of(capacity._replace(servers=servers))
        mean_tasks = self.mean_work / capacity.rates / np.maximum(self._per_station / len(self), 1)
        stations["tolerance"] = _TIE * min(mean_tasks[mean_tasks > 0], default=1.0)
        (pools,) = idle_pools(stations, dtype=replay.TRACED_SERVER)
        return replay.ReplayModel(stations, capacity.join, pools)
