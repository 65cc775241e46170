"""The efficiency of `tail`, on one thread. Each function yields (measure, result)."""

import numpy as np
import pandas as pd

import fjplan as fj

from .efficiency import CASES, ROUNDS, _timed
from .forward_runs import Case, numba_run
from .resources import Rows

_CASES = CASES | {"2 of 3, μ=1.4": Case((1.4,) * 3, leaves_one=True)}
# For each network, the chances to try, each as one in so many.
_RARITIES = {
    "K=2, μ=1.4": (100, 1000),
    "K=10, Table 3": (100, 1000),
    "K=8, a table": (100,),
    "Pools": (100,),
    "2 of 3, μ=1.4": (100,),
}


def efficiency_at(case: Case, one_in: int) -> float:
    """Variance times seconds of the compiled forward run's chance, over that of `tail`."""
    found = fj.tail(case.network, q=1 - 1 / one_in, seed=0, progress=False)
    within, n = found.time.mean, 400_000 if found.head_start else 25_000
    ours, theirs = [], []
    for seed in range(ROUNDS):  # in turns, so that a slow spell falls on both alike
        result, seconds = _timed(fj.tail, case.network, {"within": within}, n=n, seed=seed)
        run, chance = numba_run(case, seed, within), result.chance
        if abs(run.mean - chance.mean) > 4 * np.sqrt(run.variance + chance.standard_error**2):
            raise RuntimeError(f"the forward run gives {run.mean} for {case}, not {chance}")
        ours.append(chance.standard_error**2 * seconds)
        theirs.append(run.variance * run.seconds)
    return float(np.median(theirs) / np.median(ours))


def efficiencies() -> Rows:
    for name, rarities in _RARITIES.items():
        for one_in in rarities:
            ratio = efficiency_at(_CASES[name], one_in)
            shown = f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.2g}"
            yield f"Efficiency for a chance of 1 in {one_in:,}: {name}", shown


def calls() -> Rows:
    for name in ("K=2, μ=1.4", "K=10, Table 3"):
        network = CASES[name].network
        within = fj.tail(network, q=1 - 1e-9, seed=0, progress=False).time.mean
        _, seconds = _timed(fj.tail, network, {"within": within}, seed=1)
        yield f"A chance of 10⁻⁹ to ±1%: {name}", f"{seconds:.3f} s"
    for name in ("K=2, μ=1.4", "K=10, Table 3", "Pools"):
        _, seconds = _timed(fj.tail, CASES[name].network, {"q": 0.999}, seed=1)
        yield f"The 99.9th percentile to ±1%: {name}", f"{seconds:.3f} s"


def measure() -> pd.DataFrame:
    return pd.DataFrame([*efficiencies(), *calls()], columns=["Measure", "Result"])
