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
    ],
)
def test_bad_types(call, message):
    with pytest.raises(TypeError, match=message):
        call()


@pytest.mark.parametrize(
    ("error", "call", "message"),
    [
        (ValueError, lambda sample: sample(NET, 0), "at least 1"),
        (ValueError, lambda sample: sample(NET, 2.5), "whole"),
        (ValueError, lambda sample: sample(NET, 5, seed=-1), "seed"),
        (ValueError, lambda sample: sample(NET, 5, workers=0), "workers"),
        (ValueError, lambda sample: sample(NET, 5, seed=1).quantile(99), "between 0 and 1"),
        (ValueError, lambda sample: sample(NET, 10**13), r"720,000.0 GB.*estimate\(\)"),
        (
            ValueError,
            lambda sample: sample(markov([2, 1 + 1e-7]), 1),
            "hours.*station '2' has load 0.9999999",
        ),
        (TypeError, lambda sample: sample([2, 2], 5), "Network"),
        (TypeError, lambda sample: sample(NET, 5, seed=1.5), "seed"),
        (TypeError, lambda sample: sample(NET, 5, executor="dask"), "get_executor"),
        (ValueError, lambda sample: sample(NET, 5, on_arrival="no"), "True or False"),
    ],
)
def test_bad_arguments_of_a_sampler(sample, error, call, message):
    with pytest.raises(error, match=message):
        call(sample)


@pytest.mark.parametrize(
    "network",
    [
        markov([2], servers=2),
        fj.Network(EXP, fj.JointEmpirical([[1, NAN], [0, 1]], missing="skip")),
    ],
    ids=["pool", "skip"],
)
def test_a_network_beyond_the_paper_is_sent_to_fjplan(network):
    with pytest.raises(fj.InputError, match=r"use fjplan\.sample"):
        fj.sample(network, 1)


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
