"""`tail` and its result."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fjlib import checks
from fjlib.chunks import Seed, root_seed
from fjlib.errors import InputValueError
from fjlib.intervals import Interval
from fjlib.network import Network, require_network
from fjlib.results import described

from .. import _cautions
from .._cautions import Caution, advice
from .._measured import witness_of
from .._results import summary_table
from .._running import Runner
from .._sampler.sizing import RunSize, Unit
from . import _reasons
from ._simulation import TailSimulation

if TYPE_CHECKING:
    import pandas as pd

_QUANTITIES = ("time", "chance", "mean_beyond", "gradient", "last")
_REMEDY = (
    "ask for a lower q or a shorter time",
    advice("n", ", or give tail() an n= to run as long as you like"),
)


@dataclass(frozen=True, eq=False)
class Tail:
    """The slow jobs of a network, as estimates with intervals.

    Attributes
    ----------
    time
        The time beyond which a job is slow. It has no error if it was given as ``within``.
    chance
        The probability of a slow job. If ``q`` was given it is 1 - q, unless ``time`` may be an
        atom, a time that many jobs take exactly. Then it is measured, and can be smaller.
    mean_beyond
        The mean time of the slow jobs: those beyond ``within``, or the slowest share 1 - q. Like
        the next two, it is NaN if no slow job was observed.
    gradient
        Shape (K,): the derivative in each rate of the mean time of the slowest jobs, with their
        share held fixed.
    last
        Shape (K,): the share of the slow jobs whose time is set by each station.
    of
        Whether a job's time is its "sojourn" time or its longest "waiting" time.
    head_start
        Whether each draw was one weighted slow job. Otherwise it was a run of ordinary jobs.
    n
        The draws that the estimates come from.
    draws
        All draws used, with the pilots.
    cautions
        Reasons to doubt the result, a sentence each; empty if all is well.
    """

    time: Interval
    chance: Interval
    mean_beyond: Interval
    gradient: Interval
    last: Interval
    of: str
    head_start: bool
    n: int
    draws: int
    network: Network
    seed: np.random.SeedSequence
    cautions: tuple[Caution, ...]

    @property
    def approximations(self) -> tuple[str, ...]:
        """A sentence for each tabulated law in the network; empty if the draws are exact."""
        return self.network.approximations

    def summary(self) -> "pd.DataFrame":
        """Every estimate with its interval, indexed by quantity and station."""
        intervals = {name: getattr(self, name) for name in _QUANTITIES}
        return summary_table(self, self.network.names, intervals, few_events=False)

    def __repr__(self) -> str:
        found = f"{self.of} time above {self.time} with chance {self.chance}"
        return described(self, found, f"their mean {self.mean_beyond}", f"{self.draws:,} draws")


def tail(
    network: Network,
    *,
    q: float | None = None,
    within: float | None = None,
    of: str = "sojourn",
    rtol: float | None = None,
    n: int | None = None,
    seed: Seed = None,
    level: float = 0.95,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Tail:
    """The time that a share ``q`` of the jobs stay within, or the chance of exceeding a time.

    The chance is unbiased. The other estimates are a quantile and ratios, whose bias shrinks as
    1 / n and so is far below their standard errors. The intervals allow for rare events that the
    draws may have missed, which can leave the slow jobs' mean and gradient very wide.

    Parameters
    ----------
    q, within
        Give one: the share, such as 0.999, or the time.
    of
        "sojourn", or "waiting" for the longest that any of a job's tasks queues, whatever the join.
    rtol
        The relative half-width wanted for the time if ``q`` is given, and otherwise for the chance;
        0.01 unless ``n`` is given. The run is sized once, and a caution says if it ends wider.
    n
        The number of draws, instead of ``rtol``. A caution says if they hold too few slow jobs.
    seed, workers, executor, progress
        As in `sample`.

    Returns
    -------
    Tail
        An `Interval` for the time, for the chance, and for the slow jobs' mean and gradient.

    Raises
    ------
    Refusal
        If ``n`` is not given and the slow jobs are too rare to observe, as one in a billion are at
        a pool. The message says which chances are feasible.

    References
    ----------
    Rockafellar and Uryasev (2000), for the gradient; Woodruff (1952), for a quantile's interval.

    Examples
    --------
    >>> import fjplan as fj
    >>> network = fj.tables.network([2])  # M/M/1, where P(S > t) = exp(-t)
    >>> print(f"{fj.tail(network, q=0.999, rtol=0.002, seed=1).time.mean:.1f}")
    6.9
    """
    require_network(network)
    if (q is None) == (within is None):
        raise InputValueError("give either q=, a share such as 0.99, or within=, a time")
    if rtol is not None and n is not None:
        raise InputValueError("give rtol= or n=, not both")
    checks.choice("of", of, "sojourn", "waiting")
    rtol, root = checks.fraction("rtol", 0.01 if rtol is None else rtol), root_seed(seed)
    n = None if n is None else checks.count("n", n)
    given = (
        1 - checks.fraction("q", q)
        if within is None
        else checks.number("within", within, zero_ok=True)
    )
    runner = Runner(workers, executor, progress)
    simulation = TailSimulation(network, root, runner, of, checks.fraction("level", level), _REMEDY)
    if within is None:
        intervals = (
            simulation.slowest(given, RunSize(n, Unit.DRAWS))
            if n
            else simulation.slowest_to(rtol, given)
        )
        sought, chance = intervals.time, given
    else:
        intervals = (
            simulation.beyond(given, RunSize(n, Unit.DRAWS))
            if n
            else simulation.beyond_to(rtol, given)
        )
        sought, chance = intervals.chance, intervals.chance.mean or intervals.chance.high
    intervals = simulation.widened(intervals)
    found = _reasons.of_the_run(intervals, simulation.head_start) if n else ()
    found += _reasons.of_rare_tasks(network, intervals)
    found += () if n else _reasons.of_the_precision(intervals, sought, rtol)
    found += _reasons.of_the_laws(network, intervals.time.mean, chance, of)
    found += witness_of(network).of_tail(q, within, of)
    _cautions.warn(found)
    return Tail(
        **{name: getattr(intervals, name) for name in _QUANTITIES},
        of=of,
        head_start=simulation.head_start,
        n=intervals.n,
        draws=simulation.draws,
        network=network,
        seed=root,
        cautions=(*network.cautions, *found),
    )
