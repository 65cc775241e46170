"""The figure and the answer of the notebook that checks the gradient for general tasks."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from helpers import notebook as nb


def plot(table: pd.DataFrame) -> None:
    cases, stations = table.groupby("case", sort=False), [1, 2, 3]
    _, axes = plt.subplots(1, len(cases), figsize=(7.8, 2.8), sharey=True)
    for ax, (name, case) in zip(axes, cases, strict=True):
        size = case.truth.where(case.truth != 0)
        error = 100 * np.hypot(case.half_width, case.truth_half_width) / size.abs()
        ax.errorbar(stations, 100 * (case.ours / size - 1), error, fmt="o", capsize=3)
        ax.axhline(0, color="black", linewidth=1)
        ax.set(xlabel="station", xticks=stations, xlim=(0.5, 3.5))
        ax.set_title(name.replace(", ", ",\n", 1))
    axes[0].set_ylabel("off the finite difference (%)")
    nb.save_figure(
        "gradients",
        "The sampled gradient as a percentage off the finite difference, with a 95% interval for "
        "their difference. If the gradient is unbiased, about 19 intervals in 20 cross the black "
        "line.",
    )


def finish(table: pd.DataFrame, result: nb.Agreement) -> None:
    finding = (
        "**Yes.** In all four networks, the gradient agrees with the change that an independent "
        "simulation measures when one station is made a little faster."
    )
    nb.finish_check("gradients", finding, "dE[S]/dmu_1, gamma tasks", table, result)
