"""The whole laws of the wait and the count at one pool of exponential servers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fjlib.analytic import gim1, mm1
from fjlib.errors import InputValueError

_MOST_STATES = 3000


@dataclass(frozen=True, eq=False)
class GIMC:
    """c exponential servers behind one queue, with renewal arrivals.

    ``found[n]`` is the chance that an arrival finds n tasks, for n < c. Each further task is
    ``sigma`` times as likely as the one before.
    """

    mu: float
    load: float
    sigma: float
    found: NDArray

    @property
    def servers(self) -> int:
        return len(self.found)

    @property
    def chance_of_waiting(self) -> float:
        return float(self.found[-1] * self.sigma / (1 - self.sigma))

    @property
    def mean_wait(self) -> float:
        return self.chance_of_waiting / (self.servers * self.mu * (1 - self.sigma))

    def wait_cdf(self, t: ArrayLike) -> Any:
        """A wait that is not 0 is exponential."""
        decay = self.servers * self.mu * (1 - self.sigma)
        return 1 - self.chance_of_waiting * np.exp(-decay * np.asarray(t))

    def count_pmf(self, n: ArrayLike) -> Any:
        """The share of the time with n tasks. The count rises to n as often as it falls from n."""
        c, n = self.servers, np.asarray(n)
        arrivals = self.load * c * self.found  # in a mean task time, that find 0, ..., c - 1
        shares = arrivals / np.arange(1, c + 1)
        shares = np.append(1 - shares[:-1].sum() - shares[-1] / (1 - self.sigma), shares)
        return shares[np.minimum(n, c)] * self.sigma ** np.maximum(n - c, 0)


def mmc(mu: float, servers: int, arrival_rate: float = 1.0) -> GIMC:
    """The M/M/c queue, whose arrivals are Poisson. Its chance of waiting is Erlang's C.

    Returns
    -------
    GIMC
        The laws of its wait and its count.

    Examples
    --------
    >>> from fjplan import analytic
    >>> round(analytic.mmc(mu=1, servers=2).chance_of_waiting, 4)
    0.3333
    """
    from scipy.stats import poisson  # slow to load

    load = mm1(servers * mu, arrival_rate).load
    weights = poisson.pmf(np.arange(servers), arrival_rate / mu)
    return GIMC(mu, load, load, weights / (weights.sum() + weights[-1] * load / (1 - load)))


def gimc(mu: float, servers: int, mean_gap: float, transform: Callable[[NDArray], NDArray]) -> GIMC:
    """The GI/M/c queue, from the Markov chain of the count that arrivals find.

    ``transform(S)`` is E[exp(-S I)] for a square matrix S, such as ``scipy.linalg.expm(-S)`` for
    gaps of 1. The chain ends at a count that is reached with a chance below 1e-16.

    Returns
    -------
    GIMC
        The laws of its wait and its count.

    Examples
    --------
    >>> from fjplan import analytic
    >>> from scipy.linalg import expm
    >>> analytic.gimc(mu=1, servers=2, mean_gap=1, transform=lambda S: expm(-S)).load
    0.5
    """
    fast = gim1(servers * mu, mean_gap, lambda s: transform(np.array([[s]])).item())
    states = servers + 2 + int(np.log(1e-16) / np.log(max(fast.sigma, 1e-16)))
    if states > _MOST_STATES:
        raise InputValueError(
            f"the chain would need {states:,} states; lower the load or the servers"
        )
    finishing = mu * np.minimum(np.arange(states), servers)
    over_a_gap = transform(np.diag(finishing) - np.diag(finishing[1:], -1))
    moves = over_a_gap[np.minimum(np.arange(states) + 1, states - 1)]  # the arrival adds its task
    balance = moves.T - np.eye(states)
    balance[-1] = 1  # one equation is redundant, so put in its place that the chances sum to 1
    found = np.linalg.solve(balance, np.eye(states)[-1])
    return GIMC(mu, fast.load, fast.sigma, found[:servers])
