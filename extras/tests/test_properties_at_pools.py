"""Identities that hold for networks with pools and skips too, on random ones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fjplan as fj

from random_networks import assert_permutes_with_stations, assert_scales_with_time, recipes
from support import assert_mean, assert_same_mean, fixed

any_recipe = recipes() | recipes(pools_and_skips=True)


@given(recipes(pools_and_skips=True), st.integers(-40, 40))
def test_scaling_time_scales_every_draw(recipe, power):
    assert_scales_with_time(fj.sample, recipe, power)


@given(recipes(pools_and_skips=True))
@pytest.mark.slow
def test_permuting_stations_permutes_the_results(recipe):
    assert_permutes_with_stations(fj.sample, recipe)


@given(recipes(pools_and_skips=True))
@pytest.mark.slow
def test_littles_law_at_pools_from_any_horizon(recipe):
    network = recipe()
    drawn, busy = fj.sample(network, 10_000, 8, horizon=1), network.loads * network.servers
    assert_mean(np.minimum(drawn.in_station, network.servers), busy)
    assert_mean(drawn.in_station - np.nan_to_num(drawn.waiting) / network.arrivals.mean, busy)
    assert_same_mean(drawn.sojourn, fj.sample(network, 10_000, seed=9).sojourn)
    assert (-drawn.gradient @ network.rates >= drawn.sojourn * (1 - 1e-9)).all()


units = st.sampled_from([1.0, 0.1, 0.3, 1e-9, 86400.0])


@given(st.integers(2, 6), st.floats(0.05, 0.99), units)
def test_ddc_never_queues(servers, load, unit):
    task = round(load * servers * 4 - 0.5) / 4 or 0.25  # a whole number of gaps now and then
    network = fj.Network(fixed(unit), [fixed(task * unit)], servers=servers)
    drawn = fj.sample(network, 2000, seed=10)
    assert not drawn.waiting.any() and set(drawn.in_station[:, 0]) <= {int(task), np.ceil(task)}
    for result in (drawn, fj.estimate(network, n=2000, seed=10)):
        assert_mean(result.sojourn, task * unit)
        assert_mean(result.gradient, -task * unit)
        assert_mean(result.in_station, task)


@given(
    st.lists(st.integers(0, 3), min_size=1, max_size=3).filter(any),
    st.lists(st.integers(0, 8), min_size=1, max_size=4),
    st.integers(0, 1),
    units,
)
def test_on_a_lattice_rounding_changes_no_wait(gaps, tasks, spare, unit):
    servers = max(int(np.mean(tasks) / np.mean(gaps) / 0.9) + 1 + spare, 2)
    whole, scaled = (
        fj.Network(
            fj.Empirical(np.multiply(gaps, u)),
            [fj.Empirical(np.multiply(tasks, u))],
            servers=servers,
        )
        for u in (1.0, unit)
    )
    whole, scaled = fj.sample(whole, 3000, seed=11), fj.sample(scaled, 3000, seed=12)
    levels = np.round(scaled.waiting / unit)
    assert np.allclose(scaled.waiting / unit, levels) and not scaled.waiting[levels == 0].any()
    assert_same_mean(scaled.sojourn / unit, whole.sojourn)
    assert_same_mean(scaled.gradient / unit, whole.gradient)


@given(any_recipe)
@pytest.mark.slow
def test_estimate_agrees_with_sample(recipe):
    drawn, estimated = fj.sample(recipe(), 30_000, seed=5), fj.estimate(recipe(), n=3000, seed=6)
    for name in ("sojourn", "waiting", "in_station"):
        assert_same_mean(getattr(estimated, name), getattr(drawn, name))
