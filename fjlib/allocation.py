"""The best use of a budget: service rates that minimise the mean sojourn time.

Part of the budget only keeps the stations stable. The search shares out the rest, the spare, and so
never leaves the stable region. It is stochastic mirror descent from equal loads: a station's share
grows when a unit of budget saves more there than on average, and the late iterates are averaged.
Where the problem is not convex, short searches from several unequal points first pick the start.
"""

import itertools
import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Floats
from ._sampler.chunks import Runner, Seed, child_seed, root_seed
from .estimates._estimate import Estimate, Stages
from .intervals import Interval, _described, _marked
from .network import Network, _require_network

if TYPE_CHECKING:
    import pandas as pd

_STEPS = 80
_TRIAL_STEPS = 20  # from each of several starts
_TRIAL_DRAWS = 20_000  # to compare where they end
_MOST_GROUPS = 6  # of stations, each favoured by one start
_FEWEST_DRAWS = 1000
_MOST_DRAWS = 0.1  # a step, times rtol^2; ordinary networks take far fewer
# A draw's time grows as 1 / spare^2, so a station keeps this much of its spare at equal load.
_LEAST_SPARE = 0.1


@dataclass(frozen=True, eq=False)
class Allocation:
    """The rates found, beside the allocation that gives every station the same load.

    Attributes
    ----------
    network
        The network at the rates found.
    sojourn
        Its mean sojourn time, from draws that the search never saw.
    equal_load
        The network at equal load.
    equal_load_sojourn
        Its mean sojourn time.
    notes
        The network's approximations, and then the cautions.
    cautions
        Reasons to doubt the result, a sentence each; empty if all is well.
    """

    network: Network
    sojourn: Interval
    equal_load: Network
    equal_load_sojourn: Interval
    notes: tuple[str, ...]
    cautions: tuple[str, ...] = ()

    @property
    def rates(self) -> Floats:
        return self.network.rates

    @property
    def convex(self) -> bool:
        """Whether the problem is convex, so that the rates are the best of all."""
        return self.network.join == self.network.stations

    def summary(self) -> "pd.DataFrame":
        """Rates and loads, a row a station."""
        import pandas as pd

        columns = {
            "rate": self.rates,
            "load": self.network.loads,
            "equal_load_rate": self.equal_load.rates,
            "equal_load": self.equal_load.loads,
        }
        return _marked(pd.DataFrame(columns, pd.Index(self.network.names, name="station")), self)

    def __repr__(self) -> str:
        head = (
            f"Allocation(rates {np.array2string(self.rates, precision=4)}, mean sojourn "
            f"{self.sojourn}, against {self.equal_load_sojourn} at equal load)"
        )
        return _described(head, self)


def allocate(
    network: Network,
    budget: float | None = None,
    costs: ArrayLike | None = None,
    seed: Seed = None,
    *,
    rtol: float = 2e-3,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Allocation:
    """Minimise the mean sojourn time subject to ``sum(costs * rates) == budget``.

    The problem is convex if a job waits for all its tasks. Otherwise the result is only the best
    that local searches reach from several starts, and a caution says so.

    Parameters
    ----------
    budget
        By default, what the network's present rates cost. They play no other part.
    costs
        The price of a unit of rate at each station, all 1 by default.
    rtol
        The relative precision to aim at, for the rates and for the two mean sojourn times. It also
        bounds the search's work, and a caution says if that was too little.
    seed, workers, executor, progress
        As in `sample`.
    """
    _require_network(network)
    prices = _checks.per_station("costs", costs, network.stations)
    total = float(prices @ network.rates) if budget is None else _checks.number("budget", budget)
    rtol, root = _checks.fraction("rtol", rtol), root_seed(seed)
    least = prices * network.rates * network.loads
    spare = _spare_budget(network, total, least)
    shown, quiet = Runner(workers, executor, progress), Runner(workers, executor, progress=False)
    seeds = (child_seed(root, i) for i in itertools.count())

    def network_at(shares: Floats) -> Network:
        return network.with_rates((least + spare * shares) / prices)

    def measure(shares: Floats, draws: int) -> Estimate:
        return Stages(network_at(shares), next(seeds), quiet).of_size(draws)

    equal = least / least.sum()
    starts = [equal, *_unequal_starts(equal, network.join)]
    Stages(network_at(equal), root, shown).of_size(1)  # any compiling shows on this run's bar
    trials = len(starts) * _TRIAL_STEPS if len(starts) > 1 else 0
    with shown.bar(trials + _STEPS, "steps") as bar:
        search = _Search(measure, prices, least / spare, bar.update)
        shares = search.descend(search.best_start(starts), _STEPS, rtol)
    best, even = network_at(shares), network_at(equal)
    at_best, at_even = (Stages(one, next(seeds), shown).to_precision(rtol) for one in (best, even))
    found = [*_limits_of(search, network, shares), *at_best.cautions, *at_even.cautions]
    cautions = tuple(dict.fromkeys([*network.cautions, *found]))
    _checks.warn(cautions, already_warned=network.cautions)
    notes = network.approximations + cautions
    return Allocation(best, at_best.sojourn, even, at_even.sojourn, notes, cautions)


def _unequal_starts(equal: Floats, join: int) -> list[Floats]:
    """Shares that favour a group of stations, which a job could wait for alone."""
    stations, cheapest = len(equal), np.argsort(equal, kind="stable").tolist()
    if join == stations:
        return []
    if math.comb(stations, join) <= _MOST_GROUPS:
        groups = [list(group) for group in itertools.combinations(cheapest, join)]
    else:
        firsts = np.linspace(0, stations - join, _MOST_GROUPS).astype(int)
        groups = [cheapest[first : first + join] for first in np.unique(firsts)]
    larger = {join + 1, (join + stations) // 2} - {join, stations}
    groups += [cheapest[:size] for size in sorted(larger)]
    favoured = [equal * np.isin(np.arange(stations), group) for group in groups]
    return [_LEAST_SPARE * equal + (1 - _LEAST_SPARE) * one / one.sum() for one in favoured]


def _limits_of(search: "_Search", network: Network, shares: Floats) -> list[str]:
    """Why the shares found may not be the best."""

    def listed(chosen: np.ndarray) -> str:
        names = [repr(name) for name in itertools.compress(network.names, chosen)]
        return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")

    held, found = shares < 1.05 * search.floor, []
    if network.join < network.stations:
        found.append(
            f"With join={network.join} of {network.stations} the problem is not convex: these "
            "rates are the best of several local searches, and others may be better."
        )
    if held.any():
        found.append(
            f"The spare capacity of {listed(held)} is held at a tenth of that at equal load; "
            "a load still nearer to 1 may be better."
        )
    if (rough := search.imprecise & ~held).any():
        found.append(
            f"The search reached its limit of {search.draws:,} draws a step, so the rate found for "
            f"{listed(rough)} is less precise than rtol; lower rtol to allow more."
        )
    return found


def _spare_budget(network: Network, budget: float, least: Floats) -> float:
    if not least.all():
        raise ValueError(
            f"station {network.names[int(np.argmin(least))]!r} never gets any work, "
            "so it has no best rate; leave it out of the network"
        )
    if budget <= least.sum() * (1 + 1e-12):
        raise ValueError(
            f"a budget of {budget:.6g} cannot keep every station stable; "
            f"it must be above {least.sum():.6g}"
        )
    return budget - float(least.sum())


class _Search:
    """Mirror descent on the shares of the spare budget.

    ``measure(shares, draws)`` estimates the network there, ``least`` is each station's cost of mere
    stability over the spare budget, and ``tick`` is called after each step.
    """

    def __init__(
        self,
        measure: Callable[[Floats, int], Estimate],
        prices: Floats,
        least: Floats,
        tick: Callable[[], object],
    ) -> None:
        self.measure, self.prices, self.least, self.tick = measure, prices, least, tick
        self.floor = _LEAST_SPARE * least / least.sum()
        self.draws = _FEWEST_DRAWS  # for the next gradient
        self.imprecise = np.zeros(len(prices), bool)  # where the most draws were too few

    def best_start(self, starts: list[Floats]) -> Floats:
        if len(starts) == 1:
            return starts[0]
        first, *others = (self.descend(start, _TRIAL_STEPS, rtol=1.0) for start in starts)
        # The first start is the plainest and the fastest, so another must clearly beat it.
        scores = [self.measure(first, _TRIAL_DRAWS).sojourn.low]
        scores += [self.measure(end, _TRIAL_DRAWS).sojourn.high for end in others]
        return [first, *others][int(np.argmin(scores))]

    def descend(self, shares: Floats, steps: int, rtol: float) -> Floats:
        """The average of the second half of the steps."""
        history, wanted = [], []
        last_move, length = np.zeros(len(shares)), 0.3
        most_draws = max(_MOST_DRAWS / rtol**2, _FEWEST_DRAWS)
        for _ in range(steps):
            result = self.measure(shares, self.draws)
            saving = -result.gradient.mean / self.prices  # for a unit of budget
            average = float(shares @ saving)
            wanted.append(self._draws_wanted(result, shares, average, rtol))
            self.draws = int(
                np.clip(wanted[-1].mean(), _FEWEST_DRAWS, min(2 * self.draws, most_draws))
            )
            if average > 0:
                advantage = np.minimum(saving / average - 1, 1)
                # Shorten the steps while they overshoot, as at a kink, and lengthen them while not.
                length = min(length * (1.1 if advantage @ last_move > 0 else 0.75), 0.3)
                moved = self._above_floor(shares * np.exp(length * advantage))
                last_move, shares = np.log(moved / shares), moved
            history.append(shares)
            self.tick()
        late = slice(steps // 2, None)
        usual = np.median(wanted[late], axis=0)
        self.imprecise = (usual > 2 * most_draws) & (usual.mean() > most_draws)
        return np.mean(history[late], axis=0)

    def _draws_wanted(
        self, result: Estimate, shares: Floats, average: float, rtol: float
    ) -> Floats:
        """For each station, the draws a step that would find its rate to within rtol."""
        if result.cautions != result.network.cautions:  # it missed rare, very long tasks
            return np.full(len(shares), np.inf)
        if average <= 0:
            return np.zeros(len(shares))
        # A saving falls at least as 1 / share^2, so two standard errors of a share are at most one
        # of its saving, which the second half of the steps averages.
        tolerance = rtol * (self.least + shares) / shares
        error = result.gradient.standard_error / self.prices / average
        return result.n * (error / tolerance) ** 2 / (_STEPS / 2)

    def _above_floor(self, weights: Floats) -> Floats:
        above = np.maximum(weights / weights.sum() - self.floor, 0)
        return self.floor + above * (1 - self.floor.sum()) / above.sum()
