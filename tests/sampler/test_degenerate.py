"""Cases at the edge of the model, most of which can be worked on paper."""

import numpy as np
import pytest

import fjlib as fj
from fjlib import analytic

from support import EXP, assert_continuous_law, assert_discrete_law, assert_mean, fixed, lattice


def test_dd1_never_queues(sample):
    network = fj.Network(fixed(1), [fixed(0.6), fixed(0.8)], [2, 1])
    drawn = sample(network, 50_000, seed=1)
    assert (drawn.sojourn == 0.8).all() and not drawn.waiting.any()
    assert (drawn.gradient == [0, -0.8]).all()
    assert_mean(drawn.in_station, np.array([0.3, 0.8]))
    assert_mean(drawn.unsynchronized, np.array([0.5, 0]))


def test_a_station_without_work_or_queue_leaves_the_others_alone(sample):
    drawn = sample(fj.Network(EXP, [fixed(0), EXP], [1, 2]), 100_000, seed=2)
    assert not drawn.in_station[:, 0].any() and not drawn.gradient[:, 0].any()
    assert_continuous_law(drawn.sojourn, analytic.mm1(2).time_cdf)


def test_no_work_at_all(sample):
    network = fj.Network(EXP, [fixed(0)] * 2)
    assert not sample(network, 10, seed=3).sojourn.any()


def test_identical_tasks_share_the_gradient(sample):
    # The second station's times equal the others' only up to rounding.
    network = fj.Network(EXP, [fixed(0.7), fixed(2.1), fixed(0.7)], [1, 3, 1])
    drawn = sample(network, 200_000, seed=4)
    assert np.allclose(drawn.gradient * [1, 3, 1], drawn.gradient[:, :1])
    assert not drawn.unsynchronized.any()
    wait = 0.49 / 0.6  # M/D/1, whose E[S] = d + d^2 / (2 (1 - d)) we differentiate
    assert_mean(drawn.sojourn, 0.7 + wait)
    assert_mean(drawn.gradient, -(0.7 + wait * (2 + 0.7 / 0.3)) / np.array([3, 9, 3]))


@pytest.mark.parametrize("unit", [0.1, 0.3, 1e-9, 86400.0])
def test_a_lattice_walk_has_no_false_records(sample, unit):
    drawn = sample(lattice(unit), 400_000, seed=5)
    levels = np.round(drawn.waiting[:, 0] / unit).astype(int)
    assert np.array_equal(drawn.waiting[:, 0] > 0, levels > 0)
    assert_discrete_law(levels, (2 / 3) ** np.arange(60) / 3)
    # Level m is first reached after m / 0.2 steps on average, and B = W + the gaps in between.
    expected = -(2 + 2 * 2 / 0.2 + 1.8) * unit
    assert_mean(drawn.gradient, expected)
    assert_mean(drawn.in_station, (2 + 1.8) / 2)


def test_a_task_that_just_fills_the_gap_causes_no_wait(sample):
    network = fj.Network(fj.Empirical([0.3, 0.5]), [fixed(0.1 + 0.2)])
    assert not sample(network, 1000, seed=6).waiting.any()


@pytest.mark.parametrize("unit", [1e-9, 86400.0, 8.64e13])
def test_any_unit_of_time(sample, unit):
    network = fj.Network(fj.Exponential(mean=unit), [fj.Exponential(mean=unit)] * 2, [1.4, 1.4])
    assert_mean(sample(network, 100_000, seed=7).sojourn, unit * analytic.two_station_sojourn(1.4))


@pytest.mark.parametrize("speed", [1e3, 1e9])
@pytest.mark.parametrize(("gaps", "station"), [(EXP, analytic.mm1), (fixed(1), analytic.dm1)])
def test_a_far_faster_station(sample, gaps, station, speed):
    """With constant gaps its tilt lies closer to the pole than floating point can tell."""
    drawn = sample(fj.Network(gaps, [EXP, EXP], [1.5, 1.5 * speed]), 100_000, seed=8)
    assert_mean(drawn.waiting[:, 0], station(1.5).mean_wait)
    assert_mean(drawn.sojourn, station(1.5).mean_time)


def test_a_tilt_far_short_of_its_root_is_still_exact(sample):
    """A piece too rare to matter puts the pole well below the root, so proposals must die."""
    task = fj.Mixture(probs=[1, 1e-30], laws=[fj.Exponential(rate=2), fj.Exponential(rate=0.6)])
    drawn = sample(fj.Network(EXP, [task]), 300_000, seed=9)
    assert_continuous_law(drawn.sojourn, analytic.mm1(2).time_cdf)


def test_tasks_that_barely_outlast_a_gap(sample):
    network = fj.Network(fixed(1), [fj.Uniform(low=0, high=1 + 1e-10)])
    assert_mean(sample(network, 50_000, seed=10).sojourn, 0.5)


def test_long_queues_of_empty_tasks_are_counted(sample):
    task = fj.Mixture(probs=[0.999, 0.001], laws=[fixed(0), fixed(500)])
    drawn = sample(fj.Network(EXP, [task]), 10_000, seed=11)
    assert_mean(drawn.in_station, analytic.pollaczek_khinchine(0.5, 250) + 0.5)
