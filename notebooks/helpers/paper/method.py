"""The figures and the answer of the method notebook."""

from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle
from numpy.typing import NDArray

from fjlib import Interval, paper

from helpers import notebook as nb
from helpers.axes import log_x_axis

# Where each part of the network stands in its diagram, from left to right.
_FORK, _QUEUE, _SERVER, _DONE, _JOIN, _EXIT = 2, 3.6, 6.5, 8.6, 12.4, 14.2
_MIDDLE, _BOX = -0.2, 2.2  # the height of the fork and the join, and the length of a queue


class _Station(NamedTuple):
    """A row of the diagram. A job is a number, which picks its colour."""

    name: str
    height: float
    queued: list[int]
    served: int
    done: list[int]


_STATIONS = [
    _Station("1", 1, queued=[2], served=1, done=[0]),
    _Station("2", _MIDDLE, queued=[1, 2], served=0, done=[]),
    _Station("K", -1.7, queued=[], served=2, done=[0, 1]),
]


def draw_network() -> None:
    _, ax = plt.subplots(figsize=(7, 2.5))
    ax.set(xlim=(-0.3, 14.3), ylim=(-2.2, 2.3), aspect="equal")
    ax.axis("off")
    for station in _STATIONS:
        _draw_station(ax, station)
    _arrow(ax, (0, _MIDDLE), (_FORK, _MIDDLE))
    _arrow(ax, (_JOIN, _MIDDLE), (_EXIT, _MIDDLE))
    ax.plot([_FORK, _JOIN], [_MIDDLE, _MIDDLE], "ko")
    labels = {
        "fork": (_FORK, 1.8),
        "queue": (_QUEUE + _BOX / 2, 1.8),
        "server": (_SERVER, 1.8),
        "unsynchronised": (_DONE + _BOX / 2, 1.8),
        "join": (_JOIN, 1.8),
        "jobs arrive": (0.8, 0),
        "jobs leave": (13.5, 0),
        r"$\vdots$": (_QUEUE + _BOX / 2, -1.1),
    }
    for label, (x, y) in labels.items():
        ax.text(x, y, label, ha="center")
    nb.save_figure(
        "method_network",
        "A fork-join network that holds three jobs, each in its own colour. The oldest job is done "
        "at stations 1 and $K$, but cannot leave until station 2 has served it.",
    )


def _draw_station(ax: Axes, station: _Station) -> None:
    y = station.height
    for left, jobs in (_QUEUE, station.queued), (_DONE, station.done):
        right, top, bottom = left + _BOX, y + 0.4, y - 0.4
        ax.plot([left, right, right, left], [top, top, bottom, bottom], "k", linewidth=1)
        for place, job in enumerate(jobs):
            _task(ax, right - 0.4 - 0.65 * place, y, job)
    ax.add_patch(Circle((_SERVER, y), 0.5, fill=False))
    _task(ax, _SERVER, y, station.served)
    ax.text(_SERVER + 1.1, y + 0.15, rf"$\mu_{station.name}$", ha="center")
    _arrow(ax, (_FORK, _MIDDLE), (_QUEUE, y))
    _arrow(ax, (_SERVER + 0.5, y), (_DONE, y))
    _arrow(ax, (_DONE + _BOX, y), (_JOIN, _MIDDLE))


def _arrow(ax: Axes, start: tuple[float, float], end: tuple[float, float]) -> None:
    ax.annotate("", end, start, arrowprops={"arrowstyle": "->", "shrinkA": 2, "shrinkB": 2})


def _task(ax: Axes, x: float, y: float, job: int) -> None:
    ax.add_patch(Rectangle((x - 0.25, y - 0.25), 0.5, 0.5, color=f"C{job}"))


def plot_warm_up(sojourns: NDArray, steady_state: float, mu: float) -> None:
    """``sojourns`` has a row for each run, and a column for each of its jobs."""
    runs, jobs = sojourns.shape
    plt.plot(np.arange(1, jobs + 1), sojourns.mean(axis=0), label="after an empty start")
    plt.axhline(steady_state, color="black", linestyle="--", label="steady state")
    plt.gca().set(xlabel="job number", ylabel="mean sojourn time")
    plt.legend(loc="lower right")
    nb.save_figure(
        "method_warm_up",
        f"The mean sojourn time of each job over {runs:,} runs from an empty start, at "
        rf"$\mu = {mu:g}$. The distance below the dashed line is the bias that a warm-up must "
        "outlast.",
    )


def plot_walk(walk: NDArray) -> None:
    for k, positions in enumerate(walk.T):
        so_far = np.maximum.accumulate(positions)
        records = np.flatnonzero(np.diff(so_far, prepend=-1) > 0)
        plt.plot(positions, f"C{k}", linewidth=1.2, label=f"station {k + 1}")
        plt.plot(records, positions[records], f"C{k}o")
        plt.plot(so_far, f"C{k}:", drawstyle="steps-post")
    plt.gca().set(xlabel="jobs into the past, $n$", ylabel="backward walk $R_k(n)$")
    plt.legend()
    nb.save_figure(
        "method_walk",
        "The longest of ten walks. Dots mark the records, and dotted lines the maximum so far. The "
        "walk ends where the sampler found that no record will ever follow, so the last heights of "
        "the dotted lines are the two waits of job 0.",
    )


def plot_cost(loads: NDArray, steps: Interval) -> None:
    busy = 1 / (1 - loads)
    through_last = steps.mean[-1] * (busy / busy[-1]) ** 2
    plt.errorbar(busy, steps.mean, steps.half_width, fmt="o", label="measured")
    plt.loglog(busy, through_last, "k--", linewidth=1, label=r"$\propto 1/(1-\rho)^2$")
    log_x_axis(plt.gca(), r"load $\rho$", busy, [f"{load:g}" for load in loads])
    plt.ylabel("mean steps per draw")
    plt.legend()
    nb.save_figure(
        "method_cost",
        f"The mean length of {steps.n} walks at two stations, with 95% intervals. On the dashed "
        r"line, halving the idle share $1 - \rho$ makes a draw four times as slow.",
    )


def show_growth(steps: Interval) -> None:
    """``steps`` holds the walk's mean length at each of the rates of the paper's Table 1."""
    mus = np.array(paper.MUS)
    costs = pd.DataFrame(
        {
            "our_steps": steps.mean,
            "1/(1−ρ)²": 1 / (1 - 1 / mus) ** 2,
            "paper's_time": paper.TABLE1_SECONDS,
        }
    )
    growth = costs / costs.iloc[0]
    measured = pd.DataFrame({"mu": mus, "steps": steps.mean, "half_width": steps.half_width})
    nb.show(measured.join(growth), digits=1)
    ours, square, printed = growth.iloc[-1]
    nb.say(
        f"**The paper's time grows {printed:.0f}-fold, our steps about {ours:.0f}-fold, and "
        rf"$1/(1 - \rho)^2$ {square:.0f}-fold.** A time should grow somewhat less than the steps "
        "do, since each draw also has a fixed cost."
    )


def finish(
    table: pd.DataFrame,
    at_once: nb.Agreement,
    plain: nb.Agreement,
    mu: float,
    steps: Interval | None = None,
) -> None:
    """The table begins with the three rows of `fj.sample`. `show_growth` explains ``steps``."""
    nb.save_table("method", table)
    sojourn, unsynchronized, derivative = table.ours.head(3)
    checked = (
        "Such draws agree with the known formulas." if at_once.conclusive else at_once.sentence
    )
    nb.finish(
        "method",
        "**By walking into the past until it is certain that no earlier job matters.** The wait of "
        "a job is the all-time maximum of a random walk, and an acceptance test tells when that "
        f"maximum has been reached. {checked}",
        nb.Headline(f"E[S] at mu={mu:g}", sojourn, at_once.verdict),
        max(at_once.largest_z, plain.largest_z),
        conclusive=at_once.conclusive,
        sojourn=sojourn,
        unsynchronized=unsynchronized,
        derivative=derivative,
        growth_of_steps=steps.mean[-1] / steps.mean[0] if steps else np.nan,
    )
