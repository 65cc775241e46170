"""The best use of a budget: service rates that minimise the mean sojourn time.

Part of the budget only keeps the stations stable. The search shares out the rest, the spare, and so
never leaves the stable region. It is stochastic mirror descent from equal loads: a station's share
grows when a unit of budget saves more there than on average, and the late iterates are averaged.
"""

import warnings
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Floats
from ._sampler.chunks import Runner, Seed, child_seed, root_seed
from .estimates import estimate
from .intervals import Interval, _marked
from .network import Network, _require_network

if TYPE_CHECKING:
    import pandas as pd

_STEPS = 80
_FEWEST_DRAWS = 1000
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
        What limits the result, a sentence each.
    """

    network: Network
    sojourn: Interval
    equal_load: Network
    equal_load_sojourn: Interval
    notes: tuple[str, ...]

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
        return _marked(
            pd.DataFrame(columns, pd.Index(self.network.names, name="station")), self.network
        )

    def __repr__(self) -> str:
        head = (
            f"Allocation(rates {np.array2string(self.rates, precision=4)}, mean sojourn "
            f"{self.sojourn}, against {self.equal_load_sojourn} at equal load)"
        )
        return "\n".join([head, *self.notes])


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

    The problem is convex if a job waits for all its tasks. Otherwise the result is only what a
    local search reaches from equal loads, and a warning says so.

    Parameters
    ----------
    budget
        By default, what the network's present rates cost. They play no other part.
    costs
        The price of a unit of rate at each station, all 1 by default.
    rtol
        The relative precision to aim at, for the rates and for the two mean sojourn times.
    seed, workers, executor, progress
        As in `sample`.
    """
    _require_network(network)
    prices = _checks.per_station("costs", costs, network.stations)
    total = float(prices @ network.rates) if budget is None else _checks.number("budget", budget)
    rtol, root = _checks.fraction("rtol", rtol), root_seed(seed)
    least = prices * network.rates * network.loads
    spare = _spare_budget(network, total, least)
    notes = list(network.approximations)
    if network.join < network.stations:
        notes.append(
            f"With join={network.join} of {network.stations} the problem is not convex: "
            "these rates come from a local search, and others may be better."
        )
        warnings.warn(notes[-1], stacklevel=2)

    def network_at(shares: Floats) -> Network:
        return network.with_rates((least + spare * shares) / prices)

    measure = partial(estimate, workers=workers, executor=executor)
    equal = least / least.sum()
    search = _Search(equal)
    with Runner(workers, executor, progress).bar(_STEPS, "steps") as bar:
        for step in range(_STEPS):
            gradient = measure(
                network_at(search.shares),
                n=search.draws,
                progress=False,
                seed=child_seed(root, step),
            ).gradient
            spare_part = spare * search.shares / (least + spare * search.shares)
            search.move(
                -gradient.mean / prices, gradient.standard_error / prices, rtol / spare_part
            )
            bar.update()
    shares = np.mean(search.history[_STEPS // 2 :], axis=0)
    notes += [
        f"Station {name!r} is held at a tenth of its spare capacity at equal load; "
        "a load still nearer to 1 may be better."
        for name, held in zip(network.names, shares < 1.05 * search.floor, strict=True)
        if held
    ]
    best, even = network_at(shares), network_at(equal)
    at_best, at_even = (
        measure(candidate, rtol=rtol, seed=child_seed(root, _STEPS + i), progress=progress).sojourn
        for i, candidate in enumerate((best, even))
    )
    return Allocation(best, at_best, even, at_even, tuple(notes))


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
    """Shares of the spare budget, and the number of draws that the next gradient needs."""

    def __init__(self, shares: Floats) -> None:
        self.shares, self.floor = shares, _LEAST_SPARE * shares
        self.history: list[Floats] = []
        self.draws = _FEWEST_DRAWS
        self._last_move, self._step = np.zeros(len(shares)), 0.3

    def move(self, saving: Floats, error: Floats, tolerance: Floats) -> None:
        """Take a step, given each station's saving per unit of budget and its standard error."""
        average = float(self.shares @ saving)
        if average > 0:
            advantage = np.minimum(saving / average - 1, 1)
            # Shorten the steps while they overshoot, as at a kink, and lengthen them while not.
            self._step = min(self._step * (1.1 if advantage @ self._last_move > 0 else 0.75), 0.3)
            moved = self.shares * np.exp(self._step * advantage)
            above = np.maximum(moved / moved.sum() - self.floor, 0)
            moved = self.floor + above * (1 - self.floor.sum()) / above.sum()
            self._last_move, self.shares = np.log(moved / self.shares), moved
            # A saving falls at least as 1 / share^2, so two standard errors of a share are at most
            # one of its saving, which the second half of the steps averages.
            needed = self.draws * np.mean((error / average / tolerance) ** 2) / (_STEPS / 2)
            self.draws = max(_FEWEST_DRAWS, min(int(needed), 2 * self.draws))
        self.history.append(self.shares)
