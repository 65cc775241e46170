"""Real calls of `estimate` with `rtol`, which also pay for their pilots and their margin."""

import numpy as np
import pandas as pd
from scipy import stats

import fjlib as fj

from .efficiency import CASES, ROUNDS, RTOL, _estimate, _timed
from .forward_runs import controlled_run


def to_a_tenth_of_a_percent() -> pd.DataFrame:
    """Their seconds, and those over the seconds of the forward run with controls; a row a case."""
    rows = {}
    for name, case in CASES.items():
        ours, theirs = [], []
        for seed in range(ROUNDS):  # in turns, so that a slow spell falls on both alike
            ours += [_estimate(case, 3 * seed + i, rtol=RTOL).seconds for i in range(3)]
            if run := controlled_run(case, seed):
                theirs.append(run.variance * run.seconds * (1.96 / (RTOL * run.mean)) ** 2)
        rival = np.median(theirs) if theirs else np.nan
        rows[name] = np.median(ours), np.median(ours) / rival
    columns = ["Seconds of `estimate`", "Over the forward run with controls"]
    return pd.DataFrame.from_dict(rows, "index", columns=columns)


def at_slow_pools() -> pd.DataFrame:
    """A loose precision against a fixed 4,000 draws, half of them a pilot; a row a network."""
    unit, lognormal = fj.Exponential(rate=1), fj.from_scipy(stats.lognorm(1, scale=np.exp(-0.5)))
    rows = {}
    for name, law, stations, servers, load in (
        ("exponential", unit, 4, 32, 0.875),
        ("lognormal", lognormal, 2, 4, 0.7),
        ("lognormal", lognormal, 2, 8, 0.7),
    ):
        rates = [1 / (servers * load)] * stations
        network = fj.Network(unit, [law] * stations, rates, servers=servers)
        _, loose = _timed(fj.estimate, network, rtol=0.02, seed=1)
        _, fixed = _timed(fj.estimate, network, n=2000, seed=1)
        rows[f"{stations} stations of {servers} servers, {name}, load {load}"] = (
            loose,
            fixed / loose,
        )
    return pd.DataFrame.from_dict(
        rows, "index", columns=["Seconds to ±2%", "4,000 draws over that"]
    )
