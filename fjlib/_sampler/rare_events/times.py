"""The curves of a job's time and of its stations' times, put together from tasks and waits."""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ..._checks import Floats
from ...network import Network
from ..tilts import OUTSIZED, ROUNDING, analyse
from .curves import Curve, levels_up_to, ratio
from .tasks import Chances, TaskChances
from .waits import LEAST_SHARE, queues_of, short_gaps

_FAR = 45  # times its mean, which an exponential time passes with a chance that no run can meet
_LARGEST_EXPONENT = 100  # keeps a head start's gain finite


class Slow(NamedTuple):
    """The jobs that exceed a time, and their share of all jobs."""

    time: float = 0.0
    chance: float = 1.0
    own_task: bool = True  # whether a job's time includes its task, or is its wait alone


class Run(NamedTuple):
    """How a figure was drawn."""

    draws: float
    length: int = 1  # the jobs that each draw averages
    # For each station or for all, whether ordinary waits need room too. Where a run meets many,
    # its own variance shows what they can do.
    ordinary: np.ndarray | bool = False
    tilted: bool = False  # by a head start; the draws are then the plain ones that it is worth
    seldom_last: np.ndarray | bool = False  # for each station, whether it decided few of the jobs

    @property
    def jobs(self) -> float:
        return self.draws * self.length


class Part(NamedTuple):
    """What one cause adds to the time at each station, and to the job's."""

    stations: Curve
    job: Curve

    def in_draws_of(self, jobs: int) -> "Part":
        return Part(self.stations.in_draws_of(jobs), self.job.in_draws_of(jobs))


class Times:
    """The levels of every curve are measured from the time of the ``slow`` jobs.

    Attributes
    ----------
    base
        That time, or the least that a job can take if that is more.
    mean_tasks
        Shape (K,): of the tasks that each station gets, or 0 if a job's time is its wait alone.
    """

    def __init__(self, network: Network, slow: Slow) -> None:
        self.network, self.slow = network, slow
        self._stations, self._tasks = analyse(network), TaskChances(network)
        self.queues = queues_of(network)
        self._has_backlogs = any(queue.has_backlogs(slow.chance) for queue in set(self.queues))
        self.base = max(slow.time, self._tasks.least * slow.own_task)
        self.mean_tasks = network._joint.mean / network.rates / network.visits * slow.own_task
        self._visits = network.visits[:, np.newaxis]

        longest_task = max(sum(part.far for part in one.parts) for one in set(self._stations))
        self._levels = levels_up_to(longest_task + _FAR * max(one.scale for one in self.queues))
        self._nothing = np.zeros((network.stations, len(self._levels)))
        self._above_base = self.base * (1 + ROUNDING) + self._levels
        # The wait at each station that makes a job with an ordinary task slow.
        self._to_go = np.maximum(slow.time - self.mean_tasks, 0)

    @cached_property
    def can_queue(self) -> np.ndarray:
        return np.array([queue.chance > 0 for queue in self.queues])

    @cached_property
    def varies(self) -> np.ndarray:
        """For each station, whether a task's time there is random at all."""
        return self.can_queue | [station.moments.variance > 0 for station in self._stations]

    @cached_property
    def usual(self) -> Floats:
        """Roughly, a task's mean time at each station, with its wait."""
        return self.mean_tasks + [queue.chance * queue.scale for queue in self.queues]

    @cached_property
    def has_joins(self) -> bool:
        """Whether a finished task may have to wait for another."""
        return min(self.network.join, self.network._most_tasks) > 1

    def own_tasks(self, run: Run) -> Part:
        """What the job's tasks take, if none waits."""
        return self._as_drawn(self._own_tasks, run)

    def waits(self, run: Run) -> Iterator[Part]:
        """A wait may be what makes a job slow, or it may add to a job that is slow anyway."""
        if self.network._waits_for_all and not (self._has_backlogs or np.any(run.ordinary)):
            return
        stations, job = self._waits_from(self._to_go, run)
        if not self.network._waits_for_all:
            job += self._coincidences
        yield self._as_drawn(Part(stations, job), run)
        if self.slow.chance < 1:  # by then a head start's walk is ordinary again
            on_top = self._waits_from(0 * self._to_go, run, self._share_at_base)
            yield on_top.in_draws_of(run.length)

    @cached_property
    def backlogs(self) -> Part:
        stations = self._backlogs_from(self._to_go)
        return Part(stations, self._through_join(stations))

    @cached_property
    def outsized(self) -> Part:
        """The backlogs, and the other times that lie very far above their mean."""
        stations, job = self._own_tasks
        if not self.network._waits_for_all:
            job = job.with_chance(self._with_ordinary_waits)
        return Part(self.backlogs.stations + _far_out(stations), self.backlogs.job + _far_out(job))

    @cached_property
    def _own_tasks(self) -> Part:
        if self.slow.own_task:
            chances = self._tasks.alone(self._above_base)
        else:
            chances = Chances(self._nothing.sum(axis=0), self._nothing)
        return Part(Curve(self._levels, chances.stations), Curve(self._levels, chances.job))

    def _waits_from(self, start: Floats, run: Run, share: float = 1.0) -> Part:
        """The waits beyond a ``start`` at each station, of this share of the jobs."""
        backlogs = self._backlogs_from(start).thinned(share)
        stations = backlogs
        if np.any(run.ordinary):
            counted = np.reshape(run.ordinary, (-1, 1))
            stations += self._ordinary_from(start).thinned(share * counted)
        # With a partial join, ordinary waits reach the job only as `_coincidences`.
        reaching = stations if self.network._waits_for_all else backlogs
        return Part(stations, self._through_join(reaching))

    def _ordinary_from(self, start: Floats) -> Curve:
        above = cache(lambda queue, level: queue.ordinary(np.maximum(level + self._levels, 0)))
        clusters = np.array([[queue.cluster] for queue in self.queues])
        return Curve(self._levels, np.array([*map(above, self.queues, start)]), clusters)

    def _backlogs_from(self, start: Floats) -> Curve:
        if not self._has_backlogs:
            return Curve(self._levels, self._nothing)
        above = cache(lambda queue, level: queue.in_backlog(level + self._levels, self.slow.chance))
        chance, by_jobs = np.swapaxes([*map(above, self.queues, start)], 0, 1)
        return Curve(self._levels, chance, ratio(by_jobs, chance))

    @cached_property
    def _share_at_base(self) -> float:
        """The share of the jobs that reach the base. At an atom they outnumber the slow ones."""
        if not self.slow.own_task:
            return self.slow.chance
        (reaching,) = self._tasks.alone(np.array([self.base * (1 - ROUNDING)])).job
        return max(self.slow.chance, reaching)

    # A partial join.

    @cached_property
    def _ordinary_delays(self) -> Curve:
        """How often an ordinary wait takes a task of the mean length past the levels."""
        return self._ordinary_from(self.base - self.mean_tasks)

    @cached_property
    def _with_ordinary_waits(self) -> Floats:
        return self._tasks.with_waits(self._above_base, self._ordinary_delays.chance).job

    @cached_property
    def _coincidences(self) -> Curve:
        """The jobs that are slow because several of their stations happen to queue at once."""
        added = self._with_ordinary_waits - self._own_tasks.job.chance
        return self._ordinary_delays.of_any_station().with_chance(added)

    def _through_join(self, waits: Curve) -> Curve:
        """What the stations' waits add to the job, which may leave some of them behind."""
        network, job = self.network, waits.thinned(self._visits).of_any_station()
        if network._waits_for_all or network._has_skips:
            return job
        late = self._own_tasks.stations.chance + self._ordinary_delays.chance + waits.chance
        least_late = np.sort(late, axis=0)
        # A job is late only if, of any `join` stations, one at least is.
        chance = np.minimum(job.chance, least_late[: network.join].sum(axis=0))
        if self._backlogs_are_independent:  # and then it takes one beside that of the backlog
            chance = np.minimum(chance, job.chance * least_late[: network.join + 1].sum(axis=0))
        return job.with_chance(chance)

    @property
    def _backlogs_are_independent(self) -> bool:
        joint = self.network._joint
        early_by, _ = short_gaps(self.network.arrivals)
        return len(joint._probs) == 1 and not joint._common and not early_by.size

    # A head start.

    def _as_drawn(self, part: Part, run: Run) -> Part:
        """A head start meets a job that passes the base by h about exp(theta h) times as often.

        With a partial join, its walk may have turned ordinary before the job is that slow.
        """
        part = part.in_draws_of(run.length)
        if not (run.tilted and self.network._waits_for_all):
            return part
        theta = min(station.theta for station in self._stations if station.theta)
        oftener = np.exp(np.minimum(theta * self._levels, _LARGEST_EXPONENT))
        return Part._make(Curve(one.levels, one.chance, one.cluster / oftener) for one in part)


def _far_out(times: Curve) -> Curve:
    """The part that lies very far above the mean, if it is heavier than an exponential law's."""
    mean, spread = times.mean[..., np.newaxis], times.spread[..., np.newaxis]
    far = times.with_chance(times.chance * (times.levels > mean + OUTSIZED * spread))
    return far.with_chance(far.chance * (far.mean[..., np.newaxis] > LEAST_SHARE * spread))
