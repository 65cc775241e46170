"""The rule: a run may lack its one or two highest events, or all of them if it expects fewer.

A mean time is the integral, over all levels x, of the share P(x) of the jobs that exceed x. So the
allowance for the mean is the integral of the share that those events hold above each level.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fjlib.checks import Floats

# u, the events that a standard error allows for. A 95% interval is two standard errors wide on
# each side, so this is the rule of three: a run with no event cannot exclude a mean of three.
UNSEEN = 1.5
_RATIO = 1.25  # of each level to the one before, so that a hundred span a factor of 10^9
_LEVELS = np.append(0, _RATIO ** np.arange(-99, 1))  # as shares of the highest
_WEIGHTS = np.trapezoid(np.eye(len(_LEVELS)), _LEVELS)  # of the values in an integral over them


def levels_up_to(highest: float) -> Floats:
    """0, and then levels that grow by a fixed ratio."""
    return highest * _LEVELS


@dataclass(frozen=True, eq=False)
class Curve:
    """How often a time exceeds each level. The last axis is for the levels, any other for stations.

    Attributes
    ----------
    chance
        P(x), the share of the jobs above the level x.
    events
        nu(x), the events per job that put any job above x. One long task can delay many jobs, so
        nu <= P, and their ratio is the *cluster* of jobs that an event holds.
    """

    levels: Floats
    chance: Floats
    events: Floats

    def unseen(self, jobs: float) -> Floats:
        """(1) G = P min(1, u / (N nu)), the share above each level that N jobs may lack."""
        return self.chance * (UNSEEN / np.maximum(jobs * self.events, UNSEEN))

    def allowance(self, jobs: float) -> Any:
        """(1) a, the integral of G: what unseen events may add to the mean of so many jobs."""
        return self._integral(self.unseen(jobs))

    def unseen_share(self, jobs: float) -> float:
        """The greatest G, which is the share of the jobs that unseen events may hold."""
        return float(self.unseen(jobs).max())

    def or_else(self, other: "Curve") -> "Curve":
        """The higher of two curves, which may count the same events."""
        chance, events = np.maximum([self.chance, self.events], [other.chance, other.events])
        return Curve(self.levels, chance, events)

    def of_any_station(self) -> "Curve":
        return Curve(self.levels, self.chance.sum(axis=0), self.events.sum(axis=0))

    def thinned(self, share: Floats | float) -> "Curve":
        """The curve if only this share of the jobs count. An event still holds at least one."""
        chance = self.chance * share
        return Curve(self.levels, chance, np.minimum(self.events, chance))

    def scaled(self, share: Floats) -> "Curve":
        """The curve if only this share of the events count."""
        return Curve(self.levels, self.chance * share, self.events * share)

    def observed_oftener(self, factors: Floats) -> "Curve":
        """The curve if a run observes the events that reach each level so many times as often."""
        # An event that reaches a level reaches all lower ones too, so those get no fewer.
        from_the_top = np.maximum.accumulate(np.flip(self.events * factors, -1), axis=-1)
        return replace(self, events=np.flip(from_the_top, -1))

    def in_draws_of(self, jobs: int) -> "Curve":
        """The curve if a draw holds so many jobs. A cluster then ends with its draw."""
        return replace(self, events=np.maximum(self.events, self.chance / jobs))

    @property
    def mean(self) -> Any:
        return self._integral(self.chance)

    @property
    def spread(self) -> Floats:
        """The standard deviation of the time."""
        return np.sqrt(np.maximum(self._integral(2 * self.levels * self.chance) - self.mean**2, 0))

    def variance(self, jobs: float) -> float:
        """sigma^2(N), the variance per job of a sum of N times, from the events that N jobs hold.

        That is at most the integral of 2 P z, over the levels at which N nu >= 1.
        """
        observed = self.chance * (jobs * self.events >= 1)
        # z(x), the time that an event which reaches x adds in all, is P / nu integrated to x.
        sizes = np.cumsum(ratio(self.chance, self.events) * np.diff(self.levels, prepend=0))
        return float(self._integral(2 * observed * sizes))

    def _integral(self, values: Floats) -> Any:
        return (values * _WEIGHTS).sum(axis=-1) * self.levels.max()


def ratio(part: Floats, whole: Floats) -> Floats:
    """The part over the whole, or 1 where the whole is 0."""
    return np.divide(part, whole, out=np.ones_like(whole), where=whole > 0)
