"""Time and memory as networks grow. Each function yields rows of (measure, result)."""

import itertools
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import fjplan as fj
from fjplan import paper, tables

from .efficiency import POOLS
from .forward_runs import numba_run

Rows = Iterator[tuple[str, str]]
_PRELUDE = (
    "import fjplan as fj; law = fj.Exponential(rate=1)\n"
    "def net(*rates, task=law, servers=1):\n"
    "    return fj.Network(law, [task] * len(rates), rates, servers=servers)\n"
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


def _output(code: str, prelude: str = _PRELUDE, **environment: str) -> bytes:
    return subprocess.check_output(
        [sys.executable, "-Wignore", "-c", prelude + code],  # that a few draws are too few
        env={**os.environ, "FJLIB_PROGRESS": "0", **environment},
    )


def _process(code: str, prelude: str = _PRELUDE, **environment: str) -> tuple[float, float]:
    """Seconds and peak megabytes of a fresh Python."""
    peak = "\nprint(next(row for row in open('/proc/self/status') if 'VmHWM' in row).split()[1])"
    start = time.perf_counter()
    output = _output(code + peak, prelude, **environment)
    return time.perf_counter() - start, int(output) * 1024 / 1e6


def kernel() -> Rows:
    plain, rng, out = tables.network([1.06, 1.06]), np.random.default_rng(1), np.empty(13_590)
    ratio = _ratios(
        lambda: [rng.standard_exponential(out=out) for _ in range(1000)],
        partial(_sample, plain, 10_000),
    )[1]
    yield (
        "`sample` at K=2, μ=1.06, over NumPy's time for 1,359 exponentials per draw",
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
        yield f"A step with {name}, over an exponential step", f"{ratio:.2f}"


def growth() -> Rows:
    sizes = (10, 100, 1000)
    ratios = _ratios(
        *(partial(_sample, tables.network([1.25] * k), int(5e5 / (k * np.log(k)))) for k in sizes),
        rounds=5,
    )
    for k, ratio in zip(sizes[1:], ratios[1:], strict=True):
        measure = f"Time per draw divided by K log K at K={k}, over that at K=10 (load 0.8)"
        yield measure, f"{ratio:.2f}"
    loads = (0.9, 0.99, 0.999)
    ratios = _ratios(
        *(
            partial(_sample, tables.network([1 / load] * 2), round(1e8 * (1 - load) ** 2))
            for load in loads
        ),
        rounds=3,
    )
    for load, ratio in zip(loads[1:], ratios[1:], strict=True):
        measure = f"Time per draw times (1 − load)² at load {load}, over that at 0.9 (K=2)"
        yield measure, f"{ratio:.2f}"


def pools() -> Rows:
    def draw_in_jobs(seed: int) -> float:
        forward = numba_run(POOLS, seed)
        draw = _seconds(partial(_sample, POOLS.network, 50_000)) / 50_000
        return draw * forward.jobs / forward.seconds

    jobs = np.median([draw_in_jobs(seed) for seed in range(9)])
    yield "A draw at 2 and 3 servers, in jobs of the compiled run", f"{jobs:,.0f}"

    yield from _slowdown([(servers, 0.8) for servers in (1, 2, 10, 100, 1000)])
    yield from _slowdown([(4, load) for load in (0.5, 0.8, 0.9, 0.99)])


def _slowdown(cases: list[tuple[int, float]]) -> Rows:
    """The time per draw at two stations of these servers and this load, over that of the first."""
    calls, sizes = [], np.array([1e6 * (1 - load) ** 2 / c for c, load in cases], int)
    for (c, load), n in zip(cases, sizes, strict=True):
        network = tables.network([2, 2]).with_servers(c).with_rates([1 / (c * load)] * 2)
        calls.append(partial(_sample, network, n))
    ratios = _ratios(*calls, rounds=3) * sizes[0] / sizes
    first, *others = (f"{c} server{'s' * (c > 1)} and load {load}" for c, load in cases)
    for other, ratio in zip(others, ratios[1:], strict=True):
        yield f"Time per draw at {other}, over that at {first} (K=2)", f"{ratio:,.0f}"


def vector_width() -> Rows:
    """numba can be held to an older processor only in a process of its own."""
    code = (
        "import time; fj.estimate(net(2), n=2); start = time.process_time()\n"
        "fj.estimate(net(1.4, 1.4), n=300_000, workers=1); print(time.process_time() - start)"
    )
    with TemporaryDirectory() as cache:
        held = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": cache}
        ratios = [float(_output(code, **held)) / float(_output(code)) for _ in range(5)]
    yield (
        "Time of `estimate` when held to AVX2, over that without (K=2, μ=1.4)",
        f"{np.median(ratios):.2f}",
    )


def threads() -> Rows:
    for name, rates, n in (
        ("K=2, μ=1.06", [1.06] * 2, 100_000),
        ("K=10", paper.TABLE_RATES, 200_000),
    ):
        for function in (fj.sample, fj.estimate):
            call = partial(function, tables.network(rates), n=n, seed=1, progress=False)
            ratio = _ratios(partial(call, workers=2), partial(call, workers=1), rounds=9)[1]
            yield (
                f"Speed on two threads, over one: `{function.__name__}`, {name}",
                f"{ratio:.2f}",
            )


def processes() -> Rows:
    gamma = "task=fj.Gamma(shape=2, rate=2)"
    networks = {"exponential laws": "", "general laws": gamma, "pools": f"{gamma}, servers=2"}
    for function, (name, options) in itertools.product(("sample", "estimate"), networks.items()):
        first = f"fj.{function}(net(1.4, 1.4, {options}), n=100)"
        with TemporaryDirectory() as cache:
            cold, *cached = (_process(first, NUMBA_CACHE_DIR=cache)[0] for _ in range(4))
        measure = f"Python's start and a first `{function}`, {name}"
        yield f"{measure}, compiled before", f"{np.median(cached):.1f} s"
        yield f"{measure}, with compiling", f"{cold:.1f} s"
    large = {
        "1,000 draws at K=1000, load 0.8": "sample(net(*[1.25] * 1000), 1000)",
        "100 draws at K=2, load 0.999": "sample(net(*[1 / 0.999] * 2), 100)",
        "1,000 draws at 8 pools of 100, load 0.8": "sample(net(*[1 / 80] * 8, servers=100), 1000)",
        "`estimate` with 10⁷ draws at K=2, μ=1.8": "estimate(net(1.8, 1.8), n=10**7)",
    }
    for name, call in large.items():
        seconds, megabytes = _process(f"fj.{call}")
        yield f"Time of {name}", f"{seconds:.1f} s"
        yield f"Peak memory of {name}", f"{megabytes:.0f} MB"

    code = (
        "import signal; signal.signal(2, signal.default_int_handler); fj.sample(net(1.00001), 100)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", _PRELUDE + code], stderr=subprocess.DEVNULL
    ) as run:
        time.sleep(5)
        run.send_signal(signal.SIGINT)
        yield "From Ctrl-C within a long draw to exit", f"{_seconds(run.wait):.2f} s"


def workflows() -> Rows:
    seconds = _seconds(
        lambda: fj.allocate(tables.network(paper.TABLE_RATES), seed=1, progress=False)
    )
    yield "`allocate` on Table 3's network", f"{seconds:.1f} s"


def measure() -> pd.DataFrame:
    rows = []
    for group in (kernel, growth, pools, vector_width, threads, processes, workflows):
        for row in group():
            print(*row, sep=" | ", flush=True)
            rows.append(row)
    return pd.DataFrame(rows, columns=["Measure", "Result"])
