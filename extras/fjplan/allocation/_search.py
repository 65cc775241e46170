"""The search for the best shares of the spare budget, and where it starts."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from fjlib.checks import Floats

from ._objective import Measured

STEPS = 80
TRIAL_STEPS = 20  # from each of several starts
_TRIAL_DRAWS = 20_000  # to compare where they end
_MOST_GROUPS = 6  # of stations, each favoured by one start
_FEWEST_DRAWS = 1000
_MOST_DRAWS = 0.1  # a step, times rtol^2; ordinary networks take far fewer
# A draw's time grows as 1 / spare^2, so a station keeps this much of its spare at equal load.
_LEAST_SPARE = 0.1
_LONGEST_STEP = 0.3  # in a share's logarithm; as a saving goes as 1 / share^2, 0.5 would overshoot
# Steps shorten faster than they lengthen, so that they die down where noise alone turns them.
_LENGTHEN, _SHORTEN = 1.1, 0.75


def unequal_starts(equal: Floats, join: int) -> list[Floats]:
    """Shares that favour a group of stations, which a job could wait for alone."""
    stations, cheapest = len(equal), np.argsort(equal, kind="stable").tolist()
    if math.comb(stations, join) <= _MOST_GROUPS:
        groups = [list(group) for group in itertools.combinations(cheapest, join)]
    else:
        firsts = np.linspace(0, stations - join, _MOST_GROUPS).astype(int)
        groups = [cheapest[first : first + join] for first in np.unique(firsts)]
    larger = {join + 1, (join + stations) // 2} - {join, stations}
    groups += [cheapest[:size] for size in sorted(larger)]
    favoured = [equal * np.isin(np.arange(stations), group) for group in groups]
    return [_LEAST_SPARE * equal + (1 - _LEAST_SPARE) * one / one.sum() for one in favoured]


class Search:
    """Mirror descent on the shares of the spare budget.

    ``measure(shares, draws)`` estimates the network there, ``least`` is each station's cost of mere
    stability over the spare budget, and ``tick`` is called after each step.
    """

    def __init__(
        self,
        measure: Callable[[Floats, int], Measured],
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
        first, *others = (self.descend(start, TRIAL_STEPS, rtol=1.0) for start in starts)
        # The first start is the plainest and the fastest, so another must clearly beat it.
        scores = [self.measure(first, _TRIAL_DRAWS).mean.low]
        scores += [self.measure(end, _TRIAL_DRAWS).mean.high for end in others]
        return [first, *others][int(np.argmin(scores))]

    def descend(self, shares: Floats, steps: int, rtol: float) -> Floats:
        """The average of the second half of the steps."""
        history, wanted = [], []
        last_move, length = np.zeros(len(shares)), _LONGEST_STEP
        fewest_draws, most_draws = _FEWEST_DRAWS, max(_MOST_DRAWS / rtol**2, _FEWEST_DRAWS)
        for _ in range(steps):
            result = self.measure(shares, self.draws)
            saving = -result.gradient.mean / self.prices  # for a unit of budget
            average = float(shares @ saving)
            wanted.append(self._draws_wanted(result, shares, average, rtol))
            doubled = int(min(2 * self.draws, most_draws))
            if result.too_few:  # for the rare events, so never go back to as few
                fewest_draws = doubled
            self.draws = int(np.clip(wanted[-1].mean(), fewest_draws, doubled))
            if average > 0:
                advantage = np.minimum(saving / average - 1, 1)
                # Shorten the steps while they overshoot, as at a kink, and lengthen them while not.
                change = _LENGTHEN if advantage @ last_move > 0 else _SHORTEN
                length = min(length * change, _LONGEST_STEP)
                moved = self._above_floor(shares * np.exp(length * advantage))
                last_move, shares = np.log(moved / shares), moved
            history.append(shares)
            self.tick()
        late = slice(steps // 2, None)
        usual = np.median(wanted[late], axis=0)
        # The draws serve the average station, so only one that wants twice the most is left short.
        self.imprecise = (usual > 2 * most_draws) & (usual.mean() > most_draws)
        return np.mean(history[late], axis=0)

    def _draws_wanted(
        self, result: Measured, shares: Floats, average: float, rtol: float
    ) -> Floats:
        """For each station, the draws per step that would find its rate to within rtol."""
        if result.too_few:
            return np.full(len(shares), np.inf)
        if average <= 0:
            return np.zeros(len(shares))
        # A saving falls at least as 1 / share^2, so two standard errors of a share are at most one
        # of its saving, which the second half of the steps averages.
        tolerance = rtol * (self.least + shares) / shares
        error = result.gradient.standard_error / self.prices / average
        return result.n * (error / tolerance) ** 2 / (STEPS / 2)

    def _above_floor(self, weights: Floats) -> Floats:
        above = np.maximum(weights / weights.sum() - self.floor, 0)
        return self.floor + above * (1 - self.floor.sum()) / above.sum()
