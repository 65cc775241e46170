"""The curves of a job's time and of its stations' times, put together from tasks and waits."""

from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from fjlib.checks import Floats
from fjlib.network import Network

from ..extremes import extremes
from ..tilts import ROUNDING, analyse
from .curves import Curve, levels_up_to, ratio
from .tasks import TaskChances, fewer_done_than
from .waits import OUTSIZED, Queue, queues_of

_FAR = 45  # times its mean, which an exponential time passes with a chance too small for any run
_LEAST_SHARE = 1e-4  # of the spread, that outsized times must add to the mean to count
_LARGEST_EXPONENT = 100  # keeps a head start's gain finite

_CurveOf = Callable[[Queue, Floats], Curve]


class Slow(NamedTuple):
    """The jobs that exceed a time, and their share of all jobs."""

    time: float = 0.0
    chance: float = 1.0
    own_task: bool = True  # whether a job's time includes its task, or is its wait alone


class Run(NamedTuple):
    """How a result was drawn.

    Where a run has many ordinary waits, its own variance shows what they can do. So they count
    only at a station where it seldom observed a wait, or that it seldom found last.
    """

    draws: float
    length: int = 1  # the jobs that each draw averages
    seldom_waits: np.ndarray | bool = False  # for each station or for all, as is the next
    seldom_last: np.ndarray | bool = False
    tilted: bool = False  # by a head start; the draws are then the plain ones that it is worth

    @property
    def jobs(self) -> float:
        return self.draws * self.length

    @property
    def seldom(self) -> np.ndarray | bool:
        """Where ordinary waits count for the job's time."""
        return self.seldom_waits | self.seldom_last


class Cause(NamedTuple):
    """What tasks, or waits, add to the time at each station and to the job's."""

    stations: Curve
    job: Curve


class RareEvents:
    """The events that a run of this network may lack.

    With ``slow``, the means are over all jobs but count the time of those slow jobs alone.

    Attributes
    ----------
    base
        y, from which the levels are measured: the slow jobs' time, or the least that a job can take
        if that is more.
    """

    def __init__(self, network: Network, slow: Slow | None = None) -> None:
        self.network, self._slow = network, (slow := slow or Slow())
        self._stations, self._tasks = analyse(network), TaskChances(network)
        self._queues = queues_of(network)
        self.base = max(slow.time, self._tasks.least * slow.own_task)
        # Of the tasks that each station gets, or 0 if a job's time is its wait alone.
        self._mean_tasks = network.joint.mean / network.rates / network.visits * slow.own_task

        longest_task = max(
            sum(extremes(part).far for part in one.parts) for one in set(self._stations)
        )
        self._levels = levels_up_to(longest_task + _FAR * max(one.scale for one in self._queues))

    def tasks(self, run: Run) -> Cause:
        """What the job's tasks take, if none waits.

        (9) A head start draws a task that passes the base by x about exp(theta x) times as often.
        Waits get no such credit, since a job at a backlog's end waits little but has all its work.
        """
        if not run.tilted:
            return self._own_tasks
        theta = min(station.theta for station in self._stations if station.theta)
        oftener = np.exp(np.minimum(theta * self._levels, _LARGEST_EXPONENT))
        return Cause._make(curve.observed_oftener(oftener) for curve in self._own_tasks)

    def backlogs(self, run: Run) -> list[Cause]:
        """What each kind of backlog adds."""
        kinds = sorted({kind for queue in set(self._queues) for kind in queue.backlogs})
        return [self._cause(partial(Queue.in_backlog, kind=kind), run) for kind in kinds]

    def ordinary_waits(self, run: Run, counted: np.ndarray | bool = True) -> list[Cause]:
        """What the ordinary queues of the ``counted`` stations add, if there are any."""
        return [self._cause(Queue.ordinary, run, counted)] if np.any(counted) else []

    def outsized(self, run: Run) -> list[Cause]:
        """The backlogs, and the tasks that lie very far above their mean."""
        return [Cause._make(map(_far_out, self._own_tasks)), *self.backlogs(run)]

    @cached_property
    def usual(self) -> Floats:
        """t_k, roughly the time of a job that station k decides."""
        waits = [queue.chance * queue.scale for queue in self._queues]
        return np.maximum(self._mean_tasks + waits, self.base)

    @cached_property
    def varies(self) -> np.ndarray:
        """For each station, whether a task's time there is random at all."""
        return np.array([bool(one.theta or one.moments.variance) for one in self._stations])

    @cached_property
    def _own_tasks(self) -> Cause:
        job, stations = self._tasks.beyond(self.base * (1 + ROUNDING) + self._levels)
        job, stations = job * self._slow.own_task, stations * self._slow.own_task
        return Cause(Curve(self._levels, stations, stations), Curve(self._levels, job, job))

    @property
    def _to_go(self) -> Floats:
        """The wait at each station that takes a task of the mean length to the base."""
        return np.maximum(self.base - self._mean_tasks, 0)

    def _cause(self, curve_of: _CurveOf, run: Run, counted: np.ndarray | bool = True) -> Cause:
        stations = self._at_stations(curve_of, np.zeros(self.network.stations))
        if self._slow.chance < 1:
            # (8) A wait may add to a job that is slow anyway, or be what makes it slow.
            making_slow = self._at_stations(curve_of, self._to_go)
            stations = stations.thinned(self._slow.chance).or_else(making_slow)
        stations = stations.scaled(np.reshape(counted, (-1, 1)))
        job = self._through_join(stations)
        return Cause(stations.in_draws_of(run.length), job.in_draws_of(run.length))

    def _at_stations(self, curve_of: _CurveOf, starts: Floats) -> Curve:
        """Each station's curve of the waits beyond its start."""
        beyond = cache(lambda queue, start: curve_of(queue, start + self._levels))
        curves = [*map(beyond, self._queues, starts)]
        chance, events = np.swapaxes([(one.chance, one.events) for one in curves], 0, 1)
        return Curve(self._levels, chance, events)

    def _through_join(self, waits: Curve) -> Curve:
        """(7) The sum of the stations' curves. A job may leave some behind, so P is at most J."""
        network, joint = self.network, self.network.joint
        job = waits.thinned(network.visits[:, np.newaxis]).of_any_station()
        if network.waits_for_all or network.has_skips:
            return job
        late = np.minimum(self._own_tasks.stations.chance + waits.chance, 1)
        if len(joint.probs) == 1 and not joint.common:  # the tasks are independent
            most = fewer_done_than(network.join, list(late))
        else:  # a job is late only if, of any `join` stations, one at least is
            most = np.sort(late, axis=0)[: network.join].sum(axis=0)
        # The stations share their arrivals, so their ordinary queues may all come together.
        most += self._at_stations(Queue.ordinary, self._to_go).of_any_station().chance
        return job.scaled(ratio(np.minimum(most, job.chance), job.chance))


def _far_out(times: Curve) -> Curve:
    """The part that lies very far above the mean, if it is heavier than an exponential law's."""
    mean, spread = times.mean[..., np.newaxis], times.spread[..., np.newaxis]
    far = times.scaled(times.levels > mean + OUTSIZED * spread)
    return far.scaled(far.mean[..., np.newaxis] > _LEAST_SHARE * spread)
