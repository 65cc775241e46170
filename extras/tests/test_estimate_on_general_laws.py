"""`estimate` on the networks that judge the two samplers in tests/."""

import numpy as np
import pytest
from scipy import stats

import fjplan as fj
from fjplan import analytic, forward

from support import (
    EXP,
    GAPS,
    JOINT,
    LAWS,
    QUANTITIES,
    assert_mean,
    assert_same_mean,
    fixed,
    lattice,
)


@pytest.mark.parametrize("name", LAWS)
def test_as_tasks_against_pollaczek_khinchine(name):
    law, second, _ = LAWS[name]
    rates = np.array([1.5, 2.0])
    result = fj.estimate(fj.Network(EXP, [law, law], rates), n=20_000, seed=1)
    waits = second / (2 * rates * (rates - 1))
    assert_mean(result.waiting, waits)
    assert_mean(result.in_station, waits + 1 / rates)


def test_a_shifted_exponential_of_scipys_is_the_one_in_these_tests():
    theirs, (ours, _, _) = (
        fj.from_scipy(stats.expon(loc=0.4, scale=0.6)),
        LAWS["shifted exponential"],
    )
    assert theirs.pieces.rows() == pytest.approx(ours.pieces.rows())
    assert fj.from_scipy(stats.expon(scale=1 / 49)).pieces.is_exponential


def test_dd1_never_queues():
    result = fj.estimate(fj.Network(fixed(1), [fixed(0.6), fixed(0.8)], [2, 1]), seed=1)
    assert_mean(result.sojourn, 0.8)
    assert_mean(result.in_station, np.array([0.3, 0.8]))
    assert_mean(result.unsynchronized, np.array([0.5, 0]))


def test_no_work_at_all():
    assert fj.estimate(fj.Network(EXP, [fixed(0)] * 2), seed=3).sojourn.high == 0


def test_identical_tasks_share_the_gradient():
    network = fj.Network(EXP, [fixed(0.7), fixed(2.1), fixed(0.7)], [1, 3, 1])
    result = fj.estimate(network, n=20_000, seed=4)
    wait = 0.49 / 0.6  # M/D/1, whose E[S] = d + d^2 / (2 (1 - d)) we differentiate
    assert_mean(result.sojourn, 0.7 + wait)
    assert_mean(result.gradient, -(0.7 + wait * (2 + 0.7 / 0.3)) / np.array([3, 9, 3]))


@pytest.mark.parametrize("unit", [0.1, 0.3, 1e-9, 86400.0])
def test_a_lattice_walk_has_no_false_records(unit):
    expected = -(2 + 2 * 2 / 0.2 + 1.8) * unit  # as in tests/sampler/test_degenerate.py
    assert_mean(fj.estimate(lattice(unit), n=20_000, seed=5).gradient, expected)


@pytest.mark.parametrize("unit", [1e-9, 86400.0, 8.64e13])
def test_any_unit_of_time(unit):
    network = fj.Network(fj.Exponential(mean=unit), [fj.Exponential(mean=unit)] * 2, [1.4, 1.4])
    result = fj.estimate(network, n=20_000, seed=7)
    assert_mean(result.sojourn, unit * analytic.two_station_sojourn(1.4))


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
def test_all_five_outputs_against_a_forward_simulation(joint, gaps, join):
    rates = [1.61, 1.43, 1.77]
    network = fj.Network(GAPS[gaps][0], JOINT[joint][0], rates, join)
    runs = forward.simulate(network, jobs=15_000, warm_up=1000, runs=100, seed=5)
    result = fj.estimate(network, n=20_000, seed=5)
    for name in QUANTITIES:
        assert_same_mean(getattr(result, name), runs[name])
