"""The truths themselves, against published values and against each other."""

import itertools

import numpy as np
import pytest

from fjlib import analytic, events, forward, paper

from support import assert_mean


def test_formulas_give_the_papers_true_values():
    for formula, printed in (
        (analytic.two_station_sojourn, paper.TABLE1_TRUE_SOJOURN),
        (analytic.two_station_unsynchronized, paper.TABLE1_TRUE_UNSYNCHRONIZED),
        (analytic.two_station_derivative, paper.TABLE2_TRUE_DERIVATIVE),
    ):
        assert [formula(mu) for mu in paper.MUS] == pytest.approx(printed, abs=5.1e-5)


def test_chain_agrees_with_the_formulas_at_equal_rates():
    chain = analytic.TwoStationChain([3, 3], arrival_rate=2)
    assert chain.mean_sojourn == pytest.approx(analytic.two_station_sojourn(3, 2))
    assert chain.unsynchronized.sum() == pytest.approx(analytic.two_station_unsynchronized(3, 2))
    assert chain.gradient.sum() == pytest.approx(analytic.two_station_derivative(3, 2))
    assert chain.joint.sum(axis=1)[:9] == pytest.approx(analytic.mm1(3, 2).count_pmf(range(9)))


def sojourn_by_iteration(rates, size=70):
    """E[S] at two stations, by no linear algebra and without Little's law.

    The law of the two counts is stepped until it settles. A job that finds i and j tasks then needs
    ``time[i + 1, j + 1]``, which follows from conditioning on the next task to end.
    """
    first, second = np.divide(rates, 1 + sum(rates))
    law = np.zeros((size, size))
    law[0, 0] = 1
    for _ in range(4000):
        before, law = law, np.zeros_like(law)
        law[1:, 1:] += (1 - first - second) * before[:-1, :-1]
        for view, old, chance in (law, before, first), (law.T, before.T, second):
            view[:-1] += chance * old[1:]
            view[0] += chance * old[0]
    time = np.add.outer(np.arange(size + 1) / rates[0], np.arange(size + 1) / rates[1])
    for i, j in itertools.product(range(1, size + 1), repeat=2):
        time[i, j] = (1 + rates[0] * time[i - 1, j] + rates[1] * time[i, j - 1]) / sum(rates)
    return (law * time[1:, 1:]).sum()


def test_chain_at_unequal_rates():
    rates = np.array([1.5, 2.5])
    chain = analytic.TwoStationChain(rates)
    slopes = [
        (sojourn_by_iteration(rates + step) - sojourn_by_iteration(rates - step)) / 2e-4
        for step in 1e-4 * np.eye(2)
    ]
    assert chain.mean_sojourn == pytest.approx(sojourn_by_iteration(rates), abs=1e-6)
    assert chain.gradient == pytest.approx(slopes, abs=1e-5)


def test_best_two_rates():
    rates, sojourn = analytic.best_two_rates([1, 0.5], budget=3)
    below, at, above = (
        sojourn_by_iteration((rates + np.array([shift, -shift])) / [1, 0.5])
        for shift in (-5e-4, 0, 5e-4)
    )
    assert rates.sum() == pytest.approx(3) and sojourn == pytest.approx(at, abs=1e-6)
    assert at < min(below, above)  # and the problem is convex


@pytest.mark.parametrize("join", [None, 2])
def test_the_forward_run_serves_pools_and_skips_as_simpy_does(join):
    def tasks(rng, n):
        return rng.exponential(rng.choice([[1.5, np.nan, np.nan], [2, 1, 2]], n))

    laws = forward.exponential(), tasks, np.ones(3)
    size = {"join": join, "jobs": 500, "warm_up": 0, "runs": 2, "seed": 1, "servers": [3, 1, 2]}
    ours, simpy = forward.simulate(*laws, step=1e-6, **size), events.simulate(*laws, **size)
    for name in simpy:  # one seed gives both the same jobs and the same instants
        assert ours[name] == pytest.approx(simpy[name], rel=1e-4), name


def test_special_cases_reduce_to_each_other():
    assert analytic.gim1(2.5, 1, lambda s: 1 / (1 + s)).sigma == pytest.approx(0.4)
    assert analytic.pollaczek_khinchine(0.4, 0.32) == pytest.approx(analytic.mm1(2.5).mean_wait)
    assert analytic.nelson_tantawi(2, 1.4) == pytest.approx(analytic.two_station_sojourn(1.4))
    # Almost without queueing, the sojourn is the largest of four exponentials.
    assert analytic.nelson_tantawi(4, 1, 1e-9) == pytest.approx(1 + 1 / 2 + 1 / 3 + 1 / 4)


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


@pytest.mark.parametrize(
    "call", [lambda: analytic.mm1(1), lambda: analytic.TwoStationChain([1, 2])]
)
def test_unstable_input_is_refused(call):
    with pytest.raises(ValueError, match="arrival rate"):
        call()


def test_three_jobs_worked_by_hand():
    gaps, times = np.array([5.0, 1, 1]), np.array([[3.0, 1], [1, 4], [1, 1]])
    assert forward.waits(gaps, times).tolist() == [[0, 0], [2, 0], [2, 3]]
    assert events.sojourn_times(gaps, times).tolist() == [3, 4, 4]
    assert events.sojourn_times(gaps, times, join=1).tolist() == [1, 3, 3]


@pytest.mark.parametrize(("simulator", "jobs"), [(forward, 30_000), (events, 1000)])
@pytest.mark.slow
def test_simulators_agree_with_the_chain(simulator, jobs):
    chain = analytic.TwoStationChain([2, 3])
    runs = simulator.simulate(
        forward.exponential(),
        forward.exponential([1, 1]),
        [2, 3],
        jobs=jobs,
        warm_up=100,
        runs=40,
        seed=1,
    )
    assert_mean(runs["sojourn"], chain.mean_sojourn)
    for name in ("in_station", "unsynchronized", "gradient"):
        assert_mean(runs[name], getattr(chain, name))
