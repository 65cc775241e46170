"""A figure that two notebooks draw: how far each output of each case lies from its truth."""

from collections.abc import Mapping
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes

from helpers import notebook as nb


def plot_distances(ax: Axes, cases: Mapping[str, pd.DataFrame], largest_z: float) -> None:
    """Each table from `nb.compare` gets a marker. 95% of the dots belong in the band."""
    for (name, rows), marker in zip(cases.items(), cycle("osD")):
        ax.plot(rows.z, rows.quantity, marker, label=name)
    reach = max(nb.TOLERANCE, 1.1 * largest_z)
    ax.axvspan(-1.96, 1.96, color="grey", alpha=0.15, linewidth=0)
    ax.set_xlim(-reach, reach)
    ax.yaxis.set_inverted(True)
