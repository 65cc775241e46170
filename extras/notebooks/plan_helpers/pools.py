"""The figures, the wording and the answer of the notebook on pools."""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import fjplan as fj
from fjplan import analytic

from helpers import notebook as nb
from helpers.axes import log_x_axis
from helpers.distances import plot_distances

_Cases = Mapping[str, pd.DataFrame]  # a table from `nb.compare` for each


def plot_sandwich(runs: fj.Sandwich, servers: Sequence[int]) -> None:
    figure, axes = plt.subplots(2, 1, sharex=True, figsize=(7, 4.2))
    job = np.arange(-len(runs.lower), 0)
    for ax, count, low, high in zip(axes, servers, runs.lower.T, runs.upper.T, strict=True):
        ax.fill_between(job, low, high, color="grey", alpha=0.2, linewidth=0)
        ax.plot(job, high, color="C1", linewidth=1, label="from the bound")
        ax.plot(job, low, color="C0", linewidth=1, label="from empty")
        agreed = np.flatnonzero(~np.isclose(low, high)).max(initial=-1) + 1
        ax.axvline(job[0] + agreed, color="black", linestyle=":", label="the waits agree from here")
        ax.set_ylabel(f"wait, {count} servers")
    ax.set_xlabel("job, counted back from the one that is drawn")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    nb.save_figure(
        "pools_sandwich",
        "The two runs behind one draw, at both stations. The true waits lie in the grey area. Once "
        "it closes, nothing that happened before the horizon matters any more.",
    )


def plot_laws(samples: Mapping[str, fj.Sample], truths: Mapping[str, analytic.GIMC]) -> None:
    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.5))
    times, counts = np.linspace(0, 15, 16), np.arange(21)
    for i, (name, queue) in enumerate(truths.items()):
        drawn, colour = samples[name], f"C{i}"
        left.semilogy(times, 1 - queue.wait_cdf(times), color=colour, linewidth=1, label=name)
        left.semilogy(times, (drawn.waiting > times).mean(axis=0), ".", color=colour)
        right.plot(counts, queue.count_pmf(counts), color=colour, linewidth=1)
        right.plot(counts, (drawn.in_station == counts).mean(axis=0), ".", color=colour)
    left.set(xlabel="time $t$", ylabel="$P(W > t)$", ylim=(1e-4, 1))
    right.set(xlabel="tasks $n$", ylabel="$P(Q = n)$", xticks=counts[::5])
    figure.legend(loc="outside upper center", ncols=4)
    nb.save_figure(
        "pools_laws",
        "The tail of the wait and the law of the count. The lines are the truth, and the dots are "
        "the draws, which grow noisy where few are left.",
    )


def show_against_truths(simpy: _Cases, precise: _Cases, draws: int) -> None:
    """``precise`` has two tables for each case of ``simpy``, for `sample` and for `estimate`."""
    panels = {"sample − SimPy": simpy} | {
        f"{call} − forward run": {name: precise[f"{name}; {call}"] for name in simpy}
        for call in ("sample", "estimate")
    }
    figure, axes = plt.subplots(1, 3, sharex=True, sharey=True, figsize=(8, 3.6))
    for ax, (title, cases) in zip(axes, panels.items(), strict=True):
        plot_distances(ax, cases, nb.stack({**simpy, **precise}).z.abs().max())
        ax.set(title=title, xlabel="standard errors")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    nb.save_figure(
        "pools_simpy",
        "The distance of all five outputs from each truth. If all is right, about 95% of the "
        "points fall in the grey band. The values are in `results/pools.csv`.",
    )
    for title, cases in panels.items():
        nb.say(f"**{title}.** {nb.agreement(nb.stack(cases), 'that truth', draws).sentence}")
    shares = nb.stack(precise).eval("truth_half_width / truth").abs()
    nb.say(
        f"The forward run's half-widths are typically {shares.median():.2%} of its values, and at "
        f"most {shares.max():.2%}."
    )


def with_ratios(sizes: pd.DataFrame) -> pd.DataFrame:
    """Each mean sojourn time over that of one server, at the same variability."""
    one = sizes[sizes.servers == 1].set_index("variability").loc[sizes.variability].reset_index()
    ratio = sizes.sojourn / one.sojourn
    relative_width = np.hypot(sizes.half_width / sizes.sojourn, one.half_width / one.sojourn)
    return sizes.assign(ratio=ratio, ratio_half_width=ratio * relative_width)


def show_sizes(sizes: pd.DataFrame, load: float) -> None:
    variabilities = sizes.variability.unique()
    for count, rows in sizes[sizes.servers > 1].groupby("servers"):
        label = f"{count} servers"
        plt.errorbar(rows.variability, rows.ratio, rows.ratio_half_width, fmt="o-", label=label)
    plt.axhline(1, color="grey", linewidth=1, label="one fast server")
    log_x_axis(plt.gca(), "variability $v$", variabilities, [f"{v:g}" for v in variabilities])
    plt.ylabel("mean sojourn, over one fast server's")
    plt.legend()
    nb.save_figure(
        "pools_sizes",
        f"Two stations at load {load:g}, with 95% intervals. Above the grey line one fast server "
        "is better, and below it the pool is.",
    )
    ends = sizes[sizes.variability.isin([variabilities.min(), variabilities.max()])]
    nb.say(
        " ".join(best_size(rows) for _, rows in ends.groupby("variability"))
        + " The turning point also depends on the load and on the shape of the tasks' law."
    )


def best_size(rows: pd.DataFrame) -> str:
    """Among those of one variability."""
    best = rows.loc[rows.sojourn.idxmin()]
    start = f"At $v$ = {best.variability:g}"
    if best.servers == 1:
        return f"{start}, no pool is found to beat one fast server."
    change = nb.plus_minus(100 * (1 - best.ratio), 100 * best.ratio_half_width, places=0)
    return f"{start}, {best.servers:g} slow servers cut the mean sojourn time by {change} per cent."


def finish(table: pd.DataFrame, result: nb.Agreement, least_p: float, sizes: pd.DataFrame) -> None:
    nb.save_table("pools_sizes", sizes)
    nb.finish_check(
        "pools",
        "**Yes.** The draws are exact with several servers too, and with jobs that skip stations: "
        "they agree with the formulas and with two independent simulations.",
        "chance of waiting, M/M/2",
        table,
        result,
        least_p=least_p,
        sojourn=sizes.set_index(["variability", "servers"]).sojourn,
    )
