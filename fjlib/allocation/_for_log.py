"""The rates that minimise a replay's mean, and a test of such rates on jobs that they never saw."""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from .._checks import Floats
from .._sampler.replaying import Stations
from ..replays import Log
from ..replays._replay import replayed
from ._doubts import not_convex, refuse_idle_stations
from ._results import LogAllocation
from ._search import unequal_starts

_REACH = 10.0  # a station's log-weight stays this near its start, so that no rate reaches 0
_MOST_STEPS = 500
_CLEARLY_WORSE = 1.05


class _Problem(NamedTuple):
    """Some jobs to serve, with shares of the budget as the unknowns."""

    gaps: Floats
    tasks: Floats
    full: Stations  # each at the rate that the whole budget would buy it

    def at(self, shares: Floats) -> Stations:
        return self.full._replace(rates=self.full.rates * shares)

    def mean(self, shares: Floats) -> float:
        return float(self.at(shares).serve(self.gaps, self.tasks).sojourn.mean())

    @property
    def waits_for_all(self) -> bool:
        return bool(self.full.join >= (~np.isnan(self.tasks)).sum(axis=1).max())

    def equal_load(self) -> Floats:
        costs = np.nansum(self.tasks, axis=0) / self.full.servers / self.full.rates
        # Half of a log may bring a station no work, and it still needs a rate.
        costs = np.where(costs > 0, costs, 0.01 * costs.mean() or 1.0)
        return costs / costs.sum()

    def best(self) -> Floats:
        starts = [equal := self.equal_load()]
        starts += [] if self.waits_for_all else unequal_starts(equal, self.full.join)
        return min(map(self.descend, starts), key=self.mean)

    def descend(self, shares: Floats) -> Floats:
        """Search over the shares' logarithms, on which scale all stations are about alike."""
        if not (scale := self.mean(shares)):
            return shares

        def mean_and_gradient(weights: Floats) -> tuple[float, Floats]:
            stations = self.at(shares := softmax(weights))
            times = stations.serve(self.gaps, self.tasks)
            slopes = times.gradient.mean(axis=0) * stations.rates
            return times.sojourn.mean() / scale, (slopes - shares * slopes.sum()) / scale

        bounds = [(weight - _REACH, weight + _REACH) for weight in np.log(shares)]
        options = {"maxiter": _MOST_STEPS, "ftol": 1e-10}
        found = minimize(
            mean_and_gradient, np.log(shares), (), "SLSQP", True, bounds=bounds, options=options
        )
        return min(shares, softmax(found.x), key=self.mean)


def allocate_for_log(
    log: Log, budget: float, prices: Floats, join: Any, servers: Any
) -> LogAllocation:
    if len(log) < 2:
        raise ValueError("the log has one job; give at least two, so that it has two halves")
    refuse_idle_stations(log.names, log._mean_work)
    full = log._stations(budget / prices, join, servers)
    gaps, half = np.diff(log.arrivals), len(log) // 2
    whole = _Problem(gaps, log.tasks, full)
    first = _Problem(gaps[: half - 1], log.tasks[:half], full)
    second = _Problem(gaps[half:], log.tasks[half:], full)
    best, even = (replayed(log, whole.at(shares)) for shares in (whole.best(), whole.equal_load()))
    tested = {
        "fitted_on_first_half": second.mean(first.best()),
        "equal_load": second.mean(first.equal_load()),
        "fitted_on_second_half": second.mean(second.best()),
    }
    found = not_convex(log.names, full.servers, full.join, whole.waits_for_all)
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
