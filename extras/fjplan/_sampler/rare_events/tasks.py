"""How often a job's own tasks make it exceed a level, if none of them waits.

A job that waits for k of its n tasks is slow when n - k + 1 of them are. That can be far rarer than
at any one station. Its chance follows from the stations' chances, class by class.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from fjlib.checks import Floats
from fjlib.joint import JointEmpirical
from fjlib.network import Network
from fjlib.pieces import ATOM, Pieces

from ..extremes import extremes

_NOTHING = Pieces.of(1.0, ATOM)


class _Task(NamedTuple):
    """A class's task at one station."""

    station: int
    law: Pieces  # of its requirement, without the common part
    rate: float


class Chances(NamedTuple):
    """The chances of exceeding each level."""

    job: Floats  # (levels,)
    stations: Floats  # (K, levels); a job that skips a station exceeds nothing there


class TaskChances:
    """A job's tasks, which are independent once its class and its common part are given."""

    def __init__(self, network: Network) -> None:
        self._network, joint = network, network.joint
        self._common = joint.common.pieces if joint.common else _NOTHING
        self._classes = [*_classes(network)]
        self._of_rows = _of_rows(joint, network) if isinstance(joint, JointEmpirical) else None

    @property
    def least(self) -> float:
        """The shortest time that a job can take."""
        if self._of_rows:
            return self._of_rows.low
        return min(self._least_of(tasks) for _, tasks in self._classes)

    def beyond(self, levels: Floats) -> Chances:
        """(2) P for the job and for each station, as a mean over the classes and common parts."""
        job, stations = np.zeros(len(levels)), np.zeros((self._network.stations, len(levels)))
        common, common_chances = extremes(self._common).coarsened
        beyond: Callable[[Pieces, float], Floats] = cache(
            lambda law, rate: extremes(law).beyond(levels * rate - common[:, np.newaxis])
        )
        for share, tasks in self._classes:
            late = []
            for station, law, rate in tasks:
                chance = beyond(law, rate)
                stations[station] += share * _mixed(common_chances, chance)
                late.append(chance)
            job += share * _mixed(common_chances, fewer_done_than(self._network.join, late))
        return Chances(extremes(self._of_rows).beyond(levels) if self._of_rows else job, stations)

    def _least_of(self, tasks: Sequence[_Task]) -> float:
        times = sorted((self._common.low + task.law.low) / task.rate for task in tasks)
        return max(times[: self._network.join])


def _classes(network: Network) -> Iterator[tuple[float, list[_Task]]]:
    """Each class's share and tasks. A table's columns stand in as one class."""
    joint, rates = network.joint, network.rates.tolist()
    if isinstance(joint, JointEmpirical):
        yield 1.0, [_Task(k, law, rates[k]) for k, (law,) in enumerate(joint.marginals)]
        return
    for share, laws, visited in zip(joint.probs, joint.own, joint.visited, strict=True):
        yield share, [_Task(k, laws[k].pieces, rates[k]) for k in np.flatnonzero(visited).tolist()]


def _of_rows(joint: JointEmpirical, network: Network) -> Pieces:
    """The law of the time that a row's job takes. Sorting puts its skipped stations last."""
    awaited = np.sort(joint.table / network.rates)[:, : network.join]
    return Pieces.of(joint.probs, ATOM, offset=np.fmax.reduce(awaited, axis=1))


def _mixed(shares: Floats, chances: Floats) -> Floats:
    return np.einsum("c,cl->l", shares, chances)


def fewer_done_than(join: int, late: Sequence[Floats]) -> Floats:
    """F, the chance that a job still waits, if its tasks are late with these independent chances.

    Chances are only added and multiplied, so that the smallest keep their digits.
    """
    may_be_late = max(len(late) - join, 0)
    if may_be_late < join:
        return _count(late, [1 - chance for chance in late], up_to=may_be_late)[-1]
    return _count([1 - chance for chance in late], late, up_to=join - 1)[:-1].sum(axis=0)


def _count(occur: Sequence[Floats], fail: Sequence[Floats], up_to: int) -> Floats:
    """The chances that 0, 1, ..., ``up_to`` of some independent events occur, and that more do."""
    counts = np.zeros((up_to + 2, *occur[0].shape))
    counts[0] = 1
    for occurs, fails in zip(occur, fail, strict=True):
        one_more = counts[:-1] * occurs
        counts[:-1] *= fails
        counts[1:] += one_more
    return counts
