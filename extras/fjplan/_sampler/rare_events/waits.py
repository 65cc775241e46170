"""Roughly how often a station's wait exceeds a level: in an ordinary queue, or in a backlog.

A backlog follows an *outsized* task or gap, one that lies very far from its law's mean. The queue
then drains by the *slack* with each job, which is the mean gap less a server's mean work per job.
"""

import math
from functools import cache, partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import gammainc

from fjlib.checks import Floats
from fjlib.laws import Law
from fjlib.network import Network

from ..extremes import extremes
from ..tilts import Station, analyse, chance_all_busy
from .curves import Curve

OUTSIZED = 15  # standard deviations from the mean; an exponential law is that far one time in 10^7
# The longest busy periods in a run climb to about this many mean waits, since e^5 is of the order
# of the few hundred events that a sound run holds.
_LONG_BUSY_PERIOD = 5


class Backlogs(NamedTuple):
    """Backlogs of some sizes. In each, the waits of its jobs fall evenly from its height to 0."""

    chance: Floats  # p, that a given job starts one
    height: Floats  # h
    jobs: Floats  # n


_NO_BACKLOGS = Backlogs(*np.empty((3, 0)))


class Queue:
    """The waits at one station, for the jobs that visit it.

    Attributes
    ----------
    chance, scale
        Ordinarily a task waits with the chance C(c), for a time of about the mean m. Both are 0 if
        the station never queues.
    backlogs
        Those that can occur, by their kind.
    """

    def __init__(self, station: Station, visits: float, gap: Law) -> None:
        self._station, self._gap = station, gap
        self._mean_task = station.moments.mean / visits  # its moments count a skip as 0
        self._slack = gap.mean - station.moments.mean / station.servers  # s
        self._busy = station.moments.mean / gap.mean  # b, the servers that are busy on average
        self._spread, self._visits = math.sqrt(station.moments.variance), visits
        self.chance, self.scale = 0.0, 0.0
        self.backlogs: dict[str, Backlogs] = {}
        if station.theta:
            self.chance = self._all_busy(station.servers)
            # By Lundberg's bound, the waits' tail falls at least as fast as exp(-theta x).
            self.scale = min(self._wait_if_any(station.servers), 1 / station.theta)
            kinds = {
                "long tasks": self._of_long_tasks(),
                "lost server": self._of_a_lost_server(),
                "short gaps": self._of_short_gaps(),
            }
            self.backlogs = {kind: one for kind, one in kinds.items() if one.chance.size}

    def ordinary(self, levels: Floats) -> Curve:
        """(3) P = C(c) exp(-x / m), in clusters of 1 + 5 m / s jobs."""
        if not self.chance:
            return Curve(levels, 0 * levels, 0 * levels)
        chance = self.chance * np.exp(-levels / self.scale)
        return Curve(levels, chance, chance / (1 + _LONG_BUSY_PERIOD * self.scale / self._slack))

    def in_backlog(self, levels: Floats, kind: str) -> Curve:
        """P = the sum of p n (1 - x / h), and nu = the sum of p, over the backlogs with h > x."""
        chance, height, jobs = self.backlogs.get(kind, _NO_BACKLOGS)
        above = chance * jobs * np.maximum(1 - levels[:, np.newaxis] / height, 0)
        return Curve(levels, above.sum(axis=1), np.minimum(above, chance).sum(axis=1))

    def _of_long_tasks(self) -> Backlogs:
        """(4) h = T / c, as at one server as fast as the whole pool, and n = (3 j - 2) h / s.

        It takes j = ceil(c - b) long tasks at once until the other servers cannot keep up. The
        backlog then drains more slowly, since those tasks end one by one.
        """
        servers, at_once = self._station.servers, math.ceil(self._station.servers - self._busy)
        if at_once == 1:
            task, chance = self._long_tasks(self._spread)
        else:
            # Several tasks are seldom in service at once, even if they make most of the spread.
            # Skips shrink the spread, but make no task long beside the others.
            of_a_visit = self._spread / math.sqrt(self._visits)
            task, chance = self._long_tasks(min(of_a_visit, self._mean_task))
            # Those in service that are at least as long are a Poisson number, with this mean.
            as_long = np.cumsum(chance * task) / self._gap.mean
            chance = chance * gammainc(at_once - 1, as_long)
        height = task / servers
        return Backlogs(chance, height, (3 * at_once - 2) * height / self._slack)

    def _of_a_lost_server(self) -> Backlogs:
        """(5) While one long task lasts, the other tasks wait as at a pool of c - 1 servers."""
        servers = self._station.servers
        if servers - 1 <= self._busy:
            return _NO_BACKLOGS
        task, chance = self._long_tasks(self._spread)
        # An even fall from twice the mean wait has that mean.
        height = np.minimum(2 * self._wait_if_any(servers - 1), task / servers)
        return Backlogs(chance, height, task / self._gap.mean * self._all_busy(servers - 1))

    def _long_tasks(self, unit: float) -> tuple[Floats, Floats]:
        """The tasks that are outsized in this unit, from the longest on, and their chances."""
        if self._station.is_exponential:  # its long tasks only continue its ordinary queue
            return np.empty(0), np.empty(0)
        beyond = [extremes(part).excess_beyond(OUTSIZED * unit) for part in self._station.parts]
        excess, chance = np.hstack(beyond)
        order = np.argsort(-excess)
        return self._station.moments.mean + excess[order], chance[order]

    def _of_short_gaps(self) -> Backlogs:
        """(6) The next job comes early, and waits for the task before unless a server is free."""
        servers = self._station.servers
        early_by, chance = extremes(self._gap.pieces).shortfall_beyond(
            OUTSIZED * self._gap.variance**0.5
        )
        height = np.minimum(early_by, self._station.moments.mean / servers)
        if not height.size:
            return _NO_BACKLOGS
        # That job waits the whole height, as much as two jobs of an even fall.
        return Backlogs(chance * self._all_busy(servers - 1), height, 2 + height / self._slack)

    def _all_busy(self, servers: int) -> float:
        """C, the chance that so many servers are all busy: Erlang's, or more with bursts of jobs.

        Gaps that are more regular than Poisson's count as those, which errs on the safe side.
        """
        if servers <= self._busy:
            return 1.0
        chance = chance_all_busy(self._busy, servers)
        if self._gap.pieces.is_exponential:
            return chance
        lost = _chance_lost(self._gap, self._station.moments.mean, servers)
        load = self._busy / servers
        return max(chance, lost / (1 - load + load * lost))  # as Erlang's C follows from his B

    def _wait_if_any(self, servers: int) -> float:
        """w, the mean wait of a task that waits (Allen and Cunneen). Exact for M/G/1 and M/M/c."""
        mean, variance, _ = self._station.moments
        burstiness = max(self._gap.variance / self._gap.mean**2, 1)
        return (variance + mean**2 * burstiness) / (2 * mean * (servers - self._busy))


_queues: WeakKeyDictionary[Network, list[Queue]] = WeakKeyDictionary()


def queues_of(network: Network) -> list[Queue]:
    """Each station's `Queue`. They are kept, since each run of a tail needs them."""
    if network not in _queues:
        queue_at = cache(partial(Queue, gap=network.arrivals))
        _queues[network] = [*map(queue_at, analyse(network), network.visits)]
    return _queues[network]


def _chance_lost(gap: Law, mean_task: float, servers: int) -> float:
    """The chance that a job finds all servers busy, if tasks were exponential and never queued.

    By Takacs, its inverse is the sum over k of C(servers, k) times the product over j <= k of
    (1 - a_j) / a_j. Here a_j is the chance that j busy servers all outlast a gap.
    """
    busy = np.arange(1, servers + 1)
    log_outlast = np.array([gap.pieces.log_mgf(-j / mean_task) for j in busy])
    log_odds = np.log(np.maximum(-np.expm1(log_outlast), np.finfo(float).tiny)) - log_outlast
    log_terms = np.cumsum(log_odds + np.log((servers + 1 - busy) / busy))
    return float(np.exp(-np.logaddexp.reduce(log_terms, initial=0)))
