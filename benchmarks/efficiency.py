"""Variance x processor time for the mean sojourn time, on one thread: the cost of a precision."""

import json
import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import fjlib as fj
from fjlib import paper

from .forward_runs import Case, Run, numba_run, numpy_run, simpy_run

ROUNDS = 5
BASELINE = "numba forward"
CASES = {f"K=2, μ={mu}": Case((mu, mu)) for mu in paper.MUS} | {
    "K=10, Table 3": Case(paper.TABLE_RATES),
    "K=2, Erlang gaps": Case((1.25, 1.25), gap_phases=2),
    "K=2, Erlang gaps and tasks": Case((1.25, 1.25), gap_phases=2, task_phases=2),
}
_RIVALS = Path(__file__).parents[1] / ".venv-bench/bin/python"


def _exact(case: Case, seed: int, controls: bool) -> Run:
    gaps, task = (fj.Erlang(shape=n, rate=n) for n in (case.gap_phases, case.task_phases))
    network = fj.Network(gaps, [task] * len(case.rates), case.rates)

    def interval(n: int) -> fj.Interval:
        if controls:
            return fj.estimate(network, n=n, seed=seed, workers=1, progress=False).sojourn
        return fj.Interval.of(fj.sample(network, n, seed, workers=1, progress=False).sojourn)

    interval(2)
    start = time.process_time()
    result = interval(200_000)
    return Run(result.mean, result.standard_error**2, time.process_time() - start, 0)


def _rival(package: str, case: Case, seed: int) -> Run | None:
    if not _RIVALS.exists():
        return None
    script = Path(__file__).with_name("rivals.py")
    done = subprocess.run(
        [_RIVALS, script, package, json.dumps(case), str(seed)], capture_output=True, text=True
    )
    if done.returncode:
        print(f"{package} is left out: {done.stderr.strip().splitlines()[-1:]}")
        return None
    return Run(*json.loads(done.stdout.splitlines()[-1]))


_METHODS: dict[str, Callable[[Case, int], Run | None]] = {
    "estimate": partial(_exact, controls=True),
    "sample": partial(_exact, controls=False),
    BASELINE: numba_run,
    "numba forward with controls": lambda case, seed: (
        numba_run(case, seed, controls=True) if case.task_phases == 1 else None
    ),
    "NumPy forward": numpy_run,
    "line-solver LDES": partial(_rival, "line-solver"),
    "SimPy": simpy_run,
    "most-queue": partial(_rival, "most-queue"),
}


def _costs(case: Case) -> dict[str, float]:
    # Methods take turns, so that a slow spell of the machine falls on all alike.
    rounds = [
        {name: method(case, seed) for name, method in _METHODS.items()} for seed in range(ROUNDS)
    ]
    runs = {name: pd.DataFrame([one[name] for one in rounds if one[name]]) for name in _METHODS}
    # Every plain forward run follows the same process, so has the same variance a job.
    per_job = (runs[BASELINE].variance * runs[BASELINE].jobs).mean()
    truth, truth_variance = runs["estimate"]["mean"].mean(), runs["estimate"].variance.mean()
    costs = {}
    for name, run in runs.items():
        if len(run):
            variance = (run.variance if run.variance.notna().all() else per_job / run.jobs).mean()
            if abs(run["mean"].mean() - truth) > 4 * np.sqrt(
                (variance + truth_variance) / len(run)
            ):
                raise RuntimeError(f"{name} gives {run['mean'].mean()} for {case}, not {truth}")
            costs[name] = variance * run.seconds.median()
    return costs


def measure() -> pd.DataFrame:
    """Efficiency relative to the baseline, a row a method and a column a case."""
    costs = {}
    for name, case in CASES.items():
        print(f"measuring {name}", flush=True)
        costs[name] = _costs(case)
    table = pd.DataFrame(costs)
    return table.loc[BASELINE] / table
