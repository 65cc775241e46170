"""The tables, the figures and the answer of the notebook on the joint law."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import NDArray
from scipy import stats

from fjlib import Interval

from helpers import notebook as nb
from helpers.notebook import Verdict

_RARE = 20  # a class with fewer expected draws is too small for the chi-square law
_QUEUES_SHOWN, _JOBS_SHOWN = np.arange(7), np.arange(5)
_MARKERS = "os"  # of the two samplers


class State(NamedTuple):
    """Many states of a network, a row each."""

    sojourn: NDArray
    in_station: NDArray

    @property
    def jobs(self) -> NDArray:
        return self.in_station.max(axis=1)


def chi_square(counts: NDArray, chances: NDArray) -> float:
    """The p-value of counts against their true chances, with the rare classes pooled."""
    expected = counts.sum() * chances / chances.sum()
    is_rare = expected < _RARE
    return stats.chisquare(_pooled(counts, is_rare), _pooled(expected, is_rare)).pvalue


def same_law(counts: NDArray, others: NDArray) -> float:
    """The p-value of two sets of counts in the same classes, by the chi-square test."""
    fewer = min(counts.sum(), others.sum())
    is_rare = fewer * (counts + others) / (counts + others).sum() < _RARE
    pooled = np.array([_pooled(counts, is_rare), _pooled(others, is_rare)])
    return stats.chi2_contingency(pooled[:, pooled.any(axis=0)]).pvalue


def _pooled(counts: NDArray, is_rare: NDArray) -> NDArray:
    return np.append(counts[~is_rare], counts[is_rare].sum()) if is_rare.any() else counts.ravel()


def show_tests(p_values: Mapping[tuple[str, str], float], should_fit: bool = True) -> pd.DataFrame:
    """Show p-values, each under its quantity and its sampler, and return them as a table."""
    table = pd.Series(p_values).rename_axis(["quantity", "sampler"]).reset_index(name="p")
    nb.show(table.assign(p=["< 1e-10" if p < 1e-10 else f"{p:.2g}" for p in table.p]))
    return table.assign(should_fit=should_fit)


def plot_marginals(
    states: Mapping[str, State], cdf: Callable[[NDArray], NDArray], joint: NDArray
) -> None:
    _, (left, right) = plt.subplots(1, 2, figsize=(7.6, 3.1))
    longest = max(np.quantile(state.sojourn, 0.998) for state in states.values())
    times, marked = np.linspace(0, longest, 200), np.linspace(0, longest, 14)
    left.semilogy(times, 1 - cdf(times), "k", linewidth=1, label="Markov chain")
    for (name, state), marker in zip(states.items(), _MARKERS, strict=True):
        beyond = (state.sojourn[:, None] > marked).mean(axis=0)
        left.plot(marked, beyond, f"k{marker}", fillstyle="none", markersize=5, label=name)
        first, second = state.in_station.T
        for held in range(3):
            shares = [np.mean((first == length) & (second == held)) for length in _QUEUES_SHOWN]
            right.plot(_QUEUES_SHOWN, shares, f"C{held}{marker}", fillstyle="none", markersize=5)
    for held, chances in enumerate(joint[: len(_QUEUES_SHOWN), :3].T):
        right.plot(chances, f"C{held}", linewidth=1, label=f"$Q_2 = {held}$")
    left.set(xlabel="time $t$", ylabel="$P(S > t)$")
    right.set(xlabel="tasks in station 1, $Q_1$", ylabel="$P(Q_1, Q_2)$")
    left.legend()
    right.legend()
    nb.save_figure(
        "joint_law_marginals",
        "The tail of the sojourn time, and part of the joint law of the two counts. Lines are the "
        "Markov chain's, circles the five steps' and squares those of `fj.sample`.",
    )


def plot_uniforms(uniforms: Mapping[tuple[str, str], NDArray]) -> None:
    """The values of U, under their network and their sampler."""
    networks = [*dict.fromkeys(network for network, _ in uniforms)]
    _, axes = plt.subplots(1, len(networks), figsize=(7.6, 2.9), sharey=True)
    panels = dict(zip(networks, axes, strict=True))
    for (network, name), values in uniforms.items():
        density, edges = np.histogram(values, bins=10, range=(0, 1), density=True)
        panels[network].stairs(density, edges, baseline=None, linewidth=1.5, label=name)
    for network, ax in panels.items():
        ax.axhline(1, color="black", linewidth=0.8, zorder=0)
        ax.set(title=network.removeprefix("U, "), xlabel="$U$", ylim=(0, None))
    axes[0].set_ylabel("density")
    axes[0].legend(loc="upper center")
    nb.save_figure(
        "joint_law_given_counts",
        "The density of $U$. It is flat for both samplers, and far from flat once the times are "
        "shuffled against the counts.",
    )


def plot_latest_job(
    forward: Mapping[str, State],
    latest: Mapping[tuple[str, str], State],
    arriving: Mapping[tuple[str, str], State],
) -> None:
    """The states stand under their gaps, and those of a sampler also under its name."""
    figure, axes = plt.subplots(1, len(forward), figsize=(7.6, 3.2))
    for ax, (gaps, truth) in zip(axes, forward.items(), strict=True):
        ax.plot(_JOBS_SHOWN, _share_quick(truth).mean, "k", linewidth=1, label="forward run")
        _plot_samplers(ax, gaps, latest, "C0", "job −1")
        _plot_samplers(ax, gaps, arriving, "C3", "job 0")
        ax.set(title=gaps, xlabel="jobs present", xticks=_JOBS_SHOWN)
    axes[0].set_ylabel(r"$P(S \leq 1 \mid \mathrm{jobs\ present})$")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    nb.save_figure(
        "joint_law_latest_job",
        "The share of the jobs that take a time of at most 1, given the number of jobs present, "
        "with 95% intervals. Job $-1$ follows the forward run, and job 0 does not.",
    )


def _plot_samplers(
    ax: Axes, gaps: str, states: Mapping[tuple[str, str], State], colour: str, job: str
) -> None:
    samplers = {name: state for (its_gaps, name), state in states.items() if its_gaps == gaps}
    for (name, state), marker in zip(samplers.items(), _MARKERS, strict=False):
        share = _share_quick(state)
        style, label = colour + marker, f"{job}, {name}"
        ax.errorbar(_JOBS_SHOWN, share.mean, share.half_width, fmt=style, mfc="none", label=label)


def _share_quick(state: State) -> Interval:
    """P(S <= 1) for each number of jobs present."""
    is_present = state.jobs[:, None] == _JOBS_SHOWN
    return Interval.of(np.where(is_present, state.sojourn[:, None] <= 1, np.nan))


def finish(tests: pd.DataFrame, conclusive: bool) -> None:
    least = tests.p[tests.should_fit].min()
    answer = (
        "**Yes.** A draw of either sampler is one state of the network. Unless arrivals are "
        "Poisson, that takes our correction: the job whose time goes with the counts is job $-1$, "
        "and not the paper's job 0."
    )
    if not conclusive:
        answer = (
            "**This run cannot tell.** It is inconclusive, since its tests are too weak to reject "
            "even the pairings that are wrong, or its draws too few; raise `draws` and `instants`."
        )
    nb.save_table("joint_law", tests)
    nb.finish(
        "joint_law",
        answer,
        nb.Headline("least p-value", least, Verdict.HOLDS if conclusive else Verdict.INCONCLUSIVE),
        stats.norm.isf(least / 2),  # the distance that a normal value passes as often
        conclusive=conclusive,
        p=_under_saved_keys(tests),
    )


def _under_saved_keys(tests: pd.DataFrame) -> pd.Series:
    """The keys of results/joint_law.json are a stored format, which calls fj.sample "compiled"."""
    p = tests.replace({"sampler": {"fj.sample": "compiled"}}).set_index(["quantity", "sampler"]).p
    is_newest = p.index == ("job −1, gamma gaps of shape 0.4", "compiled")  # so it is numbered last
    return pd.concat([p[~is_newest], p[is_newest]])
