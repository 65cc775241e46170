"""Rare events, which can leave a run with a narrow interval around a wrong mean.

What a run is likely to miss of rare, very long tasks follows from the laws alone. A task T that is
longer than usual by e delays about e / slack later jobs, where the slack is the mean gap less the
mean task. In all it adds e + (T^2 - E[T]^2) / (2 slack) to their times, which is its term in the
Pollaczek-Khinchine formula. A draw that averages several jobs meets it if it is among those jobs or
still delays them. So a run is a sum of rare jumps of known size and frequency, on top of ordinary
noise. A run that has met too few of them is too low, and its interval too short.

At a pool, such a task lengthens its own job by e. It delays the others no more than at one server
as fast as the pool, and no more than if the pool had lost a server for that time.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._checks import Caution, Floats
from ..laws import Law
from ..network import Network
from .tilts import Station, analyse, chance_all_busy

_LEAST_SHARE = 1e-4  # of the spread of a station's times, that outsized tasks must carry to count
_LARGEST_FEW = 1.5  # an interval keeps its level if it allows for this many of the largest jumps
_ALLOWANCE = 1.5  # times what may be missed, added in quadrature to a standard error
_NEGLIGIBLE = 0.4  # standard errors; a bias of this size costs a 95% interval two points
_FEW_EVENTS = 100  # an output that rests on fewer is marked
_SURELY_MET = 5  # a pilot can be relied on for jumps that it meets this often on average
_LONG_BUSY_PERIOD = 5  # its work, over that which a task finds done in its own on average
_UNLIKELY = 0.05  # a run sized by rtol may be too wide for a jump that comes with this chance


class Slow(NamedTuple):
    """The jobs that exceed a time, and their share of all jobs."""

    time: float = 0.0
    chance: float = 1.0
    own_task: bool = True  # whether a job's time includes its task, or is its wait alone


@dataclass(frozen=True, eq=False)
class Jumps:
    """The rare jumps in a draw's mean time at some stations, the largest first."""

    size: Floats
    chance: Floats  # in one draw

    @classmethod
    def of(cls, station: Station, gap: Law, jobs: int, slow: Slow, visits: float) -> "Jumps":
        """Those that are outsized even beside the ``slow`` jobs' time, and matter to their mean.

        A backlog delays only the share ``visits`` of the jobs.
        """
        (mean, variance, _), servers = station.moments, station.servers
        excess, probability = station.outsized
        beyond = excess > slow.time + station.outsized_margin
        excess, probability = excess[beyond], probability[beyond]
        slack, to_itself = gap.mean - mean / servers, excess * slow.own_task
        to_others = visits * excess * (excess + 2 * mean) / (2 * slack * servers**2)
        reach = jobs + min(visits * jobs, 1) * excess / (slack * servers)
        if servers == 1:
            jumps = cls.pooled([cls((to_itself + to_others) / reach, probability * reach)])
        else:
            if mean and (spare := (servers - 1) * gap.mean - mean) > 0:
                wait = (variance + mean**2) / (2 * spare * (servers - 1))  # Pollaczek-Khinchine
                # Few tasks wait at a large pool. Bursts make it act as a smaller one (Hayward).
                burst = max(gap.variance / gap.mean**2, 1)
                busy, left = mean / gap.mean / burst, (servers - 1) / burst
                wait *= min(chance_all_busy(busy, left) * left / busy, 1)
                to_others = np.minimum(to_others, visits * excess / gap.mean * wait)
            own = cls(to_itself / jobs, probability * jobs)
            jumps = cls.pooled([own, cls(to_others / reach, probability * reach)])
        spread = math.sqrt(variance) + visits * variance / (2 * slack * servers**2)
        matter = jumps.mean > _LEAST_SHARE * spread * slow.chance
        return jumps if matter else cls(np.empty(0), np.empty(0))

    @classmethod
    def pooled(cls, several: Sequence["Jumps"]) -> "Jumps":
        size = np.concatenate([one.size for one in several])
        chance = np.concatenate([one.chance for one in several])
        order = np.argsort(-size, kind="stable")
        return cls(size[order], chance[order])

    def tilted(self, theta: float, time: float) -> "Jumps":
        """As a head start from this time meets them: more often, and with less weight."""
        oftener = np.exp(np.clip(theta * (self.size - time), 0, 100))
        return self.pooled([Jumps(self.size / oftener, self.chance * oftener)])

    @property
    def mean(self) -> float:
        return float((self.chance * self.size).sum())

    def met(self, n: float) -> Floats:
        """For each size, how many jumps at least as large n draws meet on average."""
        return n * np.cumsum(self.chance)

    def missed(self, n: float) -> float:
        """How far short the mean of n draws may fall without its interval showing it.

        That is what the largest few jumps add to it on average, since a run may meet none of them.
        """
        among_largest = np.diff(np.minimum(self.met(n), _LARGEST_FEW), prepend=0)
        return float((among_largest * self.size).sum() / n)

    def variance(self, n: float) -> float:
        """Of one draw, from the jumps that n draws usually meet."""
        # A draw meets a backlog at a uniform point of its decline, which adds a third.
        return float(4 / 3 * (self.chance * self.size**2)[self.met(n) >= 1].sum())

    def largest(self, n: float) -> float:
        """The largest jump that n draws could well meet, near the top of its backlog."""
        return float(1.5 * self.size[self.met(n) >= _UNLIKELY].max(initial=0))


class RareEvents:
    """The jumps at a network's stations, for draws that each average ``jobs`` jobs.

    With ``slow``, the means are over all jobs but count the time of those slow jobs alone. They
    may be found by a ``tilted`` walk.
    """

    def __init__(
        self, network: Network, jobs: int, slow: Slow | None = None, tilted: bool = False
    ) -> None:
        stations, gap = analyse(network), network.arrivals
        # Without `slow` a mean wait is asked for too, and that is over a station's own visitors.
        visits, slow = (network.visits, slow) if slow else (np.ones(len(stations)), Slow())
        distinct = dict(zip(stations, visits, strict=True))
        solved = {one: Jumps.of(one, gap, jobs, slow, share) for one, share in distinct.items()}
        if tilted:
            solved = {one: jumps.tilted(one.theta, slow.time) for one, jumps in solved.items()}
        self._network, self._stations = network, [solved[one] for one in stations]
        self._queues = np.array([one.theta > 0 for one in stations])
        self._all = Jumps.pooled(self._stations)
        # A job that waits for only some of its tasks can leave the worst stations behind.
        mildest = sorted(self._stations, key=lambda jumps: jumps.mean)[: network.join]
        leaves_some = len(mildest) < len(stations) and not network._has_skips
        self._sojourn = Jumps.pooled(mildest) if leaves_some else self._all
        # A slow station may then decide just one job, late in a busy period, and add all its work.
        busy_work = np.array([one.moments.mean for one in stations]) / (1 - network.loads) ** 2
        can_be_late = self._queues & (not network._waits_for_all)
        self._late_joins = _LONG_BUSY_PERIOD * busy_work * can_be_late / jobs
        noise = {one: _ordinary_variance(one, network, jobs) for one in solved}
        worst = max(solved, key=lambda one: solved[one].mean)
        # Controls that cut a station's ordinary noise cut its jumps alike, so the jumps are weighed
        # against no less than their own station's noise.
        self._ordinary_range = noise[worst], max(noise.values())

    @property
    def least_sojourn(self) -> float:
        """On the low side, the part of the mean sojourn time that the jumps carry."""
        return min(self._sojourn.mean, max(jumps.mean for jumps in self._stations)) / 2

    def missed(self, n: float) -> Floats:
        """`Jumps.missed` for each output, in the order of a summary."""
        gap, loads = self._network.arrivals.mean, self._network.loads
        sojourn, waiting = self._sojourn.missed(n), self._missed_waits(n)
        in_station, unsynchronized = waiting / gap, np.maximum(sojourn - waiting, 0) / gap
        # The derivative of the Pollaczek-Khinchine wait is this many times that wait.
        gradient = np.minimum(waiting, sojourn) * (2 + loads / (1 - loads))
        gradient = np.maximum(gradient, self._late_joins / n) / self._network.rates
        return np.hstack([sojourn, waiting, in_station, unsynchronized, gradient])

    def allowance(self, n: float) -> Floats:
        """What to add in quadrature to each standard error, so that it covers what is missed."""
        return _ALLOWANCE * self.missed(n)

    def few_events(self, n: int, events: Floats, errors: Floats, blocks: float) -> np.ndarray:
        """For each output, whether n draws say too little, if ``events`` of ``blocks`` hold it."""
        varies = np.ones(self._network.stations, bool)
        can_occur = np.hstack(
            [True, self._queues, varies, varies & (self._network.join > 1), varies]
        )
        seldom = can_occur & (events < min(_FEW_EVENTS, blocks / 2))
        return seldom | _matters(self.missed(n), errors)

    def runs_for(self, error: float, variance: float) -> float:
        """The runs that bring the mean sojourn time's standard error to ``error``.

        That error includes the `allowance`. ``variance`` is that of one run, as a pilot found it.
        """
        jumps = self._sojourn
        in_the_pilot = jumps.variance(1 / _SURELY_MET)

        def enough(n: float) -> bool:
            unseen = max(jumps.variance(n) - in_the_pilot, 0)
            noise = (variance + unseen) / n + (jumps.largest(n) / n) ** 2
            return noise + (_ALLOWANCE * jumps.missed(n)) ** 2 <= 1.001 * error**2

        with np.errstate(over="ignore"):
            ordinary = (math.sqrt(variance) / error) ** 2 if variance else 0.0
        return _first(enough, max(ordinary, 0.1))

    def cautions(self, n: int, standard_error: float) -> tuple[Caution, ...]:
        """For n draws whose mean sojourn time has this standard error, if they are too few."""
        # The stations that a job leaves behind are judged by their own noise, not by the job's.
        enough = max(
            self._enough(self._sojourn, n, standard_error), self._enough(self._all, n, np.inf)
        )
        if enough == n:
            return ()
        missed, needed = self._all.missed(n), float(f"{1.2 * enough:.2g}")
        worst = self._network.names[int(np.argmax(self._missed_waits(n)))]
        caution = Caution(
            "rare_tasks",
            f"{n:,} draws meet too few of the rare, very long tasks at station {worst!r}, so its "
            f"mean times may be off by about {missed:.2g} more than the intervals show. About "
            f"{needed:,.0f} draws are needed; estimate(rtol=...) allows for such tasks itself.",
        )
        return (caution,)

    def _enough(self, jumps: Jumps, n: int, standard_error: float) -> float:
        """n if that many draws, with this standard error, meet enough jumps; else what would."""
        ordinary = np.clip(standard_error**2 * n, *self._ordinary_range)

        def suffice(draws: float, error: float) -> bool:
            usual = math.sqrt((ordinary + jumps.variance(draws)) / draws)
            # A run that met more jumps than usual is wide but too high, so its width is no excuse.
            return not _matters(jumps.missed(draws), np.clip(error, 0.75 * usual, usual))

        return n if suffice(n, standard_error) else _first(lambda draws: suffice(draws, 0.0), n)

    def _missed_waits(self, n: float) -> Floats:
        return np.array([jumps.missed(n) for jumps in self._stations])


def _ordinary_variance(station: Station, network: Network, jobs: int) -> float:
    """Roughly, of a draw's mean time at a station, without its outsized tasks or any control."""
    (excess, probability), gap = station.outsized, network.arrivals
    mean = max(station.moments.mean - (probability * excess).sum(), 0)
    variance = max(station.moments.variance - (probability * excess**2).sum(), 0)
    servers = station.servers
    slack = gap.mean - mean / servers
    # The wait is exact for Poisson arrivals, and the variance for exponential tasks as well.
    wait = (variance + (mean / gap.mean) ** 2 * gap.variance) / (2 * slack * servers**2)
    correlated_jobs = 1 + 2 * (mean / servers + wait) / slack
    queueing = variance / servers**2 + wait * (wait + 2 * mean / servers)
    return queueing * min(correlated_jobs / jobs, 1) + variance * (1 - servers**-2) / jobs


def _matters(missed: Floats | float, standard_error: Floats | float) -> np.ndarray:
    return np.greater(missed, _NEGLIGIBLE * standard_error)


def _first(enough: Callable[[float], bool], n: float) -> float:
    while n < 1e30 and not enough(n):
        n *= 1.05
    return n
