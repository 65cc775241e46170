"""Variance x processor time for the mean sojourn time, on one thread: the cost of a precision."""

import json
import subprocess
import time
import warnings
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import fjplan as fj
from fjplan import paper

from .forward_runs import Case, Run, controlled_run, gradient_run, numba_run, numpy_run, simpy_run
from .limit import lanes_run

ROUNDS = 5
RTOL = 1e-3
_SECONDS_OF_LANES = 5  # that the lanes run forward would take to reach a high precision
BASELINE, CONTROLLED, LIMIT = "compiled run", "compiled run with controls", "lanes run forward"
_STRONGEST = BASELINE, CONTROLLED, LIMIT
POOLS = Case((1 / 1.4, 1 / 2.4), servers=(2, 3))
CASES = {f"K=2, μ={mu}": Case((mu, mu)) for mu in paper.MUS} | {
    "K=10, Table 3": Case(paper.TABLE_RATES),
    "Erlang gaps": Case((1.25, 1.25), gap_phases=2),
    "Erlang gaps and tasks": Case((1.25, 1.25), gap_phases=2, task_phases=2),
    "K=8, a table": Case(tuple(np.linspace(1.6, 1.25, 8)), observed=True),
    "Pools": POOLS,
    "Pools, Erlang tasks": POOLS._replace(task_phases=2),
}
_RIVALS = Path(__file__).parents[1] / ".venv-bench/bin/python"
_ALONE: dict[str, Any] = {"workers": 1, "progress": False}


def two_digits(ratio: float) -> str:
    return (
        "" if np.isnan(ratio) else np.format_float_positional(ratio, 2, fractional=False, trim="-")
    )


def _timed(
    call: Callable[..., Any], network: fj.Network, question: dict | None = None, **options: Any
) -> tuple[Any, float]:
    """The result and its processor time, with any compiling done before on a copy."""
    call = partial(call, **question or {}, **_ALONE)
    with warnings.catch_warnings(action="ignore"):  # two draws are too few for some laws
        call(network.with_rates(network.rates), n=2)
    start = time.process_time()
    return call(network, **options), time.process_time() - start


def _draws(case: Case) -> int:
    return 25_000 if case.servers else 100_000


def _sample(case: Case, seed: int) -> Run:
    drawn, seconds = _timed(fj.sample, case.network, seed=seed, n=_draws(case))
    return Run(drawn.sojourn.mean(), drawn.sojourn.var(ddof=1) / len(drawn), seconds, 0)


@cache
def _high_precision(case: Case) -> float:
    run = lanes_run(case, 0)
    return 1.96 * np.sqrt(run.variance * run.seconds / _SECONDS_OF_LANES) / run.mean


def _estimate(case: Case, seed: int, quantity: str = "sojourn", **size: Any) -> Run:
    """By default, to a precision so high that it takes some seconds."""
    size = size or {"rtol": _high_precision(case)}
    with warnings.catch_warnings(action="ignore"):  # a run may end a little wider than rtol
        result, seconds = _timed(fj.estimate, case.network, seed=seed, **size)
    interval = getattr(result, quantity)
    return Run(np.mean(interval.mean), np.mean(interval.standard_error**2), seconds, 0)


def _rival(package: str, case: Case, seed: int) -> Run | None:
    if not (_RIVALS.exists() and case.is_plain):
        return None
    script = Path(__file__).with_name("rivals.py")
    laws = json.dumps([case.rates, case.gap_phases, case.task_phases])
    done = subprocess.run(
        [_RIVALS, script, package, laws, str(seed)], capture_output=True, text=True
    )
    if done.returncode:
        print(f"{package} is left out: {done.stderr.strip().splitlines()[-1:]}")
        return None
    return Run(*json.loads(done.stdout.splitlines()[-1]))


Methods = dict[str, Callable[[Case, int], Run | None]]
_METHODS: Methods = {
    "estimate": _estimate,
    "sample": _sample,
    LIMIT: lanes_run,
    CONTROLLED: controlled_run,
    BASELINE: numba_run,
    "NumPy run": lambda case, seed: numpy_run(case, seed) if case.is_plain else None,
    "line-solver LDES": partial(_rival, "line-solver"),
    "SimPy": lambda case, seed: simpy_run(case, seed) if case.is_plain else None,
    "most-queue": partial(_rival, "most-queue"),
}
_GRADIENTS: Methods = {"estimate": partial(_estimate, quantity="gradient"), BASELINE: gradient_run}


def _costs(case: Case, methods: Methods) -> tuple[pd.Series, float]:
    """Each method's variance times its seconds, and the mean that they all estimate."""
    # Methods take turns, so that a slow spell of the machine falls on all alike.
    rounds = [
        {name: method(case, seed) for name, method in methods.items()} for seed in range(ROUNDS)
    ]
    runs = {name: pd.DataFrame([one[name] for one in rounds if one[name]]) for name in methods}
    truth, truth_variance = runs["estimate"]["mean"].mean(), runs["estimate"].variance.mean()
    costs = pd.Series(np.nan, list(methods))
    for name, run in runs.items():
        if run.empty:
            continue
        if run.variance.isna().any():  # it follows the same process as the baseline
            run.variance = (runs[BASELINE].variance * runs[BASELINE].jobs).mean() / run.jobs
        variance = run.variance.mean()
        if abs(run["mean"].mean() - truth) > 4 * np.sqrt((variance + truth_variance) / len(run)):
            raise RuntimeError(f"{name} gives {run['mean'].mean()} for {case}, not {truth}")
        costs[name] = variance * run.seconds.median()
    return costs, truth


class Results(NamedTuple):
    """One column per case."""

    seconds: pd.DataFrame  # to a half-width of RTOL, one row per method
    efficiency: pd.DataFrame  # over the baseline, one row per method
    ratios: pd.DataFrame  # of the efficiency of `estimate` to that of its strongest rivals


def _measure(case: Case) -> tuple[pd.Series, ...]:
    (costs, mean), (gradient, _) = _costs(case, _METHODS), _costs(case, _GRADIENTS)
    seconds = costs.drop("estimate") * (1.96 / (RTOL * mean)) ** 2  # `calls` times a real one
    ratios = {f"Gain over the {name}": costs[name] / costs["estimate"] for name in _STRONGEST}
    ratios[f"The gradient's gain over the {BASELINE}"] = gradient[BASELINE] / gradient["estimate"]
    return seconds, costs[BASELINE] / costs, pd.Series(ratios)


def measure() -> Results:
    columns = []
    for name, case in CASES.items():
        print(f"measuring {name}", flush=True)
        columns.append(_measure(case))
    return Results(*(pd.concat(table, axis=1, keys=CASES) for table in zip(*columns, strict=True)))
