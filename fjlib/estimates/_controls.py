"""The control variates: averages over a run whose mean is known to be zero.

At a station, W is a job's wait, T its task, S = W + T, and B the work so far in the busy period, T
included. With I the next gap and X = T - I, the next job waits W' = max(W + X, 0), after an idle
time Y = max(-W - X, 0). In the steady state W' has the law of W, and X is independent of W.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._checks import Floats
from .._sampler.runs import RUN_LENGTH, JobSums, StationSums
from .._sampler.tilts import Station
from ..network import Network


class Means(NamedTuple):
    """The true means that centre the controls, in columns of shape (K, 1)."""

    gap: Floats  # E[I]
    task: Floats  # E[T]
    step: Floats  # E[X]
    step_square: Floats  # E[X^2]
    task_step: Floats  # E[T X]
    time: Floats  # E[S]; this and the next two are NaN where no formula gives them
    time_square: Floats  # E[S^2]
    busy_work: Floats  # E[B]


Formula = Callable[[JobSums, StationSums, Means], Floats]


class Control(NamedTuple):
    """A control's formula, and what decides where it may be used."""

    formula: Formula
    time_power: int = 0  # it grows as this power of the station's times
    gap_power: int = 0  # and as this power of the gap
    waits_seen: int = 0  # the jobs of a run whose waiting sets it apart from the other controls
    gradient_only: bool = False  # it involves B, which helps the gradient alone
    needs: str | None = None  # the field of `Means` that only some stations have


def _task(job: JobSums, station: StationSums, mean: Means) -> Floats:
    """T - E[T]."""
    return station.task - mean.task


def _gap(job: JobSums, station: StationSums, mean: Means) -> Floats:
    """I - E[I]."""
    return job.gap - mean.gap  # the same for every station


def _wait_change(job: JobSums, station: StationSums, mean: Means) -> Floats:
    """The wait after the run less the first one. Both have the steady state's law."""
    return station.last_wait - station.first_wait


def _step_square(job: JobSums, station: StationSums, mean: Means) -> Floats:
    """X^2 - E[X^2]."""
    return station.step_square - mean.step_square


def _wait_square_balance(job: JobSums, station: StationSums, mean: Means) -> Floats:
    """2 W E[X] + E[X^2] - Y^2. Square W' - Y = W + X, and use W' Y = 0 and E[W'^2] = E[W^2]."""
    return 2 * mean.step * station.wait + mean.step_square - station.idle_square


def _wait_square_change(job: JobSums, station: StationSums, mean: Means) -> Floats:
    """As `_wait_change`, for the squares of the two waits."""
    return (station.last_wait - station.first_wait) * (station.last_wait + station.first_wait)


def _busy_work_balance(job: JobSums, station: StationSums, mean: Means) -> Floats:
    """(B - T) E[X] + W E[T] + E[T X] + B Y.

    The product (B - T) W keeps its mean from job to job. For the next job it is B (W + X + Y).
    """
    earlier_work = station.busy_work - station.task
    return earlier_work * mean.step + station.wait * mean.task + mean.task_step + station.busy_idle


def _time(job: JobSums, station: StationSums, mean: Means) -> Floats:
    """S - E[S]."""
    return station.wait + station.task - mean.time


def _time_square(job: JobSums, station: StationSums, mean: Means) -> Floats:
    """S^2 - E[S^2]."""
    return station.time_square - mean.time_square


def _busy_work(job: JobSums, station: StationSums, mean: Means) -> Floats:
    """B - E[B]."""
    return station.busy_work - mean.busy_work


CONTROLS = (
    Control(_task, time_power=1),
    Control(_gap, gap_power=1),
    Control(_wait_change, time_power=1, waits_seen=1),
    Control(_step_square, time_power=1, gap_power=2),
    Control(_wait_square_balance, time_power=1, gap_power=2, waits_seen=RUN_LENGTH),
    Control(_wait_square_change, time_power=2, waits_seen=1),
    Control(
        _busy_work_balance, time_power=1, gap_power=1, waits_seen=RUN_LENGTH, gradient_only=True
    ),
    Control(_time, time_power=1, waits_seen=RUN_LENGTH, needs="time"),
    Control(_time_square, time_power=2, waits_seen=RUN_LENGTH, needs="time_square"),
    Control(_busy_work, time_power=1, waits_seen=RUN_LENGTH, gradient_only=True, needs="busy_work"),
)


def true_means(network: Network, stations: list[Station]) -> Means:
    solved = {station: _station_means(station, network) for station in set(stations)}
    rows = np.array([solved[station] for station in stations])
    return Means(*rows.T[:, :, None])


def _station_means(station: Station, network: Network) -> tuple[float, ...]:
    """The fields of `Means`, in order."""
    task, gap = station.moments, network.arrivals
    step = task.mean - gap.mean
    step_square = task.variance + gap.variance + step**2
    task_step = task.variance + task.mean * step
    return gap.mean, task.mean, step, step_square, task_step, *_queue_means(station, network)


def _queue_means(station: Station, network: Network) -> tuple[float, float, float]:
    """E[S], E[S^2] and E[B], where the station alone is M/G/1 or GI/M/1."""
    if network.arrivals._pieces.is_exponential:
        mean, variance, third = station.moments
        slack = network.arrivals.mean - mean
        wait = (variance + mean**2) / (2 * slack)  # Pollaczek-Khinchine
        wait_variance = wait**2 + (third + 3 * mean * variance + mean**3) / (3 * slack)  # Takacs
        # B is the derivative of S as all tasks grow in proportion.
        busy_work = mean + wait * (2 + mean / slack)
        return mean + wait, (mean + wait) ** 2 + wait_variance + variance, busy_work
    exponential = len(station.parts) == 1 and station.parts[0].is_exponential
    if exponential and not station.leak:  # in GI/M/1, S is exponential with rate theta
        return 1 / station.theta, 2 / station.theta**2, math.nan
    return math.nan, math.nan, math.nan
