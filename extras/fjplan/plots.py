"""The plot of a replay. Those of `fjlib.plots` take a replay or an estimate too."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fjlib.checks import Floats
from fjlib.errors import InputTypeError
from fjlib.plots import axes_for, label_stations, plot_counts, plot_gradient, plot_tail

from .replays import Replay

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["plot_counts", "plot_gradient", "plot_replay", "plot_tail"]

_TIME_BINS = 700  # about one per pixel
# For ticks that are years, months, days and so on apart. A bare day would read as an hour.
_DATES = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M:%S.%f"]


def plot_replay(result: Replay, axes: Sequence["Axes"] | None = None) -> Sequence["Axes"]:
    """Each job's sojourn time, and below it each station's backlog, against the time in the log.

    The backlog is the number of tasks in the queue, and all stations share one scale for it.

    Returns
    -------
    sequence of matplotlib.axes.Axes
        The upper and the lower axes.

    Examples
    --------
    >>> import fjplan as fj
    >>> log = fj.Log(arrivals=[0, 1, 10], tasks=[[3], [2], [4]])
    >>> top, bottom = fj.plot_replay(fj.replay(log))
    """
    import matplotlib.pyplot as plt
    from matplotlib.dates import ConciseDateFormatter

    if not isinstance(result, Replay):
        raise InputTypeError(
            "plot_replay needs the result of replay(), not an object of the type "
            f"{type(result).__name__}"
        )
    if axes is None:
        heights = [2, min(0.5 + 0.4 * len(result.names), 10)]
        options: dict[str, Any] = {"figsize": (7, sum(heights) + 0.6), "layout": "constrained"}
        axes = plt.subplots(2, sharex=True, height_ratios=heights, **options)[1]
    top, bottom = axes
    size = float(np.clip(100 / np.sqrt(len(result)), 1, 6))
    top.plot(_on_clock(result, result.arrivals), result.sojourn, ".", ms=size, rasterized=True)
    axes_for(result, top, height=0.99).set(ylabel="sojourn time", ylim=(0, None))
    edges, backlogs = result._backlogs(_TIME_BINS)
    for k, backlog in enumerate(backlogs):
        floor, height = k + 0.4, 0.9 * backlog / max(backlogs.max(), 1)
        bottom.fill_between(
            _on_clock(result, edges), floor, floor - height, step="post", color="C1", linewidth=0.5
        )
    shown = label_stations(bottom, result.names)
    peaks = bottom.secondary_yaxis("right")
    peaks.set_ticks(shown, [f"{backlogs[k].max():,}" for k in shown])
    peaks.set_ylabel("most tasks queued")
    bottom.set_xlabel("time in the log" if result.log.start is None else "date and time in the log")
    if result.log.start is not None:
        dates = ConciseDateFormatter(bottom.xaxis.get_major_locator(), formats=_DATES)
        bottom.xaxis.set_major_formatter(dates)
    return axes


def _on_clock(result: Replay, times: Floats) -> np.ndarray:
    """Instants of the replay as instants of the log, which are dates if it had any."""
    instants, start = result.log.arrivals[0] + times * result.demand, result.log.start
    if start is None:
        return instants
    return np.datetime64(start.replace(tzinfo=None), "us") + (1e6 * instants).astype("m8[us]")
