"""Reading and replaying a log of 8 stations. Each function yields (measure, result)."""

import itertools
import tracemalloc
import warnings
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import fjplan as fj
from fjplan import events

from .resources import Rows, _ratios, _seconds

STATIONS = 8


def independent_log(jobs: int) -> fj.Log:
    rng = np.random.default_rng(1)
    return fj.Log(rng.exponential(size=jobs).cumsum(), rng.exponential(0.8, (jobs, STATIONS)))


def numpy_sojourn(log: fj.Log) -> np.ndarray:
    """Lindley's recursion in closed form, for single servers and without the gradient."""
    work_before = log.tasks.cumsum(axis=0) - log.tasks - log.arrivals[:, None]
    return (work_before - np.minimum.accumulate(work_before) + log.tasks).max(axis=1)


def replaying() -> Rows:
    log, short = independent_log(10**6), independent_log(10**4)
    plain = partial(fj.replay, log)
    assert np.allclose(plain().sojourn, numpy_sojourn(log))
    yield "`replay` of a million jobs", f"{_median_seconds(plain):.2f} s"
    pools = partial(fj.replay, log, rates=[0.1] * STATIONS, servers=10, join=5)
    _, numpy, pooled = _ratios(plain, partial(numpy_sojourn, log), pools, rounds=5)
    yield "The same with 10 servers per station and a join of 5, over that", f"{pooled:.1f}"
    yield "NumPy's closed form for the sojourn times alone, over that", f"{numpy:.1f}"
    simpy = partial(events.sojourn_times, np.diff(short.arrivals, prepend=0), short.tasks)
    ratio = _ratios(partial(fj.replay, short), simpy, rounds=5)[1]
    yield "SimPy over `replay`, at 10,000 jobs", f"{ratio:,.0f}"
    # A log remembers its verdict for each capacity, so every call gets rates of its own.
    rates = (np.full(STATIONS, 1 + 1e-9 * call) for call in itertools.count())
    calls = (lambda: log.check_order(next(rates))), partial(fj.allocate, log)
    _, order, best = _ratios(plain, *calls, rounds=3)
    yield "`check_order`, over a replay of a million jobs", f"{order:.0f}"
    yield "`allocate`, over a replay of a million jobs", f"{best:.0f}"


def staged_log(tasks: int) -> fj.Log:
    """Jobs of ten tasks: five at one pool, and then five at another. None of them queued."""
    rng, jobs = np.random.default_rng(1), tasks // 10
    arrivals, sizes = rng.exponential(size=(jobs, 1)).cumsum(0), rng.exponential(size=(jobs, 10))
    is_second = np.arange(10) >= 5
    starts = (arrivals + is_second * sizes[:, :5].max(axis=1, keepdims=True)).ravel()
    job, pool, came = np.arange(tasks) // 10, np.tile(is_second, jobs), arrivals.repeat(10)
    return fj.Log(came, sizes.ravel(), job=job, station=pool, ready=starts, start=starts.copy())


def in_stages() -> Rows:
    calls = [partial(fj.replay, staged_log(tasks), servers=6) for tasks in (10**6, 10**5)]
    yield "`replay` of a million tasks in stages", f"{_median_seconds(calls[0]):.2f} s"
    building = _ratios(calls[0], partial(staged_log, 10**6), rounds=3)[1]
    yield "Building that `Log`, over its replay", f"{building:.1f}"
    large, small = map(_peak_memory, calls)
    yield (
        "That replay's peak memory, over that of a tenth of the tasks",
        f"{large / small:.1f}",
    )


def _peak_memory(call: partial) -> int:
    tracemalloc.start()
    call()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def reading() -> Rows:
    log = independent_log(10**6 // STATIONS)
    created = pd.Timestamp("2025-01-06") + pd.to_timedelta((100 * log.arrivals).round(), "s")
    wide = pd.DataFrame(log.tasks.round(6), pd.Index(created, name="created")).reset_index()
    long = wide.reset_index(names="job").melt(["job", "created"], None, "task", "seconds")
    with TemporaryDirectory() as scratch:
        long.sort_values("job").to_csv(path := Path(scratch, "log.csv"), index=False)
        read = partial(
            fj.read_log, path, job="job", arrival="created", station="task", duration="seconds"
        )
        ratio = _ratios(partial(pd.read_csv, path, parse_dates=["created"]), read, rounds=3)[1]
        yield "`read_log` on a million-row CSV", f"{_median_seconds(read):.1f} s"
        yield "The same, over `pandas.read_csv`", f"{ratio:.0f}"


def _median_seconds(call: partial) -> float:
    return float(np.median([_seconds(call) for _ in range(3)]))


def measure() -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return pd.DataFrame([*replaying(), *in_stages(), *reading()], columns=["Measure", "Result"])
