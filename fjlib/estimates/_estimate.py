"""`estimate` and its result: pilots that fit the controls and size the run, and the run."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from .. import _checks
from .._checks import Floats
from .._results import PER_STATION, QUANTITIES, described, summary_table
from .._running.chunks import Runner, Seed, child_seeds, root_seed
from .._running.limits import refuse_if_endless
from .._sampler.compiled.stream import LANES
from .._sampler.plan import plan_runs
from .._sampler.rare_events import RareEvents
from ..intervals import Interval
from ..network import Network
from ._controls import true_means
from ._regression import SMALLEST_PILOT, SOJOURN, Fit, Regression
from ._trust import events, fewest_draws, margin, pilots_needed

if TYPE_CHECKING:
    import pandas as pd

_PLAIN_PILOT = 64  # draws that see whether rtol can be met without controls
_FIRST_PILOT = 512
_USUAL_PILOT = 2000  # for a given n; it can fit the controls of ten stations one by one
_LARGEST_PILOT = 2**17
_SKEW_ALLOWANCE = 0.04  # widens a station's intervals, which at the fewest draws would hold 94%
_MOST_COEFFICIENTS = 200  # beyond these, a larger pilot costs more than it saves


@dataclass(frozen=True, eq=False)
class Estimate:
    """Means with intervals, for the quantities that `Sample` describes.

    Times and the gradient are as an arriving job sees them; counts are time averages.

    Attributes
    ----------
    n
        The draws averaged, each with the run of jobs that follows it.
    pilot
        The further draws that fitted the controls and sized the run.
    variance_saved
        The variance of the mean sojourn time from n draws of `sample`, over that of this one.
    cautions
        Reasons to doubt the result, a sentence each; empty if all is well.
    run_length
        The jobs in each run. It grows with the cost of an exact draw.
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
    cautions: tuple[str, ...] = ()
    _few_events: ArrayLike = field(default=False, repr=False)  # for each row of the summary
    run_length: int = 1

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
        intervals = {name: getattr(self, name) for name in QUANTITIES}
        return summary_table(self, self.network.names, intervals, self._few_events)

    def __repr__(self) -> str:
        saved = f"variance cut {self.variance_saved:.3g}-fold"
        return described(self, f"mean sojourn {self.sojourn}", f"{self.draws:,} draws", saved)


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
        is given. The run is sized once, with a margin, and a caution says if it still ends wider.
        Its size and its intervals allow for rare, very long tasks that a pilot would miss.
    n
        The number of draws to average, instead of ``rtol``. Below 500 no controls are used. A
        caution says if a sound interval, or the laws' rare events, call for more.
    seed, workers, executor, progress
        As in `sample`.
    """
    if rtol is not None and n is not None:
        raise ValueError("give rtol= or n=, not both")
    rtol = _checks.fraction("rtol", 1e-3 if rtol is None else rtol)
    n = None if n is None else _checks.count("n", n)
    level = _checks.fraction("level", level)
    stages = Stages(network, root_seed(seed), Runner(workers, executor, progress), n or LANES)
    result = stages.to_precision(rtol, level) if n is None else stages.of_size(n, level)
    fewest = math.ceil(fewest_draws(stages.plan.model))
    if result.n < fewest and result.cautions == network.cautions:  # else more are advised already
        too_few = (
            f"With n={n} the intervals may be too short, since the mean of so few runs is skewed. "
            f"For this network, n={fewest} is enough."
        )
        result = replace(result, cautions=(*result.cautions, too_few))
    _checks.warn(result.cautions, already_warned=network.cautions)
    return result


class _Moments(NamedTuple):
    """Of the corrected outputs; the last two of the sojourn time alone."""

    n: int
    means: Floats
    variances: Floats
    events: Floats  # the draws that an output rests on
    kurtosis: float
    variance_saved: float


class Stages:
    """The stages of one estimate, each on draws of its own.

    If the estimate is to fill fewer than all the ``lanes``, its runs are shortened to match.
    """

    def __init__(
        self, network: Network, seed: np.random.SeedSequence, runner: Runner, lanes: int = LANES
    ) -> None:
        self.plan, self.means = plan_runs(network, min(lanes / LANES, 1)), true_means(network)
        jobs = self.plan.model.run_length
        self.pilots_needed = pilots_needed(network, self.means, jobs)
        self.rare = RareEvents(network, jobs)
        self.network, self.seed, self.runner = network, seed, runner
        self.seeds, self.draws = child_seeds(seed), 0

    def of_size(self, n: int, level: float = 0.95) -> Estimate:
        refuse_if_endless(n, self.plan.variates_per_draw, "lower n")
        # This size balances the pilot's cost against the noise in its coefficients.
        balanced = math.isqrt(2 * n * min(self.pilots_needed.size, _MOST_COEFFICIENTS))
        fit = self.fit(min(n, max(balanced, _USUAL_PILOT), _LARGEST_PILOT))
        result = self.main_run(fit, n, level, allowance=0.0)
        too_few = self.rare.cautions(n, result.sojourn.standard_error)
        return replace(result, cautions=result.cautions + too_few)

    def to_precision(self, rtol: float, level: float = 0.95) -> Estimate:
        fit, n = self.size_for(rtol, level)
        result = self.main_run(fit, n, level, allowance=self.rare.allowance(n))
        half_width, mean = result.sojourn.half_width, abs(result.sojourn.mean)
        if half_width <= rtol * mean:
            return result
        too_wide = (
            f"The half-width of the mean sojourn time is {half_width / mean:.3g} of it, above "
            f"rtol={rtol:g}, because the run varied more than its pilot. For that precision, pass "
            f"about n={math.ceil(1.5 * n * (half_width / mean / rtol) ** 2)}."
        )
        return replace(result, cautions=(*result.cautions, too_wide))

    def main_run(self, fit: Fit, n: int, level: float, allowance: Floats | float) -> Estimate:
        """``allowance`` widens each output's standard error, for what the run may have missed."""
        pilot, moments = self.draws, self.moments(fit, n)
        noise = np.sqrt(moments.variances / n)
        means, errors = moments.means, np.hypot(noise, allowance)
        errors[1:] *= 1 + _SKEW_ALLOWANCE * min(fewest_draws(self.plan.model) / n, 1)
        shape = (-1, self.network.stations)  # after the sojourn time come K values a quantity
        rows = zip(PER_STATION, means[1:].reshape(shape), errors[1:].reshape(shape), strict=True)
        return Estimate(
            sojourn=Interval(float(means[SOJOURN]), float(errors[SOJOURN]), n, level),
            **{name: Interval(mean, error, n, level) for name, mean, error in rows},
            n=n,
            pilot=pilot,
            variance_saved=moments.variance_saved,
            network=self.network,
            seed=self.seed,
            cautions=self.network.cautions,
            _few_events=self.rare.few_events(n, moments.events, noise),
            run_length=self.plan.model.run_length,
        )

    def total(self, work: Callable[..., list[Floats]], n: int) -> list[Floats]:
        self.draws += n
        with closing(self.runner.run(work, n, self.plan.chunk_size, next(self.seeds))) as chunks:
            totals = next(chunks)
            for sums in chunks:
                totals = [whole + part for whole, part in zip(totals, sums, strict=True)]
        return totals

    def fit(self, pilot: int) -> Fit:
        usable, visits = self.pilots_needed <= pilot, self.network.visits[:, None]
        regression = Regression(self.plan, self.means, usable, pilot, visits)
        if pilot < SMALLEST_PILOT:
            return regression.no_fit()
        return regression.fit(*self.total(regression.cross_products, pilot))

    def moments(self, fit: Fit, n: int) -> _Moments:
        sums, sojourn_sums = self.total(fit.power_sums, n)
        (first, second, *seen), (fourth, plain, plain_square) = sums / n, sojourn_sums / n
        variances = np.maximum(second - first**2, 0) * (n / (n - 1) if n > 1 else np.nan)
        # A variance this small beside the mean is rounding: the sojourn time is a constant.
        varies = variances[SOJOURN] > 1e-20 * plain_square
        return _Moments(
            n,
            fit.centre + first,
            variances,
            events(n * np.array(seen)),
            fourth / second[SOJOURN] ** 2 if varies else 1.0,
            float((plain_square - plain**2) / variances[SOJOURN]) if varies else 1.0,
        )

    def size_for(self, rtol: float, level: float) -> tuple[Fit, int]:
        """Try ever larger pilots, for as long as the next could save more draws than it takes."""
        if self.plan.chunk_size < _FIRST_PILOT:  # otherwise controls take only milliseconds
            plain = self.fit(0)
            n = self.draws_for(rtol, level, self.moments(plain, _PLAIN_PILOT))
            if n <= 2 * _FIRST_PILOT + fewest_draws(self.plan.model):
                return plain, math.ceil(n)
        fit, n = self.try_controls(_FIRST_PILOT, rtol, level)
        # This size balances a further pilot's cost against the margin that it saves.
        pilot = int(min((4 * n) ** (2 / 3), _LARGEST_PILOT))
        if pilot > 2 * _FIRST_PILOT:
            fit, n = self.try_controls(pilot, rtol, level)
        return fit, math.ceil(n)

    def try_controls(self, pilot: int, rtol: float, level: float) -> tuple[Fit, float]:
        """Fit on some draws, then see on as many fresh ones what size the run needs."""
        fit = self.fit(pilot)
        moments = self.moments(fit, pilot)
        if moments.variance_saved < 1:  # coefficients that rest on a few rare events can do harm
            fit = self.fit(0)
            moments = self.moments(fit, pilot)
        n = self.draws_for(rtol, level, moments)
        refuse_if_endless(n, self.plan.variates_per_draw, f"raise rtol from {rtol:g}")
        return fit, n

    def draws_for(self, rtol: float, level: float, pilot: _Moments) -> float:
        variance = pilot.variances[SOJOURN] * margin(self.plan.model, pilot.n, pilot.kurtosis)
        mean = pilot.means[SOJOURN]
        mean = max(mean - 2 * math.sqrt(variance / pilot.n), abs(mean) / 2)  # on the safe side
        # If all of the mean lies in rare tasks, the pilot may have seen none of it.
        error = rtol * max(mean, self.rare.least_sojourn) / stdtrit(pilot.n - 1, (1 + level) / 2)
        with np.errstate(over="ignore"):
            ordinary = (math.sqrt(variance) / error) ** 2 if variance else 0.0
        least = max(ordinary, fewest_draws(self.plan.model))
        return self.rare.draws_for(error, pilot.n, variance, least)
