"""What a run of jobs estimates, and its control variates: averages whose mean is known to be zero.

For a station with wait W, task T and busy-period work B (T included), let X = T - I with the next
gap I. The next job waits (W + X)^+, which has the law of W; equating moments gives controls that
hold for any laws. Where the station alone is M/G/1 or GI/M/1, the moments of S = W + T are known
and give stronger ones.
"""

import math
from dataclasses import dataclass

import numpy as np

from . import _outputs as sums
from ._checks import Floats
from ._pieces import Pieces
from ._stations import Station
from .network import Network

# For each control: the power at which it grows with the station's times, and with the gap.
_TIME_POWER = np.array([1, 0, 1, 1, 1, 2, 1, 1, 2, 1])
_GAP_POWER = np.array([0, 1, 0, 2, 2, 0, 1, 0, 0, 0])
# And the jobs of a run whose waiting, if they wait at all, sets it apart from the other controls.
_WAITS_SEEN = np.array([0, 0, 1, 0, sums.RUN_LENGTH, 1, *[sums.RUN_LENGTH] * 4])
CONTROLS = len(_TIME_POWER)
GENERIC = 7  # the first controls, those that hold for any laws
WITH_BUSY_WORK = [6, 9]


@dataclass(frozen=True, eq=False)
class Controls:
    """The constants that centre the controls. Arrays have a row a station."""

    rates: Floats
    gap_mean: float
    task_mean: Floats
    step_square: Floats  # E[X^2]
    task_step: Floats  # E[T X]
    known: Floats  # (K, 3): the means of S, S^2 and B; NaN where unknown
    usable: np.ndarray  # (K, CONTROLS)

    @classmethod
    def of(cls, network: Network, stations: list[Station], pilot: int) -> "Controls":
        """The controls that a pilot of this size can be trusted to fit."""
        gap = network.arrivals
        mean, variance, _ = np.array([station.cumulants for station in stations]).T[:, :, None]
        step = mean - gap.mean
        facts = {
            station: (_known_means(station, network), _draws_needed(station, gap._pieces))
            for station in set(stations)
        }
        known, needed = map(np.array, zip(*(facts[station] for station in stations), strict=True))
        usable = needed <= pilot
        usable[:, GENERIC:] &= ~np.isnan(known)
        return cls(
            network.rates[:, None],
            gap.mean,
            mean,
            variance + gap.variance + step**2,
            variance + mean * step,
            known,
            usable,
        )

    def outputs(self, station: Floats) -> Floats:
        """Waiting, in_station, unsynchronized and gradient, shape (K, 4, runs), from averages.

        The counts come from the times by Little's law, which makes them time averages.
        """
        return np.stack(
            [
                station[sums.WAIT],
                (station[sums.WAIT] + station[sums.TASK]) / self.gap_mean,
                station[sums.SYNC_TIME] / self.gap_mean,
                station[sums.GRADIENT] / self.rates,
            ],
            axis=1,
        )

    def evaluate(self, job: Floats, station: Floats) -> Floats:
        """The controls, shape (K, CONTROLS, runs), from averages; 0 where not usable."""
        wait, task, work = station[sums.WAIT], station[sums.TASK], station[sums.BUSY_WORK]
        first, last = station[sums.FIRST_WAIT], station[sums.LAST_WAIT]
        step_mean = self.task_mean - self.gap_mean
        out = np.empty((len(wait), CONTROLS, wait.shape[1]))
        out[:, 0] = task - self.task_mean
        out[:, 1] = job[sums.GAP] - self.gap_mean
        out[:, 2] = last - first
        out[:, 3] = station[sums.STEP_SQUARE] - self.step_square
        out[:, 4] = 2 * step_mean * wait + self.step_square - station[sums.IDLE_SQUARE]  # E[W^2]
        out[:, 5] = out[:, 2] * (last + first)
        out[:, 6] = (
            (work - task) * step_mean
            + wait * self.task_mean
            + self.task_step
            + station[sums.BUSY_IDLE]
        )  # from E[(B - T) W]
        out[:, 7], out[:, 8], out[:, 9] = wait + task, station[sums.TIME_SQUARE], work
        out[:, GENERIC:] -= self.known[:, :, None]
        out[~self.usable] = 0
        return out


def _known_means(station: Station, network: Network) -> list[float]:
    if network.arrivals._pieces.is_exponential:
        mean, variance, skew = station.cumulants
        slack = network.arrivals.mean - mean
        wait = (variance + mean**2) / (2 * slack)  # Pollaczek-Khinchine
        wait_variance = wait**2 + (skew + 3 * mean * variance + mean**3) / (3 * slack)  # Takacs
        # B is the derivative of S as all tasks grow in proportion.
        return [
            mean + wait,
            (mean + wait) ** 2 + wait_variance + variance,
            mean + wait * (2 + mean / slack),
        ]
    exponential = len(station.parts) == 1 and station.parts[0].is_exponential
    if exponential and not station.leak:  # in GI/M/1, S is exponential with rate theta
        return [1 / station.theta, 2 / station.theta**2, np.nan]
    return [np.nan] * 3


def _draws_needed(station: Station, gap: Pieces) -> Floats:
    """For each control, roughly, the draws that show its tail.

    With fewer, its mean in a typical run is far from 0, or its coefficient rests on a stray event.
    """
    of_gap = np.array([0, *((gap.norm(3 * p) / gap.norm(2 * p)) ** (3 * p) for p in (1, 2))])
    skewness = _time_skewness(station, gap.cumulants[0])[_TIME_POWER] + of_gap[_GAP_POWER]
    # About the chance that a task waits; for an exponential one in light traffic, closely.
    waits = max(math.exp(-0.5 / station.memory) / 4 if station.memory else 0.0, 1e-100)
    return np.maximum(4 * skewness**2, 50 * (_WAITS_SEEN > 0) / waits / np.maximum(_WAITS_SEEN, 1))


def _time_skewness(station: Station, mean_gap: float) -> Floats:
    """Of S^0, S and S^2, roughly: for Poisson arrivals, and S exponential or one long task."""
    mean, variance, _ = station.cumulants
    if mean == 0:
        return np.zeros(3)
    slack = mean_gap - mean
    unit = mean + (variance + mean**2) / (2 * slack)
    task = {p: (sum(part.norm(p) for part in station.parts) / unit) ** p for p in range(2, 8)}
    time = {
        p: math.factorial(p) + task[p] + task[p + 1] * unit / slack / (p + 1) for p in range(2, 7)
    }
    return np.array([0, time[3] / time[2] ** 1.5, time[6] / time[4] ** 1.5])
