"""Identities that hold for every network, on random ones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fjlib as fj

from support import EXP, QUANTITIES, assert_mean, assert_same_mean, fixed

# Each takes a scale, so that a network can be rebuilt in another unit of time.
FAMILIES = [
    lambda c: fj.Exponential(mean=c),
    lambda c: fj.Gamma(shape=0.6, rate=0.6 / c),
    lambda c: fj.Uniform(low=0.1 * c, high=1.9 * c),
    lambda c: fj.HyperExponential(probs=[0.75, 0.25], rates=[1.5 / c, 0.5 / c]),
    lambda c: fj.Empirical([0, 0.3 * c, 2.7 * c]),
    lambda c: fj.Mixture(probs=[0.5, 0.5], laws=[fixed(c), fj.Erlang(shape=3, rate=3 / c)]),
]
families = st.sampled_from(FAMILIES)


@st.composite
def recipes(draw, pools_and_skips=False):
    """A function from a unit of time and an order of the stations to a network."""
    servers = st.integers(1, 4 if pools_and_skips else 1)
    station = st.tuples(families, families, st.floats(0.3, 0.8), servers)
    stations = draw(st.lists(station, min_size=1, max_size=4))
    skipped = np.array([False, *(pools_and_skips and draw(st.booleans()) for _ in stations[1:])])
    gaps, common = draw(families), draw(families)
    kind, join = draw(st.integers(0, 3)), draw(st.integers(1, len(stations)))

    def build(unit=1.0, order=slice(None)):
        first, second, loads, servers = zip(*stations[order], strict=True)
        own, other = [law(unit) for law in first], [law(2 * unit) for law in second]
        other = [None if skip else law for law, skip in zip(other, skipped[order], strict=True)]
        table = np.random.default_rng(0).gamma(1, size=(20, len(stations)))
        table[::3, skipped] = np.nan
        tasks = [
            fj.JobMix(probs=[1], tasks=[own]),
            fj.JobMix(probs=[0.7, 0.3], tasks=[own, other]),
            fj.CommonShock(common=common(unit), own=own),
            fj.JointEmpirical(unit * table[:, order], missing="skip"),
        ][kind]
        return fj.Network(
            gaps(unit), tasks, tasks.mean / unit / loads / servers, join, None, servers
        )

    return build


any_recipe = recipes() | recipes(pools_and_skips=True)


@given(any_recipe, st.integers(-40, 40))
def test_scaling_time_scales_every_draw(recipe, power):
    unit = 2.0**power  # exact in floating point, so the very same paths result
    base, scaled = (fj.sample(recipe(u), 500, seed=1) for u in (1.0, unit))
    for name, factor in zip(QUANTITIES, (unit, unit, 1, 1, unit), strict=True):
        np.testing.assert_allclose(getattr(scaled, name), factor * getattr(base, name), rtol=1e-7)


@given(any_recipe)
@pytest.mark.slow
def test_permuting_stations_permutes_the_results(recipe):
    base = fj.sample(recipe(), 20_000, seed=2)
    turned = fj.sample(recipe(order=slice(None, None, -1)), 20_000, seed=3)
    assert_same_mean(base.sojourn, turned.sojourn)
    assert_same_mean(base.waiting, turned.waiting[:, ::-1])
    assert_same_mean(base.in_station, turned.in_station[:, ::-1])


@given(recipes())
def test_littles_law_for_jobs_and_for_stations(recipe):
    network = recipe()
    drawn = fj.sample(network, 30_000, seed=4)
    jobs = np.sort(drawn.in_station)[:, network.join - 1]
    assert_mean(jobs - drawn.sojourn / network.arrivals.mean, 0)
    assert_mean(drawn.in_station - drawn.waiting / network.arrivals.mean, network.loads)
    assert_mean(drawn.in_station > 0, network.loads)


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


@given(recipes())
def test_identities_within_a_draw(recipe):
    network = recipe()
    drawn = fj.sample(network, 1000, seed=7)
    jobs = np.sort(drawn.in_station)[:, [network.join - 1]]
    assert np.array_equal(drawn.unsynchronized, np.maximum(jobs - drawn.in_station, 0))
    assert (drawn.sojourn >= np.sort(drawn.waiting)[:, network.join - 1]).all()
    # The busy period's work is the sojourn time plus the gaps within it.
    assert (-drawn.gradient @ network.rates >= drawn.sojourn * (1 - 1e-9)).all()
    if network.arrivals.__class__ is EXP.__class__:
        assert np.array_equal(drawn.in_station > 0, drawn.waiting > 0)
