"""The plain NumPy algorithm, in law, against the Markov chain and the two faster samplers."""

import inspect

import numpy as np
import pytest
from scipy import stats

from fjlib import analytic, reference, walks

from support import (
    ALPHA,
    QUANTITIES,
    assert_continuous_law,
    assert_discrete_law,
    assert_mean,
    assert_same_mean,
    markov,
)


@pytest.mark.slow
def test_against_the_chain():
    chain, drawn = analytic.TwoStationChain([1.7, 2.5]), reference.sample([1.7, 2.5], 30_000, 1)
    assert_continuous_law(drawn.sojourn, chain.sojourn_cdf)
    states = np.ravel_multi_index(drawn.in_station.T, chain.joint.shape)
    assert_discrete_law(states, chain.joint.ravel())
    assert_mean(drawn.unsynchronized, chain.unsynchronized)
    assert_mean(drawn.gradient, chain.gradient)
    for found in range(4):  # the counts and the times are those of one and the same job
        assert_mean(drawn.waiting[drawn.in_station[:, 0] == found, 0], found / 1.7)


@pytest.mark.parametrize("rates", [[1.5], pytest.param([1.6, 2, 2, 3], marks=pytest.mark.slow)])
def test_against_the_faster_sampler(sample, rates):
    plain, faster = reference.sample(rates, 10_000, 2), sample(markov(rates), 200_000, 2)
    for name in QUANTITIES:
        ours, theirs = getattr(plain, name), getattr(faster, name)
        assert_same_mean(ours, theirs)
        assert np.all(stats.ks_2samp(ours, theirs, method="asymp").pvalue > ALPHA)


def test_the_sampler_for_many_draws_mirrors_it_by_name():
    steps = {name for name, value in vars(reference).items() if inspect.isfunction(value)}
    public = {name for name in steps if not name.startswith("_")}
    assert public - {"sample", "NamedTuple"} <= set(vars(walks._Chunk))


@pytest.mark.parametrize("rates", [[1.0, 2.0], 2.0, [], [np.nan], [np.inf]])
def test_rates_without_a_steady_state_are_refused(rates):
    with pytest.raises(ValueError, match="rates above the arrival rate"):
        reference.sample(rates, 1)


@pytest.mark.parametrize("rates", [[2, 1.019], [1.01, 1.01]])
def test_a_load_at_which_it_would_seem_to_hang_is_refused(rates):
    with pytest.raises(ValueError, match=r"at least 1\.02, or use fj\.sample"):
        reference.sample(rates, 1)
