"""A log's tasks as a list, and the order among them that their recorded times imply."""

from typing import Any, NamedTuple

import numpy as np

from fjlib.checks import Floats, Ints

from .clock import blur
from .replay import NONE, Precedence


class Tasks(NamedTuple):
    """One entry per task, since a table of jobs by stations may be nearly all skips."""

    job: Ints
    station: Ints
    size: Floats
    # The recorded instants, as arrays on the arrivals' clock; None where the log lacks them.
    ready: Any = None
    start: Any = None
    end: Any = None

    def take(self, chosen: np.ndarray) -> "Tasks":
        return Tasks._make(None if values is None else values[chosen] for values in self)

    def without_instants(self) -> "Tasks":
        return Tasks(self.job, self.station, self.size)

    def lack_instants(self) -> np.ndarray:
        """For each task, whether its start is missing, or its end if only ends are given."""
        return np.isnan(self.end if self.start is None else self.start)

    def of_jobs(self, kept: np.ndarray) -> "Tasks":
        """The tasks of the jobs that are kept. Those jobs are numbered anew."""
        tasks = self.take(kept[self.job])
        return tasks._replace(job=(np.cumsum(kept) - 1)[tasks.job])

    def merged(self, repeated: str) -> "Tasks":
        """The tasks with a job's repeats at a station made one, unless the rule is to keep them."""
        if repeated not in ("first", "last", "sum"):
            return self
        import pandas as pd

        frame = pd.DataFrame({name: one for name, one in self._asdict().items() if one is not None})
        spanning = {"size": "sum", "ready": "min", "start": "min", "end": "max"}
        rules = {
            name: spanning[name] if repeated == "sum" else repeated for name in frame.columns[2:]
        }
        frame = frame.groupby(["job", "station"]).agg(rules).reset_index()
        return Tasks(**{name: column.to_numpy() for name, column in frame.items()})

    def table(self, jobs: int, stations: int) -> Floats:
        """The sums of the sizes by job and station; NaN where there is no task."""
        table, cells = np.full(jobs * stations, np.nan), self.job * stations + self.station
        table[cells] = 0.0
        np.add.at(table, cells, self.size)
        return table.reshape(jobs, stations)

    def by_station(self, stations: int) -> list[Ints]:
        """The numbers of each station's tasks, in order."""
        small = self.station.astype(np.min_scalar_type(stations))  # which sorts in linear time
        counts = np.bincount(self.station, minlength=stations)
        return np.split(np.argsort(small, kind="stable"), np.cumsum(counts)[:-1])


def in_stages(tasks: Tasks, arrivals: Floats) -> tuple[Tasks, Precedence]:
    """The tasks in order of their ends within each job, and what each must wait for.

    A task is taken to wait for all tasks of its job that had ended by its ready time, and then for
    the same delay as in the record. If none had ended, the delay counts from the job's arrival.
    """
    noise = blur(tasks.end)
    # A task that took no time must precede neither itself nor those that were ready with it.
    ended = np.maximum(tasks.end, tasks.ready + 4 * noise)
    order = np.lexsort((ended, tasks.job))
    tasks, ended, turn = tasks.take(order), ended[order], turns(tasks)[order]
    # Complex numbers sort by their real part first, so this searches within each job.
    after = np.searchsorted(tasks.job + 1j * ended, tasks.job + 1j * (tasks.ready + noise)) - 1
    after = np.where(tasks.job[after] == tasks.job, after, NONE)
    delay = tasks.ready - np.where(after == NONE, arrivals[tasks.job], tasks.end[after])
    return tasks, Precedence(tasks.job, after, np.where(delay > noise, delay, 0.0), turn)


def turns(tasks: Tasks) -> Ints:
    """Each task's rank by its recorded start, and then as listed. One of length 0 goes first."""
    return np.argsort(np.lexsort((tasks.size > 0, tasks.start)))
