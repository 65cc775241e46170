"""What happened to a log's jobs in fact, where its starts or ends tell."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fjlib.checks import Floats, Ints, read_only

from .._cautions import Caution
from .clock import blur, tick
from .hidden_queues import NO_QUEUEING, hides_queues
from .tasks import Tasks
from .work import Workload

_LATE_STAMP = 0.1  # of the mean task, the most by which an end is taken to be stamped late
_NEARLY_ALL = 0.9  # of the servers; tasks that wait while fewer are busy wait for something else


@dataclass(frozen=True)
class Record:
    """A log's recorded instants, and the sojourn times and servers that follow from them.

    The last two fields say how the log was read, so that no advice repeats what was passed.
    """

    work: Workload
    tasks: Tasks  # every one, also where the work merges repeats
    rounded_apart: bool  # whether starts or ends come from sums, and so may be a tick off
    only_starts: bool  # whether the starts were given as the arrivals or as the ready times
    has_ready: bool
    keeps_repeats: bool

    @cached_property
    def sojourn(self) -> Floats:
        """The time from each job's arrival until its last task ended."""
        last_end = self.work.arrivals.copy()
        np.maximum.at(last_end, self.tasks.job, self.tasks.end)
        return read_only(last_end - self.work.arrivals)

    @cached_property
    def servers(self) -> Ints:
        slack, stations = self.tick * self.rounded_apart, self.tasks.by_station(self.work.stations)
        return read_only(np.array([servers_seen(self.tasks.take(own), slack) for own in stations]))

    @cached_property
    def no_queueing(self) -> tuple[Caution, ...]:
        hidden = hides_queues(self.work, self.servers, self.tick, self.only_starts)
        return (NO_QUEUEING,) if hidden else ()

    @cached_property
    def blur(self) -> float:
        """How far the rounding of floats may have moved a recorded time."""
        return blur(self.tasks.end)

    @cached_property
    def tick(self) -> float:
        """How far the clock's rounding may have moved a difference of two recorded times."""
        return max(tick(self.tasks.start), tick(self.tasks.end))

    def idle_share(self, station: int | None) -> float:
        """The share of the waiting time, at a station or at all, in which a server was free."""
        idle = total = 0.0
        for k, own in enumerate(self.tasks.by_station(len(self.servers))):
            if station in (k, None):
                tasks = self.tasks.take(own)
                waits = tasks.start - tasks.ready
                free = _busy_at(tasks, tasks.ready + waits / 2) < self.servers[k]
                idle, total = idle + waits[free].sum(), total + waits.sum()
        return idle and idle / total


def servers_seen(tasks: Tasks, slack: float = 0.0) -> int:
    """The number of servers that a station's recorded tasks show.

    Let m be the most tasks in service at once, and b the median number in service while others
    waited. An end that is stamped late makes tasks seem to overlap, so m can be too high. Let s be
    the most at once if each task had ended a little sooner. The result is b, clipped to [s, m].
    """
    most, waits = _most_at_once(tasks), tasks.start - tasks.ready
    waited = waits > blur(tasks.end)
    if not waited.any():
        return most
    busy = _busy_at(tasks, (tasks.ready + waits / 2)[waited])
    while_waiting = np.quantile(busy, 0.5, weights=waits[waited], method="inverted_cdf")
    surely = _surely_busy(tasks, max(slack, _LATE_STAMP * tasks.size.mean()))
    if while_waiting < _NEARLY_ALL * surely:
        surely = _surely_busy(tasks, slack) if slack else most
    return int(np.clip(while_waiting, surely, most))


def _surely_busy(tasks: Tasks, slack: float) -> int:
    """The most tasks in service at once, if each had ended ``slack`` sooner."""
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
