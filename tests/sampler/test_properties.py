"""Identities that hold for every network in the paper's class, on random ones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from random_networks import assert_permutes_with_stations, assert_scales_with_time, recipes
from support import EXP, assert_mean


@given(recipe=recipes(), power=st.integers(-40, 40))
def test_scaling_time_scales_every_draw(sample, recipe, power):
    assert_scales_with_time(sample, recipe, power)


@given(recipe=recipes())
@pytest.mark.slow
def test_permuting_stations_permutes_the_results(sample, recipe):
    assert_permutes_with_stations(sample, recipe)


@given(recipe=recipes())
def test_littles_law_for_jobs_and_for_stations(sample, recipe):
    network = recipe()
    drawn = sample(network, 30_000, seed=4)
    jobs = np.sort(drawn.in_station)[:, network.join - 1]
    assert_mean(jobs - drawn.sojourn / network.arrivals.mean, 0)
    assert_mean(drawn.in_station - drawn.waiting / network.arrivals.mean, network.loads)
    assert_mean(drawn.in_station > 0, network.loads)


@given(recipe=recipes())
def test_identities_within_a_draw(sample, recipe):
    network = recipe()
    drawn = sample(network, 1000, seed=7)
    jobs = np.sort(drawn.in_station)[:, [network.join - 1]]
    assert np.array_equal(drawn.unsynchronized, np.maximum(jobs - drawn.in_station, 0))
    assert (drawn.sojourn >= np.sort(drawn.waiting)[:, network.join - 1]).all()
    # The busy period's work is the sojourn time plus the gaps within it.
    assert (-drawn.gradient @ network.rates >= drawn.sojourn * (1 - 1e-9)).all()
    if network.arrivals.__class__ is EXP.__class__:
        assert np.array_equal(drawn.in_station > 0, drawn.waiting > 0)
