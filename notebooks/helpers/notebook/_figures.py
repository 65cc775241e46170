"""Figures that several notebooks draw."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.stats import binom

from fjlib.intervals import Interval

from ._paper_tables import run_titles


def plot_errors(
    labels: Sequence[str],
    table: pd.DataFrame,
    truth: pd.Series,
    truth_name: str,
    draws: int,
    large_draws: int,
) -> None:
    """A table's printed, repeated and large estimates, as percentages off the truth."""
    ax, (first, second) = plt.gca(), run_titles(table, draws, large_draws)
    series = [
        ("printed", "printed_half_width", "s", "Printed"),
        ("ours", "half_width", "o", first),
        ("large", "large_half_width", "D", second),
    ]
    size = truth.where(truth != 0)
    for i, (mean, half_width, marker, label) in enumerate(series):
        if table[mean].isna().all():
            continue
        ax.errorbar(
            np.arange(len(table)) + (i - 1) * 0.2,
            100 * (table[mean] / size - 1),
            100 * table[half_width] / size.abs(),
            fmt=f"C{i}{marker}",
            label=label,
        )
    ax.axhline(0, color="black", linewidth=1)
    ax.set_xticks(range(len(table)), labels)
    ax.set_ylabel(f"difference from {truth_name} (%)")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)


def plot_intervals(ax: Axes, intervals: Interval, truth: float, name: str) -> None:
    """The first hundred of many intervals, with those that miss in bold."""
    colours = np.where(intervals.covers(truth), "C0", "C3")[:100]
    ax.vlines(
        np.arange(len(colours)) + 1,
        intervals.low[:100],
        intervals.high[:100],
        list(colours),
        linewidth=np.where(colours == "C3", 2, 0.8),
    )
    ax.axhline(truth, color="black", linewidth=1)
    ax.set(xlabel="repetition", ylabel=name)


def plot_binomial(ax: Axes, table: pd.DataFrame) -> None:
    """The counts of a table from `coverage`, on the law that they should follow."""
    law = binom(table["of"].min(), 0.95)
    counts = np.arange(law.ppf(1e-4), law.isf(1e-4) + 1)
    ax.bar(counts, law.pmf(counts), width=1, color="lightgrey", label="binomial law")
    ax.plot(table.covered, law.pmf(table.covered), "o", label="observed")
    ax.set(xlabel="intervals that hold the truth", ylabel="probability")
    ax.legend(
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=2,
        frameon=False,
        columnspacing=1,
        handletextpad=0.4,
    )
