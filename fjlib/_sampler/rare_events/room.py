"""From the curves of the times to the room that each figure of one run needs."""

from functools import cached_property

import numpy as np

from ..._checks import Floats
from .curves import UNSEEN
from .times import Part, Run, Times
from .waits import LONG_BUSY_PERIOD


class Room:
    """What to add in quadrature to the standard error of each mean over all jobs.

    A figure's room is worked out when it is first asked for, since a tail needs only two of them.
    """

    def __init__(self, times: Times, run: Run) -> None:
        self._times, self._network, self._run = times, times.network, run
        self._jobs, self._own = run.jobs, times.own_tasks(run)
        self._waits = [*times.waits(run)]

    @property
    def by_output(self) -> Floats:
        """The room for every output, in the order of a summary."""
        return np.hstack(
            [self.sojourn, self.waiting, self.in_station, self.unsynchronized, self.gradient]
        )

    @property
    def sojourn(self) -> float:
        return float(self._own.job.missed_time(self._jobs) + self._in_the_job(self._waits))

    @cached_property
    def waiting(self) -> Floats:
        return self._at_stations(self._waits)

    @property
    def in_station(self) -> Floats:
        """The room for the counts, which follows from that for the times by Little's law."""
        times, network = self._times, self._network
        tasks = self._own.stations.missed_time(self._jobs)
        tasks += times.base * UNSEEN / self._jobs * times.varies
        return (network.visits * self.waiting + tasks) / network.arrivals.mean

    @property
    def unsynchronized(self) -> Floats:
        held_up = self._held_up() + self._odd_jobs * self._times.usual.max()
        return held_up / self._network.arrivals.mean * self._times.has_joins

    @property
    def gradient(self) -> Floats:
        times, network = self._times, self._network
        waits = self._deciding_waits
        if self._run.tilted:
            # A job late in a backlog has all its work but waits little, so no tilt favours it.
            waits = [*times.waits(self._run._replace(tilted=False))]
        work = as_work(times, np.minimum(self._at_stations(waits), self._in_the_job(waits)))
        work += self._deciding_tasks() + late_joins(times, self._jobs)
        work += self._odd_jobs * times.usual / (1 - network.loads) * (network.stations > 1)
        return work / network.rates

    # A station that was seldom last in the run could be so in the events that were not met.

    def of_slow_jobs(self, unseen: float, usual_work: float) -> tuple[float, Floats]:
        """The room for each station's share of the slow jobs, and for their gradient.

        ``unseen`` is the share of all jobs that such events make slow, and ``usual_work`` is the
        work of the busy period that decides a slow job.
        """
        network, share = self._network, self._times.slow.chance
        others_last = unseen / share * (network.stations > 1)
        gradient = np.maximum(self.gradient / share, others_last * usual_work / network.rates)
        return others_last, gradient

    @cached_property
    def _deciding_waits(self) -> list[Part]:
        """The waits that may make a station last. Where it seldom was, ordinary ones count too."""
        run = self._run
        if not np.any(run.seldom_last):
            return self._waits
        return [*self._times.waits(run._replace(ordinary=run.ordinary | run.seldom_last))]

    @cached_property
    def _odd_jobs(self) -> float:
        """The share of the jobs that were not met, and so may have another station last."""
        parts = (self._own, *self._deciding_waits)
        missed = sum(part.job.missed_share(self._jobs) for part in parts)
        return float(max(missed, UNSEEN / self._jobs * self._times.varies.any()))

    def _held_up(self) -> Floats:
        """For each station, the unseen time for which a job goes on after its task there is done.

        If a job waits for all its tasks, it is above every level that one of them is above.
        """
        visits = self._network.visits[:, np.newaxis]
        parts = [(self._own.job, self._own.stations.chance)]
        parts += [(part.job, part.stations.chance * visits) for part in self._deciding_waits]
        elsewhere = (
            job.with_chance(job.chance - here * self._network._waits_for_all) for job, here in parts
        )
        return np.sum([curve.missed_time(self._jobs) for curve in elsewhere], axis=0)

    def _deciding_tasks(self) -> Floats:
        """The unseen tasks that are as long as their job, and so enter the gradient whole."""
        stations, job = self._own
        deciding = stations.with_chance(np.minimum(stations.chance, job.chance))
        up_to_the_base = self._times.base * deciding.missed_share(self._jobs)
        return deciding.missed_time(self._jobs) + up_to_the_base

    def _at_stations(self, waits: list[Part]) -> Floats:
        none = np.zeros(self._network.stations)
        return sum((part.stations.missed_time(self._jobs) for part in waits), none)

    def _in_the_job(self, waits: list[Part]) -> float:
        return sum(part.job.missed_time(self._jobs) for part in waits)


def as_work(times: Times, waits: Floats) -> Floats:
    """The work of these waits' busy periods, which is their derivative as all tasks grow alike."""
    loads, servers = times.network.loads, times.network.servers
    of_one_server = 2 + loads / (1 - loads)  # by the Pollaczek-Khinchine formula
    # Erlang's chance of waiting grows about as the load to the power of the idle servers.
    return waits * (of_one_server + (servers - 1) * (1 - loads))


def late_joins(times: Times, jobs: float) -> Floats:
    """The gradient's unseen work if, with a partial join, a station decides just one late job.

    That job ends a long busy period, and adds all of its work to the gradient.
    """
    can_be_late = times.can_queue & (not times.network._waits_for_all)
    usual_work = times.mean_tasks / (1 - times.network.loads) ** 2  # as for M/M/1
    return LONG_BUSY_PERIOD * usual_work * can_be_late / jobs
