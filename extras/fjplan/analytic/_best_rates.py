"""The best rates of two exponential stations, from their Markov chain."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.optimize import brentq

from fjlib.analytic import TwoStationChain


def best_two_rates(
    means: Sequence[float],
    budget: float,
    costs: Sequence[float] = (1.0, 1.0),
    arrival_rate: float = 1.0,
) -> tuple[Any, float]:
    """The best rates within a budget, for exponential requirements of these means.

    Returns
    -------
    tuple
        The two rates, and E[S] there.

    Examples
    --------
    >>> from fjplan import analytic
    >>> rates, sojourn = analytic.best_two_rates(means=[1, 0.5], budget=3)
    >>> rates.round(2)
    array([1.92, 1.08])
    """
    work, prices = np.array(means, dtype=float), np.array(costs, dtype=float)
    least = arrival_rate * work * prices

    def rates(share: float) -> Any:
        return (least + (budget - least.sum()) * np.array([share, 1 - share])) / prices

    def chain(share: float) -> TwoStationChain:
        return TwoStationChain(rates(share) / work, arrival_rate)

    def imbalance(share: float) -> float:
        return float(np.diff(chain(share).gradient / work / prices)[0])

    # The best share of the spare budget lies between an even split and that of equal loads.
    low, high = sorted((0.5, least[0] / least.sum()))
    share = brentq(imbalance, low * 0.9, 1 - (1 - high) * 0.9, xtol=1e-8)
    return rates(share), chain(share).mean_sojourn
