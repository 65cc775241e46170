"""What the notebooks share: comparing with a truth, showing it, and saving a stage's outputs.

Files are written only when the pipeline sets FJLIB_OUTPUT, so trying a notebook by hand or testing
it never overwrites a result. This package needs the ``notebooks`` extra.
"""

from ._compare import (
    ALPHA,
    TOLERANCE,
    check,
    compare,
    coverage,
    coverage_verdict,
    errors_apart,
    stack,
    verdict,
)
from ._display import literal, rounded, say, show, start
from ._figures import plot_binomial, plot_errors, plot_intervals
from ._save import project_folder, save_figure, save_metrics, save_table

__all__ = [
    "ALPHA",
    "TOLERANCE",
    "check",
    "compare",
    "coverage",
    "coverage_verdict",
    "errors_apart",
    "literal",
    "plot_binomial",
    "plot_errors",
    "plot_intervals",
    "project_folder",
    "rounded",
    "save_figure",
    "save_metrics",
    "save_table",
    "say",
    "show",
    "stack",
    "start",
    "verdict",
]
