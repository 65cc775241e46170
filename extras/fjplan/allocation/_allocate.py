"""`allocate`, and its search for a network."""

from concurrent.futures import Executor
from typing import Any, overload

from numpy.typing import ArrayLike

from fjlib import checks
from fjlib.checks import Floats
from fjlib.chunks import Seed, child_seeds, root_seed
from fjlib.errors import InputTypeError, InputValueError, Refusal
from fjlib.network import Network

from .. import _cautions
from .._capacity import Capacity
from .._cautions import Caution
from .._measured import witness_of
from .._running import Runner
from ..replays import Log
from ._for_log import allocate_for_log
from ._objective import Measured, measure, measure_to
from ._reasons import not_convex, quoted, refuse_idle_stations
from ._results import Allocation, LogAllocation
from ._search import STEPS, TRIAL_STEPS, Search, unequal_starts


@overload
def allocate(network: Network, *arguments: Any, **options: Any) -> Allocation: ...
@overload
def allocate(network: Log, *arguments: Any, **options: Any) -> LogAllocation: ...
def allocate(
    network: Network | Log,
    budget: float | None = None,
    costs: ArrayLike | None = None,
    seed: Seed = None,
    *,
    q: float | None = None,
    join: int | None = None,
    servers: ArrayLike | None = None,
    rtol: float = 2e-3,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Allocation | LogAllocation:
    """Minimise the mean sojourn time subject to ``sum(costs * rates) == budget``.

    The problem is convex if a job waits for all its tasks and every station has one server.
    Otherwise the result is only the best that local searches reach, and a caution says so.

    Parameters
    ----------
    network
        A network, or a `Log`. For a log it is the replay's mean that is minimised; nothing is
        random then, and the arguments from ``rtol`` on play no part.
    budget
        By default, what the present rates cost, which for a log are all 1. They play no other part.
    costs
        The price of a unit of rate at each station, all 1 by default. A rate is that of each of
        a pool's servers, so pass ``network.servers`` to pay for them one by one.
    q
        Minimise instead the mean sojourn time of the slowest share 1 - q of the jobs: 0.99 means
        the slowest 1%. That is convex wherever the mean is, and the q-quantile itself need not be.
    join, servers
        For a log, as in `replay`. A network has its own.
    rtol
        The relative precision to aim at, for the rates and for the two mean sojourn times. It also
        bounds the search's work, and a caution says if that was too little.
    seed, workers, executor, progress
        As in `sample`.

    Returns
    -------
    Allocation or LogAllocation
        The best rates and their mean sojourn time, beside those of equal loads. A log gives the
        second.

    References
    ----------
    Chen and Shi (2016), arXiv:1607.00748, Theorem 3.1, for the gradient.

    Examples
    --------
    >>> import fjplan as fj
    >>> fj.allocate(fj.tables.network([2.5, 1.5]), seed=1).rates.round(1)  # like work, like rates
    array([2., 2.])
    """
    if not isinstance(network, Network | Log):
        raise InputTypeError(f"network must be a Network or a Log, not {network!r}")
    prices = checks.per_station("costs", costs, len(network.names))
    total = None if budget is None else checks.number("budget", budget)
    q = None if q is None else checks.fraction("q", q)
    result: Allocation | LogAllocation
    if isinstance(network, Log):
        result = allocate_for_log(network, total or float(prices.sum()), prices, join, servers, q)
        warned = network.cautions
    elif join is None and servers is None:
        runners = Runner(workers, executor, progress), Runner(workers, executor, progress=False)
        total = total or float(prices @ network.rates)
        result = _for_network(network, total, prices, q, seed, rtol, *runners)
        warned = network.cautions + result.network.cautions
    else:
        raise InputValueError("join= and servers= are for a log; give a network's to Network")
    _cautions.warn(result.cautions, already_warned=warned)
    return result


def _for_network(
    network: Network,
    total: float,
    prices: Floats,
    q: float | None,
    seed: Seed,
    rtol: float,
    shown: Runner,
    quiet: Runner,
) -> Allocation:
    rtol, root = checks.fraction("rtol", rtol), root_seed(seed)
    least = prices * network.rates * network.loads
    spare = _spare_budget(network, total, least)
    seeds = child_seeds(root)

    def network_at(shares: Floats) -> Network:
        # A log's own with_rates would check its order anew at every step.
        return Network.with_rates(network, (least + spare * shares) / prices)

    def measure_at(shares: Floats, draws: int) -> Measured:
        return measure(network_at(shares), q, draws, next(seeds), quiet)

    equal = least / least.sum()
    starts = [equal, *([] if network.waits_for_all else unequal_starts(equal, network.join))]
    measure(network_at(equal), q, 1, root, shown)  # any compiling shows on this run's bar
    trials = len(starts) * TRIAL_STEPS if len(starts) > 1 else 0
    with shown.bar(trials + STEPS, "steps") as bar:
        search = Search(measure_at, prices, least / spare, bar.update)
        shares = search.descend(search.best_start(starts), STEPS, rtol)
    best, even = network.with_rates(network_at(shares).rates), network_at(equal)
    at_best, cautions = measure_to(best, q, rtol, next(seeds), shown)
    at_even, more_cautions = measure_to(even, q, rtol, next(seeds), shown)
    found = [*best.cautions, *(witness_of(network).of_slowest(q) if q else ())]
    found += [*_limits_of(search, network, shares), *cautions, *more_cautions]
    cautions = tuple(dict.fromkeys([*network.cautions, *found]))
    return Allocation(best, at_best, even, at_even, cautions, q)


def _limits_of(search: Search, network: Network, shares: Floats) -> list[Caution]:
    """Why the shares found may not be the best."""
    held = shares < 1.05 * search.floor
    found = []
    if held.any():
        found.append(
            f"The spare capacity of {quoted(network.names, held)} is held at a tenth of that at "
            "equal load; a load still nearer to 1 may be better."
        )
    if (rough := search.imprecise & ~held).any():
        found.append(
            f"The search reached its limit of {search.draws:,} draws per step, so the rate found "
            f"for {quoted(network.names, rough)} is less precise than rtol; lower rtol to allow "
            "more."
        )
    limits = _cautions.of_kind("search", found)
    return [*not_convex(network.names, Capacity.of(network), network.most_tasks), *limits]


def _spare_budget(network: Network, budget: float, least: Floats) -> float:
    refuse_idle_stations(network.names, least)
    if budget <= least.sum() * (1 + 1e-12):
        raise Refusal(
            "unstable",
            f"a budget of {budget:.6g} cannot keep every station stable; "
            f"it must be above {least.sum():.6g}",
        )
    return budget - float(least.sum())
