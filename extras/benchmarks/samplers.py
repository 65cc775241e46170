"""fjlib's sampler in NumPy beside the compiled one, on one thread."""

from functools import partial

import numpy as np
import pandas as pd

import fjlib
import fjplan as fj
from fjplan import paper, tables

from .resources import _process, _ratios, _sample, _seconds

_SECONDS = 0.25  # that the compiled sampler takes for the draws of one round


def _networks() -> dict[str, fj.Network]:
    rng, unit = np.random.default_rng(0), fj.Exponential(rate=1)
    shock = fj.CommonShock(common=fj.Exponential(mean=0.5), own=[fj.Uniform(low=0, high=1)] * 3)
    bursts = fj.Mixture(
        probs=[0.3, 0.7], laws=[fj.Deterministic(value=0), fj.Exponential(rate=0.7)]
    )
    classes = [[fj.Exponential(mean=0.75)] * 3, [fj.Exponential(mean=2)] * 3]
    gammas = [fj.Gamma(shape=shape, rate=shape) for shape in (0.5, 2.5)]
    hyper = fj.HyperExponential(probs=[0.9, 0.1], rates=[1.8, 0.2])
    measured = (
        fj.Empirical(rng.exponential(size=2000)),
        fj.JointEmpirical(rng.gamma(2, 0.5, (5000, 4))),
    )
    lattice = fj.Empirical([1, 1, 1, 3, 3])
    return {
        **{f"Table 1, μ={mu:g}": tables.network([mu, mu]) for mu in paper.MUS},
        "Table 3": tables.network(paper.TABLE_RATES),
        "Erlang gaps, a common shock": fj.Network(fj.Erlang(shape=2, rate=2), shock, [1.8, 1.6, 2]),
        "Bursts, two classes of job": fj.Network(
            bursts, fj.JobMix(probs=[0.8, 0.2], tasks=classes), [1.8, 1.6, 2]
        ),
        "Gamma tasks": fj.Network(unit, gammas, [1.3, 1.2]),
        "Hyperexponential tasks, 2 of 3": fj.Network(unit, [hyper] * 3, [1.5] * 3, join=2),
        "Empirical gaps, a table of 5,000 jobs": fj.Network(*measured, [1.3] * 4),
        "A lattice": fj.Network(fj.Deterministic(value=2), [lattice] * 2),
        "K=200, load 0.8": tables.network([1.25] * 200),
        "K=2, load 0.99": tables.network([1 / 0.99] * 2),
    }


def speeds() -> pd.DataFrame:
    return pd.DataFrame({name: _speeds(network) for name, network in _networks().items()}).T


def _speeds(network: fj.Network) -> dict[str, float]:
    _sample(network, 500)  # compiling is no part of the running time
    trial = partial(_sample, network, 2000)
    n = int(2000 * _SECONDS / _seconds(trial))
    compiled = partial(_sample, network, n)
    in_numpy = partial(fjlib.sample, network, n, seed=1, workers=1, progress=False)
    _, ratio = _ratios(compiled, in_numpy, rounds=7)
    return {
        "Microseconds of a compiled draw": 1e6 * _seconds(compiled) / n,
        "fjlib's time over it": ratio,
    }


def memory() -> pd.DataFrame:
    """The peak of a fresh Python that uses fjlib alone, less the result, on three threads."""
    rows = []
    for stations, load, n in (2, 0.5, 10**7), (2, 0.99, 20_000), (10, 0.99, 4000), (200, 0.99, 60):
        call = f"fj.sample(fj.tables.network([1 / {load}] * {stations}), {n}, seed=1, workers=3)"
        _, megabytes = _process(call, prelude="import fjlib as fj\n")
        rows.append(
            (
                f"{n:,} draws at K={stations}, load {load}",
                f"{megabytes - 8e-6 * n * (1 + 4 * stations):.0f} MB",
            )
        )
    return pd.DataFrame(rows, columns=["Run", "Peak memory"])
