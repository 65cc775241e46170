"""What happened to a log's jobs in fact, where its starts or ends tell."""

from typing import NamedTuple

import numpy as np

from .._checks import Floats, Ints, read_only
from .clock import blur, tick
from .tasks import Tasks


class Record(NamedTuple):
    sojourn: Floats  # from each job's arrival until its last task ended
    servers: Ints  # the most seen busy at once, at each station
    tasks: Tasks  # every one, also where the log merges repeats

    @classmethod
    def of(cls, tasks: Tasks, arrivals: Floats, stations: int, rounded_apart: bool) -> "Record":
        """``rounded_apart`` says that starts or ends come from sums, and so may be a tick off."""
        last_end = arrivals.copy()
        np.maximum.at(last_end, tasks.job, tasks.end)
        slack = max(tick(tasks.start), tick(tasks.end)) if rounded_apart else 0.0
        servers = [_most_busy(tasks.take(own), slack) for own in tasks.by_station(stations)]
        return cls(read_only(last_end - arrivals), read_only(np.array(servers)), tasks)

    def idle_share(self) -> float:
        """The share of all waiting that was done by tasks which, halfway, saw a server free."""
        idle = 0.0
        for k, own in enumerate(self.tasks.by_station(len(self.servers))):
            tasks = self.tasks.take(own)
            free = _busy_at(tasks, (tasks.ready + tasks.start) / 2) < self.servers[k]
            idle += (tasks.start - tasks.ready)[free].sum()
        return idle and idle / (self.tasks.start - self.tasks.ready).sum()


def _most_busy(tasks: Tasks, slack: float) -> int:
    """An overlap within the slack may be mere rounding, so it counts only if the queue agrees."""
    most, waited = _most_at_once(tasks), tasks.start > tasks.ready + blur(tasks.end)
    if not (slack and waited.any()):
        return most
    while_waiting = np.median(_busy_at(tasks, (tasks.ready + tasks.start)[waited] / 2))
    shorter = tasks._replace(end=np.maximum(tasks.end - slack, tasks.start))
    surely = _busy_at(shorter, tasks.start + blur(tasks.end)).max(initial=1)
    return int(np.clip(while_waiting, surely, most))


def _most_at_once(tasks: Tasks) -> int:
    noise = blur(tasks.end)
    lasts = tasks.end - tasks.start > noise
    lasting, instants = tasks.take(lasts), tasks.start[~lasts]
    # A task that took no time still took a server, beside those that were busy across its instant.
    across = _busy_at(lasting, instants - noise, instants + noise) + 1
    return int(np.append(_busy_at(lasting, lasting.start + noise), across).max())


def _busy_at(tasks: Tasks, since: Floats, until: Floats | None = None) -> Ints:
    """The number of tasks in service at each of these times, or from each until a later one."""
    started = np.sort(tasks.start).searchsorted(since, "right")
    return started - np.sort(tasks.end).searchsorted(since if until is None else until, "right")
