"""The model: renewal arrivals, K first-come-first-served stations, and a join."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Floats, Ints
from .joint import JobMix, JointLaw
from .laws import Law, _cautions_of, _law_list, _one_law

# Rounding can put a load of exactly 1 just below it, as in 0.3 / (0.1 + 0.2).
_FULL_LOAD = 1 - 1e-12
# Common ratios of two units: how to write each for unit=, and the least load that makes it likely.
_UNITS = {
    60: ("1/60", 0.1),
    1000: ("0.001", 0.01),
    3600: ("1/3600", 0.1),
    10**6: ("1e-6", 0.01),
    10**9: ("1e-9", 0.01),
}


class Network:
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
            raise ValueError("arrivals has a mean gap of 0; some gaps must be positive")
        if isinstance(tasks, JointLaw):
            self._tasks: tuple[Law, ...] | JointLaw = tasks
            self._joint = tasks
        else:
            self._tasks = tuple(_law_list("tasks", tasks))
            self._joint = JobMix(probs=[1], tasks=[self._tasks])
        stations = len(self._joint)
        self._rates = _checks.per_station("rates", rates, stations)
        self._join = _checks.join(join, stations)
        names = self._joint.names if names is None else names
        self._names = _checks.station_names(names, stations)
        self._servers = _checks.servers(servers, stations)
        self._refuse_if_unstable()

    @property
    def arrivals(self) -> Law:
        return self._arrivals

    @property
    def tasks(self) -> tuple[Law, ...] | JointLaw:
        return self._tasks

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
        return self._joint.mean / self.rates / self.servers / self.arrivals.mean

    @property
    def visits(self) -> Floats:
        """The share of the jobs that have a task at each station, shape (K,)."""
        return self._joint.visits

    @property
    def approximations(self) -> tuple[str, ...]:
        """A sentence for each law that `from_scipy` tabulated; empty if all are exact."""
        return tuple(dict.fromkeys(self.arrivals.approximations + self._joint.approximations))

    @property
    def cautions(self) -> tuple[str, ...]:
        """What was doubted about its laws, a sentence each; empty if all is well."""
        return _cautions_of([self.arrivals, self._joint])

    def with_rates(self, rates: ArrayLike) -> "Network":
        """The same network at other service rates."""
        return Network(self.arrivals, self.tasks, rates, self.join, self.names, self.servers)

    def with_servers(self, servers: ArrayLike) -> "Network":
        """The same network with other numbers of servers."""
        return Network(self.arrivals, self.tasks, self.rates, self.join, self.names, servers)

    @property
    def _has_pools(self) -> bool:
        return bool((self.servers > 1).any())

    @property
    def _has_skips(self) -> bool:
        return not self._joint._visited.all()

    @property
    def _waits_for_all(self) -> bool:
        """Whether every job waits for all the tasks that it has."""
        return bool(self.join >= self._joint._visited.sum(axis=1).max())

    def _refuse_if_unstable(self) -> None:
        loads = self.loads
        k, overloaded = int(np.argmax(loads)), int((loads >= _FULL_LOAD).sum())
        if overloaded:
            others = f" (and {overloaded - 1} more at 1 or above)" if overloaded > 1 else ""
            raise ValueError(
                f"the network is unstable: station {self.names[k]!r} has load {loads[k]:.6g}"
                f"{others}, and a steady state needs every load below 1; raise its rate above "
                f"{loads[k] * self.rates[k]:.6g}, give it at least "
                f"{int(loads[k] * self.servers[k] / _FULL_LOAD) + 1:,} servers, or slow the "
                f"arrivals.{_unit_hint(loads[k])}"
            )

    def __repr__(self) -> str:
        servers = f"{self.servers.sum():,} servers, " if self._has_pools else ""
        return (
            f"Network({self.stations} stations, {servers}join={self.join}, arrivals="
            f"{self.arrivals}, highest load {self.loads.max():.6g})"
        )


def _unit_hint(load: float) -> str:
    """A sentence, after a space, if the load would be usual with the tasks in a finer unit."""
    fits = [
        f"unit={unit} gives a load of {load / ratio:.3g}"
        for ratio, (unit, least) in _UNITS.items()
        if least <= load / ratio < 1
    ]
    start = "If the tasks are in a finer unit than the arrivals, then reading them with"
    return f" {start} {', and '.join(fits)}." if fits else ""


def _require_network(network: Any) -> None:
    if not isinstance(network, Network):
        raise TypeError(f"network must be a fjlib.Network, such as log.network(), not {network!r}")
