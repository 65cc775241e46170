"""The layout, the figure and the answer of the notebook that checks the samplers against SimPy."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import pandas as pd

from helpers import notebook as nb
from helpers.distances import plot_distances
from helpers.paper import FIVE_STEPS, FJ_SAMPLE

Cases = Mapping[str, pd.DataFrame]  # a table from `nb.compare` for each network


def show(cases: Cases) -> None:
    nb.show(nb.stack(cases).rename(columns={"truth": "SimPy"}), digits=3)


def of_both_samplers(by_sample: Cases, five_steps: Cases) -> pd.DataFrame:
    """One table. The five steps' cases say so, since a case and a quantity name a saved value."""
    renamed = {f"{name} (five steps)": rows for name, rows in five_steps.items()}
    by_sampler = {FJ_SAMPLE: by_sample, FIVE_STEPS: renamed}
    return nb.stack(nb.stack(cases).assign(sampler=name) for name, cases in by_sampler.items())


def plot(by_sample: Cases, five_steps: Cases) -> None:
    figure, (left, right) = plt.subplots(1, 2, figsize=(7, 3.6), sharey=True)
    largest_z = of_both_samplers(by_sample, five_steps).z.abs().max()
    plot_distances(left, by_sample, largest_z)
    figure.legend(loc="outside upper center", ncols=3)  # a network has one marker in both panels
    plot_distances(right, five_steps, largest_z)
    left.set_title("fj.sample")
    right.set_title("the five steps")
    figure.supxlabel("exact draws − SimPy, in standard errors", fontsize="medium")
    nb.save_figure(
        "event_simulation",
        "The distance from SimPy for each output. If both are right, about 95% of the "
        "points fall in the grey band. The outputs of one network come from the same runs, so they "
        "tend to lean the same way.",
    )


def finish(table: pd.DataFrame, result: nb.Agreement) -> None:
    finding = (
        "**Yes.** With correlated tasks, bursts of arrivals and jobs that leave early, all five "
        "outputs agree with an independent simulation of the queues themselves. That holds for "
        "`fj.sample`, and for the paper's five steps on the networks that they cover."
    )
    nb.finish_check("event_simulation", finding, "E[S], common shock", table, result)
