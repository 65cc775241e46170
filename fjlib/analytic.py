"""Known answers to check the samplers against: closed forms, and a Markov chain for two stations.

``mu`` is the rate of an exponential server, and ``arrival_rate`` that of Poisson arrivals. This
module uses no law and no sampler of fjlib's, so it cannot share a fault with them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse, special
from scipy.optimize import brentq
from scipy.sparse.linalg import splu

from .errors import InputValueError

_MOST_STATES = 2_000_000


def _load(mu: float, arrival_rate: float) -> float:
    if not 0 < arrival_rate < mu:
        raise InputValueError(f"a steady state needs 0 < arrival rate ({arrival_rate}) < mu ({mu})")
    return arrival_rate / mu


def two_station_sojourn(mu: float, arrival_rate: float = 1.0) -> float:
    """The mean sojourn time at two equal exponential stations with Poisson arrivals.

    Returns
    -------
    float
        E[S] = (12 - rho) / (8 (mu - lambda)), where rho = lambda / mu.

    References
    ----------
    Nelson and Tantawi (1988), from Flatto and Hahn (1984).

    Examples
    --------
    >>> from fjlib import analytic
    >>> analytic.two_station_sojourn(2)
    1.4375
    """
    return (12 - _load(mu, arrival_rate)) / (8 * (mu - arrival_rate))


def two_station_unsynchronized(mu: float, arrival_rate: float = 1.0) -> float:
    """The mean number of unsynchronised tasks at two equal exponential stations.

    Returns
    -------
    float
        E[D_1 + D_2] = lambda (4 - rho) / (4 (mu - lambda)).

    References
    ----------
    Chen and Shi (2016), arXiv:1607.00748, Section 4.1.

    Examples
    --------
    >>> from fjlib import analytic
    >>> analytic.two_station_unsynchronized(2)
    0.875
    """
    return arrival_rate * (4 - _load(mu, arrival_rate)) / (4 * (mu - arrival_rate))


def two_station_derivative(mu: float, arrival_rate: float = 1.0) -> float:
    """The derivative of `two_station_sojourn`, as both rates move together.

    Returns
    -------
    float
        dE[S]/dmu = (2 rho - rho^2 - 12) / (8 (mu - lambda)^2).

    Examples
    --------
    >>> from fjlib import analytic
    >>> analytic.two_station_derivative(2)
    -1.40625
    """
    rho = _load(mu, arrival_rate)
    return (2 * rho - rho**2 - 12) / (8 * (mu - arrival_rate) ** 2)


def nelson_tantawi(stations: int, mu: float, arrival_rate: float = 1.0) -> float:
    """An approximation of E[S] for K >= 2 equal exponential stations; exact at K = 2.

    Returns
    -------
    float
        The two-station value times h + (4/11) (1 - h) rho, with h = H_K / H_2.

    References
    ----------
    Nelson and Tantawi (1988).

    Examples
    --------
    >>> from fjlib import analytic
    >>> print(analytic.nelson_tantawi(stations=2, mu=2))
    1.4375
    """
    h = (1 / np.arange(1, stations + 1)).sum() / 1.5
    return (h + 4 / 11 * (1 - h) * _load(mu, arrival_rate)) * two_station_sojourn(mu, arrival_rate)


def pollaczek_khinchine(mean: float, second_moment: float, arrival_rate: float = 1.0) -> float:
    """The mean wait in M/G/1, from the task time's moments.

    Returns
    -------
    float
        E[W] = lambda E[T^2] / (2 (1 - rho)).

    References
    ----------
    Takács (1962).

    Examples
    --------
    >>> from fjlib import analytic
    >>> analytic.pollaczek_khinchine(mean=0.5, second_moment=0.25)
    0.25
    """
    return arrival_rate * second_moment / (2 * (1 - _load(1 / mean, arrival_rate)))


@dataclass(frozen=True)
class GIM1:
    """One exponential station with renewal arrivals. ``sigma`` is the chance that a task waits."""

    mu: float
    load: float
    sigma: float

    @property
    def mean_time(self) -> float:
        """The mean time of a task at the station, service included."""
        return 1 / (self.mu * (1 - self.sigma))

    @property
    def mean_wait(self) -> float:
        return self.sigma * self.mean_time

    @property
    def mean_count(self) -> float:
        """The time average of the tasks at the station."""
        return self.load / (1 - self.sigma)

    @property
    def mean_count_on_arrival(self) -> float:
        return self.sigma / (1 - self.sigma)

    def time_cdf(self, t: ArrayLike) -> Any:
        return -np.expm1(-np.asarray(t) / self.mean_time)

    def count_pmf(self, n: ArrayLike) -> Any:
        """The share of the time with n tasks at the station."""
        n = np.asarray(n)
        busy = self.load * (1 - self.sigma) * self.sigma ** np.maximum(n - 1, 0)
        return np.where(n == 0, 1 - self.load, busy)


def mm1(mu: float, arrival_rate: float = 1.0) -> GIM1:
    """One exponential station with Poisson arrivals.

    Returns
    -------
    GIM1
        The laws of its time and its count.

    Examples
    --------
    >>> from fjlib import analytic
    >>> analytic.mm1(mu=2).mean_time
    1.0
    """
    return GIM1(mu, _load(mu, arrival_rate), arrival_rate / mu)


def gim1(mu: float, mean_gap: float, transform: Callable[[float], float]) -> GIM1:
    """One exponential station with any gaps.

    ``transform(s)`` is E[exp(-s I)], and sigma solves sigma = transform(mu (1 - sigma)) below 1.

    Returns
    -------
    GIM1
        The laws of its time and its count.

    Examples
    --------
    >>> from fjlib import analytic
    >>> round(analytic.gim1(mu=2, mean_gap=1, transform=lambda s: 1 / (1 + s)).sigma, 6)  # M/M/1
    0.5
    """
    load = _load(mu, 1 / mean_gap)
    sigma = brentq(lambda x: (transform(mu * (1 - x)) - x) / (1 - x), 0, 1 - 1e-7, xtol=1e-15)
    return GIM1(mu, load, sigma)


def dm1(mu: float, gap: float = 1.0) -> GIM1:
    """One exponential station with constant gaps.

    Returns
    -------
    GIM1
        The laws of its time and its count.

    Examples
    --------
    >>> from fjlib import analytic
    >>> round(analytic.dm1(mu=2).sigma, 4)  # the root of x = exp(-2 (1 - x))
    0.2032
    """
    return gim1(mu, gap, lambda s: np.exp(-s * gap))


def deterministic_arrivals_cdf(t: ArrayLike, rates: Sequence[float], gap: float = 1.0) -> Any:
    """The law of S with exponential tasks. Constant gaps leave the stations independent.

    Returns
    -------
    float or numpy.ndarray
        P(S <= t), the product of the stations' own chances.

    Examples
    --------
    >>> from fjlib import analytic
    >>> print(analytic.deterministic_arrivals_cdf(1, rates=[2, 2]).round(3))
    0.635
    """
    return np.prod([dm1(mu, gap).time_cdf(t) for mu in rates], axis=0)


class TwoStationChain:
    """Two exponential stations with Poisson arrivals, solved as a Markov chain on the two counts.

    Each count is capped where its chance falls below ``tail``.

    Attributes
    ----------
    joint
        ``joint[i, j]`` is P(Q_1 = i, Q_2 = j).
    mean_sojourn
        By Little's law, since max(Q_1, Q_2) jobs are present.
    in_station
        The mean tasks at each station, shape (2,).
    unsynchronized
        The mean finished tasks that wait for the other station, shape (2,).
    gradient
        The derivative of ``mean_sojourn`` in each rate, shape (2,).
    """

    def __init__(
        self, rates: Sequence[float], arrival_rate: float = 1.0, tail: float = 1e-12
    ) -> None:
        self.rates = np.array(rates, dtype=float)
        if self.rates.shape != (2,) or not 0 < arrival_rate < self.rates.min():
            raise InputValueError(
                f"give two rates above the arrival rate {arrival_rate}, not {rates}"
            )
        shape = np.ceil(np.log(tail) / np.log(arrival_rate / self.rates)).astype(int) + 2
        if shape.prod() > _MOST_STATES:
            raise InputValueError(
                f"the chain would have {shape.prod():,} states, and the limit is "
                f"{_MOST_STATES:,}; lower the loads or raise tail"
            )
        first, second = counts = np.indices(tuple(shape)).reshape(2, -1)
        states = np.arange(len(first))

        def flow(i: Any, j: Any) -> Any:
            """The transposed generator of a move at rate 1 from every state to (i, j)."""
            target = np.ravel_multi_index((i, j), tuple(shape), mode="clip")
            move = sparse.csc_array((np.ones(len(states)), (target, states)), (len(states),) * 2)
            return move - sparse.eye_array(len(states))

        services = flow(first - 1, second), flow(first, second - 1)
        balance = (
            arrival_rate * flow(first + 1, second + 1)
            + self.rates[0] * services[0]
            + self.rates[1] * services[1]
        ).tocsc()
        # Fix the empty state's weight at 1, solve for the others, and differentiate that system.
        solve = splu(balance[1:, 1:]).solve
        weights = np.append(1, solve(-balance[1:, [0]].toarray().ravel()))
        slopes = np.array([np.append(0, solve(-(service @ weights)[1:])) for service in services])
        joint, jobs = weights / weights.sum(), counts.max(axis=0)
        mean_jobs = (jobs * joint).sum()

        self.joint = joint.reshape(shape)
        self.mean_sojourn = float(mean_jobs / arrival_rate)
        self.in_station = (counts * joint).sum(axis=1)
        self.unsynchronized = mean_jobs - self.in_station
        self.gradient = (slopes * (jobs - mean_jobs)).sum(axis=1) / weights.sum() / arrival_rate

    def sojourn_cdf(self, t: ArrayLike) -> Any:
        """P(S <= t): a job that finds i and j tasks waits for two independent Erlang times."""
        first, second = (
            special.gammainc(np.arange(1, size + 1), rate * np.asarray(t)[..., None])
            for size, rate in zip(self.joint.shape, self.rates, strict=True)
        )
        return ((first @ self.joint) * second).sum(axis=-1)
