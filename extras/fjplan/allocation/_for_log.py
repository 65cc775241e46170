"""The rates that minimise a replay's mean, and a test of such rates on jobs that they never saw."""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from fjlib.checks import Floats
from fjlib.errors import InputValueError

from .._capacity import Capacity
from .._cautions import Caution, as_time, of_kind
from .._logs.stretches import slow_weights
from .._logs.work import Workload
from ..replays import Log, Replay, _replayed
from ._reasons import not_convex, refuse_idle_stations
from ._results import LogAllocation
from ._search import unequal_starts

_REACH = 10.0  # a station's log-weight stays this near its start, so that no rate reaches 0
_MOST_STEPS = 500
_CLEARLY_WORSE = 1.05


class _Point(NamedTuple):
    shares: Floats
    mean: float


class _Problem(NamedTuple):
    """Some jobs to serve, with shares of the budget as the unknowns."""

    work: Workload
    full: Capacity  # each at the rate that the whole budget would buy it
    q: float | None

    def at(self, shares: Floats) -> Capacity:
        return self.full._replace(rates=self.full.rates * shares)

    def mean(self, shares: Floats) -> float:
        sojourn = self.work.serve(self.at(shares)).sojourn
        return float(np.average(sojourn, weights=self.weights(sojourn)))

    def weights(self, sojourn: Floats) -> Floats | None:
        """The weight of each job in the mean; None if they all count alike."""
        return None if self.q is None else slow_weights(sojourn, self.q)

    def equal_load(self) -> Floats:
        costs = self.work.mean_work / self.full.servers / self.full.rates
        # Half of a log may bring a station no work, and it still needs a rate.
        costs = np.where(costs > 0, costs, 0.01 * costs.mean() or 1.0)
        return costs / costs.sum()

    def best(self) -> _Point:
        starts = [equal := self.equal_load()]
        if self.full.join < self.work.most_tasks and len(equal) > 1:
            starts += unequal_starts(equal, min(self.full.join, len(equal) - 1))
        return min(map(self.descend, starts), key=lambda point: point.mean)

    def descend(self, shares: Floats) -> _Point:
        """Search over the shares' logarithms, on which scale all stations are about alike."""
        start = _Point(shares, self.mean(shares))
        if not start.mean:
            return start

        def mean_and_gradient(logs: Floats) -> tuple[float, Floats]:
            capacity = self.at(shares := softmax(logs))
            times = self.work.serve(capacity)
            weights = self.weights(times.sojourn)
            mean = np.average(times.sojourn, weights=weights)
            slopes = np.average(self.work.gradient(capacity, times), 0, weights) * capacity.rates
            return mean / start.mean, (slopes - shares * slopes.sum()) / start.mean

        bounds = [(weight - _REACH, weight + _REACH) for weight in np.log(shares)]
        options = {"maxiter": _MOST_STEPS, "ftol": 1e-10}
        found = minimize(
            mean_and_gradient, np.log(shares), (), "SLSQP", True, bounds=bounds, options=options
        )
        return _Point(softmax(found.x), float(found.fun * start.mean)) if found.fun < 1 else start


def allocate_for_log(
    log: Log, budget: float, prices: Floats, join: Any, servers: Any, q: float | None
) -> LogAllocation:
    if len(log) < 2:
        raise InputValueError("the log has one job; give at least two, so that it has two halves")
    work = log._work
    refuse_idle_stations(log.names, work.mean_work)
    full = work.capacity(budget / prices, servers, join)
    check = log._check_with(full.servers)
    cautions = log._cautions_with(check, servers is None, changes=True)
    cautions += check.of_slowest(q) if check and q else ()
    early = np.arange(len(log)) < len(log) // 2
    whole = _Problem(work, full, q)
    first, second = _Problem(work.part(early), full, q), _Problem(work.part(~early), full, q)
    with log._memory_for_tables(4):
        shares = whole.best().shares, whole.equal_load()
        best, even = (_replayed(log, whole.at(one), 1.0, cautions, check) for one in shares)
    tested = {
        "fitted_on_first_half": second.mean(first.best().shares),
        "equal_load": second.mean(first.equal_load()),
        "fitted_on_second_half": second.best().mean,
    }
    found = _doubt_overtaking(work) or not_convex(log.names, full, work.most_tasks)
    own = [caution for caution in best.cautions if caution not in cautions]
    at_best = [Caution(caution.kind, caution, " (This is at the rates found.)") for caution in own]
    of_the_fit = of_kind("fit", _doubt_the_fit(tested) + _doubt_the_rushes(best, q))
    return LogAllocation(
        best, even, tested, not found, (*cautions, *at_best, *found, *of_the_fit), q
    )


def _doubt_overtaking(work: Workload) -> tuple[Caution, ...]:
    caution = (
        "Where tasks wait for one another, the rates can change their order in a queue, so the "
        "search may miss the best rates (the problem need not be convex). These are a local "
        "search's, and others may be better."
    )
    return (Caution("not_convex", caution),) if work.chained else ()


def _doubt_the_fit(tested: dict[str, float]) -> list[str]:
    fitted, equal = tested["fitted_on_first_half"], tested["equal_load"]
    caution = Caution(
        "fit",
        "Rates fitted on the first half of the log do worse on the second than equal loads do (",
        as_time(fitted),
        " against ",
        as_time(equal),
        "), so the rates found may suit this log alone.",
    )
    return [caution] if fitted > _CLEARLY_WORSE * equal else []


def _doubt_the_rushes(best: Replay, q: float | None) -> list[str]:
    caution = (
        "The slowest jobs of this log are few, or come from too few rushes, so the rates found may "
        "suit this log alone. Use a longer log or a lower q."
    )
    return [caution] if q is not None and np.isinf(best._quantile(q)["high"]) else []
