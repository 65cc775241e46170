"""Real calls of `estimate` with `rtol` or `n`, which also pay for their pilots."""

import numpy as np
import pandas as pd

from .efficiency import CASES, CONTROLLED, LIMIT, ROUNDS, RTOL, _estimate
from .forward_runs import Case, Run, controlled_run
from .limit import lanes_run

_DRAWS = 200_000


def to_a_tenth_of_a_percent() -> pd.DataFrame:
    """Their seconds, and how many times as long the two strongest rivals take; a row per case."""
    return pd.DataFrame({name: _against_rivals(case) for name, case in CASES.items()}).T


def with_n() -> pd.DataFrame:
    """The half-widths with a given n, and the cost of their precision beside that with `rtol`."""
    paper_cases = {name: case for name, case in CASES.items() if "μ" in name or "Table 3" in name}
    return pd.DataFrame({name: _n_against_rtol(case) for name, case in paper_cases.items()}).T


def _n_against_rtol(case: Case) -> pd.Series:
    rows = []
    for seed in range(ROUNDS):
        by_n = _estimate(case, seed, n=_DRAWS)
        half_width = 1.96 * np.sqrt(by_n.variance)
        by_rtol = _estimate(case, seed, rtol=half_width / by_n.mean)
        ratio = by_n.variance * by_n.seconds / (by_rtol.variance * by_rtol.seconds)
        rows.append({"Half-width": half_width, "Seconds": by_n.seconds, "Over `rtol`": ratio})
    return pd.DataFrame(rows).median()


def _against_rivals(case: Case) -> pd.Series:
    rivals = {f"Gain over the {CONTROLLED}": controlled_run, f"Gain over the {LIMIT}": lanes_run}
    ours, theirs = [], []
    for seed in range(ROUNDS):  # in turns, so that a slow spell falls on all alike
        ours += [_estimate(case, 3 * seed + i, rtol=RTOL).seconds for i in range(3)]
        theirs.append({name: _seconds_needed(rival(case, seed)) for name, rival in rivals.items()})
    seconds = np.median(ours)
    ratios = pd.DataFrame(theirs).median() / seconds
    return pd.Series({"Seconds of `estimate`": seconds, **ratios})


def _seconds_needed(run: Run | None) -> float:
    return run.variance * run.seconds * (1.96 / (RTOL * run.mean)) ** 2 if run else np.nan
