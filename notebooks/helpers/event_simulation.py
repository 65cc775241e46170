"""The figure and the answer of the notebook that checks the sampler against SimPy."""

import matplotlib.pyplot as plt
import pandas as pd

from fjlib import notebook as nb

from . import stage
from .distances import plot_distances


def plot(table: pd.DataFrame) -> None:
    figure, ax = plt.subplots()
    plot_distances(ax, dict(list(table.groupby("case", sort=False))), table.z.abs().max())
    ax.set_xlabel("exact draws − SimPy, in standard errors")
    figure.legend(loc="outside upper center", ncols=3)
    nb.save_figure(
        "event_simulation",
        "The distance between the two methods for each output. If both are right, about 95% of the "
        "points fall in the grey band. The outputs of one network come from the same runs, so they "
        "tend to lean the same way.",
    )


def finish(table: pd.DataFrame, result: nb.Agreement) -> None:
    finding = (
        "**Yes.** With correlated tasks, bursts of arrivals and jobs that leave early, all five "
        "outputs agree with an independent simulation of the queues themselves."
    )
    stage.finish_check("event_simulation", finding, "E[S], common shock", table, result)
