"""`Log`, and the model that is made from one."""

import copy
import datetime
from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fjlib import checks
from fjlib.checks import Floats, Ints, read_only
from fjlib.network import FULL_LOAD, Network
from fjlib.results import described

from .. import _cautions
from .._cautions import Caution, Origin, Witness, advice
from .._logs.given import Given, work_and_record
from .._measured import MeasuredGaps, MeasuredJobs
from .._running import TABLES_PER_LAW, memory_for_tables
from ._arrays import given_as_arrays
from ._check import RecordCheck, doubt_default_servers
from ._order import OrderCheck, compare_with_shuffles


class Log:
    """Recorded jobs in order of arrival, each with its tasks. Ties keep the order given.

    Parameters
    ----------
    arrivals
        Shape (n,): the instants at which the jobs came. Dates become seconds from the first. Whole
        numbers too long for a float, such as Unix nanoseconds, also count from the first.
    tasks
        Shape (n, K): their task times, without queueing. NaN marks a station that a job skips.
    names
        Station names; by default a DataFrame's column labels, or "1" to "K". With ``station``, its
        labels in the order wanted.
    job, station
        A label for each task, where a job may have several tasks at a station. With either, all
        arguments but ``names`` have one entry per task, and a job arrives at its earliest.
    ready, start
        In the shape of ``tasks``: the instants at which they became ready and started, as in
        `read_log`. With ``start``, results are checked against what the log recorded.

    Examples
    --------
    >>> import fjplan as fj
    >>> log = fj.Log(arrivals=[0, 1, 10], tasks=[[3], [2], [4]])
    >>> len(log), log.mean_gap
    (3, 5.0)
    """

    def __init__(
        self,
        arrivals: Any,
        tasks: Any,
        names: Sequence[str] | None = None,
        *,
        job: Any = None,
        station: Any = None,
        ready: Any = None,
        start: Any = None,
    ) -> None:
        self._take(given_as_arrays(arrivals, tasks, names, job, station, ready, start))
        _cautions.warn(self.cautions)

    def _take(self, given: Given) -> "Log":
        given, found = given.by_arrival(), list[str]()
        self._work, self._record = work_and_record(given, found)
        cautions = given.origin.cautions + _cautions.of_kind("data", found)
        if self._record and self._record.has_ready:  # then that column is likely a mistake
            cautions += self._record.no_queueing
        self._origin, self._names = given.origin._replace(cautions=cautions), given.names
        self._jobs, self._arrivals = read_only(given.ids), read_only(given.arrivals)
        self._orders: dict[tuple, OrderCheck] = {}  # by capacity, since a check takes many replays
        return self

    @classmethod
    def _of(cls, given: Given) -> "Log":
        return cls.__new__(cls)._take(given)

    def _renamed(self, names: Any) -> "Log":
        log = copy.copy(self)
        log._names = checks.station_names(names, len(self.names))
        vars(log).pop("_check", None)  # whose cautions name the stations
        return log

    def __len__(self) -> int:
        """The number of jobs."""
        return len(self._arrivals)

    @property
    def arrivals(self) -> Floats:
        return self._arrivals

    @property
    def jobs(self) -> np.ndarray:
        """The jobs' ids. Where none were given, their rows in the file or places in the arrays."""
        return self._jobs

    @cached_property
    def tasks(self) -> Floats:
        """The sum of a job's task times at each station, or NaN if it has none; shape (n, K)."""
        with self._memory_for_tables(1):
            return read_only(self._work.table(self._work.tasks.size))

    @property
    def recorded_sojourn(self) -> Floats | None:
        """The time from each job's arrival to its last end; None without starts or ends."""
        return self._record.sojourn if self._record else None

    @property
    def recorded_servers(self) -> Ints | None:
        """The servers that the record shows at each station; None without starts or ends.

        They are the most seen busy at once, or fewer if the rest may be ends stamped late.
        """
        return self._record.servers if self._record else None

    @property
    def names(self) -> tuple[str, ...]:
        return self._names

    @property
    def start(self) -> datetime.datetime | None:
        """If the arrivals were dates, the date and time from which they count their seconds."""
        return self._origin.start

    @property
    def mean_gap(self) -> float:
        """The mean time between arrivals; 0 if all jobs came at once."""
        return float(self._work.arrivals[-1] - self._work.arrivals[0]) / max(len(self) - 1, 1)

    @property
    def visits(self) -> Floats:
        """The share of the jobs that have a task at each station, shape (K,)."""
        jobs = self._work.tasks.job
        return np.array([len(np.unique(jobs[own])) for own in self._work.by_station]) / len(self)

    @property
    def dropped(self) -> int:
        """The number of incomplete jobs that `read_log` left out."""
        return self._origin.dropped

    @property
    def cautions(self) -> tuple[Caution, ...]:
        """What was doubted as the log was read, a sentence each. Results inherit them."""
        return self._origin.cautions

    def network(
        self,
        rates: ArrayLike | None = None,
        join: int | None = None,
        servers: ArrayLike | None = None,
    ) -> Network:
        """The model that draws this log's gaps, and its jobs, independently.

        If `check_order` finds that their order matters, the network and all its results carry a
        caution. Its ``with_rates`` and ``with_servers`` check again. The model has at most one
        task per station, ready on arrival, so it refuses any other log.

        Returns
        -------
        Network
            Its gaps are an `Empirical` law, and its jobs a `JointEmpirical` one.

        Examples
        --------
        >>> import fjplan as fj
        >>> fj.Log(arrivals=[0, 4, 10], tasks=[[3], [2], [4]]).network().loads
        array([0.6])
        """
        return _NetworkOfLog(self, rates, join, servers)

    def check_order(
        self,
        rates: ArrayLike | None = None,
        join: int | None = None,
        servers: ArrayLike | None = None,
    ) -> OrderCheck:
        """Compare the replay's mean sojourn time with those of the same log in random orders.

        Returns
        -------
        OrderCheck
            The two means, and whether their difference matters.

        Examples
        --------
        >>> import fjplan as fj
        >>> fj.Log(arrivals=[0, 5, 10], tasks=[[3], [2], [4]]).check_order()  # no job can wait
        OrderCheck(in_order=3.0, shuffled=3.0, matters=False)
        """
        capacity = self._work.capacity(rates, servers, join)
        key = (*capacity.rates, *capacity.servers, capacity.join)
        if key not in self._orders:
            self._orders[key] = compare_with_shuffles(self._work, capacity)
        return self._orders[key]

    def _check_with(self, servers: Ints) -> RecordCheck | None:
        """The check of the record, with the user's servers if they fit it better than its own."""
        if not self._record:
            return None
        seen = self._check
        if seen.error <= self._record.blur or np.array_equal(servers, seen.servers):
            return seen
        given = RecordCheck(self._record, servers, self.names)
        return given if given.error < seen.error and not given.of_all_results else seen

    @cached_property
    def _check(self) -> RecordCheck:
        assert self._record
        return RecordCheck(self._record, self._record.servers, self.names)

    def _cautions_with(
        self, check: RecordCheck | None, default_servers: bool, changes: bool
    ) -> tuple[Caution, ...]:
        """The cautions of a result from this log; with ``changes``, about another system."""
        if not check:
            return self.cautions
        found = self.cautions + check.of_all_results + (check.of_changes() if changes else ())
        found += doubt_default_servers(check) if default_servers else ()
        return tuple(dict.fromkeys(found))

    @property
    def _why_no_model(self) -> str:
        """The reason that `network` cannot take these jobs; empty if it can."""
        if self._work.late:
            return f"{self._work.late:,} of its tasks become ready only after their job arrives"
        if self._work.repeats:
            return "some of its jobs have several tasks at one station"
        return "" if self.mean_gap else "it has no two arrivals at different times"

    def _memory_for_tables(self, count: int) -> AbstractContextManager[None]:
        return memory_for_tables(count, len(self), len(self.names))

    def __repr__(self) -> str:
        size = f"{len(self):,} jobs, {len(self.names)} stations"
        return described(self, size, f"mean gap {self.mean_gap:.6g}")


class _NetworkOfLog(Network):
    """A log's model. It keeps the log, since its order may matter at one load and not another."""

    def __init__(
        self, log: Log, rates: Any, join: Any, servers: Any, check: RecordCheck | None = None
    ) -> None:
        if log._why_no_model:
            raise _cautions.refusal(
                "no_model",
                "the model needs gaps, and jobs with at most one task per station that is ready on "
                f"arrival, but {log._why_no_model}",
                advice("log", "; use replay() for this log"),
            )
        capacity = log._work.capacity(rates, servers, join)
        self._log, self._default_servers = log, servers is None
        self._check = check = check or log._check_with(capacity.servers)
        changes = bool(check and check.differs_from(capacity))
        cautions = log._cautions_with(check, servers is None, changes)
        load = capacity.loads(log._work.mean_work, log.mean_gap).max()
        if load < FULL_LOAD:  # otherwise the network is refused below, without this wait
            cautions += log.check_order(rates, join, servers)._cautions(load)
        # On the laws, the cautions also reach any other network that is built from them.
        gaps = MeasuredGaps(log._work.gaps, Origin(cautions))
        origin = log._origin._replace(cautions=cautions, witness=check or Witness())
        with log._memory_for_tables(TABLES_PER_LAW):
            jobs = MeasuredJobs(log.tasks, log.names, origin)
            super().__init__(gaps, jobs, rates, join, servers=servers)
        _cautions.warn(self.cautions, already_warned=log.cautions, depth=2)

    def with_rates(self, rates: ArrayLike) -> Network:
        servers = None if self._default_servers else self.servers
        return _NetworkOfLog(self._log, rates, self.join, servers, self._check)

    def with_servers(self, servers: ArrayLike) -> Network:
        return _NetworkOfLog(self._log, self.rates, self.join, servers, self._check)
