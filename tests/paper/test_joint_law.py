"""A row of draws is one state of the network: its times go with its counts."""

import importlib

import numpy as np
import pytest
from scipy import stats

import fjlib as fj
from fjlib import analytic, five_steps, forward, paper

from observer import pairs_of_fields, states_of_a_run
from support import (
    EXP,
    GAPS,
    JOINT,
    assert_continuous_law,
    assert_mean,
    assert_same_mean,
    fixed,
    lattice,
    markov,
)

POISSON = {
    "exponential": fj.Exponential(rate=49),
    "gamma": fj.Gamma(shape=1, rate=49),
    "erlang": fj.Erlang(shape=1, rate=49),
    "hyperexponential": fj.HyperExponential(probs=[0.5, 0.5, 0], rates=[49, 49, 1]),
    "rounded apart": fj.Mixture(
        probs=[0.5, 0.5], laws=[fj.Exponential(rate=49), fj.Exponential(rate=49 + 1e-14)]
    ),
}


@pytest.fixture(
    params=["fjlib.five_steps", "fjlib", pytest.param("fjplan", marks=pytest.mark.extras)]
)
def sampler(request):
    return importlib.import_module(request.param).sample


@pytest.mark.parametrize("spelling", POISSON)
def test_with_poisson_arrivals_a_job_waits_just_where_it_finds_tasks(sampler, spelling):
    network = fj.Network(POISSON[spelling], [EXP, fj.Uniform(low=0, high=2)], [70, 90])
    drawn = sampler(network, 200, 1)
    np.testing.assert_array_equal(drawn.waiting > 0, drawn.in_station > 0)


@pytest.mark.parametrize("rates", [(1.4, 1.4), paper.TABLE_RATES], ids=["two", "ten"])
def test_given_the_counts_the_sojourn_time_is_the_largest_of_erlang_times(sampler, rates):
    drawn = sampler(markov(rates), 3000, 2)
    done = stats.gamma.cdf(drawn.sojourn[:, None] * rates, drawn.in_station + 1)
    assert_continuous_law(done.prod(axis=1), stats.uniform.cdf)


def test_the_station_with_a_gradient_is_last_as_often_as_in_a_forward_run(sample):
    rates, rng, jobs = np.array(paper.TABLE_RATES), np.random.default_rng(4), 1_000_000
    tasks = rng.exponential(1 / rates, (jobs, 10))
    last = (forward.waits(rng.exponential(size=jobs), tasks) + tasks).argmax(axis=1)
    shares = [np.bincount(batch) / len(batch) for batch in np.array_split(last[1000:], 100)]
    is_last = sample(markov(rates), 200_000, seed=4).gradient < 0
    assert_same_mean(is_last, shares)
    assert_mean(is_last.sum(axis=1), 1)


def test_a_wait_of_0_on_a_lattice_is_exactly_0(sampler):
    """Steps of 0.1, up with chance 0.4, whose sums do not cancel in floating point."""
    waits = sampler(lattice(0.1), 4000, seed=15).waiting
    assert waits[waits > 0].min() > 0.099
    assert_mean(waits == 0, 1 / 3)


def test_on_arrival_a_job_at_constant_gaps_stays_for_the_tasks_that_it_finds(sampler):
    drawn = sampler(fj.Network(fixed(1), [EXP], [1.25]), 6000, seed=5, on_arrival=True)
    counts = drawn.in_station[:, 0]
    assert_mean(counts, analytic.dm1(1.25).mean_count_on_arrival)
    assert_continuous_law(stats.gamma.cdf(1.25 * drawn.sojourn, counts + 1), stats.uniform.cdf)


def test_at_a_random_instant_the_latest_job_also_stays_for_its_age(sampler):
    """Given Q > 0, it has stayed for an age with the density of exp(-c a), and Q tasks are left."""
    mu, sigma = 1.25, analytic.dm1(1.25).sigma
    drawn = sampler(fj.Network(fixed(1), [EXP], [mu]), 8000, seed=6)
    c, counts = mu * (1 - sigma), drawn.in_station[:, 0]
    mean_age = 1 / c - 1 / np.expm1(c)
    assert_mean((drawn.sojourn - counts / mu)[counts > 0], mean_age)
    assert_mean(drawn.sojourn[counts == 3], mean_age + 3 / mu)
    assert (drawn.sojourn[counts == 0] < 1).all()


ROWS = {
    "bursts": fj.Network(GAPS["batches"][0], JOINT["mix"][0], [1.6, 1.5, 1.7]),
    "lattice": fj.Network(
        fj.Empirical([0, 1, 3]), [fj.Empirical([0, 1, 2]), fj.Empirical([0, 0, 2])]
    ),
}


@pytest.mark.parametrize("on_arrival", [False, True])
@pytest.mark.parametrize("name", ["lattice", pytest.param("bursts", marks=pytest.mark.slow)])
def test_every_pair_of_fields_against_a_forward_run(sampler, name, on_arrival):
    n = 6000 if sampler is five_steps.sample else 100_000
    drawn = sampler(ROWS[name], n, seed=7, on_arrival=on_arrival)
    assert_same_mean(pairs_of_fields(drawn), states_of_a_run(ROWS[name], on_arrival, seed=7))


@pytest.mark.parametrize("on_arrival", [False, True])
def test_every_pair_of_fields_where_a_job_waits_for_two_of_three(sample, on_arrival):
    network = fj.Network(GAPS["batches"][0], JOINT["shock"][0], [1.6, 1.5, 1.7], join=2)
    drawn = sample(network, 100_000, seed=8, on_arrival=on_arrival)
    assert_same_mean(pairs_of_fields(drawn), states_of_a_run(network, on_arrival, seed=8))
