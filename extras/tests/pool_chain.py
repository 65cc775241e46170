"""A pool with Poisson arrivals and tasks of two exponential phases, solved as a Markov chain.

A state is the number of jobs present, and how many of those in service are in the second phase.
Once all servers are busy the steps repeat, so each further job multiplies the chances by one matrix
(Neuts's matrix-geometric solution).
"""

from typing import NamedTuple

import numpy as np


class Phases(NamedTuple):
    """A task's two phases. Erlang tasks go through both, and hyperexponential ones through one."""

    starts_in_second: float
    first_rate: float
    second_rate: float
    goes_on: float  # the chance that the second phase follows the first

    def faster(self, factor):
        return self._replace(
            first_rate=factor * self.first_rate, second_rate=factor * self.second_rate
        )

    def starting(self, busy):
        """The chances as one more task starts. A row is for the tasks in the second phase."""
        shape = busy + 1, busy + 2
        return np.eye(*shape) + self.starts_in_second * (np.eye(*shape, 1) - np.eye(*shape))

    def ending(self, busy):
        """The rates at which one of these tasks ends."""
        second = np.arange(busy + 1)[:, None]
        of_first = (busy - second) * self.first_rate * (1 - self.goes_on) * np.eye(busy + 1, busy)
        return of_first + second * self.second_rate * np.eye(busy + 1, busy, -1)

    def staying(self, busy, arrival_rate):
        """The rates of a change of phase, less on the diagonal those of any change."""
        second = np.arange(busy + 1)
        of_first = (busy - second) * self.first_rate
        leaving = arrival_rate + of_first + second * self.second_rate
        return np.diag(self.goes_on * of_first[:-1], 1) - np.diag(leaving)


def waits_at_pool(phases, servers, arrival_rate):
    """The chance of waiting, and the mean wait."""
    same = np.eye(servers + 1)
    down = phases.ending(servers) @ phases.starting(servers - 1)
    staying = phases.staying(servers, arrival_rate)
    staying = staying + arrival_rate * _first_return(arrival_rate * same, staying, down)
    ratio = arrival_rate * np.linalg.inv(-staying)

    steps = []  # the matrices from one number of busy servers to the next, found from the top
    for busy in reversed(range(servers)):
        steps.append(arrival_rate * phases.starting(busy) @ np.linalg.inv(-staying))
        staying = phases.staying(busy, arrival_rate) + steps[-1] @ phases.ending(busy + 1)
    level, with_one_free = np.ones(1), 0
    for step in reversed(steps):
        with_one_free += level.sum()
        level = level @ step

    geometric_sum = np.linalg.inv(same - ratio)
    all_busy = level @ geometric_sum
    total = with_one_free + all_busy.sum()
    queued = (all_busy @ ratio @ geometric_sum).sum() / total
    return all_busy.sum() / total, queued / arrival_rate


def _first_return(up, staying, down):
    """The chances of the phases when the queue is first one shorter, by logarithmic reduction."""
    up, down = np.linalg.solve(-staying, up), np.linalg.solve(-staying, down)
    found, climbed = down, up
    while climbed.max() > 1e-16:
        twice = np.linalg.inv(np.eye(len(up)) - up @ down - down @ up)
        up, down = twice @ up @ up, twice @ down @ down
        found, climbed = found + climbed @ down, climbed @ up
    return found
