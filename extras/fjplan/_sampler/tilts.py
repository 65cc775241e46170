"""The tilt of each station, as in `fjlib.tilts`, and of each pool.

A pool of c servers steps by X = max(T / c, T - lag) - I. Its theta and its lag keep
E[exp(theta X)] at most 1, which is all that the bound needs.
"""

import math
from dataclasses import dataclass, fields, replace
from functools import cache
from weakref import WeakKeyDictionary

from scipy.special import gammaincc, gammaln

from fjlib import Network, tilts
from fjlib.pieces import Pieces
from fjlib.tilts import ROUNDING as ROUNDING

# A pool's theta, over the most that it could be. Nearer to 1 the lag grows without bound.
_POOL_TILT = 0.8


@dataclass(frozen=True, eq=False)
class Station(tilts.Station):
    """A station that may be a pool. Its ``whole_chance`` is E[exp(theta (T - lag - I))]."""

    servers: int = 1
    lag: float = 0.0  # how far a pool's servers may stand above the walk
    # E[exp(theta (T / c - I))]. Either chance is 0 where its term is never the larger.
    shared_chance: float = 0.0
    # The jobs over which the queue itself forgets. At a pool the bounding walk takes far longer.
    queue_memory: float = 0.0

    @property
    def is_exponential(self) -> bool:
        return len(self.parts) == 1 and self.parts[0].is_exponential

    @property
    def as_one_server(self) -> "Station":
        """The tasks of a single server as fast as the whole pool."""
        return Station(tuple(part.scaled(1 / self.servers) for part in self.parts))


_analysed: WeakKeyDictionary[Network, list[Station]] = WeakKeyDictionary()


def analyse(network: Network) -> list[Station]:
    """Each station's tilt and constants. Equal stations share one, so work on them is cached."""

    @cache
    def solve(parts: tuple[Pieces, ...], rate: float, servers: int) -> Station:
        task = Station(tuple(part.scaled(1 / rate) for part in parts), servers=servers)
        return (_solve if servers == 1 else _solve_pool)(task, network.arrivals.pieces)

    if network not in _analysed:
        columns = network.joint.marginals, network.rates.tolist(), network.servers.tolist()
        _analysed[network] = list(map(solve, *columns))
    return _analysed[network]


def chance_all_busy(busy: float, servers: float) -> float:
    """Erlang's C formula for an M/M/c pool that has so many servers busy on average."""
    all_busy = math.exp(servers * math.log(busy) - busy - gammaln(servers + 1))
    return all_busy / (all_busy + (1 - busy / servers) * gammaincc(servers, busy))


def _solve(task: Station, gap: Pieces) -> Station:
    single = tilts.solve(task.parts, gap)
    constants = {field.name: getattr(single, field.name) for field in fields(single)}
    return Station(**constants, queue_memory=single.memory)


def _solve_pool(task: Station, gap: Pieces) -> Station:
    """A pool's tilt and lag. Of two possible bounds it takes the one with the shorter lag."""
    fast, servers = _solve(task.as_one_server, gap), task.servers
    # With this lag T / c is always the larger term, so the walk is that of the fast server.
    bounded = replace(
        fast,
        parts=task.parts,
        servers=servers,
        lag=task.longest_task * (1 - 1 / servers) * (1 + 1e-9),
        whole_chance=0.0,
        shared_chance=fast.whole_chance,
    )
    if not fast.theta:
        return bounded
    theta = _POOL_TILT * min(fast.theta, task.pole)
    shared, whole = (one.log_mgf(theta) + gap.log_mgf(-theta) for one in (fast, task))
    lag = max(whole - math.log(max(-math.expm1(shared), 1e-300)), 0) / theta
    if bounded.lag <= lag:
        return bounded
    # A task's excess over the lag takes less than half of the fast server's downward drift.
    drift = fast.log_mgf(theta / 2) + gap.log_mgf(-theta / 2)
    return replace(
        task,
        theta=theta,
        memory=1 / max(-2 * drift, 1e-30),
        lag=lag,
        whole_chance=math.exp(whole - theta * lag),
        shared_chance=math.exp(shared),
        queue_memory=fast.memory,
    )
