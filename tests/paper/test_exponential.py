"""The paper's networks against closed forms and the Markov chain, in whole distributions."""

import numpy as np
import pytest
from scipy import stats

import fjlib as fj
from fjlib import analytic, forward, paper

from support import ALPHA, assert_continuous_law, assert_discrete_law, assert_mean, markov

RATES = [1.5, 2.5]


@pytest.fixture(scope="module")
def chain():
    return analytic.TwoStationChain(RATES)


@pytest.fixture(scope="module")
def drawn(sample):
    return sample(markov(RATES), 1_000_000, seed=1)


def test_the_gradient_follows_the_law_of_a_forward_runs_busy_periods(sample):
    rng = np.random.default_rng(1)
    gaps, times = rng.exponential(size=2_000_000), rng.exponential(size=(2_000_000, 2)) / RATES
    waits, work = forward.waits(gaps, times), times.cumsum(axis=0)
    busy_work = work - np.maximum.accumulate((work - times) * (waits == 0))
    jobs = np.arange(500, len(gaps), 500)
    at_the_last_station = busy_work[jobs, (waits + times)[jobs].argmax(axis=1)]
    gradient = sample(markov(RATES), 20_000, seed=1).gradient
    assert stats.ks_2samp(-gradient @ RATES, at_the_last_station).pvalue > ALPHA


def test_counts_follow_the_chains_joint_law(drawn, chain):
    states = np.ravel_multi_index(drawn.in_station.T, chain.joint.shape)
    assert_discrete_law(states, chain.joint.ravel())


def test_sojourn_follows_the_chains_law(drawn, chain):
    assert_continuous_law(drawn.sojourn[:200_000], chain.sojourn_cdf)


def test_means_and_gradient_match_the_chain(drawn, chain):
    assert_mean(drawn.sojourn, chain.mean_sojourn)
    assert_mean(drawn.unsynchronized, chain.unsynchronized)
    assert_mean(drawn.gradient, chain.gradient)


def test_a_job_waits_for_exactly_the_tasks_that_it_finds(drawn):
    for found in range(5):
        assert_mean(drawn.waiting[drawn.in_station[:, 0] == found, 0], found / RATES[0])


def test_draws_are_uncorrelated_within_and_across_chunks(drawn, chain):
    centred = drawn.sojourn - chain.mean_sojourn
    for lag in (1, *2 ** np.arange(10, 18)):
        assert_mean(centred[lag:] * centred[:-lag], 0)


@pytest.mark.parametrize("mu", paper.MUS)
def test_the_papers_three_formulas(sample, mu):
    drawn = sample(markov([mu, mu]), 200_000, seed=2)
    assert_mean(drawn.sojourn, analytic.two_station_sojourn(mu))
    assert_mean(drawn.unsynchronized.sum(axis=1), analytic.two_station_unsynchronized(mu))
    assert_mean(drawn.gradient.sum(axis=1), analytic.two_station_derivative(mu))


def test_repeated_intervals_cover_the_formulas(sample):
    runs = [sample(markov([1.8, 1.8]), 2000, seed) for seed in range(200)]
    figures = {
        analytic.two_station_sojourn: [one.sojourn for one in runs],
        analytic.two_station_unsynchronized: [one.unsynchronized.sum(axis=1) for one in runs],
        analytic.two_station_derivative: [one.gradient.sum(axis=1) for one in runs],
    }
    for formula, values in figures.items():
        intervals, truth = fj.Interval.of(np.transpose(values)), formula(1.8)
        assert_mean(intervals.mean, truth)
        assert stats.binomtest(int(intervals.covers(truth).sum()), 200, 0.95).pvalue > ALPHA


def test_one_station_is_mm1(sample):
    drawn = sample(fj.Network(fj.Exponential(rate=3), [fj.Exponential(mean=2)], [8]), 200_000, 3)
    assert_continuous_law(drawn.sojourn, analytic.mm1(4, 3).time_cdf)
    assert_mean(drawn.gradient, -0.5)  # E[S] = 1 / (rate / 2 - 3)
    assert not drawn.unsynchronized.any()


def test_each_of_ten_stations_is_mm1(sample):
    drawn = sample(markov(paper.TABLE_RATES), 200_000, seed=4)
    for k, mu in enumerate(paper.TABLE_RATES):
        station, waits = analytic.mm1(mu), drawn.waiting[:, k]
        assert_discrete_law(drawn.in_station[:, k], station.count_pmf(np.arange(60)))
        assert_continuous_law(waits[waits > 0], station.time_cdf)


def test_very_heavy_traffic(sample):
    drawn = sample(markov([1.005]), 2000, seed=5)
    assert_continuous_law(drawn.sojourn, analytic.mm1(1.005).time_cdf)
    assert_mean(drawn.in_station, 200)


def test_without_queues_a_job_takes_the_longest_of_its_many_tasks(sample):
    """So many tasks take their random numbers in two ways."""
    drawn = sample(markov([1e6] * 70), 30_000, seed=11)
    assert_continuous_law(1e6 * drawn.sojourn, lambda t: (1 - np.exp(-t)) ** 70)
