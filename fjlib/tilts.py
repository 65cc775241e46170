"""Each station on its own: the tilt that makes its walk climb, and what follows from the tilt.

With X = T - I a step of the walk, psi(s) = log E[exp(s X)] is convex, and 0 at s = 0 and at one
theta > 0. The walk then ever rises by g with probability at most exp(-theta g).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from weakref import WeakKeyDictionary

import numpy as np
from scipy.optimize import brentq

from .network import Network
from .pieces import ATOM, LawMoments, Pieces

# Values closer than this, relative to their size, differ by rounding alone.
ROUNDING = 1e-12
# A station holds more tasks than its `path_rows` with probability below exp(-50).
_LOG_ODDS_OF_SHORT_PATH = 50


@dataclass(frozen=True, eq=False)
class Station:
    """A station's task time T, as a sum of independent parts, and the constants of its walk."""

    parts: tuple[Pieces, ...]
    theta: float = 0.0  # 0 if the station never queues
    memory: float = 0.0  # the steps over which a new record stays likely
    path_rows: float = 1.0  # the steps to store for the counts
    whole_chance: float = 1.0  # E[exp(theta X)], which is 1 unless the root is out of reach

    @cached_property
    def moments(self) -> LawMoments:
        return LawMoments(*np.sum([part.moments for part in self.parts], axis=0))

    def log_mgf(self, s: float) -> float:
        return sum(part.log_mgf(s) for part in self.parts)

    @property
    def longest_task(self) -> float:
        return sum(part.high for part in self.parts)

    @property
    def pole(self) -> float:
        return min(part.pole for part in self.parts)

    @property
    def steepest_tilt(self) -> float:
        """The largest s at which E[exp(s T)] can be computed well."""
        return min(self.pole * (1 - 1e-6), 1e6 / float(self.moments.mean))

    @cached_property
    def tolerance(self) -> float:
        """The rounding that a sum along the walk can gather; smaller differences are ties."""
        reach = 1 / self.theta if self.theta else 0.0
        # Only atoms can tie after many steps.
        steps = min(self.memory, 1e8) * any((part.kind == ATOM).any() for part in self.parts)
        return (ROUNDING + 1e-15 * steps) * (reach + self.moments.mean)


_analysed: WeakKeyDictionary[Network, list[Station]] = WeakKeyDictionary()


def analyse(network: Network) -> list[Station]:
    """Each station's tilt and constants. Equal stations share one, so work on them is cached."""

    @cache
    def station(parts: tuple[Pieces, ...], rate: float) -> Station:
        return solve(tuple(part.scaled(1 / rate) for part in parts), network.arrivals.pieces)

    if network not in _analysed:
        _analysed[network] = list(map(station, network.joint.marginals, network.rates.tolist()))
    return _analysed[network]


def solve(parts: tuple[Pieces, ...], gap: Pieces) -> Station:
    """The single server whose task time is the sum of these parts."""
    task = Station(parts)
    if task.longest_task <= gap.low * (1 + ROUNDING):
        return task

    def psi(s: float) -> float:
        return task.log_mgf(s) + gap.log_mgf(-s)

    # Any s with psi(s) < 0 gives a valid bound, so stay where the tilt can be computed well.
    ceiling = task.steepest_tilt
    theta = _positive_root(psi, min(1 / float(task.moments.mean), ceiling), ceiling)
    chance = math.exp(psi(theta)) if theta == ceiling else 1.0
    # In heavy traffic -4 psi(theta / 2) is theta |E X|; unlike that, it also sees bursts.
    memory = 1 / max(-4 * psi(theta / 2), 1e-30)
    # P(count > n) <= E[exp(theta T)] E[exp(-theta I)]^n, and the product of the two is at most 1.
    path_rows = _LOG_ODDS_OF_SHORT_PATH / -gap.log_mgf(-theta) + 3
    return Station(parts, theta, memory, path_rows, chance)


def usual_steps(stations: Sequence[Station]) -> float:
    """About how many steps it takes to find the maximum at all these stations."""
    memories = [station.memory for station in stations]
    longest = max(memories)
    return 4 + longest * (2 + math.log(sum(memories) / longest)) if longest else 4.0


def _positive_root(psi: Callable[[float], float], start: float, ceiling: float) -> float:
    """The root above 0, or the ceiling if the root lies beyond it."""
    low = high = start
    while psi(high) < 0:
        if high == ceiling:
            return ceiling
        low, high = high, min(2 * high, ceiling)
    while psi(low) >= 0:
        if low < start * 1e-20:
            return low  # the load is 1 to machine precision; the limits refuse such a run
        low, high = low / 2, low
    # Dividing by s removes the trivial root, which crowds the true one in heavy traffic.
    return brentq(lambda s: psi(s) / s, low, high, xtol=math.ulp(low), rtol=1e-15, maxiter=500)
