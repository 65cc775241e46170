"""The rare events of one network: the room that they need, and the outputs that rest on few."""

import math

import numpy as np

from ..._checks import Floats
from ...network import Network
from .curves import UNSEEN, Curve
from .room import Room, as_work, late_joins
from .times import Run, Slow, Times

_FEW_EVENTS = 100  # an output that rests on fewer is marked
NEGLIGIBLE = 0.4  # standard errors; a bias of this size costs a 95% interval two points


class RareEvents:
    """The events that a run of this network may lack.

    With ``slow``, the means are over all jobs but count the time of those slow jobs alone.
    """

    def __init__(self, network: Network, slow: Slow | None = None) -> None:
        self.network, self.times = network, Times(network, slow or Slow())

    def of_the_job(self, run: Run) -> Curve:
        """All that the job's time may lack."""
        return sum((part.job for part in self.times.waits(run)), self.times.own_tasks(run).job)

    def room(self, run: Run) -> Room:
        return Room(self.times, run)

    def room_in_sample(self, run: Run) -> dict[str, Floats | float]:
        """The room for a sample's means. Its counts are whole, and its waits leave out skips."""
        room, one_task = self.room(run), UNSEEN / run.jobs
        return {
            "sojourn": room.sojourn,
            "waiting": room.waiting / self.network.visits,
            "in_station": np.maximum(room.in_station, one_task * (self.network.loads > 0)),
            "unsynchronized": np.maximum(room.unsynchronized, one_task * self.times.has_joins),
            "gradient": room.gradient,
        }

    def few_events(self, run: Run, events: Floats, errors: Floats, blocks: float) -> np.ndarray:
        """For each output, whether the run says too little, if ``events`` of ``blocks`` hold it."""
        times, always = self.times, np.ones(self.network.stations, bool)
        can_occur = np.hstack([True, times.can_queue, always, always & times.has_joins, always])
        too_much = self._missed_by_outsized(run) > NEGLIGIBLE * errors
        return can_occur & (is_seldom(events, blocks) | too_much)

    def _missed_by_outsized(self, run: Run) -> Floats:
        """What each output may lack through the outsized events alone, in a summary's order."""
        times, gap = self.times, self.network.arrivals.mean
        outsized = times.outsized.in_draws_of(run.length)
        waiting, sojourn = (curve.missed_time(run.jobs) for curve in outsized)
        unsynchronized = np.maximum(sojourn - waiting, 0) / gap
        work = as_work(times, np.minimum(waiting, sojourn)) + late_joins(times, run.jobs)
        gradient = work / self.network.rates
        return np.hstack([sojourn, waiting, waiting / gap, unsynchronized, gradient])


def is_seldom(events: Floats, blocks: float = math.inf) -> np.ndarray:
    """Whether outputs rest on few events. In a very short run, half of the blocks are not few."""
    return events < min(_FEW_EVENTS, blocks / 2)
