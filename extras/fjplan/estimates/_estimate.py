"""`estimate` and its result."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fjlib import checks
from fjlib.chunks import Seed, root_seed
from fjlib.errors import InputValueError
from fjlib.intervals import Interval
from fjlib.network import Network
from fjlib.results import QUANTITIES, described, rests_on_few

from .. import _cautions
from .._cautions import Caution
from .._measured import witness_of
from .._results import by_quantity, summary_table
from .._running import Runner
from .._sampler import rare_events
from .._sampler.compiled.stream import LANES
from .._sampler.sizing import ENOUGH_EVENTS, RunSize, Unit, for_skew
from ._regression import SOJOURN
from ._simulation import EstimateSimulation, RunTotals

if TYPE_CHECKING:
    import pandas as pd

_SKEW_ALLOWANCE = 0.04  # widens a station's intervals, which in the least run would hold 94%


@dataclass(frozen=True, eq=False)
class Estimate:
    """Means with intervals, for the quantities that `Sample` describes.

    Times and the gradient are as an arriving job sees them; counts are time averages.

    Attributes
    ----------
    n
        The exact draws averaged, each with the run of jobs that follows it.
    pilot
        The short further runs that fitted the controls and sized the others.
    variance_saved
        The variance of the mean sojourn time from n draws of `sample`, over that of this one.
    cautions
        Reasons to doubt the result, a sentence each; empty if all is well.
    run_length
        The jobs in each run. With ``rtol`` the precision sets it, and with ``n`` the network.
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
    cautions: tuple[Caution, ...] = ()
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

    Each interval allows for the rare events that the laws permit and the run may have missed.

    Parameters
    ----------
    rtol
        The half-width wanted for the mean sojourn time, relative to that mean; 0.001 unless ``n``
        is given. The run is sized once, with a margin, and a caution says if it still ends wider.
        Its size allows for rare events that a pilot would miss, such as very long tasks.
    n
        The number of draws to average, instead of ``rtol``. Below 500 no controls are used. A
        caution says if a sound interval, or the laws' rare events, call for more.
    seed, workers, executor, progress
        As in `sample`.

    Returns
    -------
    Estimate
        An `Interval` for each quantity.

    References
    ----------
    Henderson and Glynn (2002), for the martingale controls.

    Examples
    --------
    >>> import fjplan as fj
    >>> network = fj.tables.network([1.8, 1.8])  # whose mean sojourn time is 1.788
    >>> print(f"{fj.estimate(network, rtol=1e-3, seed=1).sojourn.mean:.2f}")
    1.79
    """
    if rtol is not None and n is not None:
        raise InputValueError("give rtol= or n=, not both")
    rtol = checks.fraction("rtol", 1e-3 if rtol is None else rtol)
    n = None if n is None else checks.count("n", n)
    level = checks.fraction("level", level)
    root, runner = root_seed(seed), Runner(workers, executor, progress)
    if n is None:
        result = to_precision(network, rtol, root, runner, level)
    else:
        result = of_size(network, RunSize(n, Unit.DRAWS), root, runner, level)
    result = replace(result, cautions=result.cautions + witness_of(network).of_waits())
    _cautions.warn(result.cautions, already_warned=network.cautions)
    return result


def of_size(
    network: Network,
    work: RunSize,
    seed: np.random.SeedSequence,
    runner: Runner,
    level: float = 0.95,
) -> Estimate:
    simulation = EstimateSimulation(network, seed, runner, lanes=work.amount)
    run = simulation.of_size(work)
    result = _result(simulation, run, level)
    found = rare_events.cautions(simulation.rare, run.as_run) or _doubt_the_size(run)
    return replace(result, cautions=result.cautions + found)


def to_precision(
    network: Network, rtol: float, seed: np.random.SeedSequence, runner: Runner, level: float = 0.95
) -> Estimate:
    simulation = EstimateSimulation(network, seed, runner)
    result = _result(simulation, simulation.to_precision(rtol, level), level)
    return replace(result, cautions=result.cautions + _doubt_the_width(result.sojourn, rtol))


def _result(simulation: EstimateSimulation, run: RunTotals, level: float) -> Estimate:
    n, noise = run.n, np.sqrt(run.variances / run.n)
    allowances = rare_events.Allowance(simulation.rare, run.as_run).by_output
    errors = np.hypot(noise, allowances)
    means, station_errors = by_quantity(run.means), by_quantity(errors)
    skew = for_skew(_SKEW_ALLOWANCE, run.blocks)
    return Estimate(
        sojourn=Interval(float(run.means[SOJOURN]), float(errors[SOJOURN]), n, level),
        **{name: Interval(means[name], skew * station_errors[name], n, level) for name in means},
        n=n,
        pilot=simulation.draws - n,
        variance_saved=run.variance_saved,
        network=simulation.network,
        seed=simulation.seed,
        cautions=simulation.network.cautions,
        _few_events=rests_on_few(run.seldom, allowances, noise),
        run_length=run.plan.model.run_length,
    )


def _doubt_the_size(run: RunTotals) -> tuple[Caution, ...]:
    if run.n >= LANES and run.blocks >= ENOUGH_EVENTS:
        return ()
    usual_run = run.plan.model.run_length * max(LANES / run.n, 1)
    fewest = max(math.ceil(1.05 * ENOUGH_EVENTS * run.plan.block / usual_run), LANES)
    caution = (
        f"With n={run.n} the intervals may be too short, since the mean of so few runs is skewed. "
        f"For this network, n={fewest} is enough."
    )
    return (Caution("too_few", caution),)


def _doubt_the_width(sojourn: Interval, rtol: float) -> tuple[Caution, ...]:
    if sojourn.half_width <= rtol * abs(sojourn.mean):
        return ()
    caution = (
        f"The half-width of the mean sojourn time is {sojourn.half_width / abs(sojourn.mean):.3g} "
        f"of it, above rtol={rtol:g}, because the run varied more than its pilot. For that "
        "precision, ask for a lower rtol."
    )
    return (Caution("precision", caution),)
