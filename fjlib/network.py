"""The model: renewal arrivals, K first-come-first-served stations, and a join."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats, Ints
from .errors import InputTypeError, InputValueError, Refusal
from .joint import JobMix, JointLaw
from .laws import Exponential, Law, Qualified, _law_list, _one_law

# Rounding can put a load of exactly 1 just below it, as in 0.3 / (0.1 + 0.2).
FULL_LOAD = 1 - 1e-12


class Network(Qualified):
    """A stable fork-join network. It cannot be changed once built; see `with_rates`.

    Parameters
    ----------
    arrivals
        The law of the gaps between jobs.
    tasks
        The requirements J_k: a list of K independent laws, or one joint law.
    rates
        The service rates mu_k, all 1 by default. A server takes the time J_k / mu_k for task k.
    join
        The number of tasks a job waits for, all by default. The others still run to their end.
        A job that skips stations waits for this many tasks or all that it has, whichever is fewer.
    names
        Station names; by default those of the joint law, or "1" to "K".
    servers
        The identical servers behind each station's queue, or one number for all; 1 by default.
        Several servers, and jobs that skip stations, are for `fjplan.sample`.

    Examples
    --------
    >>> import fjlib as fj
    >>> unit = fj.Exponential(rate=1)
    >>> fj.Network(arrivals=unit, tasks=[unit, unit], rates=[2, 4]).loads
    array([0.5 , 0.25])
    """

    def __init__(
        self,
        arrivals: Law,
        tasks: Sequence[Law] | JointLaw,
        rates: ArrayLike | None = None,
        join: int | None = None,
        names: Sequence[str] | None = None,
        servers: ArrayLike | None = None,
    ) -> None:
        self._arrivals = _one_law("arrivals", arrivals)
        if arrivals.mean == 0:
            raise InputValueError("arrivals has a mean gap of 0; some gaps must be positive")
        if isinstance(tasks, JointLaw):
            self._tasks: tuple[Law, ...] | JointLaw = tasks
            self._joint = tasks
        else:
            self._tasks = tuple(_law_list("tasks", tasks))
            self._joint = JobMix(probs=[1], tasks=[self._tasks])
        self._rates = checks.per_station("rates", rates, len(self.joint))
        self._join = checks.join(join, len(self.joint))
        self._servers = checks.servers(servers, len(self.joint))
        names = self.joint.names if names is None else names
        self._names = checks.station_names(names, len(self.joint))
        self._inherit_from(arrivals, self.joint)
        self._refuse_if_unstable()

    @property
    def arrivals(self) -> Law:
        return self._arrivals

    @property
    def tasks(self) -> tuple[Law, ...] | JointLaw:
        return self._tasks

    @property
    def joint(self) -> JointLaw:
        """The tasks as one joint law, however they were given."""
        return self._joint

    @property
    def rates(self) -> Floats:
        return self._rates

    @property
    def servers(self) -> Ints:
        return self._servers

    @property
    def join(self) -> int:
        return self._join

    @property
    def names(self) -> tuple[str, ...]:
        return self._names

    @property
    def stations(self) -> int:
        """The number of stations, K."""
        return len(self._names)

    @property
    def loads(self) -> Floats:
        """The share of the time that a server of each station is busy, shape (K,)."""
        return self.joint.mean / self.rates / self.servers / self.arrivals.mean

    @property
    def visits(self) -> Floats:
        """The share of the jobs that have a task at each station, shape (K,)."""
        return self.joint.visits

    def with_rates(self, rates: ArrayLike) -> "Network":
        """The same network at other service rates."""
        return Network(self.arrivals, self.tasks, rates, self.join, self.names, self.servers)

    def with_servers(self, servers: ArrayLike) -> "Network":
        """The same network with other numbers of servers."""
        return Network(self.arrivals, self.tasks, self.rates, self.join, self.names, servers)

    @property
    def has_pools(self) -> bool:
        """Whether a station has several servers."""
        return bool((self.servers > 1).any())

    @property
    def has_skips(self) -> bool:
        """Whether some jobs skip a station."""
        return not self.joint.visited.all()

    @property
    def most_tasks(self) -> int:
        """The most tasks that a job has."""
        return int(self.joint.visited.sum(axis=1).max())

    @property
    def waits_for_all(self) -> bool:
        """Whether every job waits for all its tasks."""
        return self.join >= self.most_tasks

    def _refuse_if_unstable(self) -> None:
        loads = self.loads
        k, overloaded = int(np.argmax(loads)), int((loads >= FULL_LOAD).sum())
        if overloaded:
            others = f" (and {overloaded - 1} more at 1 or above)" if overloaded > 1 else ""
            hint = self.joint.explain_overload(loads[k])
            raise Refusal(
                "unstable",
                f"the network is unstable: station {self.names[k]!r} has load {loads[k]:.6g}"
                f"{others}, and a steady state needs every load below 1; raise its rate above "
                f"{loads[k] * self.rates[k]:.6g}, give it at least "
                f"{int(loads[k] * self.servers[k] / FULL_LOAD) + 1:,} servers, or slow the "
                f"arrivals.{hint}" + "".join(f" {caution}" for caution in self.cautions),
            )

    def __repr__(self) -> str:
        servers = f"{self.servers.sum():,} servers, " if self.has_pools else ""
        return (
            f"Network({self.stations} stations, {servers}join={self.join}, arrivals="
            f"{self.arrivals}, highest load {self.loads.max():.6g})"
        )


def require_network(network: Any) -> None:
    if not isinstance(network, Network):
        has_one = callable(getattr(network, "network", None))
        fix = f"; try {type(network).__name__.lower()}.network()" if has_one else ""
        raise InputTypeError(f"network must be a Network, not {network!r}{fix}")


def require_papers_class(network: Network) -> None:
    """The paper's stations have one server each, and every job visits them all."""
    if network.has_pools or network.has_skips:
        feature = "a station with several servers" if network.has_pools else "skipped stations"
        raise InputValueError(
            f"this network has {feature}, which the paper does not cover; use fjplan.sample"
        )


def exponential_network(rates: Any) -> Network:
    """The paper's network: Poisson arrivals of rate 1 and exponential requirements of mean 1.

    Returns
    -------
    fjlib.Network
        One station for each rate.

    Examples
    --------
    >>> from fjlib import tables
    >>> tables.network([2, 4]).loads
    array([0.5 , 0.25])
    """
    rates, unit = checks.array("rates", rates), Exponential(rate=1.0)
    return Network(unit, [unit] * len(rates), rates)
