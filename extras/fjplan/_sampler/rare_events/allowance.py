"""From the curves of the times to the allowance for each output of one run."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from fjlib.checks import Floats

from .curves import UNSEEN
from .times import Cause, RareEvents, Run


class _Missed(NamedTuple):
    """Some causes' allowances a, and the share of the jobs that their unseen events hold."""

    stations: Floats
    job: float
    share: float


def _elsewhere(of_job: float, at_stations: Floats) -> Floats:
    """o, for each station: the job's time, but at most the sum of the other stations' times."""
    return np.minimum(of_job, at_stations.sum() - at_stations)


class Allowance:
    """What to add in quadrature to the standard error of each mean over all jobs.

    Attributes
    ----------
    unseen
        pi, the share of the jobs that the run may lack. It is one or two jobs at least, unless the
        laws fix every time.
    """

    def __init__(self, rare: RareEvents, run: Run) -> None:
        self._rare, self._network, self._run = rare, rare.network, run
        self._tasks = self._missed([rare.tasks(run)])
        self._backlogs = rare.backlogs(run)
        self._waits = self._missed_waits(run.seldom)
        self._one_or_two = UNSEEN / run.jobs * rare.varies
        self.unseen = max(self._tasks.share, self._waits.share, self._one_or_two.max())

    @property
    def by_output(self) -> Floats:
        """The allowance for every output, in the order of a summary."""
        return np.hstack(
            [self.sojourn, self.waiting, self.in_station, self.unsynchronized, self.gradient]
        )

    @property
    def sojourn(self) -> float:
        """(10) a_S = a_T + a_W, the allowances of the job's curves for its tasks and its waits.

        Head starts favour the stations with the longest waits, so one that they seldom find last
        can add little.
        """
        waits = self._seldom_observed if self._run.tilted else self._waits
        return self._tasks.job + waits.job

    @property
    def without_ordinary_waits(self) -> float:
        """The part of a_S that is due to tasks and backlogs."""
        return self._tasks.job + self._missed(self._backlogs).job

    @property
    def waiting(self) -> Floats:
        """(10) a_Wk. That a station was seldom last is no reason to doubt its waits."""
        return self._seldom_observed.stations

    @property
    def in_station(self) -> Floats:
        """(11) (v_k a_Wk + a_Tk + y u / N) / E[I], by Little's law; v_k is the share of visits."""
        network, tasks = self._network, self._tasks.stations + self._rare.base * self._one_or_two
        return (network.visits * self.waiting + tasks) / network.arrivals.mean

    @property
    def unsynchronized(self) -> Floats:
        """(12) (o(a_T) + o(a_W) + pi o(max t)) / E[I]. A task is held up by the other stations."""
        tasks, usual = self._tasks, self._rare.usual
        held_up = _elsewhere(tasks.job, tasks.stations) + self._waits_elsewhere
        held_up += self.unseen * _elsewhere(usual.max(), usual)
        return held_up / self._network.arrivals.mean * self._has_joins

    @property
    def gradient(self) -> Floats:
        """(13) max(e_k min(a_Wk, a_W) + min(a_Tk, a_T), pi t_k / (1 - rho_k)) / mu_k.

        That is the work of the busy periods that decide the unseen jobs, over the rate.
        """
        network, tasks, waits = self._network, self._tasks, self._waits
        idle = 1 - network.loads
        # e_k, the percent by which a mean wait grows as all tasks grow by one. At one server
        # that follows from the Pollaczek-Khinchine formula. At a pool, Erlang's chance of waiting
        # also grows about as the load to the power of the idle servers.
        elasticity = 1 + 1 / idle + (network.servers - 1) * idle
        of_waits = elasticity * np.minimum(waits.stations, waits.job)
        of_tasks = np.minimum(tasks.stations, tasks.job)
        if_last = self.unseen * self._rare.usual / idle * (network.stations > 1)
        return np.maximum(of_waits + of_tasks, if_last) / network.rates

    @property
    def in_sample(self) -> dict[str, Floats | float]:
        """The same for a sample, whose waits leave out the skips.

        Its counts are those of one instant, to which a task of any length adds 1.
        """
        network, one_task = self._network, UNSEEN / self._run.jobs
        in_queue = network.visits * self.waiting / network.arrivals.mean
        held_up = self._waits_elsewhere / network.arrivals.mean
        return {
            "sojourn": self.sojourn,
            "waiting": self.waiting / network.visits,
            "in_station": in_queue + one_task * (network.loads > 0),
            "unsynchronized": (held_up + one_task) * self._has_joins,
            "gradient": self.gradient,
        }

    @cached_property
    def _seldom_observed(self) -> _Missed:
        """The waits, without the ordinary ones of stations that were only seldom last."""
        if not np.any(self._run.seldom_last):
            return self._waits
        return self._missed_waits(self._run.seldom_waits)

    @property
    def _waits_elsewhere(self) -> Floats:
        return _elsewhere(self._waits.job, self._network.visits * self._waits.stations)

    @property
    def _has_joins(self) -> np.ndarray:
        """For each station, whether a finished task may have to wait for another."""
        network = self._network
        return np.full(network.stations, min(network.join, network.most_tasks) > 1)

    def _missed_waits(self, ordinary: np.ndarray | bool) -> _Missed:
        return self._missed(self._backlogs + self._rare.ordinary_waits(self._run, ordinary))

    def _missed(self, causes: list[Cause]) -> _Missed:
        jobs, none = self._run.jobs, np.zeros(self._network.stations)
        return _Missed(
            stations=sum((cause.stations.allowance(jobs) for cause in causes), none),
            job=sum(cause.job.allowance(jobs) for cause in causes),
            share=sum(cause.job.unseen_share(jobs) for cause in causes),
        )
