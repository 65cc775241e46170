"""The figure, the wording and the answer of the notebook on tails."""

from collections.abc import Callable, Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from numpy.typing import NDArray

import fjplan as fj

from helpers import notebook as nb


def plot(curve: Sequence[fj.Tail], seen: NDArray, true_cdf: Callable[[NDArray], NDArray]) -> None:
    """``seen`` holds the sojourn times of a forward run."""
    times = np.linspace(0, 1.03 * curve[-1].time.mean, 400)
    slower = 1 - np.sort(seen).searchsorted(times, side="right") / len(seen)
    plt.semilogy(times, 1 - true_cdf(times), color="grey", linewidth=1, label="Markov chain")
    label = f"forward run of {len(seen):,} jobs"
    plt.plot(times[slower > 0], slower[slower > 0], "C1", label=label)
    found, chances = [one.time.mean for one in curve], [one.chance.mean for one in curve]
    plt.plot(found, chances, "C0o", label="head start")
    plt.gca().set(xlabel="time $x$", ylabel="$P(S > x)$")
    plt.legend()
    nb.save_figure(
        "tails",
        "The share of the jobs that take longer than $x$. The dots follow the truth all the way, "
        "and their intervals are too short to see. The forward run strays and then ends, since "
        "slow jobs come in clusters and it observes very few of them.",
    )


def show_level(shares: pd.DataFrame, repeats: int) -> None:
    nb.say(
        f"Over {repeats} runs of each case, {shares.mean().mean():.1%} of the intervals hold, and "
        f"the lowest share is {shares.min().min():.1%}."
    )


def show_allocations(
    best: Mapping[str, fj.Network], means: fj.Interval, slowest: fj.Interval
) -> None:
    """The intervals have an entry for each of the two networks."""
    table = pd.DataFrame({"best_for": [*best]})
    table[["constant_rate", "bursty_rate"]] = [network.rates for network in best.values()]
    table["mean"], table["half_width"] = means.mean, means.half_width
    table["slowest_1%"], table["slowest_half_width"] = slowest.mean, slowest.half_width
    nb.show(table, digits=2)
    mean_change, slow_change = table[["mean", "slowest_1%"]].pct_change().iloc[-1]
    nb.say(
        "The slow jobs mostly owe their time to the long tasks. Moving capacity to those cuts "
        f"their time by {-slow_change:.0%}, and raises the mean of all jobs by {mean_change:.0%}."
    )


def finish(
    table: pd.DataFrame,
    result: nb.Agreement,
    mu: float,
    times_the_mean: float,
    fewest_servers: int,
    **others: pd.DataFrame,
) -> None:
    """One job in a billion takes ``times_the_mean``. The ``others`` are saved by their names."""
    for name, other in others.items():
        nb.save_table(f"tails_{name}", other)
    finding = (
        "**We can tell, down to one job in a billion, by drawing slow jobs alone.** At two "
        f"stations of rate {mu:g}, one job in a billion takes over {times_the_mean:.0f} times as "
        "long as the mean. The results agree with the formulas and with independent simulations."
    )
    first_row = "slow jobs in a million"
    nb.finish_check("tails", finding, first_row, table, result, fewest_servers=fewest_servers)
