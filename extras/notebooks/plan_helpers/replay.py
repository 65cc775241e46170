"""The tables, the figures and the answer of the notebook on replays."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import fjplan as fj

from helpers import notebook as nb
from helpers.axes import log_x_axis


def plot_rush(replay: fj.Replay) -> None:
    fj.plot_replay(replay)
    nb.save_figure(
        "replay_rush",
        "A replay of one such log. Above, a dot is a job, and below is each station's queue. No "
        "load is above 0.6, but each rush brings more work than the stations can do.",
    )


def show_against_simpy(errors: pd.DataFrame, jobs: int) -> None:
    nb.show(errors[["case", "mean_sojourn"]], digits=2)
    nb.say(
        f"In all {len(errors)} cases, each of {jobs:,} sojourn times equals SimPy's to within "
        "$10^{-10}$ of the longest, and each gradient to within $10^{-3}$ of the steepest."
    )


def show_stages(off: pd.DataFrame, worst: float, drastic: str) -> None:
    """``worst`` is the largest error for a modest change, and ``drastic`` names the other one."""
    nb.show(off.T.map("{:+z.1%}".format).rename_axis("error of the replay").reset_index())
    nb.say(
        "For jobs in stages, the replay matches every job at the recorded capacity. With one more "
        f"server, 10% more speed or 10% more demand, its mean is within **{worst:.1%}** of the "
        "true system's. With one pool three times as fast it is off by up to "
        f"{off[drastic].abs().max():.1%}. Each job's gradient equals the replay's own finite "
        f"difference, and their mean is within {off['mean gradient'].max():.1%} of the true "
        "system's."
    )


def show_coverage(trials: pd.DataFrame, logs: int) -> None:
    """``trials`` has a row for each log, and there are ``logs`` of each length and load."""
    coverage = _coverage(trials)
    nb.show(coverage, digits=3)
    for load, rows in coverage.groupby("load"):
        error = 1.96 * np.sqrt(rows.mean_held * (1 - rows.mean_held) / logs)
        errors = [np.minimum(error, rows.mean_held), np.minimum(error, 1 - rows.mean_held)]
        plt.errorbar(rows.jobs, rows.mean_held, errors, fmt="o-", label=f"load {load:g}")
    marked, lengths = coverage[coverage.cautioned > 0.5], coverage.jobs.unique()
    plt.plot(marked.jobs, marked.mean_held, "ko", ms=11, mfc="none", label="mostly cautioned")
    plt.axhline(0.95, color="grey", linewidth=1)
    log_x_axis(plt.gca(), "jobs in the log", lengths, [f"{length:,}" for length in lengths])
    plt.ylabel("share of intervals that hold the mean")
    plt.legend()
    nb.save_figure(
        "replay_coverage",
        "The coverage of the interval for the mean sojourn time. The grey line is its nominal "
        "level. A log that is short for its load falls far below that, and gets a caution.",
    )
    nb.say(coverage_in_words(trials))


def _coverage(trials: pd.DataFrame) -> pd.DataFrame:
    return trials.groupby(["load", "jobs"]).mean().reset_index()


def coverage_in_words(trials: pd.DataFrame) -> str:
    calm, cautioned = trials[~trials.cautioned], trials[trials.cautioned]
    sentences = ["Every replay carries a caution, so this run says nothing of the others."]
    if len(calm):
        sentences = [
            "Where a replay carries no caution, its 95% interval holds the true mean in "
            f"**{calm.mean_held.mean():.0%}** of {len(calm):,} logs, and the true 99th percentile "
            f"in {calm['99%_held'].mean():.0%}."
        ]
    if len(cautioned):
        sentences.append(f"With a caution, it holds the mean in {cautioned.mean_held.mean():.0%}.")
    if checked := trials.order_doubted.count():
        share = trials.order_doubted.mean()
        sentences.append(
            f"The order is wrongly doubted in {share:.1%} of the {checked:,} shorter logs."
        )
    return " ".join(sentences)


def show_false_alarms(alarms: pd.DataFrame) -> None:
    """``alarms`` has a row for each log, and a column for each clock and kind of caution."""
    nb.show(_by_clock(alarms).set_index("times").map("{:.1%}".format).reset_index())
    nb.say(
        f"The table gives the share of {len(alarms):,} logs that get each kind of caution. They "
        "have loads from 0.1 to 0.9, pools of 1 to 32 servers, and 30 to 3,000 jobs. The highest "
        f"share is **{alarms.mean().max():.1%}**."
    )


def _by_clock(alarms: pd.DataFrame) -> pd.DataFrame:
    shares = alarms.mean().set_axis(pd.MultiIndex.from_tuples(alarms.columns))
    return shares.unstack(sort=False).rename_axis("times").reset_index()


def parting_row(
    rush: float, replay: fj.Interval, model: fj.Interval, noticed: Sequence[bool]
) -> dict[str, float]:
    return {
        "rush": rush,
        "replay": replay.mean,
        "half_width": replay.half_width,
        "model": model.mean,
        "model_half_width": model.half_width,
        "noticed": float(np.mean(noticed)),
    }


def show_parting(parting: pd.DataFrame) -> None:
    nb.show(parting, digits=2)
    _, (left, right) = plt.subplots(1, 2, sharex=True)
    left.errorbar(parting.rush, parting.replay, parting.half_width, fmt="o-", label="replay")
    left.errorbar(parting.rush, parting.model, parting.model_half_width, fmt="s-", label="model")
    left.set(xlabel="strength of the rush", ylabel="mean sojourn time", ylim=(0, None))
    left.legend()
    right.plot(parting.rush, parting.noticed, "o-", color="C2")
    right.set(xlabel="strength of the rush", ylabel="share of short logs with a caution")
    nb.save_figure(
        "replay_rushes",
        "On the left, the model stays precise while it goes wrong. On the right is how often a "
        "model made from 2,000 jobs says that the order matters.",
    )
    last = parting.iloc[-1]
    nb.say(
        f"When jobs come {last.rush:g} times as fast in a daily rush, the replay's mean is "
        f"**{last.replay / last.model:.1f} times** the model's, and {last.noticed:.0%} of the "
        "models made from short logs carry a caution."
    )


def finish(
    table: pd.DataFrame,
    result: nb.Agreement,
    *,
    off: pd.DataFrame,
    worst: float,
    trials: pd.DataFrame,
    with_rushes: pd.DataFrame,
    alarms: pd.DataFrame,
    parting: pd.DataFrame,
) -> None:
    nb.save_table("replay_coverage", _coverage(trials))
    nb.save_table("replay_false_alarms", _by_clock(alarms))
    nb.save_table("replay_rushes", parting)
    nb.save_table("replay_stages", off.reset_index().round(6))
    last = parting.iloc[-1]
    nb.finish_check(
        "replay",
        "**Yes. A replay, which serves a log's jobs again in order, matches an independent "
        "simulation job by job.** The model, which draws the jobs independently, parts from it "
        f"when they come in rushes. With a daily rush of {last.rush:g} times the usual rate, the "
        f"replay's mean is {last.replay / last.model:.1f} times the model's.",
        "E[S] of independent logs",
        table,
        result,
        largest_error_in_stages=worst,
        coverage=trials.mean_held[~trials.cautioned].mean(),
        coverage_with_rushes=with_rushes.set_index("jobs").mean_held,
        false_alarms=np.nan_to_num(trials.order_doubted.mean()),
        replay_over_model=parting.set_index("rush").eval("replay / model"),
    )
