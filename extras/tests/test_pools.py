"""Several servers per station, against formulas, a lattice chain and an ordinary simulation.

From a horizon of 1 the coupling must go further back many times, which shows up any bias in that.
"""

import numpy as np
import pytest
from scipy import linalg

import fjplan as fj
from fjplan import analytic

from support import (
    EXP,
    LAWS,
    assert_continuous_law,
    assert_discrete_law,
    assert_mean,
    assert_same_mean,
    fixed,
    markov,
)


def assert_follows(queue, drawn, k=0):
    waits = drawn.waiting[:, k]
    assert_mean(waits, queue.mean_wait)
    assert_mean(waits > 0, queue.chance_of_waiting)
    assert_continuous_law(
        waits[waits > 0], lambda t: 1 - (1 - queue.wait_cdf(t)) / queue.chance_of_waiting
    )
    assert_discrete_law(drawn.in_station[:, k], queue.count_pmf(np.arange(2000)))


@pytest.mark.parametrize("horizon", [None, 1])
@pytest.mark.parametrize(("servers", "load", "n"), [(2, 0.5, 300_000), (3, 0.8, 20_000)])
def test_mmc(servers, load, n, horizon):
    mu = 1 / (servers * load)
    drawn = fj.sample(markov([mu], servers=servers), n, seed=1, horizon=horizon)
    assert_follows(analytic.mmc(mu, servers), drawn)


@pytest.mark.slow
@pytest.mark.parametrize(("servers", "load"), [(20, 0.85), (2, 0.95)])
def test_large_and_heavy_mmc(servers, load):
    mu = 1 / (servers * load)
    network, queue = markov([mu], servers=servers), analytic.mmc(mu, servers)
    assert_follows(queue, fj.sample(network, 20_000, seed=2))
    assert_mean(fj.estimate(network, n=2000, seed=2).waiting, queue.mean_wait)


@pytest.mark.slow
@pytest.mark.parametrize("horizon", [None, 1])
@pytest.mark.parametrize(
    ("gaps", "transform"),
    [
        (fixed(1), lambda s: linalg.expm(-s)),
        (
            fj.Mixture(probs=[0.3, 0.7], laws=[fixed(0), fj.Exponential(rate=0.7)]),
            lambda s: 0.3 * np.eye(len(s)) + 0.7 * linalg.inv(np.eye(len(s)) + s / 0.7),
        ),
    ],
    ids=["constant", "bursts"],
)
def test_gimc_beside_a_single_server(gaps, transform, horizon):
    rates, servers = [0.5, 1.4], [3, 1]
    network = fj.Network(gaps, [EXP] * 2, rates, servers=servers)
    drawn = fj.sample(network, 200_000, seed=3, horizon=horizon)
    for k, (mu, c) in enumerate(zip(rates, servers, strict=True)):
        assert_follows(analytic.gimc(mu, c, 1, transform), drawn, k)


@pytest.mark.slow
def test_the_gradient_is_the_derivative_of_erlangs_formula():
    def sojourn(mu):
        return analytic.mmc(mu, 3).mean_wait + 1 / mu

    network, slope = markov([0.5], servers=3), (sojourn(0.5 + 1e-6) - sojourn(0.5 - 1e-6)) / 2e-6
    for result in (fj.sample(network, 300_000, seed=4), fj.estimate(network, n=20_000, seed=4)):
        assert_mean(result.gradient, slope)


def mean_sojourns(gaps, times, servers):
    """Of ordinary runs side by side, a column each, without their first quarter."""
    work, sojourn = np.zeros((times.shape[1], servers)), np.empty_like(times)
    for job, (gap, task) in enumerate(zip(gaps, times, strict=True)):
        work[:, 0] += task
        sojourn[job] = work[:, 0]
        work = np.sort(np.maximum(work - gap[:, None], 0))
    return sojourn[len(times) // 4 :].mean(axis=0)


def assert_like_a_forward_run(gap_law, task_law, rate, servers):
    """The runs take their values from a network without a queue, which other tests check."""
    gaps, work = (
        fj.sample(fj.Network(fixed(1e9), [law]), 2_000_000, seed).sojourn.reshape(-1, 500)
        for seed, law in enumerate((gap_law, task_law))
    )
    runs, faster = (mean_sojourns(gaps, work / mu, servers) for mu in (rate, rate * (1 + 1e-7)))
    network = fj.Network(gap_law, [task_law], [rate], servers=servers)
    for result in (fj.sample(network, 150_000, 5, horizon=1), fj.estimate(network, n=5000, seed=5)):
        assert_same_mean(result.sojourn, runs)
        assert_same_mean(result.gradient, (faster - runs) / (rate * 1e-7))


@pytest.mark.slow
@pytest.mark.parametrize("name", LAWS)
def test_every_law_as_tasks(name):
    law, *_ = LAWS[name]
    assert_like_a_forward_run(EXP, law, rate=0.53, servers=3)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["gamma below 1", "uniform", "empirical with zeros", "mixture"])
def test_other_laws_as_gaps(name):
    law, *_ = LAWS[name]
    assert_like_a_forward_run(law, fj.Gamma(shape=2, rate=2), rate=0.8, servers=2)


@pytest.mark.slow
@pytest.mark.parametrize("servers", [2, 3])
def test_on_a_lattice_the_gradient_is_that_for_a_rising_rate(servers):
    """Servers often come free together, and just as a job arrives."""
    tasks = fj.Empirical([1, 1, 2, 2 * servers - 1])
    assert_like_a_forward_run(fj.Empirical([0, 1, 2]), tasks, rate=1, servers=servers)


@pytest.mark.parametrize("unit", [0.1, 1e-9, 86400.0])
def test_a_lattice_pool_against_its_markov_chain(unit):
    """Gaps of 1 and tasks of 1 or 3 at two servers, whose workloads are then whole numbers."""
    states = [(least, least + more) for least in range(60) for more in range(4)]
    moves = np.zeros((len(states), len(states)))
    for i, (least, most) in enumerate(states):
        for task, chance in ((1, 0.7), (3, 0.3)):
            after = tuple(sorted(max(work - 1, 0) for work in (least + task, most)))
            moves[i, states.index(after) if after in states else i] += chance
    steady = np.linalg.matrix_power(moves, 2**14)[0]
    tasks = fj.Empirical([unit] * 7 + [3 * unit] * 3)
    waits = fj.sample(fj.Network(fixed(unit), [tasks], servers=2), 100_000, 6, horizon=1).waiting
    levels = np.round(waits[:, 0] / unit).astype(int)
    assert np.array_equal(waits[:, 0] > 0, levels > 0)
    assert_discrete_law(levels, np.bincount([least for least, _ in states], steady))


@pytest.mark.slow
def test_with_very_many_servers_a_job_takes_its_longest_task():
    network = markov([0.1] * 4, servers=60)
    drawn = fj.sample(network, 30_000, seed=7)
    assert_continuous_law(drawn.sojourn, lambda t: (1 - np.exp(-0.1 * t)) ** 4)
    assert_mean(fj.estimate(network, n=2000, seed=7).sojourn, 10 * (1 + 1 / 2 + 1 / 3 + 1 / 4))


@pytest.mark.slow
def test_the_sandwich_is_ordered_and_closes():
    network = markov([0.45, 1.5], servers=[3, 1])
    for seed in range(20):
        lower, upper = fj.sandwich(network, seed)
        assert lower[0, 0] == 0 < upper[0, 0] and (lower <= upper + 1e-9).all()
        assert np.array_equal(lower[:, 1], upper[:, 1]) and np.allclose(lower[-1], upper[-1])


def test_a_servers_load_and_the_networks_copies():
    network = markov([0.5, 2], servers=[4, 1])
    assert network.loads.tolist() == [0.5, 0.5] and "5 servers" in repr(network)
    assert network.with_rates([1, 4]).loads.tolist() == [0.25, 0.25]
    assert network.with_servers(8).loads.tolist() == [0.25, 0.0625]


def test_one_server_a_station_is_the_plain_network():
    plain, named = (fj.sample(markov([2, 2], **kept), 100, 8) for kept in ({}, {"servers": [1, 1]}))
    assert plain.to_frame().equals(named.to_frame())
