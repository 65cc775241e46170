"""Run the benchmarks, and write their results between the markers in docs/performance.md.

With the argument ``logs`` or ``calls``, run only that group.
"""

import os
import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from . import calls, efficiency, logs, targets

PAGE = Path(__file__).parents[1] / "docs/performance.md"


def publish(marker: str, text: str) -> None:
    print(text)
    block = re.compile(rf"(<!-- {marker} -->\n).*?(<!-- end -->)", re.DOTALL)
    page = block.sub(lambda match: f"{match[1]}{text}\n{match[2]}", PAGE.read_text("utf-8"))
    PAGE.write_text(page, "utf-8")


def markdown(table: pd.DataFrame) -> str:
    rows = [table.columns, ["---"] * table.shape[1], *table.to_numpy()]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def two_digits(ratio: float) -> str:
    return (
        "" if np.isnan(ratio) else np.format_float_positional(ratio, 2, fractional=False, trim="-")
    )


def publish_figures(marker: str, table: pd.DataFrame, heading: str) -> None:
    publish(marker, markdown(table.map(two_digits).reset_index(names=heading)))


def plot(ratios: pd.DataFrame) -> None:
    figure, ax = plt.subplots(figsize=(9, 4.4), layout="constrained")
    for (method, row), marker in zip(ratios.iterrows(), "os*P|v^<>", strict=False):
        ax.plot(row, row.index, marker, label=method)
    ax.axvline(1, color="grey", linewidth=1, zorder=0)
    ax.set(xscale="log", xlabel="efficiency over the numba forward run (right is better)")
    ax.invert_yaxis()
    ax.grid(alpha=0.25)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(PAGE.with_suffix(".png"), dpi=120, metadata={"Software": None})


def machine() -> str:
    processor = Path("/proc/cpuinfo").read_text()
    model = re.search(r"model name\s*: (.*)", processor)
    packages = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "simpy"))
    return (
        f"Measured on {model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
        f"{'with' if 'avx512f' in processor else 'without'} AVX-512, "
        f"Linux, Python {platform.python_version()}, {packages}."
    )


if sys.argv[1:] != ["calls"]:
    publish("logs", f"{markdown(logs.measure())}\n\n{machine()}")
if sys.argv[1:] != ["logs"]:
    publish_figures("calls", calls.to_a_tenth_of_a_percent(), "To ±0.1%")
    publish_figures("loose", calls.at_slow_pools(), "Network")
if sys.argv[1:]:
    sys.exit()
publish("machine", machine())
publish("targets", markdown(targets.measure()))
results = efficiency.measure()
publish_figures("seconds", results.seconds, "Seconds to ±0.1%")
publish_figures("efficiency", results.efficiency, "Method")
publish_figures("ratios", results.ratios, "Efficiency of `estimate` for")
plot(results.efficiency)
