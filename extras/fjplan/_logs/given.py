"""A log's jobs as a reader or the user gives them, and the work and the record in them."""

from typing import Any, NamedTuple

import numpy as np

from fjlib.checks import Floats

from .._cautions import Caution, Origin, as_time
from .clock import blur, sharpened, tick
from .record import Record
from .tasks import Tasks
from .work import Workload


class Given(NamedTuple):
    """The jobs may be in any order. Of a task's start and end, one implies the other."""

    ids: np.ndarray
    arrivals: Floats
    tasks: Tasks
    names: tuple[str, ...]
    origin: Origin
    repeated: str  # as in `read_log`
    only_starts: bool  # whether the starts were given as the ready times, or else as the arrivals

    def by_arrival(self) -> "Given":
        if (self.arrivals[1:] >= self.arrivals[:-1]).all():
            return self
        order = np.argsort(self.arrivals, kind="stable")
        tasks = self.tasks._replace(job=np.argsort(order)[self.tasks.job])
        return self._replace(ids=self.ids[order], arrivals=self.arrivals[order], tasks=tasks)


def work_and_record(given: Given, cautions: list[str]) -> tuple[Workload, Record | None]:
    """The jobs must be in order of arrival. What is doubted in their times joins ``cautions``."""
    arrivals, tasks = _sharpened(given.arrivals, given.tasks)
    stations, has_ready = len(given.names), given.tasks.ready is not None
    rounded_apart = tasks.start is None or tasks.end is None
    if tasks.start is not None or tasks.end is not None:
        tasks = _filled_in(tasks, arrivals, cautions)
        if np.mean(tasks.end < arrivals[tasks.job]) > 0.5 and not has_ready:
            tasks = tasks.without_instants()  # they are on another clock
    work = Workload(arrivals, tasks.merged(given.repeated), stations)
    if tasks.start is None:
        return work, None
    keeps_repeats = given.repeated == "keep"
    return work, Record(work, tasks, rounded_apart, given.only_starts, has_ready, keeps_repeats)


def _sharpened(arrivals: Floats, tasks: Tasks) -> tuple[Floats, Tasks]:
    given = {name: getattr(tasks, name) for name in ("ready", "start", "end")}
    known = {name: times for name, times in given.items() if times is not None}
    joined = sharpened(np.concatenate([arrivals, *known.values()]))
    rows: Any = joined[len(arrivals) :].reshape(len(known), len(tasks.job))
    return joined[: len(arrivals)], tasks._replace(**dict(zip(known, rows, strict=True)))


def _filled_in(tasks: Tasks, arrivals: Floats, cautions: list[str]) -> Tasks:
    """The tasks with all three instants. None is ready before its job came or after it started."""
    start = tasks.end - tasks.size if tasks.start is None else tasks.start
    end = start + tasks.size if tasks.end is None else tasks.end
    came, count = arrivals[tasks.job], len(start)
    ready = came if tasks.ready is None else tasks.ready
    if lacking := np.isnan(ready).sum():
        cautions.append(
            f"{lacking:,} of {count:,} tasks have no ready time, and are taken to have been ready "
            "when they started, so the replay may miss some queueing."
        )
    lead = np.fmax(came, ready) - start
    # Times that were rounded alike keep their order. Otherwise they may be up to a tick out.
    slack = tick(tasks.end if tasks.start is None else start) - blur(end)
    slack += tick(tasks.size) if tasks.start is None else 0.0
    if (early := lead > max(slack, blur(end))).any():
        caution = Caution(
            "data",
            f"{early.sum():,} of {count:,} tasks start before their job arrives or before they are "
            "ready, by up to ",
            as_time(lead.max()),
            ". They may be carried over from an earlier run, or be on another clock; leave them "
            "out, or correct their times.",
        )
        cautions.append(caution)
    return tasks._replace(ready=np.maximum(np.fmin(ready, start), came), start=start, end=end)
