"""Roughly how often a station's wait exceeds a level: in an ordinary queue, or in a backlog.

A backlog follows an *outsized* task or gap, one that lies very far from its law's mean. The queue
then drains by the *slack* with each job, which is the mean gap less a server's mean work per job.
"""

from functools import cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..._checks import Floats
from ...laws import Law
from ...network import Network
from ..tilts import OUTSIZED, Station, analyse, chance_all_busy

# The longest busy periods in a run climb to about this many mean waits, since e^5 is of the order
# of the few hundred events that a sound run holds.
LONG_BUSY_PERIOD = 5
# Of the spread of a station's times, that outsized tasks must add to the mean to count.
# Those of an exponential law add less.
LEAST_SHARE = 1e-4


class Backlogs(NamedTuple):
    """Kinds of backlog. In each the waits fall evenly from its height to 0, over its jobs."""

    chance: Floats  # that a given job starts one
    height: Floats
    jobs: Floats


_NO_BACKLOGS = Backlogs(*np.empty((3, 0)))


class Queue:
    """The waits at one station, for the jobs that visit it.

    A ``slow_share`` is the share of the jobs that a figure is about. The smaller it is, the rarer
    are the backlogs that count.

    Attributes
    ----------
    chance, scale, cluster
        Ordinarily a task waits with that chance, for a time of about that mean, and a long busy
        period holds that many jobs. The first two are 0 if the station never queues.
    """

    def __init__(self, station: Station, gap: Law) -> None:
        self._station, self._gap = station, gap
        self._slack = gap.mean - station.moments.mean / station.servers
        self._busy = station.moments.mean / gap.mean  # servers, on average
        self.chance, self.scale, self.cluster = 0.0, 0.0, 1.0
        self._after_tasks = self._after_gaps = _NO_BACKLOGS
        if station.theta:
            self.chance = self._all_busy(station.servers)
            self.scale = min(self._wait_if_any(station.servers), 1 / station.theta)
            self.cluster = 1 + LONG_BUSY_PERIOD * self.scale / self._slack
            self._after_tasks, self._after_gaps = self._of_long_tasks(), self._of_short_gaps()

    def ordinary(self, levels: Floats) -> Floats:
        """The chance of a wait above each level: as for Poisson arrivals, or Lundberg's bound."""
        if not self.chance:
            return 0 * levels
        as_if_poisson = self.chance * np.exp(-levels / self._wait_if_any(self._station.servers))
        bound = np.exp(-self._station.theta * np.maximum(levels - self._station.lag, 0))
        return np.minimum(as_if_poisson, bound)

    def has_backlogs(self, slow_share: float) -> bool:
        return bool(self._after_gaps.chance.size or self._long_tasks_count(slow_share))

    def in_backlog(self, levels: Floats, slow_share: float) -> tuple[Floats, Floats]:
        """The same in a backlog; and that chance again, with each backlog weighted by its jobs."""
        after_tasks = self._after_tasks if self._long_tasks_count(slow_share) else _NO_BACKLOGS
        chance, height, jobs = np.hstack([after_tasks, self._after_gaps])
        above = chance * jobs * np.maximum(1 - levels[:, np.newaxis] / height, 0)
        return above.sum(axis=1), (above * np.maximum(jobs, 1)).sum(axis=1)

    def _long_tasks_count(self, slow_share: float) -> bool:
        chance, height, jobs = self._after_tasks
        if not chance.size:
            return False
        variance = self._station.moments.variance
        spread = variance**0.5 + variance / (2 * self._slack * self._station.servers**2)
        return bool((chance * height * jobs / 2).sum() > LEAST_SHARE * spread * slow_share)

    def _of_long_tasks(self) -> Backlogs:
        """A task T adds T^2 / (2 slack) in all, its term in the Pollaczek-Khinchine formula.

        At a pool it delays the others no more than at one server as fast as the pool, and no more
        than if the pool had lost a server meanwhile.
        """
        if self._station.is_exponential:  # its long tasks only continue its ordinary queue
            return _NO_BACKLOGS
        servers, (excess, chance) = self._station.servers, self._station.outsized
        task = self._station.moments.mean + excess
        height = task / servers
        jobs = height / self._slack
        if servers - 1 > self._busy:
            lost_height = 2 * self._wait_if_any(servers - 1)  # an even fall from it has that mean
            lost_jobs = task / self._gap.mean * self._all_busy(servers - 1)
            is_milder = lost_height * lost_jobs < height * jobs
            height = np.where(is_milder, lost_height, height)
            jobs = np.where(is_milder, lost_jobs, jobs)
        return Backlogs(chance, height, jobs)

    def _of_short_gaps(self) -> Backlogs:
        """The next job comes early, and waits for the task before it unless a server is free."""
        servers = self._station.servers
        early_by, chance = short_gaps(self._gap)
        height = np.minimum(early_by, self._station.moments.mean / servers)
        if not height.size:
            return _NO_BACKLOGS
        # That job waits the whole height, as much as two jobs of an even fall.
        return Backlogs(chance * self._all_busy(servers - 1), height, 2 + height / self._slack)

    def _all_busy(self, servers: int) -> float:
        """The chance that so many servers are all busy: Erlang's, or more if jobs come in bursts.

        Gaps that are more regular than Poisson's count as those, which errs on the safe side.
        """
        if servers <= self._busy:
            return 1.0
        chance = chance_all_busy(self._busy, servers)
        if self._gap._pieces.is_exponential:
            return chance
        lost = _chance_lost(self._gap, self._station.moments.mean, servers)
        load = self._busy / servers
        return max(chance, lost / (1 - load + load * lost))  # as Erlang's C follows from his B

    def _wait_if_any(self, servers: int) -> float:
        """The mean wait of a task that waits (Allen and Cunneen). Exact for M/G/1 and M/M/c."""
        mean, variance, _ = self._station.moments
        burstiness = max(self._gap.variance / self._gap.mean**2, 1)
        return (variance + mean**2 * burstiness) / (2 * mean * (servers - self._busy))


_queues: WeakKeyDictionary[Network, list[Queue]] = WeakKeyDictionary()


def queues_of(network: Network) -> list[Queue]:
    """Each station's `Queue`. They are kept, since each stage of a tail needs them."""
    if network not in _queues:
        queue_at = cache(lambda station: Queue(station, network.arrivals))
        _queues[network] = [*map(queue_at, analyse(network))]
    return _queues[network]


def _chance_lost(gap: Law, mean_task: float, servers: int) -> float:
    """The chance that a job finds all servers busy, if tasks were exponential and never queued.

    By Takacs, its inverse is the sum over k of C(servers, k) times the product over j <= k of
    (1 - a_j) / a_j. Here a_j is the chance that j busy servers all outlast a gap.
    """
    busy = np.arange(1, servers + 1)
    log_outlast = np.array([gap._pieces.log_mgf(-j / mean_task) for j in busy])
    log_odds = np.log(np.maximum(-np.expm1(log_outlast), np.finfo(float).tiny)) - log_outlast
    log_terms = np.cumsum(log_odds + np.log((servers + 1 - busy) / busy))
    return float(np.exp(-np.logaddexp.reduce(log_terms, initial=0)))


def short_gaps(gap: Law) -> tuple[Floats, Floats]:
    """By how much the outsized short gaps fall short of the mean gap, and their chances."""
    return gap._pieces.shortfall_beyond(OUTSIZED * gap.variance**0.5)
