"""Run the benchmarks, and write their results between the markers in docs/performance.md."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from . import efficiency, targets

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


def plot(ratios: pd.DataFrame) -> None:
    figure, ax = plt.subplots(figsize=(9, 3.8), layout="constrained")
    for (method, row), marker in zip(ratios.iterrows(), "os|Dv^<>", strict=False):
        ax.plot(row, row.index, marker, label=method)
    ax.axvline(1, color="grey", linewidth=1, zorder=0)
    ax.set(xscale="log", xlabel="efficiency over the numba forward run (right is better)")
    ax.invert_yaxis()
    ax.grid(alpha=0.25)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(PAGE.with_suffix(".png"), dpi=120, metadata={"Software": None})


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    packages = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "simpy"))
    return (
        f"Measured on {model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
        f"Linux, Python {platform.python_version()}, {packages}."
    )


publish("machine", machine())
publish("targets", markdown(targets.measure()))
ratios = efficiency.measure()
publish("efficiency", markdown(ratios.map(two_digits).reset_index(names="Method")))
plot(ratios)
