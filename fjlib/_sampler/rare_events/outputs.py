"""From the curves of the times to the room that each figure needs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._checks import Floats
from ...network import Network
from ..tilts import analyse
from .curves import UNSEEN, Curve
from .times import Part, Run, Slow, Times
from .waits import LONG_BUSY_PERIOD

_FEW_EVENTS = 100  # an output that rests on fewer is marked
NEGLIGIBLE = 0.4  # standard errors; a bias of this size costs a 95% interval two points


class Room(NamedTuple):
    """What to add in quadrature to the standard error of each mean over all jobs."""

    sojourn: float
    waiting: Floats
    in_station: Floats
    unsynchronized: Floats
    gradient: Floats

    @property
    def by_output(self) -> Floats:
        """In the order of a summary."""
        return np.hstack(self)


class RareEvents:
    """The events that a run of this network may lack.

    With ``slow``, the means are over all jobs but count the time of those slow jobs alone.
    """

    def __init__(self, network: Network, slow: Slow | None = None) -> None:
        self.network, self.times = network, Times(network, slow or Slow())
        queues = self.times.queues
        self._queues = np.array([queue.chance > 0 for queue in queues])
        self._varies = self._queues | [one.moments.variance > 0 for one in analyse(network)]
        self._usual_times = self.times.mean_tasks + [one.chance * one.scale for one in queues]
        self._has_joins = min(network.join, network._most_tasks) > 1

    def of_the_job(self, run: Run) -> Curve:
        """All that the job's time may lack."""
        return sum((part.job for part in self.times.waits(run)), self.times.own_tasks(run).job)

    def room(self, run: Run) -> Room:
        network, gap, jobs = self.network, self.network.arrivals.mean, run.jobs
        own, waits = self.times.own_tasks(run), [*self.times.waits(run)]
        waiting, job_waits = self._missed_waits(waits, jobs)
        # The jobs that were not met lack their usual times too. They may also differ from the rest
        # in which station is last, and which waits for the others.
        odd_jobs = sum(part.job.missed_share(jobs) for part in (own, *waits))
        odd_jobs = max(odd_jobs, UNSEEN / jobs * self._varies.any())

        tasks = own.stations.missed_time(jobs) + self.times.base * UNSEEN / jobs * self._varies
        held_up = self._held_up(own, waits, jobs) + odd_jobs * self._usual_times.max()
        # A job late in a backlog has all its work, but waits little, so no head start favours it.
        as_plain = [*self.times.waits(run._replace(tilted=False))] if run.tilted else waits
        work = self._as_work(np.minimum(*self._missed_waits(as_plain, jobs)))
        work += self._deciding_tasks(own, jobs) + self._late_joins(jobs)
        work += odd_jobs * self._usual_times / (1 - network.loads) * (network.stations > 1)
        return Room(
            sojourn=float(own.job.missed_time(jobs) + job_waits),
            waiting=waiting,
            in_station=(network.visits * waiting + tasks) / gap,  # by Little's law
            unsynchronized=held_up / gap * self._has_joins,
            gradient=work / network.rates,
        )

    def room_in_sample(self, run: Run) -> Room:
        """There a count is a whole number, and a mean wait is over the jobs that visit."""
        room, one_task = self.room(run), UNSEEN / run.jobs
        return room._replace(
            waiting=room.waiting / self.network.visits,
            in_station=np.maximum(room.in_station, one_task * (self.network.loads > 0)),
            unsynchronized=np.maximum(room.unsynchronized, one_task * self._has_joins),
        )

    def few_events(self, run: Run, events: Floats, errors: Floats, blocks: float) -> np.ndarray:
        """For each output, whether the run says too little, if ``events`` of ``blocks`` hold it."""
        always = np.ones(self.network.stations, bool)
        can_occur = np.hstack([True, self._queues, always, always & self._has_joins, always])
        outsized, gap = self.times.outsized.in_draws_of(run.length), self.network.arrivals.mean
        stations, job = (curve.missed_time(run.jobs) for curve in outsized)
        work = self._as_work(np.minimum(stations, job)) + self._late_joins(run.jobs)
        missed = Room(
            sojourn=float(job),
            waiting=stations,
            in_station=stations / gap,
            unsynchronized=np.maximum(job - stations, 0) / gap,
            gradient=work / self.network.rates,
        )
        return can_occur & (is_seldom(events, blocks) | (missed.by_output > NEGLIGIBLE * errors))

    def _missed_waits(self, waits: Sequence[Part], jobs: float) -> tuple[Floats, float]:
        """At each station, and in the job's time."""
        none = np.zeros(self.network.stations)
        at_stations = sum((part.stations.missed_time(jobs) for part in waits), none)
        return at_stations, sum(part.job.missed_time(jobs) for part in waits)

    def _held_up(self, own: Part, waits: Sequence[Part], jobs: float) -> Floats:
        """For each station, the unseen time for which a job goes on after its task there is done.

        If a job waits for all its tasks, it is above every level that one of them is above.
        """
        visits = self.network.visits[:, np.newaxis]
        parts = [(own.job, own.stations.chance)]
        parts += [(part.job, part.stations.chance * visits) for part in waits]
        elsewhere = (
            job.with_chance(job.chance - here * self.network._waits_for_all) for job, here in parts
        )
        return np.sum([curve.missed_time(jobs) for curve in elsewhere], axis=0)

    def _deciding_tasks(self, own: Part, jobs: float) -> Floats:
        """The unseen tasks that are as long as their job, and so enter the gradient whole."""
        deciding = own.stations.with_chance(np.minimum(own.stations.chance, own.job.chance))
        return deciding.missed_time(jobs) + self.times.base * deciding.missed_share(jobs)

    def _as_work(self, waits: Floats) -> Floats:
        """That of their busy periods, which is their derivative as all tasks grow in proportion."""
        loads, servers = self.network.loads, self.network.servers
        of_one_server = 2 + loads / (1 - loads)  # by the Pollaczek-Khinchine formula
        # Erlang's chance of waiting grows about as the load to the power of the idle servers.
        return waits * (of_one_server + (servers - 1) * (1 - loads))

    def _late_joins(self, jobs: float) -> Floats:
        """With a partial join, a slow station may decide just one job, late in a long busy period.

        That job adds all of the period's work to the gradient.
        """
        can_be_late = self._queues & (not self.network._waits_for_all)
        usual_work = self.times.mean_tasks / (1 - self.network.loads) ** 2  # as for M/M/1
        return LONG_BUSY_PERIOD * usual_work * can_be_late / jobs


def is_seldom(events: Floats, blocks: float = math.inf) -> np.ndarray:
    """Whether outputs rest on few events. In a very short run, half of the blocks are not few."""
    return events < min(_FEW_EVENTS, blocks / 2)
