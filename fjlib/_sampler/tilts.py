"""Each station on its own: the tilt that makes its walk climb, and what follows from the tilt.

With X = T - I a step of the walk, psi(s) = log E[exp(s X)] is convex, and 0 at s = 0 and at one
theta > 0. The walk then ever rises by g with probability at most exp(-theta g).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from .._pieces import ATOM, Moments, Pieces
from ..network import Network

# Values closer than this, relative to their size, differ by rounding alone.
ROUNDING = 1e-12
# The stored start of a path is too short for the counts with probability below exp(-50).
_PATH_MARGIN = 50


@dataclass(frozen=True, eq=False)
class Station:
    """A station's task time T, as a sum of independent parts, and the constants of its walk."""

    parts: tuple[Pieces, ...]
    theta: float = 0.0  # 0 if the station never queues
    leak: float = 0.0  # -psi(theta), where the root itself is beyond floating point
    memory: float = 0.0  # the steps over which a new record stays likely
    path_rows: float = 1.0  # the steps to store for the counts

    @property
    def moments(self) -> Moments:
        return Moments(*np.sum([part.moments for part in self.parts], axis=0))

    def log_mgf(self, s: float) -> float:
        return sum(part.log_mgf(s) for part in self.parts)

    @property
    def tolerance(self) -> float:
        """The rounding that a sum along the walk can gather; smaller differences are ties."""
        reach = 1 / self.theta if self.theta else 0.0
        # Only atoms can tie after many steps.
        steps = min(self.memory, 1e8) * any((part.kind == ATOM).any() for part in self.parts)
        return (ROUNDING + 1e-15 * steps) * (reach + self.moments.mean)


def analyse(network: Network) -> list[Station]:
    keys = list(zip(network._joint._marginals, network.rates.tolist(), strict=True))
    solved = {
        (parts, rate): _solve(
            Station(tuple(part.scaled(1 / rate) for part in parts)), network.arrivals._pieces
        )
        for parts, rate in set(keys)
    }
    return [solved[key] for key in keys]


def _solve(task: Station, gap: Pieces) -> Station:
    if sum(part.high for part in task.parts) <= gap.low * (1 + ROUNDING):
        return task

    def psi(s: float) -> float:
        return task.log_mgf(s) + gap.log_mgf(-s)

    # Any s with psi(s) < 0 gives a valid bound, so stay where the tilt can be computed well.
    mean = float(task.moments.mean)
    ceiling = min(min(part.pole for part in task.parts) * (1 - 1e-6), 1e6 / mean)
    theta = _positive_root(psi, min(1 / mean, ceiling), ceiling)
    leak = -psi(theta) if theta == ceiling else 0.0
    # In heavy traffic -4 psi(theta / 2) is theta |E X|; unlike that, it also sees bursts.
    memory = 1 / max(-4 * psi(theta / 2), 1e-30)
    # P(count > n) <= E[exp(theta T)] E[exp(-theta I)]^n, and the product of the two is at most 1.
    path_rows = _PATH_MARGIN / -gap.log_mgf(-theta) + 3
    return Station(task.parts, theta, leak, memory, path_rows)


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
