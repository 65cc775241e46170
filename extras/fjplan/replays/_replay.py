"""`replay` and its result."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fjlib import checks
from fjlib.checks import Floats, Ints
from fjlib.errors import InputTypeError
from fjlib.intervals import Interval
from fjlib.results import described, job_table, quantile_table

from .. import _cautions
from .._capacity import Capacity
from .._cautions import Caution, Witness
from .._logs.replay import Served
from .._logs.stretches import mean_over_jobs, mean_over_tasks, mean_over_time, quantile_ranks
from .._results import checked_quantiles, checked_summary, summary_table
from ._check import RecordCheck
from ._log import Log
from ._reasons import about_other_logs

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Replay:
    """Each job's times in a replay of a log, one row per job in order of arrival.

    The results are exact for this log. An interval is for the same quantity over many logs like it.
    It comes from eight consecutive stretches, and holds that quantity somewhat less often than its
    level says; the replay notebook measures how often.

    Attributes
    ----------
    sojourn
        Shape (n,): the time from a job's arrival until ``join`` of its tasks are done.
    waiting
        Shape (n, K): the time each task queues before service; NaN where a job skips a station.
        Where a job has several tasks at a station, it is their mean; see `task_frame`.
    gradient
        Shape (n, K): the derivative of the job's sojourn time in each station's rate.
    cautions
        Reasons to doubt the result, a sentence each; empty if all is well.
    """

    sojourn: Floats
    waiting: Floats
    gradient: Floats
    log: Log
    rates: Floats
    servers: Ints
    join: int
    demand: float
    cautions: tuple[Caution, ...] = ()
    _check: RecordCheck | None = field(default=None, repr=False)

    plot_label = "replay"

    def __len__(self) -> int:
        return len(self.sojourn)

    @property
    def names(self) -> tuple[str, ...]:
        return self.log.names

    @property
    def approximations(self) -> tuple[str, ...]:
        """Empty, since a replay tabulates no law."""
        return ()

    @property
    def arrivals(self) -> Floats:
        """The instants at which the jobs arrive in the replay, from 0."""
        return (self.log._work.arrivals - self.log._work.arrivals[0]) / self.demand

    @property
    def loads(self) -> Floats:
        """The work that arrives over the work that can be done, shape (K,). It may pass 1."""
        return self._capacity.loads(self.log._work.mean_work * self.demand, self.log.mean_gap)

    @property
    def mean_sojourn(self) -> Interval:
        """The mean sojourn time, with its 95% interval."""
        return mean_over_jobs(self.sojourn, level=0.95)

    def summary(self, level: float = 0.95) -> "pd.DataFrame":
        """Every mean with its interval, indexed by quantity and station, as for a `Sample`.

        The counts are averages over the time from the first arrival until the last task is done.
        A task is in its station from when it is ready. A caution says if the recorded system's
        replay misses the recorded waits, however little that matters to the mean sojourn time.
        """
        return checked_summary(self._summary(level), self._witness)

    def _summary(self, level: float) -> "pd.DataFrame":
        tasks, served = self.log._work.tasks, self._served
        arrived = self.arrivals[tasks.job]
        done, left = arrived + served.end, arrived + self.sojourn[tasks.job]
        end = float(done.max())
        intervals = {
            "sojourn": mean_over_jobs(self.sojourn, level),
            "waiting": mean_over_tasks(served.waiting, tasks, level),
            "in_station": mean_over_time(arrived + served.ready, done, tasks, end, level),
            "unsynchronized": mean_over_time(done, np.maximum(done, left), tasks, end, level),
            "gradient": mean_over_jobs(self.gradient, level),
        }
        return summary_table(self, self.names, intervals, few_events=False)

    def quantile(self, q: ArrayLike, level: float = 0.95) -> Any:
        """Quantiles of the sojourn time: a Series for one q, a DataFrame for several.

        ``high`` is infinite where the slowest jobs all come from too few rushes to give a limit.
        A caution says if the recorded system's replay misses the recorded value of one of them.
        """
        return checked_quantiles(self._quantile(q, level), q, self, self._witness)

    def _quantile(self, q: ArrayLike, level: float = 0.95) -> Any:
        level = checks.fraction("level", level)
        return quantile_table(self.sojourn, q, partial(quantile_ranks, self.sojourn, level))

    def to_frame(self) -> "pd.DataFrame":
        """One row per job: ``arrival``, ``sojourn``, ``<quantity>_<station>`` and the ``job``'s id.

        ``recorded_sojourn`` follows if the log has it.
        """
        frame = job_table(self, self.names, ("waiting", "gradient"))
        frame.insert(0, "arrival", self.log.arrivals)
        frame["job"] = self.log.jobs
        if self.log.recorded_sojourn is not None:
            frame["recorded_sojourn"] = self.log.recorded_sojourn
        return frame

    def task_frame(self) -> "pd.DataFrame":
        """One row per task: its ``job`` and ``station``, and its times in the replay.

        ``ready``, ``start`` and ``end`` count from its job's arrival, and ``waiting`` is the time
        between the first two. If the log has them, ``recorded_ready`` and so on follow.
        """
        import pandas as pd

        work, served = self.log._work, self._served
        tasks, came = work.tasks, work.arrivals[work.tasks.job]
        columns = {"job": self.log.jobs[tasks.job]}
        columns["station"] = np.array(self.names, object)[tasks.station]
        columns |= {"ready": served.ready, "start": served.ready + served.waiting}
        columns |= {"end": served.end, "waiting": served.waiting}
        if tasks.start is not None:
            for name in ("ready", "start", "end"):
                columns[f"recorded_{name}"] = getattr(tasks, name) - came
            columns["recorded_waiting"] = np.maximum(tasks.start - tasks.ready, 0)
        frame = pd.DataFrame(columns)
        frame.attrs.update(approximations=self.approximations, cautions=self.cautions)
        return frame

    def _backlogs(self, instants: int) -> tuple[Floats, np.ndarray]:
        """Equally spaced instants, and for each station its longest queue from each to the next."""
        work, served = self.log._work, self._served
        ready = self.arrivals[work.tasks.job] + served.ready
        edges = np.linspace(0, (ready + served.waiting).max(), instants)
        backlogs = np.zeros((len(self.names), instants), np.int64)
        for backlog, own in zip(backlogs, work.by_station, strict=True):
            queued = own[served.waiting[own] > 0]
            came, left = np.sort(ready[queued]), np.sort(ready[queued] + served.waiting[queued])
            times = np.append(edges, came)  # a queue grows only when a task comes
            lengths = came.searchsorted(times, "right") - left.searchsorted(times, "right")
            np.maximum.at(backlog, edges.searchsorted(times, "right") - 1, lengths)
        return edges, backlogs

    @property
    def _witness(self) -> Witness:
        return self._check or Witness()

    @cached_property
    def _served(self) -> Served:
        """Each task's times. They are found again when needed, as most replays need only means."""
        return self.log._work.serve(self._capacity, self.demand)

    @property
    def _capacity(self) -> Capacity:
        return Capacity(self.rates, self.servers, self.join)

    def __repr__(self) -> str:
        mean = f"mean sojourn {self.sojourn.mean():.6g}; over logs like it {self.mean_sojourn}"
        if self.log.recorded_sojourn is not None:
            mean += f"; recorded {self.log.recorded_sojourn.mean():.6g}"
        return described(self, f"{len(self):,} jobs, {len(self.names)} stations", mean)


def replay(
    log: Log,
    rates: ArrayLike | None = None,
    join: int | None = None,
    servers: ArrayLike | None = None,
    demand: float = 1.0,
) -> Replay:
    """Serve a log's jobs as they came, starting with no work in the network.

    Any load is allowed. A caution says if the system as recorded replays over 10% away from the
    recorded mean, or far from the recorded waits; if the log knows nothing of queueing and another
    system is asked about; if a backlog never clears; or if the log is too short for its intervals.

    Parameters
    ----------
    rates, join, servers
        As in `Network`. A rate of 1 is the speed at which the tasks were measured. There is one
        server per station by default; ``log.recorded_servers`` gives those that the log shows.
    demand
        How much faster the jobs come: 1.2 divides every gap by 1.2.

    Returns
    -------
    Replay
        Each job's sojourn time, waits and gradient, with their summary.

    References
    ----------
    Lindley (1952), and Kiefer and Wolfowitz (1955), for the recursions of the waits.

    Examples
    --------
    >>> import fjplan as fj
    >>> log = fj.Log(arrivals=[0, 1, 10], tasks=[[3], [2], [4]])
    >>> fj.replay(log).sojourn  # with a caution that so few jobs give no interval
    array([3., 4., 4.])
    """
    if not isinstance(log, Log):
        raise InputTypeError(f"log must be a Log, not {type(log).__name__}; see read_log")
    capacity = log._work.capacity(rates, servers, join)
    demand, check = checks.number("demand", demand), log._check_with(capacity.servers)
    changes = bool(check and check.differs_from(capacity, demand))
    result = replayed(
        log, capacity, demand, log._cautions_with(check, servers is None, changes), check
    )
    _cautions.warn(result.cautions, already_warned=log.cautions)
    return result


def replayed(
    log: Log,
    capacity: Capacity,
    demand: float,
    cautions: tuple[Caution, ...],
    check: RecordCheck | None,
) -> Replay:
    """`replay`, without its checks and warnings. It adds its own cautions to these."""
    work = log._work
    with log._memory_for_tables(2):
        served = work.serve(capacity, demand)
        waiting, gradient = work.table(served.waiting, mean=True), work.gradient(capacity, served)
    cautions += about_other_logs(log, capacity, demand, served.waiting)
    return Replay(served.sojourn, waiting, gradient, log, *capacity, demand, cautions, check)
