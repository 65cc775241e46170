"""Set up the Python process in which a notebook runs."""

import os
from pathlib import Path

import matplotlib.pyplot as plt

from ._failed_cells import watch_cells
from ._interruptions import take_over_interruptions

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
_COLOURS = ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"]


def project_folder() -> Path:
    """The nearest folder at or above the working directory that holds params.yaml."""
    here = Path.cwd()
    return next((path for path in (here, *here.parents) if (path / "params.yaml").exists()), here)


def start() -> None:
    """Make output compact and the same on every run."""
    folders = {project_folder() / "notebooks", Path(__file__).parents[2]}
    os.environ["FJLIB_PROGRESS"] = "0"
    take_over_interruptions()
    watch_cells([source for folder in folders for source in folder.glob("src/*.ipynb")])
    plt.rcdefaults()  # in place of the user's matplotlibrc
    plt.rcParams.update(
        {
            "figure.figsize": (7, 3.2),
            "figure.dpi": 110,
            "figure.constrained_layout.use": True,
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.prop_cycle": plt.cycler(color=_COLOURS),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": "medium",
            "errorbar.capsize": 2,
            "grid.alpha": 0.2,
            "legend.frameon": False,
            "lines.markersize": 4,
            "font.size": 9,
        }
    )
