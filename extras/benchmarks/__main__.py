"""Run the benchmarks, and write their results between the markers of the two pages on speed.

Name some of the groups at the end of this file, as in ``python -m benchmarks tails``, to run only
those.
"""

import os
import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

from . import calls, efficiency, logs, questions, replication, resources, samplers, tails

FOR_READERS = Path(__file__).parents[1] / "docs/performance.md"
IN_FULL = Path(__file__).with_name("README.md")


def publish(marker: str, text: str) -> None:
    print(text)
    block = re.compile(rf"(<!-- {marker} -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in (FOR_READERS, IN_FULL):
        new = block.sub(lambda match: f"{match[1]}{text}\n{match[2]}", page.read_text("utf-8"))
        page.write_text(new, "utf-8")


def markdown(table: pd.DataFrame) -> str:
    rows = [table.columns, ["---"] * table.shape[1], *table.to_numpy()]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def publish_numbers(marker: str, table: pd.DataFrame) -> None:
    publish(marker, markdown(table.map(efficiency.two_digits).reset_index(names="Network")))


def plot(ratios: pd.DataFrame) -> None:
    figure, ax = plt.subplots(figsize=(9, 4.4), layout="constrained")
    for (method, row), marker in zip(ratios.iterrows(), "os*P|v^<>", strict=False):
        ax.plot(row, row.index, marker, label=method)
    ax.axvline(1, color="grey", linewidth=1, zorder=0)
    ax.set(xscale="log", xlabel="efficiency over the compiled run (right is better)")
    ax.invert_yaxis()
    ax.grid(alpha=0.25)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(FOR_READERS.with_suffix(".png"), dpi=120, metadata={"Software": None})


def machine() -> str:
    processor = Path("/proc/cpuinfo").read_text()
    model = re.search(r"model name\s*: (.*)", processor)
    packages = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "simpy"))
    return (
        f"Measured on {model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
        f"{'with' if 'avx512f' in processor else 'without'} AVX-512, "
        f"Linux, Python {platform.python_version()}, {packages}."
    )


def publish_efficiency() -> None:
    results = efficiency.measure()
    publish_numbers("seconds", results.seconds.T)
    publish_numbers("ratios", results.ratios.T)
    plot(results.efficiency)


def publish_samplers() -> None:
    publish_numbers("samplers", samplers.speeds())
    publish("memory", markdown(samplers.memory()))


GROUPS = {
    "samplers": publish_samplers,
    "paper": lambda: publish("paper", markdown(replication.measure())),
    "tails": lambda: publish("tails", markdown(tails.measure())),
    "logs": lambda: publish("logs", markdown(logs.measure())),
    "calls": lambda: publish_numbers("calls", calls.to_a_tenth_of_a_percent()),
    "draws": lambda: publish_numbers("draws", calls.with_n()),
    "questions": lambda: publish("questions", markdown(questions.measure())),
    "staffing": lambda: publish("staffing", markdown(questions.staffing())),
    "resources": lambda: publish("resources", markdown(resources.measure())),
    "efficiency": publish_efficiency,
}
chosen = sys.argv[1:]
if unknown := set(chosen) - set(GROUPS):
    sys.exit(f"there is no group {unknown.pop()!r}; the groups are {', '.join(GROUPS)}")
for group in chosen or GROUPS:
    GROUPS[group]()
if not chosen:
    publish("machine", machine())
