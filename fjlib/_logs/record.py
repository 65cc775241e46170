"""What happened to a log's jobs in fact, where its starts or ends tell."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._checks import Caution, Floats, Ints, read_only
from .clock import blur, tick
from .tasks import Tasks

_LATE_STAMP = 0.1  # of the mean task, the most by which an end is taken to be stamped late


@dataclass(frozen=True)
class Record:
    """The last two say how the log was read, so that no advice repeats what was passed."""

    sojourn: Floats  # from each job's arrival until its last task ended
    servers: Ints
    tasks: Tasks  # every one, also where the log merges repeats
    no_queueing: tuple[Caution, ...]  # if the starts seem to stand in for the times of joining
    has_ready: bool
    keeps_repeats: bool

    @cached_property
    def blur(self) -> float:
        return blur(self.tasks.end)

    @cached_property
    def tick(self) -> float:
        """How far rounding may have moved a difference of two recorded times."""
        return max(tick(self.tasks.start), tick(self.tasks.end))

    def idle_share(self, station: int | None) -> float:
        """The share of the waiting, there or everywhere, that was done beside a free server."""
        idle = total = 0.0
        for k, own in enumerate(self.tasks.by_station(len(self.servers))):
            if station in (k, None):
                tasks = self.tasks.take(own)
                waits = tasks.start - tasks.ready
                free = _busy_at(tasks, tasks.ready + waits / 2) < self.servers[k]
                idle, total = idle + waits[free].sum(), total + waits.sum()
        return idle and idle / total


def sojourn_times(tasks: Tasks, arrivals: Floats) -> Floats:
    last_end = arrivals.copy()
    np.maximum.at(last_end, tasks.job, tasks.end)
    return read_only(last_end - arrivals)


def servers_seen(tasks: Tasks, stations: int, rounded_apart: bool = False) -> Ints:
    """``rounded_apart`` says that starts or ends come from sums, and so may be a tick off."""
    slack = max(tick(tasks.start), tick(tasks.end)) if rounded_apart else 0.0
    servers = [_servers_at(tasks.take(own), slack) for own in tasks.by_station(stations)]
    return read_only(np.array(servers))


def _servers_at(tasks: Tasks, slack: float) -> int:
    """The most that were busy at once, unless fewer were while tasks waited.

    That is the better witness as far as the others may be mere rounding, or ends stamped late.
    """
    most, waits = _most_at_once(tasks), tasks.start - tasks.ready
    waited = waits > blur(tasks.end)
    if not waited.any():
        return most
    busy = _busy_at(tasks, (tasks.ready + waits / 2)[waited])
    witness = np.quantile(busy, 0.5, weights=waits[waited], method="inverted_cdf")
    surely = _surely_busy(tasks, max(slack, _LATE_STAMP * tasks.size.mean()))
    if witness < (1 - _LATE_STAMP) * surely:  # the tasks waited for something other than a server
        surely = _surely_busy(tasks, slack) if slack else most
    return int(np.clip(witness, surely, most))


def _surely_busy(tasks: Tasks, slack: float) -> int:
    """The most at once, if each task had ended that much sooner."""
    shorter = tasks._replace(end=np.maximum(tasks.end - slack, tasks.start))
    return int(_busy_at(shorter, tasks.start + blur(tasks.end)).max(initial=1))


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
