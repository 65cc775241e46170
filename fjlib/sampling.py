"""Exact, independent draws from a network's steady state."""

import math
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import checks, limits, machine, results
from .checks import Floats, Ints, Seed
from .chunks import Runner, root_seed
from .errors import Caution
from .intervals import Interval
from .network import Network, require_network, require_papers_class
from .reference import Draw
from .results import PER_STATION, QUANTITIES
from .tilts import Station, analyse
from .walks import Plan, copy_rows

# Each thread stores a past of its own, and more would mostly wait for Python's lock.
_MOST_THREADS = 3


@dataclass(frozen=True, eq=False)
class Sample:
    """Independent steady-state draws. Each row is one state of the network.

    With ``on_arrival``, a row holds an arriving job's times and the counts that it finds.
    Otherwise it holds the counts at a random instant, and the times of the latest job to have
    arrived. Either job's times have the law of any job's. Poisson arrivals come at random instants,
    so for them a row is always of the first kind, and its counts are time averages too.

    Attributes
    ----------
    sojourn
        Shape (n,): the time from a job's arrival until ``join`` of its tasks are done.
    waiting
        Shape (n, K), as are the next three: the time each of its tasks queues before service.
        It is NaN at a station that the job skips.
    in_station
        The tasks at each station, those in service included.
    unsynchronized
        The finished tasks whose job has not left yet.
    gradient
        A value whose mean is the derivative of the mean sojourn time in each rate. It is minus the
        work of the busy period over the rate at the station that sets the sojourn time, and 0
        elsewhere (Chen and Shi, Theorem 3.1).
    seed
        Pass it to `sample` to get the same draws again.
    on_arrival
        As it was given to `sample`.
    cautions
        Reasons to doubt the result, a sentence each; empty if all is well.
    """

    sojourn: Floats
    waiting: Floats
    in_station: Ints
    unsynchronized: Ints
    gradient: Floats
    network: Network
    seed: np.random.SeedSequence
    on_arrival: bool
    cautions: tuple[Caution, ...]

    def __len__(self) -> int:
        return len(self.sojourn)

    @property
    def approximations(self) -> tuple[str, ...]:
        """A sentence for each tabulated law in the network; empty if the draws are exact."""
        return self.network.approximations

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Every mean with its interval, by quantity and station, widened by its `allowances`."""
        allowances, intervals, few_events = self.allowances(), {}, []
        for name in QUANTITIES:
            values, allowance = getattr(self, name), allowances[name]
            plain = Interval.of(values, level)
            intervals[name] = plain.wider_by(allowance)
            seldom = results.is_seldom((np.abs(values) > 0).sum(axis=0), len(self))
            few_events.append(results.rests_on_few(seldom, allowance, plain.standard_error))
        table = results.summary_table(self, self.network.names, intervals, np.hstack(few_events))
        if self.on_arrival:
            table["seen"] = "on arrival"
        return table

    def allowances(self) -> dict[str, Any]:
        """What `summary` adds in quadrature to each standard error, for events that the draws lack.

        Events with a total chance of 1 / n may be missing from n draws. By Lundberg's inequality
        such a wait is about w = (1 + log n) / theta at most. By Chernoff's, such a task is about
        t = min over s of (log E[exp(s T)] + log n) / s at most. Each allowance is what a job with
        the time r = w + t adds to that mean.
        """
        network, n = self.network, len(self)
        stations, gap = analyse(network), network.arrivals.mean
        wait = np.array([(1 + math.log(n)) / (one.theta or np.inf) for one in stations])
        tasks = {one: _rare_task(one, n) for one in set(stations)}
        time = wait + [tasks[one] for one in stations]
        sizes = {
            "sojourn": time.max(),
            "waiting": wait,
            "in_station": 1 + time / gap,
            "unsynchronized": (1 + time.max() / gap) * (network.join > 1),
            "gradient": time / (network.rates * (1 - network.loads)),
        }
        return {name: size / n for name, size in sizes.items()}

    def quantile(self, q: ArrayLike, level: float = 0.95) -> Any:
        """Quantiles of the sojourn time: a Series for one q, a DataFrame for several.

        ``low`` and ``high`` are order statistics that hold the true ``value`` with probability at
        least ``level``, whatever the law. They are 0 and infinity where the draws are too few.
        """
        table = results.quantiles_of_draws(self.sojourn, q, level)
        return results.marked(table, self.approximations, self.cautions)

    def to_frame(self) -> pd.DataFrame:
        """One row per draw, with columns ``sojourn`` and ``<quantity>_<station>``."""
        return results.job_table(self, self.network.names, PER_STATION)

    def __repr__(self) -> str:
        kind = "approximate" if self.approximations else "exact"
        size = f"{len(self):,} {kind} draws, {self.network.stations} stations"
        sojourn = Interval.of(self.sojourn).wider_by(self.allowances()["sojourn"])
        return results.described(self, size, f"mean sojourn {sojourn}", name="Sample")


def sample(
    network: Network,
    n: int,
    seed: Seed = None,
    *,
    on_arrival: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Sample:
    """Draw n independent samples from the steady state, with no warm-up and no cut-off.

    Parameters
    ----------
    network
        It has single servers, and every job visits every station.
    n
        The number of draws.
    seed
        Fixes the draws, whatever the workers or the executor. No global state is used.
    on_arrival
        Count the tasks that an arriving job finds, and not those at a random instant; see `Sample`.
    workers
        The number of threads; by default one per core, up to three. With an executor, the number of
        its workers to keep busy (32 by default); at most twice as many chunks are in flight.
    executor
        Any ``concurrent.futures.Executor``, such as Dask's ``client.get_executor()``.
    progress
        By default a bar shows in a terminal or a notebook, once a run has taken two seconds.

    Returns
    -------
    Sample
        The draws, one per row, with their summary and their quantiles.

    Raises
    ------
    Refusal
        Before any work, if the result cannot fit in memory or the run could not finish.

    References
    ----------
    Chen and Shi (2016), arXiv:1607.00748, Section 3. The walk's maximum is drawn after Ensor and
    Glynn (2000), and Blanchet and Chen (2015).

    Examples
    --------
    >>> import fjlib as fj
    >>> network = fj.tables.network([1.8, 1.8])  # whose mean sojourn time is 1.788
    >>> drawn = fj.sample(network, 100_000, seed=1)
    >>> print(f"{drawn.sojourn.mean():.1f}", drawn.gradient.shape)
    1.8 (100000, 2)
    """
    require_network(network)
    require_papers_class(network)
    checks.choice("on_arrival", on_arrival, True, False)
    n, root = checks.count("n", n), root_seed(seed)
    if workers is None and executor is None:
        workers = min(machine.usable_threads(), _MOST_THREADS)
    runner = Runner(workers, executor, progress)

    plan = Plan(network, on_arrival or network.arrivals.pieces.is_exponential)
    slowest = int(np.argmax([station.memory for station in plan.jobs.stations]))
    limits.refuse_if_too_slow(network, plan.variates_per_draw, slowest)
    fix = "lower the highest load, or use fewer stations or observed values"
    limits.refuse_if_too_large(plan.working_bytes, "the stored past and the tilted laws", fix)
    arrays = draw_in_chunks(plan, n, network.stations, root, runner)
    return Sample(*arrays, network, root, on_arrival, network.cautions)


def draw_in_chunks(
    plan: Any, n: int, stations: int, seed: np.random.SeedSequence, runner: Runner
) -> Draw:
    """n draws by a plan like that of `walks`, unless they are too many for the time or memory."""
    fix = "lower n, or use fjplan.estimate(), which keeps only sums"
    with limits.memory_for(8.0 * n * (1 + 4 * stations), f"{n:,} draws", fix):
        limits.refuse_if_endless(n, plan.variates_per_draw, "lower n or the highest load")
        arrays = empty_draws(n, stations)
        work = partial(plan.draw, into=arrays if runner.shares_memory else None)
        with closing(runner.run(work, n, plan.chunk_size, seed)) as chunks:
            for start, chunk in zip(range(0, n, plan.chunk_size), chunks, strict=True):
                if not runner.shares_memory:
                    copy_rows(chunk, arrays, start)
    return arrays


def empty_draws(n: int, stations: int) -> Draw:
    by_station = (np.empty((n, stations), kind) for kind in (float, np.int64, np.int64, float))
    return Draw(np.empty(n), *by_station)


def _rare_task(station: Station, n: int) -> float:
    """Chernoff's bound on the time that one task in n exceeds. Any s gives a bound."""
    if not station.moments.mean:
        return 0.0
    tilts = station.steepest_tilt * np.append(np.linspace(1, 0.1, 19), np.geomspace(0.07, 1e-9, 40))
    return min((station.log_mgf(s) + math.log(n)) / s for s in tilts)
