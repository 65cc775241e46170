"""An axis that several figures use."""

from collections.abc import Iterable

from matplotlib.axes import Axes
from numpy.typing import ArrayLike


def log_x_axis(ax: Axes, title: str, ticks: ArrayLike, labels: Iterable[str]) -> None:
    """Make the x-axis logarithmic, and mark only the values that were run."""
    ax.set(xscale="log", xlabel=title)
    ax.set_xticks(ticks, labels)
    ax.minorticks_off()
