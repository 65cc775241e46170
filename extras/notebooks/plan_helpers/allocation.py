"""The wording, the figure and the answer of the notebook on the best use of a capacity."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import pandas as pd
from numpy.typing import NDArray

import fjplan as fj

from helpers import notebook as nb
from helpers.notebook import Verdict


def show_path(path: Sequence[NDArray], best_rates: NDArray) -> None:
    rows = {f"after step {step}": path[step] for step in (1, 3, 10, len(path) - 1)}
    rows = {"equal loads": path[0], **rows, "the best": best_rates}
    table = pd.DataFrame.from_dict(rows, "index", columns=["station_1", "station_2"])
    nb.show(table.reset_index(names="rates"), digits=3)


def plot_splits(first_rates: NDArray, sojourns: Sequence[float], found: fj.Allocation) -> None:
    plt.plot(first_rates, sojourns, color="grey", label="Markov chain")
    for label, marker, network, sojourn in [
        ("rates found", "o", found.network, found.sojourn),
        ("equal loads", "s", found.equal_load, found.equal_load_sojourn),
    ]:
        plt.errorbar(network.rates[0], sojourn.mean, sojourn.half_width, fmt=marker, label=label)
    plt.xlabel(r"rate $\mu_1$; station 2 gets the rest")
    plt.ylabel("mean sojourn time $E[S]$")
    plt.legend()
    nb.save_figure(
        "allocation",
        "The exact mean sojourn time for each split of the budget, and two estimates with 95% "
        "intervals. The rates found should sit at the bottom of the curve.",
    )


def show_even(even: fj.Allocation, present: fj.Interval) -> None:
    nb.say(
        f"The rates found lie between {even.rates.min():.3f} and {even.rates.max():.3f}. They give "
        f"a mean sojourn time of {even.sojourn}, against {present} at the paper's rates; "
        f"{change(even.sojourn, present)}."
    )


def change(new: fj.Interval, old: fj.Interval) -> str:
    """In words, how one mean sojourn time compares with an independent other one."""
    if abs(nb.errors_apart(new.mean, new.half_width, old.mean, old.half_width)) <= nb.TOLERANCE:
        return "the two cannot be told apart"
    size = 100 * abs(new.mean / old.mean - 1)
    return f"that is {size:.2g}% {'less' if new.mean < old.mean else 'more'}"


def show_precision(best: fj.Allocation, spread: float, rates_off: float) -> None:
    nb.say(
        f"The mean sojourn time is {best.sojourn}, against {best.equal_load_sojourn} at equal "
        f"loads. With their intervals, the savings differ from their mean by up to "
        f"{100 * spread:.2g}%, which puts the rates within about {100 * rates_off:.2g}% of the "
        "best ones. An independent forward simulation checks the mean sojourn time at these rates."
    )


def finish(
    table: pd.DataFrame,
    pair: fj.Allocation,
    rate_error: float,
    best: fj.Allocation,
    largest_z: float,
) -> None:
    nb.save_table("allocation", table)
    nb.finish(
        "allocation",
        "**Share it so that one more unit would save the same at every station.** In the last "
        f"network below, a job then takes {best.sojourn.mean:.3g} time units on average. With all "
        f"stations equally busy it takes {best.equal_load_sojourn.mean:.3g}.",
        nb.Headline("E[S] at the best rates", best.sojourn.mean, Verdict.HOLDS),
        largest_z,
        rate_error=rate_error,
        two_station_rate=pair.summary().rate.rename("station {}".format),
        two_station_sojourn=pair.sojourn.mean,
        rate=best.summary().rate.rename("station {}".format),
        sojourn=best.sojourn.mean,
        equal_load_sojourn=best.equal_load_sojourn.mean,
    )
