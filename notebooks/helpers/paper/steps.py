"""The figures and the answer of the notebook on the paper's five steps."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from fjlib.five_steps import Path

from helpers import notebook as nb

_JOBS_SHOWN = 40


def plot_pieces(first: NDArray, rejected: NDArray, kept: NDArray) -> None:
    """Each is the walk of one piece, from 0. The last two are drawn from the end of the first."""
    joint, height = len(first) - 1, first[-1]
    plt.plot(first, "C0.-", label="first piece")
    for walk, style, label in (rejected, "C3x:", "rejected piece"), (kept, "C2.-", "kept piece"):
        plt.plot(joint + np.arange(len(walk)), height + walk, style, label=label)
    end = joint + max(len(rejected), len(kept)) + 3
    for start, walk, colour, name in (
        (0, first, "C0", "ceiling"),
        (joint, height + kept, "C2", "next ceiling"),
    ):
        plt.hlines(walk.max(), start + walk.argmax(), end, colour, "dashed", linewidth=1)
        plt.annotate(name, (end, walk.max()), (3, 0), textcoords="offset points", va="center")
    plt.gca().set(xlabel="jobs into the past, $n$", ylabel="backward walk $R(n)$")
    plt.gca().xaxis.set_major_locator(MaxNLocator(integer=True))
    plt.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
    nb.save_figure(
        "five_steps_pieces",
        "The pieces of a walk at one station of rate 1.4. The first piece has settled that the "
        "walk never passes its maximum, the ceiling. The next piece does pass it, and is thrown "
        "away. Another, from the same point, stays below and is kept, and its own maximum is the "
        "next ceiling.",
    )


def plot_path(path: Path, walk: NDArray, future_maximum: NDArray, jobs_back: int) -> None:
    _, (above, below) = plt.subplots(2, figsize=(7, 4.4), sharex=True, height_ratios=[3, 2])
    n, shown = np.arange(1, _JOBS_SHOWN + 1), slice(_JOBS_SHOWN)
    for k in range(2):
        above.plot(n, walk[shown, k], f"C{k}.-", linewidth=1, label=f"$R_{k + 1}(n)$")
        above.step(n, future_maximum[shown, k], f"C{k}--", where="pre", label=f"$M_{k + 1}(n)$")
        below.plot(n, path.waiting[shown, k], f"C{k}.-", linewidth=1, label=f"station {k + 1}")
    for ax in (above, below):
        ax.axvspan(0.5, jobs_back - 0.5, color="grey", alpha=0.15, linewidth=0)
        ax.legend(ncols=2, loc="best")
    above.set(ylabel="walk and future maximum")
    below.set(xlabel="jobs into the past, $n$", ylabel="wait $W_k(-n)$")
    nb.save_figure(
        "five_steps_path",
        f"The latest {_JOBS_SHOWN} jobs of one stationary path. A job's wait is the distance from "
        "the walk up to its dashed future maximum, which may be reached only beyond the picture. "
        "The jobs in the grey band are still present at time 0.",
    )


def show_jobs(path: Path, sojourn: NDArray, jobs_back: int) -> None:
    jobs = pd.DataFrame({"job": -np.arange(1, len(sojourn) + 1), "arrives": path.arrivals})
    jobs[["task_1_done", "task_2_done"]] = _done(path)
    nb.show(jobs.assign(sojourn_time=sojourn, leaves=path.arrivals + sojourn)[:jobs_back], digits=2)


def plot_jobs(path: Path, jobs_back: int) -> None:
    present = Path._make(values[:jobs_back] for values in path)
    done, jobs = _done(present), np.arange(1, jobs_back + 1)
    for k, offset in enumerate([-0.17, 0.17]):
        start, end = done[:, k] - present.tasks[:, k], done[:, k]
        plt.hlines(jobs + offset, present.arrivals, start, f"C{k}", linewidth=1)
        plt.hlines(jobs + offset, start, end, f"C{k}", linewidth=6, label=f"station {k + 1}")
        plt.hlines(jobs + offset, end, done.max(axis=1), f"C{k}", "dotted", linewidth=1.5)
    plt.axvline(0, color="black", linewidth=1)
    plt.yticks(jobs, [f"−{n}" for n in jobs])
    plt.gca().set(xlabel="time", ylabel="job")
    plt.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    nb.save_figure(
        "five_steps_jobs",
        "The same jobs in time. A task waits along its thin line, is served along its bar, and is "
        "unsynchronised along its dots. At time 0, $Q_k$ counts the thin lines and bars that the "
        "black line crosses, and $D_k$ the dotted ones.",
    )


def _done(path: Path) -> NDArray:
    return path.arrivals[:, None] + path.waiting + path.tasks


def finish(
    table: pd.DataFrame, result: nb.Agreement, others: list[nb.Agreement], mu: float
) -> None:
    checked = "As corrected, they agree with the formulas."
    nb.save_table("five_steps", table)
    ours = table.set_index("quantity").ours
    nb.finish(
        "five_steps",
        "**They build the recent past of a network in its steady state, and read one draw from "
        "it.** The past grows piece by piece, each under the maximum of the last, until it reaches "
        f"a job that has left. {checked if result.conclusive else result.sentence}",
        nb.Headline(f"E[S] at mu={mu:g}", ours["S"], result.verdict),
        max(check.largest_z for check in [result, *others]),
        conclusive=result.conclusive,
        ours=ours,
    )
