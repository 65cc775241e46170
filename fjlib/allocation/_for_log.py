"""The rates that minimise a replay's mean, and a test of such rates on jobs that they never saw."""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from .._capacity import Capacity
from .._checks import Floats
from .._sampler.replaying import serve
from ..replays import Log, _replayed
from ._doubts import not_convex, refuse_idle_stations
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

    gaps: Floats
    tasks: Floats
    full: Capacity  # each at the rate that the whole budget would buy it

    def at(self, shares: Floats) -> Capacity:
        return self.full._replace(rates=self.full.rates * shares)

    def mean(self, shares: Floats) -> float:
        return float(serve(self.at(shares), self.gaps, self.tasks).sojourn.mean())

    def equal_load(self) -> Floats:
        costs = np.nansum(self.tasks, axis=0) / self.full.servers / self.full.rates
        # Half of a log may bring a station no work, and it still needs a rate.
        costs = np.where(costs > 0, costs, 0.01 * costs.mean() or 1.0)
        return costs / costs.sum()

    def best(self) -> _Point:
        starts = [equal := self.equal_load()]
        if not self.full.waits_for_all(~np.isnan(self.tasks)):
            starts += unequal_starts(equal, self.full.join)
        return min(map(self.descend, starts), key=lambda point: point.mean)

    def descend(self, shares: Floats) -> _Point:
        """Search over the shares' logarithms, on which scale all stations are about alike."""
        start = _Point(shares, self.mean(shares))
        if not start.mean:
            return start

        def mean_and_gradient(weights: Floats) -> tuple[float, Floats]:
            capacity = self.at(shares := softmax(weights))
            times = serve(capacity, self.gaps, self.tasks)
            slopes = times.gradient.mean(axis=0) * capacity.rates
            return times.sojourn.mean() / start.mean, (slopes - shares * slopes.sum()) / start.mean

        bounds = [(weight - _REACH, weight + _REACH) for weight in np.log(shares)]
        options = {"maxiter": _MOST_STEPS, "ftol": 1e-10}
        found = minimize(
            mean_and_gradient, np.log(shares), (), "SLSQP", True, bounds=bounds, options=options
        )
        return _Point(softmax(found.x), float(found.fun * start.mean)) if found.fun < 1 else start


def allocate_for_log(
    log: Log, budget: float, prices: Floats, join: Any, servers: Any
) -> LogAllocation:
    if len(log) < 2:
        raise ValueError("the log has one job; give at least two, so that it has two halves")
    refuse_idle_stations(log.names, log._mean_work)
    full = Capacity.checked(len(log.names), budget / prices, servers, join)
    gaps, half = np.diff(log.arrivals), len(log) // 2
    whole = _Problem(gaps, log.tasks, full)
    first = _Problem(gaps[: half - 1], log.tasks[:half], full)
    second = _Problem(gaps[half:], log.tasks[half:], full)
    best, even = (
        _replayed(log, whole.at(one)) for one in (whole.best().shares, whole.equal_load())
    )
    tested = {
        "fitted_on_first_half": second.mean(first.best().shares),
        "equal_load": second.mean(first.equal_load()),
        "fitted_on_second_half": second.best().mean,
    }
    found = not_convex(log.names, full, ~np.isnan(log.tasks))
    own = [doubt for doubt in best.cautions if doubt not in log.cautions]
    at_best = [f"{doubt} (This is at the rates found.)" for doubt in own]
    cautions = (*log.cautions, *at_best, *found, *_doubt_the_fit(tested))
    return LogAllocation(best, even, tested, not found, cautions)


def _doubt_the_fit(tested: dict[str, float]) -> list[str]:
    fitted, equal = tested["fitted_on_first_half"], tested["equal_load"]
    caution = (
        f"Rates fitted on the first half of the log do worse on the second than equal loads do "
        f"({fitted:.4g} against {equal:.4g}), so the rates found may suit this log alone."
    )
    return [caution] if fitted > _CLEARLY_WORSE * equal else []
