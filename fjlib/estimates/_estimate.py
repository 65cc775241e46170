"""`estimate` and its result: a pilot, a second one that sizes the run, and the run."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import _checks
from .._checks import Floats
from .._sampler.chunks import Runner, Seed, child_seed, root_seed
from .._sampler.limits import refuse_if_endless
from .._sampler.plan import prepare
from ..intervals import _QUANTITIES, Interval, _summary
from ..network import Network
from ._controls import true_means
from ._regression import SMALLEST_PILOT, SOJOURN, Fit, Regression
from ._trust import pilots_needed

if TYPE_CHECKING:
    import pandas as pd

_FIRST_PILOT = 1000
_LARGEST_PILOT = 2**17
_RUN_PER_PILOT = 50
_LEAST_KURTOSIS = 50  # a pilot that underrates the variance has missed the tail, and so this too
_SMALLEST_SIZED_RUN = 2000  # fewer draws of so skewed a law as the gradient's give short intervals


@dataclass(frozen=True, eq=False)
class Estimate:
    """Means with intervals, for the quantities that `Sample` describes.

    Times and the gradient are as an arriving job sees them; counts are time averages.

    Attributes
    ----------
    n
        The draws averaged, each with its run of 64 jobs.
    pilot
        The further draws that fitted the controls and sized the run.
    variance_saved
        The variance of the mean sojourn time from n draws of `sample`, over that of this one.
    """

    sojourn: Interval
    waiting: Interval
    in_station: Interval
    unsynchronized: Interval
    gradient: Interval
    n: int
    pilot: int
    variance_saved: float
    network: Network
    seed: np.random.SeedSequence

    @property
    def draws(self) -> int:
        """All draws used."""
        return self.n + self.pilot

    @property
    def approximations(self) -> tuple[str, ...]:
        """A sentence for each tabulated law in the network; empty if the draws are exact."""
        return self.network.approximations

    def summary(self) -> "pd.DataFrame":
        """Every mean with its interval, indexed by quantity and station."""
        return _summary(self.network, {name: getattr(self, name) for name in _QUANTITIES})

    def __repr__(self) -> str:
        head = (
            f"Estimate(mean sojourn {self.sojourn}, {self.draws:,} draws, "
            f"variance cut {self.variance_saved:.3g}-fold)"
        )
        return "\n".join([head, *self.approximations])


def estimate(
    network: Network,
    *,
    rtol: float | None = None,
    n: int | None = None,
    seed: Seed = None,
    level: float = 0.95,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Estimate:
    """Unbiased means of the sojourn time, waiting times, counts and gradient, with intervals.

    Parameters
    ----------
    rtol
        The half-width wanted for the mean sojourn time, relative to that mean; 0.001 unless ``n``
        is given. The run is sized once, with a margin, so on rare occasions it ends a little wider.
    n
        The number of draws to average, instead of ``rtol``. Below 500 no controls are used.
    seed, workers, executor, progress
        As in `sample`.
    """
    if rtol is not None and n is not None:
        raise ValueError("give rtol= or n=, not both")
    rtol = _checks.fraction("rtol", 1e-3 if rtol is None else rtol)
    n = None if n is None else _checks.count("n", n)
    level = _checks.fraction("level", level)
    run = _Stages(network, root_seed(seed), Runner(workers, executor, progress))
    if n is None:
        fit, n = run.size_for(rtol, level)
    else:
        refuse_if_endless(n, run.plan.variates_per_draw, "lower n")
        fit = run.fit(min(max(n // _RUN_PER_PILOT, min(n, 2 * _FIRST_PILOT)), _LARGEST_PILOT))
    pilot = run.draws
    means, variances, _, saved = run.moments(fit, n)
    errors = np.sqrt(variances / n)
    shape = (-1, network.stations)  # after the sojourn time come K values a quantity
    stations = zip(means[1:].reshape(shape), errors[1:].reshape(shape), strict=True)
    waiting, in_station, unsynchronized, gradient = (Interval(*pair, n, level) for pair in stations)
    return Estimate(
        Interval(float(means[SOJOURN]), float(errors[SOJOURN]), n, level),
        waiting,
        in_station,
        unsynchronized,
        gradient,
        n,
        pilot,
        saved,
        network,
        run.seed,
    )


class _Moments(NamedTuple):
    """Of the corrected outputs; the last two of the sojourn time alone."""

    means: Floats
    variances: Floats
    kurtosis: float
    variance_saved: float


class _Stages:
    """The stages of one estimate, each on draws of its own."""

    def __init__(self, network: Network, seed: np.random.SeedSequence, runner: Runner) -> None:
        self.plan, stations = prepare(network, runs=True)
        self.means = true_means(network, stations)
        self.pilots_needed = pilots_needed(stations, network.arrivals._pieces, self.means)
        self.seed, self.runner = seed, runner
        self.stages = self.draws = 0

    def total(self, work: Callable[..., list[Floats]], n: int) -> list[Floats]:
        size = min(self.plan.chunk_size, max(n // 8, 500))  # a pilot too should use several cores
        seed = child_seed(self.seed, self.stages)
        self.stages, self.draws = self.stages + 1, self.draws + n
        with closing(self.runner.run(work, n, size, seed)) as chunks:
            totals = next(chunks)
            for sums in chunks:
                totals = [whole + part for whole, part in zip(totals, sums, strict=True)]
        return totals

    def fit(self, pilot: int) -> Fit:
        regression = Regression(self.plan, self.means, self.pilots_needed <= pilot, pilot)
        if pilot < SMALLEST_PILOT:
            return regression.no_fit()
        return regression.fit(*self.total(regression.cross_products, pilot))

    def moments(self, fit: Fit, n: int) -> _Moments:
        sums, sojourn_sums = self.total(fit.power_sums, n)
        (first, second), (fourth, plain, plain_square) = sums / n, sojourn_sums / n
        variances = np.maximum(second - first**2, 0) * (n / (n - 1) if n > 1 else np.nan)
        # A variance this small beside the mean is rounding: the sojourn time is a constant.
        varies = variances[SOJOURN] > 1e-20 * plain_square
        return _Moments(
            fit.centre + first,
            variances,
            fourth / second[SOJOURN] ** 2 if varies else 1.0,
            float((plain_square - plain**2) / variances[SOJOURN]) if varies else 1.0,
        )

    def size_for(self, rtol: float, level: float) -> tuple[Fit, int]:
        fit, n = self.try_pilot(_FIRST_PILOT, rtol, level)
        # This size balances a second pilot's cost against the margin that it saves.
        pilot = min(int((4 * n) ** (2 / 3)), _LARGEST_PILOT)
        if pilot > 2 * _FIRST_PILOT:
            fit, n = self.try_pilot(pilot, rtol, level)
        return fit, n

    def try_pilot(self, pilot: int, rtol: float, level: float) -> tuple[Fit, int]:
        """Fit on some draws, then see on as many fresh ones what size the run needs."""
        fit = self.fit(pilot)
        means, variances, kurtosis, _ = self.moments(fit, pilot)
        # Three standard errors of the variance, and two of the mean, on the safe side.
        variance = variances[SOJOURN] * (1 + 3 * math.sqrt(max(kurtosis, _LEAST_KURTOSIS) / pilot))
        mean = max(means[SOJOURN] - 2 * math.sqrt(variance / pilot), abs(means[SOJOURN]) / 2)
        half_width = Interval(mean, math.sqrt(variance), pilot, level).half_width
        with np.errstate(over="ignore"):
            needed = (half_width / mean / rtol) ** 2 if half_width else 0.0
        refuse_if_endless(needed, self.plan.variates_per_draw, f"raise rtol from {rtol:g}")
        return fit, max(math.ceil(needed), _SMALLEST_SIZED_RUN)
