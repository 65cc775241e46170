"""`replay` and its result."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._capacity import Capacity
from .._checks import Floats, Ints
from .._results import described, job_table, quantile_table, summary_table
from .._sampler.replaying import serve
from .._series.stretches import mean_over_jobs, mean_over_time, quantile_ranks
from ..intervals import Interval
from ._doubts import doubts
from ._log import Log

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Replay:
    """What each job of a log met, a row a job in order of arrival.

    The figures are exact for this log. An interval is for the same figure over many logs like it.
    It comes from eight consecutive stretches, and holds that figure somewhat less often than its
    level says; the replay notebook measures how often.

    Attributes
    ----------
    sojourn
        Shape (n,): the time from a job's arrival until ``join`` of its tasks are done.
    waiting
        Shape (n, K): the time each task queues before service; NaN where a job skips a station.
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
    cautions: tuple[str, ...] = ()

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
        return (self.log.arrivals - self.log.arrivals[0]) / self.demand

    @property
    def loads(self) -> Floats:
        """The work that arrives over the work that can be done, shape (K,). It may pass 1."""
        return self._capacity.loads(self.log._mean_work * self.demand, self.log.mean_gap)

    @property
    def mean_sojourn(self) -> Interval:
        """The mean sojourn time, with its 95% interval."""
        return mean_over_jobs(self.sojourn, level=0.95)

    def summary(self, level: float = 0.95) -> "pd.DataFrame":
        """Every mean with its interval, indexed by quantity and station, as for a `Sample`.

        The counts are averages over the time from the first arrival until the last task is done.
        """
        arrived = self.arrivals[:, None]
        done, left = arrived + self.waiting + self.log.tasks / self.rates, arrived.T + self.sojourn
        end = float(np.nanmax(done))
        intervals = {
            "sojourn": mean_over_jobs(self.sojourn, level),
            "waiting": mean_over_jobs(self.waiting, level),
            "in_station": mean_over_time(arrived, done, end, level),
            "unsynchronized": mean_over_time(done, np.maximum(done, left.T), end, level),
            "gradient": mean_over_jobs(self.gradient, level),
        }
        return summary_table(self, self.names, intervals, few_events=False)

    def quantile(self, q: ArrayLike, level: float = 0.95) -> Any:
        """Quantiles of the sojourn time: a Series for one q, a DataFrame for several.

        ``high`` is infinite where the slowest jobs all come from too few rushes to give a limit.
        """
        level = _checks.fraction("level", level)
        return quantile_table(self, q, partial(quantile_ranks, self.sojourn, level))

    def to_frame(self) -> "pd.DataFrame":
        """A row a job, with columns ``arrival``, ``sojourn`` and ``<quantity>_<station>``."""
        frame = job_table(self, self.names, ("waiting", "gradient"))
        frame.insert(0, "arrival", self.log.arrivals)
        return frame

    @property
    def _capacity(self) -> Capacity:
        return Capacity(self.rates, self.servers, self.join)

    def __repr__(self) -> str:
        mean = f"mean sojourn {self.sojourn.mean():.6g}; over logs like it {self.mean_sojourn}"
        return described(self, f"{len(self):,} jobs, {len(self.names)} stations", mean)


def replay(
    log: Log,
    rates: ArrayLike | None = None,
    join: int | None = None,
    servers: ArrayLike | None = None,
    demand: float = 1.0,
) -> Replay:
    """Serve a log's jobs as they came, starting with no work in the network.

    Any load is allowed. A caution says if a backlog never clears, or if the log is too short for
    its intervals.

    Parameters
    ----------
    rates, join, servers
        As in `Network`. A rate of 1 is the speed at which the tasks were measured.
    demand
        How much faster the jobs come: 1.2 divides every gap by 1.2.
    """
    if not isinstance(log, Log):
        raise TypeError(f"log must be a fjlib.Log, not {type(log).__name__}; see read_log")
    capacity = Capacity.checked(len(log.names), rates, servers, join)
    result = replayed(log, capacity, _checks.number("demand", demand))
    _checks.warn(result.cautions, already_warned=log.cautions)
    return result


def replayed(log: Log, capacity: Capacity, demand: float = 1.0) -> Replay:
    """`replay`, without its checks and warnings."""
    times = serve(capacity, np.diff(log.arrivals) / demand, log.tasks)
    cautions = log.cautions + doubts(log, capacity, demand, times.waiting)
    return Replay(*times, log, *capacity, demand, cautions)
