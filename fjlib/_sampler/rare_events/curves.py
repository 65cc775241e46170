"""The rule: a run may lack its one or two highest events, or all of them if it expects fewer.

A mean time is the integral, over all levels, of the share of the jobs that exceed the level. So the
room for the mean is the integral of the share that those events hold above each level.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._checks import Floats

# The events that a standard error leaves room for. A 95% interval is two standard errors wide on
# each side, so this is the rule of three: a run that met no event cannot exclude a mean of three.
UNSEEN = 1.5
_UNLIKELY = 0.05  # a run sized by rtol may be too wide for an event that comes with this chance
_LEVELS = 100
_RATIO = 1.25  # of each level to the one before, so that together they span a factor of 10^9
_DOWNWARDS = np.s_[..., ::-1]  # from the highest level


def levels_up_to(highest: float) -> Floats:
    """0, and then levels that grow by a fixed ratio."""
    return np.append(0, highest / _RATIO ** np.arange(_LEVELS)[::-1])


@dataclass(frozen=True, eq=False)
class Curve:
    """How often a time exceeds each level. The last axis is for the levels, any other for stations.

    Attributes
    ----------
    chance
        The share of the jobs above the level.
    cluster
        The jobs that one event puts there, as when a long task delays those behind it.
    """

    levels: Floats
    chance: Floats
    cluster: Floats | float = 1.0

    def __add__(self, other: "Curve") -> "Curve":
        """The events of both. Their cluster is that of a random job above the level."""
        chance = self.chance + other.chance
        jobs = self.chance * self.cluster + other.chance * other.cluster
        return Curve(self.levels, chance, ratio(jobs, chance))

    def of_any_station(self) -> "Curve":
        chance = self.chance.sum(axis=0)
        jobs = (self.chance * self.cluster).sum(axis=0)
        return Curve(self.levels, chance, ratio(jobs, chance))

    def thinned(self, share: Floats | float) -> "Curve":
        """The curve if only this share of the jobs count. An event still holds at least one."""
        return Curve(self.levels, self.chance * share, 1 + (self.cluster - 1) * share)

    def with_chance(self, chance: Floats) -> "Curve":
        """A job above one level is above all lower ones too, so they get no less."""
        from_the_top = np.maximum.accumulate(np.maximum(chance, 0)[_DOWNWARDS], axis=-1)
        return replace(self, chance=from_the_top[_DOWNWARDS])

    def in_draws_of(self, jobs: int) -> "Curve":
        """The curve if a draw holds so many jobs. A cluster then ends with its draw."""
        return replace(self, cluster=np.minimum(self.cluster, jobs))

    @property
    def mean(self) -> Any:
        return self._integral(self.chance)

    @property
    def spread(self) -> Floats:
        """The standard deviation of the time."""
        return np.sqrt(np.maximum(self._integral(2 * self.levels * self.chance) - self.mean**2, 0))

    def missed_share(self, jobs: float) -> Floats:
        """The share of so many jobs that unseen events may hold above the lowest level."""
        return self._missed_by_level(jobs)[..., 0]

    def missed_time(self, jobs: float) -> Any:
        """What unseen events may add to the mean of so many jobs."""
        return self._integral(self._missed_by_level(jobs))

    def variance(self, jobs: float) -> float:
        """The variance per job of a sum of so many times, from the events that it usually meets."""
        is_met = jobs * self.chance >= self.cluster
        return float(self._integral(2 * self.chance * self._event_sizes * is_met))

    def largest(self, jobs: float) -> float:
        """The most that one event, which so many jobs could well meet, adds to their sum."""
        could_be_met = jobs * self.chance >= _UNLIKELY * self.cluster
        return float(self._event_sizes[could_be_met].max(initial=0))

    def _missed_by_level(self, jobs: float) -> Floats:
        """The share of the jobs above each level that belong to the highest `UNSEEN` events."""
        if not np.ndim(self.cluster):
            return np.minimum(self.chance, UNSEEN * self.cluster / jobs)
        # From the highest level down: the jobs between it and the one before, and their events.
        between = _rises(self.chance[_DOWNWARDS])
        events = between * jobs / np.asarray(self.cluster)[_DOWNWARDS]
        unseen = _rises(np.minimum(events.cumsum(axis=-1), UNSEEN))
        return (between * ratio(unseen, events)).cumsum(axis=-1)[_DOWNWARDS]

    @property
    def _event_sizes(self) -> Floats:
        """The time that an event adds in all, if it reaches each level."""
        return np.cumsum(self.cluster * _rises(self.levels))

    def _integral(self, values: Floats) -> Any:
        return np.trapezoid(values, self.levels)


def _rises(values: Floats) -> Floats:
    """The step from each value to the next along the last axis, starting from 0."""
    rises = values.copy()
    rises[..., 1:] -= values[..., :-1]
    return rises


def ratio(part: Floats, whole: Floats) -> Floats:
    """The part over the whole, or 1 where the whole is 0."""
    return np.divide(part, whole, out=np.ones_like(whole), where=whole > 0)
