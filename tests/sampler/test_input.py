"""Bad arguments and runs beyond the limits are refused at once, with the cause."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fjlib as fj

from support import EXP, LAWS, fixed, markov

NET = markov([2, 2])
NAN = float("nan")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: markov([2, 0.8], names=["a", "b"]),
            "station 'b' has load 1.25.*above 1, give it at least 2 servers",
        ),
        (lambda: markov([1]), "unstable"),
        (lambda: fj.Network(fixed(0.1 + 0.2), [fixed(0.3)]), "unstable"),
        (lambda: markov([2, NAN]), r"rates\[1\] is nan"),
        (lambda: markov([2, -1]), r"rates\[1\]"),
        (lambda: fj.Network(EXP, [EXP] * 2, [2]), "1 entries but there are 2 stations"),
        (lambda: fj.Network(EXP, []), "empty"),
        (lambda: fj.Network(fixed(0), [EXP]), "mean gap of 0"),
        (lambda: markov([2, 2], join=3), "only 2 tasks"),
        (lambda: markov([2, 2], join=0), "at least 1"),
        (lambda: markov([2, 2], names=["a"]), "names has 1"),
        (lambda: markov([2, 2], names=["a", "a"]), "used twice"),
        (lambda: fj.Exponential(), "exactly one"),
        (lambda: fj.Exponential(rate=1, mean=1), "exactly one"),
        (lambda: fj.Exponential(rate=NAN), "finite"),
        (lambda: fj.Erlang(shape=1.5, rate=1), "Gamma"),
        (lambda: fj.Uniform(low=2, high=1), "swap"),
        (lambda: fj.Empirical([]), "not empty"),
        (lambda: fj.Empirical([1, -2]), r"values\[1\] is -2"),
        (lambda: fj.Empirical(pd.to_timedelta([1, 2], "s")), "seconds"),
        (lambda: fj.HyperExponential(probs=[0.5, 0.4], rates=[1, 2]), "sum to 0.9"),
        (lambda: fj.Mixture(probs=[1], laws=[EXP, EXP]), "one probability for each"),
        (lambda: fj.JobMix(probs=[0.5, 0.5], tasks=[[EXP], [EXP, EXP]]), "one per station"),
        (lambda: fj.JointEmpirical([[1, 2], [3]]), "equal length"),
        (lambda: fj.JointEmpirical([[1, 2], [3, NAN]]), r"table\[1, 1\]"),
        (
            lambda: fj.JointEmpirical([[1, NAN], [NAN, NAN]], missing="skip"),
            r"table\[1\] is all NaN",
        ),
        (lambda: fj.JointEmpirical([[1, NAN]], missing="skip"), "every job skips station number 2"),
        (lambda: fj.JointEmpirical([[1, np.inf]], missing="skip"), r"table\[0, 1\]"),
        (lambda: fj.JointEmpirical([[1]], missing="drop"), "'error' or 'skip'"),
        (lambda: fj.JobMix(probs=[0.5, 0.5], tasks=[[EXP], [None]]), "a job needs a task"),
        (lambda: fj.JobMix(probs=[1, 0], tasks=[[EXP, None], [EXP] * 2]), "every job skips"),
        (lambda: markov([0.3], servers=3), "load 1.11.*at least 4 servers"),
        (lambda: markov([2, 2], servers=[1, 0]), r"servers\[1\]"),
        (lambda: markov([2, 2], servers=[1, 2.5]), r"servers\[1\].*whole"),
        (lambda: markov([2, 2], servers=[2]), "1 entries but there are 2 stations"),
        (lambda: fj.sample(markov([0.5 + 1e-7], servers=2), 1), "hours.*its servers"),
        (lambda: fj.sample(markov([1], servers=2), 1, horizon=10**10), "GB of memory.*lower"),
        (lambda: fj.sample(NET, 5, horizon=0), "horizon"),
        (lambda: fj.sandwich(NET), "no station has several servers"),
        (lambda: fj.sample(NET, 0), "at least 1"),
        (lambda: fj.sample(NET, 2.5), "whole"),
        (lambda: fj.sample(NET, 5, seed=-1), "seed"),
        (lambda: fj.sample(NET, 5, workers=0), "workers"),
        (lambda: fj.sample(NET, 5, seed=1).quantile(99), "between 0 and 1"),
        (lambda: fj.estimate(NET, rtol=0.1, n=5), "not both"),
        (lambda: fj.estimate(NET, rtol=0), "rtol"),
        (lambda: fj.estimate(NET, level=95), "level"),
        (lambda: fj.sample(NET, 10**13), r"720,000.0 GB.*estimate\(\)"),
        (lambda: fj.sample(markov([2, 1 + 1e-7]), 1), "hours.*station '2' has load 0.9999999"),
        (lambda: fj.estimate(markov([1 + 1e-11]), n=5), "hours"),
        (lambda: fj.estimate(NET, n=10**18), "years.*lower n"),
        (lambda: fj.estimate(NET, rtol=1e-12, seed=1), "years.*raise rtol"),
        (lambda: fj.estimate(NET, rtol=1e-300, seed=1), "years.*raise rtol"),
    ],
)
def test_bad_values(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fj.Exponential(1.0), "positional"),
        (lambda: fj.Exponential(rate="1e-3"), "must be a number"),
        (lambda: fj.Network(1.0, [EXP]), "arrivals must be a law"),
        (lambda: fj.Network(EXP, EXP), "list of laws"),
        (lambda: fj.Network(EXP, [stats.expon()]), "from_scipy"),
        (lambda: markov([2, 2], names="ab"), "list"),
        (lambda: fj.sample([2, 2], 5), "Network"),
        (lambda: fj.sample(NET, 5, seed=1.5), "seed"),
        (lambda: fj.sample(NET, 5, executor="dask"), "get_executor"),
    ],
)
def test_bad_types(call, message):
    with pytest.raises(TypeError, match=message):
        call()


@pytest.mark.parametrize("name", LAWS)
def test_laws_know_their_moments(name):
    law, second, _ = LAWS[name]
    assert (law.mean, law.variance) == pytest.approx((1, second - 1))


def test_a_network_is_not_changed_through_its_inputs():
    rates, table = np.array([4.0, 4.0]), pd.DataFrame({"a": [1.0, 3.0], "b": [2.0, 0.0]})
    network = fj.Network(EXP, fj.JointEmpirical(table), rates)
    rates[0] = table.iloc[0, 0] = 0.1
    assert network.loads.tolist() == [0.5, 0.25] and network.names == ("a", "b")
    with pytest.raises(ValueError, match="read-only"):
        network.rates[0] = 1
