"""`Log`, and the model that is made from one."""

import datetime
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._capacity import FULL_LOAD, Capacity
from .._checks import Floats, Origin, read_only
from .._results import described
from ..joint import JointEmpirical
from ..laws import Empirical
from ..network import Network
from ._order import OrderCheck, compare_with_shuffles


class Log:
    """Recorded jobs in order of arrival, each with its tasks. Ties keep the order given.

    Parameters
    ----------
    arrivals
        Shape (n,): the instants at which the jobs came. Dates become seconds from the first.
    tasks
        Shape (n, K): their task times, without queueing. NaN marks a station that a job skips.
    names
        Station names; by default a DataFrame's column labels, or "1" to "K".
    """

    def __init__(
        self,
        arrivals: Any,
        tasks: Any,
        names: Sequence[str] | None = None,
        *,
        _origin: Origin = Origin(),
    ) -> None:
        instants, start = _instants(arrivals)
        self._origin = _origin._replace(start=_origin.start or start)
        table = _checks.array("tasks", tasks, ndim=2, zero_ok=True, nan_ok=True)
        if len(instants) != len(table):
            raise ValueError(
                f"there are {len(instants):,} arrivals but {len(table):,} rows of tasks; "
                "give each job one of each"
            )
        names = JointEmpirical(tasks, names=names, missing="skip").names  # which checks the skips
        self._names = _checks.station_names(names, table.shape[1])
        order = np.argsort(instants, kind="stable")
        self._arrivals, self._tasks = read_only(instants[order]), read_only(table[order])
        self._orders: dict[tuple, OrderCheck] = {}  # by capacity, since a check takes many replays

    def __len__(self) -> int:
        """The number of jobs."""
        return len(self._arrivals)

    @property
    def arrivals(self) -> Floats:
        return self._arrivals

    @property
    def tasks(self) -> Floats:
        return self._tasks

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
        return float(self._arrivals[-1] - self._arrivals[0]) / max(len(self) - 1, 1)

    @property
    def visits(self) -> Floats:
        """The share of the jobs that have a task at each station, shape (K,)."""
        return (~np.isnan(self._tasks)).mean(axis=0)

    @property
    def dropped(self) -> int:
        """The number of incomplete jobs that `read_log` left out."""
        return self._origin.dropped

    @property
    def cautions(self) -> tuple[str, ...]:
        """What `read_log` doubted, a sentence each. Results inherit them."""
        return self._origin.cautions

    def network(
        self,
        rates: ArrayLike | None = None,
        join: int | None = None,
        servers: ArrayLike | None = None,
    ) -> Network:
        """The model that draws this log's gaps, and its jobs, independently.

        If `check_order` finds that their order matters, the network and all its results carry a
        caution. Its ``with_rates`` and ``with_servers`` check again.
        """
        network = _NetworkOfLog(self, rates, join, servers)
        _checks.warn(network.cautions, already_warned=self.cautions)
        return network

    def check_order(
        self,
        rates: ArrayLike | None = None,
        join: int | None = None,
        servers: ArrayLike | None = None,
    ) -> OrderCheck:
        """Compare the replay's mean sojourn time with those of the same log in random orders."""
        capacity = Capacity.checked(len(self.names), rates, servers, join)
        key = (*capacity.rates, *capacity.servers, capacity.join)
        if key not in self._orders:
            self._orders[key] = compare_with_shuffles(capacity, np.diff(self.arrivals), self.tasks)
        return self._orders[key]

    @cached_property
    def _mean_work(self) -> Floats:
        """The mean requirement that a job brings to each station, with a skip as 0."""
        return np.nansum(self._tasks, axis=0) / len(self)

    def __repr__(self) -> str:
        size = f"{len(self):,} jobs, {len(self.names)} stations"
        return described(self, size, f"mean gap {self.mean_gap:.6g}")


class _NetworkOfLog(Network):
    """It keeps its log, since an order that is harmless at one load can matter at another."""

    def __init__(self, log: Log, rates: Any, join: Any, servers: Any) -> None:
        if not log.mean_gap:
            raise ValueError(
                "a model needs at least two arrivals at different times; use replay() for this log"
            )
        capacity, cautions = Capacity.checked(len(log.names), rates, servers, join), log.cautions
        load = capacity.loads(log._mean_work, log.mean_gap).max()
        if load < FULL_LOAD:  # otherwise the network is refused below, without this wait
            cautions += log.check_order(rates, join, servers)._cautions(load)
        # On the laws, the cautions also reach any other network that is built from them.
        gaps = Empirical(np.diff(log.arrivals), _origin=Origin(cautions))
        origin = Origin(cautions, log.dropped)
        jobs = JointEmpirical(log.tasks, names=log.names, missing="skip", _origin=origin)
        super().__init__(gaps, jobs, rates, join, servers=servers)
        self._log = log

    def with_rates(self, rates: ArrayLike) -> Network:
        return self._log.network(rates, self.join, self.servers)

    def with_servers(self, servers: ArrayLike) -> Network:
        return self._log.network(self.rates, self.join, servers)


def _instants(arrivals: Any) -> tuple[Floats, datetime.datetime | None]:
    """The arrivals as numbers, and the date that they count from if they were dates."""
    given, start = np.asarray(arrivals), None
    if given.ndim == 1 and given.size and isinstance(given[0], np.datetime64 | datetime.datetime):
        import pandas as pd

        dates = pd.DatetimeIndex(given)
        start, given = dates.min(), np.asarray((dates - dates.min()).total_seconds())
    return _checks.array("arrivals", given, signed=True), start
