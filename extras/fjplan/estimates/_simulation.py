"""The simulation behind one estimate: pilots that fit the controls, and the main run."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from fjlib.checks import Floats
from fjlib.chunks import child_seeds
from fjlib.limits import refuse_if_endless
from fjlib.network import Network
from fjlib.results import is_seldom

from .._results import by_quantity
from .._running import Runner
from .._sampler import rare_events, sizing
from .._sampler.compiled.stream import LANES
from .._sampler.plan import Plan, plan_runs
from .._sampler.rare_events import RareEvents, Run
from .._sampler.sizing import Pilot, RunSize, Unit
from ._controls import CONTROLS, true_means
from ._regression import SMALLEST_PILOT, SOJOURN, Fit, Regression
from ._trust import pilots_needed

_LEAST_MEMORY = 30  # jobs; even in light traffic, a station is last for only some of them
# A pilot that underrates the variance has missed the tail, and so underrates the kurtosis too.
_LEAST_KURTOSIS = 12  # beyond the normal law's, of a block's corrected mean
_HARMFUL = 1.1  # times the plain variance; less than this may be the pilot's noise
_USUAL_PILOT = 2000  # for a given n; it can fit the controls of ten stations one by one
_LARGEST_PILOT = 2**17
_MOST_COEFFICIENTS = 200  # beyond these, a larger pilot costs more than it saves


class RunTotals(NamedTuple):
    """What n runs gave for each corrected output. The last three are of the sojourn time alone."""

    plan: Plan
    n: int
    means: Floats
    variances: Floats
    events: Floats  # the blocks that an output rests on
    kurtosis: float
    uncorrected_variance: float
    variance_saved: float

    @property
    def blocks(self) -> float:
        return self.n * self.plan.model.run_length / self.plan.block

    @property
    def seldom(self) -> np.ndarray:
        """For each output, whether it rests on few events."""
        # Their sizes are about exponential, and two such count as one of a fixed size.
        return is_seldom(2 * self.events, self.blocks)

    @property
    def as_run(self) -> Run:
        """The run, as the rule for rare events needs it: its size, and what it seldom observed."""
        seldom = by_quantity(self.seldom)
        return Run(self.n, self.plan.model.run_length, seldom["waiting"], seldom["gradient"])


class EstimateSimulation:
    """The pilots and the main run of one estimate, each with draws of its own.

    If the estimate is to fill fewer than all the ``lanes``, its runs are shortened to match.
    """

    def __init__(
        self, network: Network, seed: np.random.SeedSequence, runner: Runner, lanes: int = LANES
    ) -> None:
        self.plan = plan_runs(network, min(lanes / LANES, 1), _LEAST_MEMORY)
        self.network, self.means, self.runner = network, true_means(network), runner
        self._pilots_needed = cache(partial(pilots_needed, network, self.means))
        self.rare = RareEvents(network)
        self.seed, self.seeds, self.draws = seed, child_seeds(seed), 0

    def of_size(self, work: RunSize) -> RunTotals:
        refuse_if_endless(work.amount, self.plan.variates_per_draw, "lower n")
        # This size balances the pilot's cost against the noise in its coefficients.
        coefficients = min(self.network.stations * len(CONTROLS), _MOST_COEFFICIENTS)
        balanced = math.isqrt(2 * work.amount * coefficients)
        most = work.amount if work.unit is Unit.DRAWS else 2 * work.amount  # about as many jobs
        pilot = min(most, max(balanced, _USUAL_PILOT), _LARGEST_PILOT)
        plan, _ = work.cut(self.plan)
        return self.moments(self.fitted(pilot, longest=plan.model.run_length), work)

    def to_precision(self, rtol: float, level: float) -> RunTotals:
        fit = self.fitted(0)

        def run_pilot(work: RunSize) -> Pilot:
            """Fit the controls on some jobs, and try them on as many fresh ones."""
            nonlocal fit
            fit = self.fitted(min(2 * work.amount, _LARGEST_PILOT))
            found = self.moments(fit, work)
            # Coefficients that rest on a few rare events can do harm.
            if found.variances[SOJOURN] > _HARMFUL * found.uncorrected_variance:
                fit = fit.regression.no_fit()
                found = self.moments(fit, work)
            return self._judged(found, rtol, level)

        work = sizing.for_precision(run_pilot, rtol)
        return self.moments(fit, work)

    def fitted(self, runs: int, longest: float = math.inf) -> Fit:
        """Fit the controls on so many half blocks. Many short runs fit better than a few long.

        Coefficients suit runs that are longer than those they were fitted on, but not shorter ones.
        So these runs are cut to the length of the main run, ``longest``.
        """
        jobs = int(min(self.plan.block // 2, longest))
        usable, visits = self._pilots_needed(jobs) <= runs, self.network.visits[:, None]
        regression = Regression(self.plan.model, self.means, usable, runs, visits)
        if runs < SMALLEST_PILOT:
            return regression.no_fit()
        plan = replace(self.plan, block=jobs).forward()
        return regression.fit(*self._total(regression.cross_products, plan, runs))

    def moments(self, fit: Fit, work: RunSize) -> RunTotals:
        plan, n = work.cut(self.plan)
        sums, sojourn_sums = self._total(fit.power_sums, plan, n)
        (first, second, sizes, squares), (fourth, plain, plain_square) = sums / n, sojourn_sums / n
        variances = np.maximum(second - first**2, 0) * (n / (n - 1) if n > 1 else np.nan)
        # A variance this small beside the mean is rounding: the sojourn time is a constant.
        varies = variances[SOJOURN] > 1e-20 * plain_square
        return RunTotals(
            plan,
            n,
            fit.centre + first,
            variances,
            sizing.count_events(n * sizes, n * squares, plan, n),
            fourth / second[SOJOURN] ** 2 if varies else 1.0,
            squares[SOJOURN] - plain**2 if varies else np.inf,
            float((plain_square - plain**2) / variances[SOJOURN]) if varies else 1.0,
        )

    def _total(self, sums_of: Callable[..., list[Floats]], plan: Plan, n: int) -> list[Floats]:
        self.draws += n
        work = partial(sums_of, plan)
        with closing(self.runner.run(work, n, plan.chunk_size, next(self.seeds))) as chunks:
            totals = next(chunks)
            for sums in chunks:
                totals = [whole + part for whole, part in zip(totals, sums, strict=True)]
        return totals

    def _judged(self, pilot: RunTotals, rtol: float, level: float) -> Pilot:
        """What this pilot says of the size at which the half-width is ``rtol`` times the mean."""
        mean, variance = pilot.means[SOJOURN], pilot.variances[SOJOURN] / pilot.n
        mean = max(mean - 2 * math.sqrt(variance), abs(mean) / 2)  # on the safe side
        # If all of the mean lies in rare tasks, the pilot may have seen none of it.
        mean = max(mean, rare_events.least_sojourn(self.rare))
        error = rtol * mean / stdtrit(pilot.n - 1, (1 + level) / 2)
        one_long_run = pilot.as_run._replace(draws=1, length=pilot.n * self.plan.block)
        growth = rare_events.runs_for(self.rare, one_long_run, variance, error)
        relative_variance = max(pilot.kurtosis - 3, _LEAST_KURTOSIS) / pilot.n
        return Pilot(self.plan, growth, pilot.n, relative_variance)
