"""Real calls of `estimate` with `rtol`, which also pay for their pilots and their margin."""

import numpy as np
import pandas as pd
from scipy import stats

import fjlib as fj

from .efficiency import CASES, CONTROLLED, LIMIT, ROUNDS, RTOL, _estimate, _timed
from .forward_runs import Case, Run, controlled_run
from .limit import lanes_run


def to_a_tenth_of_a_percent() -> pd.DataFrame:
    """Their seconds, and those over the seconds of the two strongest rivals; one row per case."""
    return pd.DataFrame({name: _against_rivals(case) for name, case in CASES.items()}).T


def _against_rivals(case: Case) -> pd.Series:
    rivals = {f"Over the {CONTROLLED}": controlled_run, f"Over the {LIMIT}": lanes_run}
    ours, theirs = [], []
    for seed in range(ROUNDS):  # in turns, so that a slow spell falls on all alike
        ours += [_estimate(case, 3 * seed + i, rtol=RTOL).seconds for i in range(3)]
        theirs.append({name: _seconds_needed(rival(case, seed)) for name, rival in rivals.items()})
    seconds = np.median(ours)
    ratios = seconds / pd.DataFrame(theirs).median()
    return pd.Series({"Seconds of `estimate`": seconds, **ratios})


def _seconds_needed(run: Run | None) -> float:
    return run.variance * run.seconds * (1.96 / (RTOL * run.mean)) ** 2 if run else np.nan


def at_slow_pools() -> pd.DataFrame:
    """A loose precision against a fixed 4,000 draws, half of them a pilot; one row per network."""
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
        rows, "index", columns=["Seconds to ±2%", "Time of 4,000 draws, over that"]
    )
