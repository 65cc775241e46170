"""The speed and memory targets. Each function yields rows of (measure, target, result)."""

import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import fjlib as fj
from fjlib import paper, tables

Rows = Iterator[tuple[str, str, str]]
_PRELUDE = (
    "import fjlib as fj; law = fj.Exponential(rate=1)\n"
    "def net(*rates, task=law): return fj.Network(law, [task] * len(rates), rates)\n"
)
_sample = partial(fj.sample, seed=1, workers=1, progress=False)


def _seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def _ratios(*calls: Callable[[], object], rounds: int = 21) -> np.ndarray:
    """The median time of each call over that of the first, taken in turns."""
    times = np.array([[_seconds(call) for call in calls] for _ in range(rounds + 1)])[1:]
    return np.median(times / times[:, :1], axis=0)


def _process(code: str, **environment: str) -> tuple[float, float]:
    """Seconds and peak megabytes of a fresh Python."""
    peak = "\nprint(next(row for row in open('/proc/self/status') if 'VmHWM' in row).split()[1])"
    start = time.perf_counter()
    output = subprocess.check_output(
        [sys.executable, "-c", _PRELUDE + code + peak],
        env={**os.environ, "FJLIB_PROGRESS": "0", **environment},
    )
    return time.perf_counter() - start, int(output) * 1024 / 1e6


def kernel() -> Rows:
    plain, rng, out = tables.network([1.06, 1.06]), np.random.default_rng(1), np.empty(13_590)
    ratio = _ratios(
        lambda: [rng.standard_exponential(out=out) for _ in range(1000)],
        partial(_sample, plain, 10_000),
    )[1]
    yield (
        "`sample` at K=2, μ=1.06, over NumPy's time for 1,359 exponentials a draw",
        "≤ 2",
        f"{ratio:.2f}",
    )

    table = rng.standard_exponential((10_000, 2))
    laws: dict = {f"gamma tasks of shape {a}": [fj.Gamma(shape=a, rate=a)] * 2 for a in (2.5, 0.5)}
    laws["a 10,000-row table"] = fj.JointEmpirical(table / table.mean(axis=0))
    networks = [plain, *(fj.Network(plain.arrivals, law, plain.rates) for law in laws.values())]
    steps = np.array(
        [
            np.mean([len(fj.backward_walk(network, seed)) for seed in range(4000)])
            for network in networks
        ]
    )
    ratios = _ratios(*(partial(_sample, network, 5000) for network in networks)) * steps[0] / steps
    for name, ratio in zip(laws, ratios[1:], strict=True):
        yield f"A step with {name}, over an exponential step", "≤ 4", f"{ratio:.2f}"


def growth() -> Rows:
    sizes = (10, 100, 1000)
    ratios = _ratios(
        *(partial(_sample, tables.network([1.25] * k), int(5e5 / (k * np.log(k)))) for k in sizes),
        rounds=5,
    )
    yield (
        "Time a draw over K log K, at K = 10, 100, 1000 (load 0.8)",
        "about constant",
        " : ".join(f"{ratio:.2f}" for ratio in ratios),
    )
    ratios = _ratios(
        *(
            partial(_sample, tables.network([1 / (1 - gap)] * 2), round(1e8 * gap**2))
            for gap in (0.1, 0.01, 0.001)
        ),
        rounds=3,
    )
    yield (
        "Time a draw times (1 − load)², at load 0.9, 0.99, 0.999 (K=2)",
        "about constant",
        " : ".join(f"{ratio:.2f}" for ratio in ratios),
    )


def threads() -> Rows:
    for name, rates, n in (
        ("K=2, μ=1.06", [1.06] * 2, 100_000),
        ("K=10", paper.TABLE_RATES, 200_000),
    ):
        for function in (fj.sample, fj.estimate):
            call = partial(function, tables.network(rates), n=n, seed=1, progress=False)
            ratio = _ratios(partial(call, workers=2), partial(call, workers=1), rounds=9)[1]
            yield f"Two threads over one: `{function.__name__}`, {name}", "≥ 1.8", f"{ratio:.2f}"


def processes() -> Rows:
    for name, task in (("exponential", "law"), ("general", "fj.Gamma(shape=2, rate=2)")):
        first = f"fj.sample(net(1.4, 1.4, task={task}), 100)"
        with TemporaryDirectory() as cache:
            cold, *cached = (_process(first, NUMBA_CACHE_DIR=cache)[0] for _ in range(4))
        yield (
            f"Python's start, import and a first `sample`, {name} laws: cached; cold",
            "< 2 s; < 20 s",
            f"{np.median(cached):.1f} s; {cold:.1f} s",
        )
    for name, target, code in (
        (
            "1,000 draws at K=1000, load 0.8",
            "< 60 s, 500 MB",
            "fj.sample(net(*[1.25] * 1000), 1000)",
        ),
        ("100 draws at K=2, load 0.999", "< 60 s, 500 MB", "fj.sample(net(*[1 / 0.999] * 2), 100)"),
        ("`estimate` at 10⁸ draws, K=2, μ=1.8", "< 500 MB", "fj.estimate(net(1.8, 1.8), n=10**8)"),
    ):
        yield name, target, "{:.1f} s, {:.0f} MB".format(*_process(code))

    code = (
        "import signal; signal.signal(2, signal.default_int_handler); fj.sample(net(1.00001), 100)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", _PRELUDE + code], stderr=subprocess.DEVNULL
    ) as run:
        time.sleep(5)
        run.send_signal(signal.SIGINT)
        yield "From Ctrl-C within a long draw to exit", "about 1 s", f"{_seconds(run.wait):.2f} s"


def workflows() -> Rows:
    seconds = _seconds(
        lambda: fj.allocate(tables.network(paper.TABLE_RATES), seed=1, progress=False)
    )
    yield "`allocate` on Table 3's network", "< 30 s", f"{seconds:.1f} s"
    with TemporaryDirectory() as scratch:
        rng, path, rows = np.random.default_rng(1), Path(scratch, "log.csv"), np.arange(10**6)
        pd.DataFrame(
            {
                "job": rows // 8,
                "task": rows % 8,
                "seconds": rng.exponential(100, len(rows)).round(4),
            }
        ).to_csv(path, index=False)
        seconds = _seconds(
            lambda: fj.read_tasks(path, job="job", station="task", duration="seconds")
        )
        yield "`read_tasks` on a million-row CSV", "seconds", f"{seconds:.1f} s"
        copy = shutil.copytree(
            Path(__file__).parents[1], Path(scratch, "copy"), ignore=shutil.ignore_patterns(".*")
        )
        script = [sys.executable, str(copy / "scripts/run_notebook.py")]
        seconds = _seconds(lambda: [subprocess.check_call([*script, f"table{n}"]) for n in "1234"])
        yield "The four table stages together", "< 120 s", f"{seconds:.0f} s"


def measure() -> pd.DataFrame:
    rows = []
    for group in (kernel, growth, threads, processes, workflows):
        for row in group():
            print(*row, sep=" | ", flush=True)
            rows.append(row)
    return pd.DataFrame(rows, columns=["Measure", "Target", "Result"])
