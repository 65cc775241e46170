"""The truths themselves, against published values and against each other."""

import numpy as np
import pytest

import fjlib as fj
from fjlib import analytic, events, five_steps, forward, paper

from support import EXP, GAPS, JOINT, LAWS, assert_mean, assert_same_mean, sojourn_by_iteration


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


def test_chain_at_unequal_rates():
    rates = np.array([1.5, 2.5])
    chain = analytic.TwoStationChain(rates)
    slopes = [
        (sojourn_by_iteration(rates + step) - sojourn_by_iteration(rates - step)) / 2e-4
        for step in 1e-4 * np.eye(2)
    ]
    assert chain.mean_sojourn == pytest.approx(sojourn_by_iteration(rates), abs=1e-6)
    assert chain.gradient == pytest.approx(slopes, abs=1e-5)


@pytest.mark.parametrize("join", [None, 2])
def test_the_forward_run_serves_pools_and_skips_as_simpy_does(join):
    small, large = fj.Exponential(mean=1.5), fj.Exponential(mean=2)
    jobs = fj.JobMix(probs=[0.5, 0.5], tasks=[[small, None, None], [large, EXP, large]])
    network = fj.Network(EXP, jobs, join=join, servers=[3, 1, 2])
    size = {"jobs": 500, "warm_up": 0, "runs": 20, "seed": 1}
    ours, simpy = forward.simulate(network, step=1e-6, **size), events.simulate(network, **size)
    for name in ("sojourn", "waiting", "gradient"):  # one seed gives both the same jobs
        assert ours[name] == pytest.approx(simpy[name], rel=1e-4), name
    for name in ("in_station", "unsynchronized"):  # SimPy looks only at some instants
        assert_mean(ours[name] - simpy[name], 0)


@pytest.mark.parametrize("name", LAWS)
def test_the_simulations_draw_each_law(name):
    law, second, transform = LAWS[name]
    values = forward._draw(np.random.default_rng(1), law, 100_000)
    assert_mean(values**2, second)
    for s in (0.1, 2):
        assert_mean(np.exp(-s * values), transform(s))


@pytest.mark.parametrize("joint", JOINT)
def test_a_network_is_simulated_like_the_same_laws_written_by_hand(joint):
    (gap_law, draw_gaps), (task_law, draw_tasks) = GAPS["batches"], JOINT[joint]
    rates, size = np.array([1.61, 1.43, 1.77]), {"jobs": 5000, "warm_up": 500, "runs": 60}

    def draw_jobs(rng, jobs, tilt):
        return draw_gaps(rng, jobs), draw_tasks(rng, jobs) / rates

    ours = forward.simulate(fj.Network(gap_law, task_law, rates), seed=1, **size)
    by_hand = forward.simulate(five_steps.Model(rates, None, draw_jobs, None), seed=2, **size)
    for name in ours:
        assert_same_mean(ours[name], by_hand[name])


def test_special_cases_reduce_to_each_other():
    assert analytic.gim1(2.5, 1, lambda s: 1 / (1 + s)).sigma == pytest.approx(0.4)
    assert analytic.pollaczek_khinchine(0.4, 0.32) == pytest.approx(analytic.mm1(2.5).mean_wait)
    assert analytic.nelson_tantawi(2, 1.4) == pytest.approx(analytic.two_station_sojourn(1.4))
    # Almost without queueing, the sojourn is the largest of four exponentials.
    assert analytic.nelson_tantawi(4, 1, 1e-9) == pytest.approx(1 + 1 / 2 + 1 / 3 + 1 / 4)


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
    runs = simulator.simulate([2, 3], jobs=jobs, warm_up=100, runs=40, seed=1)
    assert_mean(runs["sojourn"], chain.mean_sojourn)
    for name in ("in_station", "unsynchronized", "gradient"):
        assert_mean(runs[name], getattr(chain, name))
