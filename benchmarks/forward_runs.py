"""The baselines: ordinary forward runs, tuned as well as we can, with no warm-up charged."""

import time
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from fjlib import analytic, events


class Case(NamedTuple):
    """Gaps and requirements are Erlang with mean 1; one phase is the exponential."""

    rates: tuple[float, ...]
    gap_phases: int = 1
    task_phases: int = 1


class Run(NamedTuple):
    mean: float
    variance: float  # of that mean
    seconds: float  # of processor time
    jobs: int


def generator(seed: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(seed))


@cache
def _compiled(case: Case, controls: bool) -> Any:
    """Everything about the case is a compile-time constant, so the loops unroll."""
    stations, gap_phases, task_phases = len(case.rates), case.gap_phases, case.task_phases
    means = tuple(1 / (rate * task_phases) for rate in case.rates)

    @njit(fastmath=True, error_model="numpy")
    def run(rng: np.random.Generator, batches: int, size: int) -> np.ndarray:
        sums, at_station = np.zeros((batches, 1 + 2 * stations)), np.zeros(stations)
        for batch in range(batches):
            total = 0.0
            for _ in range(size):
                gap = sojourn = 0.0
                for _ in range(gap_phases):
                    gap += rng.standard_exponential() / gap_phases
                for k in range(stations):
                    time = max(at_station[k] - gap, 0.0)
                    for _ in range(task_phases):
                        time += rng.standard_exponential() * means[k]
                    at_station[k], sojourn = time, max(sojourn, time)
                    if controls:
                        sums[batch, 1 + k] += time
                        sums[batch, 1 + stations + k] += time * time
                total += sojourn
            sums[batch, 0] = total
        return sums / size

    run(generator(0), 1, 1)
    return run


def numba_run(case: Case, seed: int, controls: bool = False) -> Run:
    """Batch means. With controls, they are regressed on each station's two known moments."""
    batches = 500
    size = int(max(100 / (1 - 1 / min(case.rates)) ** 2, 100_000 / len(case.rates)))
    run, start = _compiled(case, controls), time.process_time()
    means = run(generator(seed), batches, size)
    seconds, values, fitted = time.process_time() - start, means[:, 0], 0
    if controls:
        phases = case.gap_phases
        known = np.array(
            [
                analytic.gim1(mu, 1, lambda s: (1 + s / phases) ** -phases).mean_time
                for mu in case.rates
            ]
        )
        centred = means[:, 1:] - np.append(known, 2 * known**2)
        slopes = np.linalg.lstsq(centred - centred.mean(axis=0), values - values.mean())[0]
        values, fitted = values - centred @ slopes, len(slopes)
    return Run(values.mean(), values.var(ddof=1 + fitted) / batches, seconds, batches * size)


def _draw(rng: np.random.Generator, phases: int, shape: tuple[int, ...]) -> np.ndarray:
    return (
        rng.standard_exponential(shape)
        if phases == 1
        else (rng.standard_exponential((phases, *shape)).mean(axis=0))
    )


def numpy_run(case: Case, seed: int) -> Run:
    """Lindley's recursion by running sums and minima, in blocks that fit the cache."""
    rng, stations, start = generator(seed), len(case.rates), time.process_time()
    means, size, blocks = 1 / np.array(case.rates)[:, None], 2**15 // stations, 400
    last, total = np.zeros((stations, 1)), 0.0
    for _ in range(blocks):
        times = _draw(rng, case.task_phases, (stations, size))
        times *= means
        walk = np.cumsum(times - _draw(rng, case.gap_phases, (size,)), axis=1)
        floor = np.minimum.accumulate(np.subtract(walk, times, out=times), axis=1)
        walk -= np.minimum(floor, -last, out=floor)
        last, total = walk[:, -1:], total + walk.max(axis=0).mean()
    return Run(total / blocks, np.nan, time.process_time() - start, blocks * size)


def simpy_run(case: Case, seed: int) -> Run:
    rng, jobs, start = generator(seed), 100_000 // len(case.rates), time.process_time()
    times = _draw(rng, case.task_phases, (jobs, len(case.rates))) / case.rates
    mean = events.sojourn_times(_draw(rng, case.gap_phases, (jobs,)), times).mean()
    return Run(mean, np.nan, time.process_time() - start, jobs)
