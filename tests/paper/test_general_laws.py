"""Every law as tasks and as gaps, correlated tasks and k-of-n joins."""

import numpy as np
import pytest
from scipy import stats

import fjlib as fj
from fjlib import analytic, forward

from support import (
    EXP,
    GAPS,
    JOINT,
    LAWS,
    QUANTITIES,
    assert_continuous_law,
    assert_discrete_law,
    assert_mean,
    assert_same_mean,
    fixed,
)


@pytest.mark.parametrize("name", LAWS)
def test_as_tasks_against_pollaczek_khinchine(sample, name):
    law, second, transform = LAWS[name]
    rates = np.array([1.5, 2.0])
    network = fj.Network(EXP, [law, law], rates)
    drawn, waits = sample(network, 300_000, seed=1), second / (2 * rates * (rates - 1))
    assert_mean(drawn.waiting, waits)
    assert_mean(drawn.in_station, waits + 1 / rates)
    for s in (0.1, 0.5, 2, 8):  # the transform fixes the whole law
        assert_mean(
            np.exp(-s * drawn.waiting), (1 - 1 / rates) * s / (s - 1 + transform(s / rates))
        )


@pytest.mark.parametrize("name", LAWS)
def test_as_gaps_against_gim1(sample, name):
    law, _, transform = LAWS[name]
    drawn = sample(fj.Network(law, [EXP, EXP], [1.5, 2.0]), 200_000, seed=2)
    for k, mu in enumerate([1.5, 2.0]):
        station, waits = analytic.gim1(mu, 1, transform), drawn.waiting[:, k]
        assert_mean(waits > 0, station.sigma)
        assert_continuous_law(waits[waits > 0], station.time_cdf)
        assert_discrete_law(drawn.in_station[:, k], station.count_pmf(np.arange(200)))


@pytest.mark.parametrize("shape", [0.05, 0.5, 0.999, 1.001, 3, 500])
def test_gamma_variates(sample, shape):
    alone = fj.Network(fixed(1e9), [fj.Gamma(shape=shape, rate=2)])
    assert_continuous_law(sample(alone, 500_000, 3).sojourn, stats.gamma(shape, scale=0.5).cdf)


def test_constant_gaps_give_a_product_law(sample):
    rates = [1.3, 1.6, 2.5]
    drawn = sample(fj.Network(fixed(1), [EXP] * 3, rates), 200_000, seed=4)
    assert_continuous_law(drawn.sojourn, lambda t: analytic.deterministic_arrivals_cdf(t, rates))


@pytest.mark.parametrize(
    ("joint", "gaps", "join"),
    [
        ("shock", "poisson", 3),
        ("shock", "batches", 2),
        ("mix", "poisson", 2),
        ("mix", "batches", 3),
        ("table", "poisson", 1),
        ("table", "batches", 3),
    ],
)
@pytest.mark.slow
def test_all_five_outputs_against_a_forward_simulation(sample, joint, gaps, join):
    rates = [1.61, 1.43, 1.77]
    network = fj.Network(GAPS[gaps][0], JOINT[joint][0], rates, join)
    runs = forward.simulate(network, jobs=15_000, warm_up=1000, runs=100, seed=5)
    result = sample(network, 200_000, seed=5)
    for name in QUANTITIES:
        assert_same_mean(getattr(result, name), runs[name])


@pytest.mark.parametrize("join", range(1, 8))
def test_each_join_takes_its_order_statistic(sample, join):
    times = [0.5, 0.1, 0.7, 0.3, 0.6, 0.2, 0.4]
    drawn = sample(fj.Network(EXP, [fixed(t) for t in times], join=join), 2000, seed=6)
    assert np.array_equal(drawn.sojourn, np.sort(drawn.waiting + times)[:, join - 1])
