"""The truths for pools and for the best rates, against others."""

import numpy as np
import pytest

from fjplan import analytic, events

from support import sojourn_by_iteration


def test_best_two_rates():
    rates, sojourn = analytic.best_two_rates([1, 0.5], budget=3)
    below, at, above = (
        sojourn_by_iteration((rates + np.array([shift, -shift])) / [1, 0.5])
        for shift in (-5e-4, 0, 5e-4)
    )
    assert rates.sum() == pytest.approx(3) and sojourn == pytest.approx(at, abs=1e-6)
    assert at < min(below, above)  # and the problem is convex


@pytest.mark.parametrize(("mu", "servers"), [(2.5, 1), (1, 2), (1 / 17, 20)])
def test_the_chain_for_gimc_gives_erlangs_law(mu, servers):
    chain = analytic.gimc(mu, servers, 1, lambda s: np.linalg.inv(np.eye(len(s)) + s))
    counts, erlang = np.arange(400), analytic.mmc(mu, servers)
    assert chain.count_pmf(counts) == pytest.approx(erlang.count_pmf(counts), abs=1e-12)
    assert erlang.count_pmf(counts[:servers]) == pytest.approx(erlang.found)  # as arrivals see it
    assert erlang.count_pmf(counts) @ counts == pytest.approx(chain.mean_wait + 1 / mu)  # Little


def test_two_servers_worked_by_hand():
    """With load r, the mean wait is r^2 / (1 - r^2) mean tasks."""
    assert analytic.mmc(1 / 1.4, 2).mean_wait == pytest.approx(1.4 * 0.49 / 0.51)
    gaps, times = np.ones(4), np.array([[5, 1], [2, 4], [1, np.nan], [3, 1]])
    assert events.sojourn_times(gaps, times, servers=[2, 1]).tolist() == [5, 4, 2, 4]
    assert events.sojourn_times(gaps, times, 1, servers=[2, 1]).tolist() == [1, 2, 2, 3]
