"""Random networks, for tests of what must hold for all."""

import numpy as np
from hypothesis import strategies as st

import fjlib as fj

from support import QUANTITIES, assert_same_mean, fixed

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


def assert_scales_with_time(sample, recipe, power):
    unit = 2.0**power  # exact in floating point, so the very same paths result
    base, scaled = (sample(recipe(u), 500, seed=1) for u in (1.0, unit))
    for name, factor in zip(QUANTITIES, (unit, unit, 1, 1, unit), strict=True):
        np.testing.assert_allclose(getattr(scaled, name), factor * getattr(base, name), rtol=1e-7)


def assert_permutes_with_stations(sample, recipe):
    base = sample(recipe(), 20_000, seed=2)
    turned = sample(recipe(order=slice(None, None, -1)), 20_000, seed=3)
    assert_same_mean(base.sojourn, turned.sojourn)
    assert_same_mean(base.waiting, turned.waiting[:, ::-1])
    assert_same_mean(base.in_station, turned.in_station[:, ::-1])
