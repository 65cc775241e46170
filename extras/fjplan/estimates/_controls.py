"""The control variates: averages over a run whose mean is known to be zero.

At a station of c servers, W is a job's wait, T its task (0 if it skips the station), S = W + T / c
the backlog that it leaves, and B the work so far in the busy period, T included. I is the next gap.
The *level* s is the largest S, or the sojourn time if a job waits for only some of its tasks. The
next job finds the level m = max(s - I, 0). The *nearness* r is the smaller of W and m over the
larger, so it is near 1 at the stations that decide the sojourn time.

There are four kinds of control, each with its own reason for a mean of zero.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from fjlib.checks import Floats
from fjlib.network import Network

from .._sampler.compiled.lanes import JobSums, StationSums
from .._sampler.tilts import Station, analyse, chance_all_busy


class Means(NamedTuple):
    """The true means that centre the controls, in columns of shape (K, 1); NaN where unknown."""

    gap: Floats  # E[I]
    task: Floats  # E[T]
    task_variance: Floats
    step: Floats  # E[X], with X = T - I; this and the next two for a single server
    step_square: Floats  # E[X^2]
    task_step: Floats  # E[T X]
    time: Floats  # E[W + T]; this and the next two where a formula gives them
    backlog_square: Floats  # E[S^2]
    busy_work: Floats  # E[B]


class Runs(NamedTuple):
    """What the controls are made from."""

    job: JobSums
    station: StationSums
    mean: Means
    first_level: Floats  # the join-th smallest of the waits, at the run's start
    last_level: Floats

    @classmethod
    def of(cls, job: JobSums, station: StationSums, mean: Means, join: int) -> "Runs":
        ends = np.sort([station.first_wait, station.last_wait], axis=1)
        return cls(job, station, mean, *ends[:, join - 1])


class Control(NamedTuple):
    """A control's formula, and what decides where it may be used."""

    name: str
    formula: Callable[[Runs], Floats]
    time_power: int = 1  # its tail is about that of this power of the station's times
    gap_power: int = 0  # and of this power of the gap
    of_level: bool = False  # it has the tail of the worst station
    by_wait: bool = False  # it is 0 unless the job waits
    needs_waits: bool = False  # only the jobs that wait set it apart from the other controls
    gradient_only: bool = False  # it involves B, which helps the gradient alone
    needs: str | None = None  # the field of `Means` that only some stations have


# A task is independent of the waits before it, and a gap of the backlogs before it. So g (T - E[T])
# and g (I - E[I]) have mean zero for any function g of those. With g near the lasting effect of a
# little more work, they remove most of the noise. `_sampler.compiled.runs` sums them.
MARTINGALES = (
    Control("T - E[T]", lambda runs: runs.station.task),
    Control(
        "(T - E[T])^2 - Var T", lambda runs: runs.station.task_square - runs.mean.task_variance
    ),
    Control("W (T - E[T])", lambda runs: runs.station.task_by_wait, by_wait=True),
    Control("m (T - E[T])", lambda runs: runs.station.task_by_level, of_level=True, by_wait=True),
    Control("r min(W, m) (T - E[T])", lambda runs: runs.station.task_by_near_wait, by_wait=True),
    Control(
        "r^3 min(W, m) (T - E[T])", lambda runs: runs.station.task_by_nearer_wait, by_wait=True
    ),
    Control("r^3 (T - E[T])", lambda runs: runs.station.task_by_nearness, by_wait=True),
    Control("I - E[I]", lambda runs: runs.job.gap, time_power=0, gap_power=1),
    Control("S (I - E[I])", lambda runs: runs.station.gap_by_backlog, gap_power=1),
    Control("s (I - E[I])", lambda runs: runs.job.gap_by_level, gap_power=1, of_level=True),
)


def _change(of: Callable[[Floats, Floats], Floats]) -> Callable[[Runs], Floats]:
    """A function of W and m, after the run less at its start."""
    return lambda runs: (
        of(runs.station.last_wait, runs.last_level) - of(runs.station.first_wait, runs.first_level)
    )


def _near_square(power: int) -> Callable[[Floats, Floats], Floats]:
    def of(wait: Floats, level: Floats) -> Floats:
        least = np.minimum(wait, level)
        return least**2 * (least / np.maximum(np.maximum(wait, level), 1e-300)) ** power

    return of


# A run starts and ends in the steady state, so any function of the waits has the same mean at both.
CHANGES = (
    Control("change in W", _change(lambda wait, _: wait)),
    Control("change in W^2", _change(lambda wait, _: wait**2), time_power=2),
    Control("change in W m", _change(np.multiply), time_power=2, of_level=True),
    Control("change in m^2", _change(lambda _, level: level**2), time_power=2, of_level=True),
    Control("change in r min(W, m)^2", _change(_near_square(1)), time_power=2),
    Control("change in r^3 min(W, m)^2", _change(_near_square(3)), time_power=2),
)


def _wait_square_balance(runs: Runs) -> Floats:
    """2 W E[X] + E[X^2] - Y^2. Square W' - Y = W + X, and use W' Y = 0 and E[W'^2] = E[W^2]."""
    return 2 * runs.mean.step * runs.station.wait + runs.mean.step_square - runs.station.idle_square


def _busy_work_balance(runs: Runs) -> Floats:
    """(B - T) E[X] + W E[T] + E[T X] + B Y.

    The product (B - T) W keeps its mean from job to job. For the next job it is B (W + X + Y).
    """
    station, mean = runs.station, runs.mean
    earlier_work = station.busy_work - station.task - mean.task
    return earlier_work * mean.step + station.wait * mean.task + mean.task_step + station.busy_idle


# At a single server the next job waits W' = max(W + X, 0), after an idle time Y = max(-W - X, 0).
BALANCES = (
    Control("balance of W^2", _wait_square_balance, gap_power=2, needs_waits=True, needs="step"),
    Control(
        "balance of B W",
        _busy_work_balance,
        gap_power=1,
        needs_waits=True,
        gradient_only=True,
        needs="step",
    ),
)

# A station alone may be M/G/1, GI/M/1 or M/M/c, whose moments are known.
KNOWN_MOMENTS = (
    Control(
        "W + T - E[W + T]",
        lambda runs: runs.station.wait + runs.station.task + runs.mean.task - runs.mean.time,
        needs_waits=True,
        needs="time",
    ),
    Control(
        "S^2 - E[S^2]",
        lambda runs: runs.station.backlog_square - runs.mean.backlog_square,
        time_power=2,
        needs_waits=True,
        needs="backlog_square",
    ),
    Control(
        "B - E[B]",
        lambda runs: runs.station.busy_work - runs.mean.busy_work,
        needs_waits=True,
        gradient_only=True,
        needs="busy_work",
    ),
)

CONTROLS = (*MARTINGALES, *CHANGES, *BALANCES, *KNOWN_MOMENTS)


def true_means(network: Network) -> Means:
    rows = np.array([*map(cache(partial(_station_means, network=network)), analyse(network))])
    return Means(*rows.T[:, :, None])


def _station_means(station: Station, network: Network) -> tuple[float, ...]:
    """The fields of `Means`, in order."""
    task, gap = station.moments, network.arrivals
    step = task.mean - gap.mean if station.servers == 1 else math.nan
    step_square = task.variance + gap.variance + step**2
    task_step = task.variance + task.mean * step
    queue = (_queue_means if station.servers == 1 else _pool_means)(station, network)
    return gap.mean, task.mean, task.variance, step, step_square, task_step, *queue


def _queue_means(station: Station, network: Network) -> tuple[float, float, float]:
    """E[W + T], E[S^2] and E[B], where the station alone is M/G/1 or GI/M/1."""
    if network.arrivals.pieces.is_exponential:
        mean, variance, third = station.moments
        slack = network.arrivals.mean - mean
        wait = (variance + mean**2) / (2 * slack)  # Pollaczek-Khinchine
        wait_variance = wait**2 + (third + 3 * mean * variance + mean**3) / (3 * slack)  # Takacs
        # B is the derivative of S as all tasks grow in proportion.
        busy_work = mean + wait * (2 + mean / slack)
        return mean + wait, (mean + wait) ** 2 + wait_variance + variance, busy_work
    if station.is_exponential and station.whole_chance == 1:  # S is exponential, of rate theta
        return 1 / station.theta, 2 / station.theta**2, math.nan
    return math.nan, math.nan, math.nan


def _pool_means(station: Station, network: Network) -> tuple[float, float, float]:
    """The same where it is M/M/c, by Erlang's C formula. A wait that is not 0 is exponential."""
    if not (network.arrivals.pieces.is_exponential and station.is_exponential):
        return math.nan, math.nan, math.nan
    mean, servers = station.moments.mean, station.servers
    busy, share = mean / network.arrivals.mean, mean / servers
    wait_if_any = share / (1 - busy / servers)
    wait = wait_if_any * chance_all_busy(busy, servers)
    return wait + mean, 2 * (wait * (wait_if_any + share) + share**2), math.nan
