"""Judge results against a truth."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import binom, binomtest

from fjlib.intervals import Interval

TOLERANCE = 4  # standard errors
# The chance that a normal estimate misses by more; the level for tests that give a p-value.
ALPHA = 6.3e-5
_ERRORS_PER_HALF_WIDTH = ndtri(0.975)


def errors_apart(mean: Any, half_width: Any, other: Any, other_half_width: Any = 0.0) -> Any:
    """The distance between two independent values with 95% half-widths, in standard errors."""
    error = np.hypot(half_width, other_half_width) / _ERRORS_PER_HALF_WIDTH
    return (mean - other) / np.maximum(error, 1e-9 * np.abs(other) + 1e-300)  # allow for rounding


def compare(labels: str | Iterable[str], ours: Any, truth: Any) -> pd.DataFrame:
    """A table of our means against a truth, with their distance ``z`` in standard errors.

    ``ours`` is an `Interval` or independent draws; ``truth`` is exact values or an `Interval`.
    """
    ours = ours if isinstance(ours, Interval) else Interval.of(ours)
    simulated = isinstance(truth, Interval)
    table = pd.DataFrame({"quantity": [labels] if isinstance(labels, str) else list(labels)})
    table["ours"], table["half_width"] = ours.mean, ours.half_width
    table["truth"] = truth.mean if simulated else truth
    if simulated:
        table["truth_half_width"] = truth.half_width
    error = np.hypot(ours.standard_error, truth.standard_error if simulated else 0.0)
    table["z"] = errors_apart(table.ours, _ERRORS_PER_HALF_WIDTH * error, table.truth)
    return table


def stack(tables: Mapping[str, pd.DataFrame] | Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Tables one under another; a mapping's keys become a ``case`` column."""
    if isinstance(tables, Mapping):
        return pd.concat(tables, names=["case"]).reset_index("case").reset_index(drop=True)
    return pd.concat(tables, ignore_index=True)


def require(holds: Any, finding: str) -> None:
    """Fail with the finding, a clause that says what is wrong, unless the check holds."""
    if not holds:
        raise AssertionError(
            f"{finding}. A run that is too short for its network can cause this, so first try "
            "more draws; if it persists, please report it with the parameters."
        )


def check(z: Any) -> float:
    """Fail unless every distance is within the tolerance; return the largest."""
    largest = float(np.max(np.abs(np.asarray(z, dtype=float))))
    require(
        largest <= TOLERANCE,
        f"a result is {largest:.1f} standard errors from the truth, and {TOLERANCE} are allowed",
    )
    return largest


def coverage(figures: Mapping[str, tuple[Interval, float]]) -> pd.DataFrame:
    """For each array of independent intervals and its truth: the hits against the binomial law."""
    rows = []
    for name, (interval, truth) in figures.items():
        covered, runs = int(interval.covers(truth).sum()), len(interval.mean)
        pooled = np.sum(np.broadcast_to(interval.standard_error, runs) ** 2)
        low, high = binom.interval(0.95, runs, interval.level)
        rows.append(
            {
                "quantity": name,
                "truth": truth,
                "covered": covered,
                "of": runs,
                "expected": f"{low:.0f} to {high:.0f}",
                "p": binomtest(covered, runs, interval.level).pvalue,
                "z": (interval.mean - truth).sum() / np.sqrt(pooled),
            }
        )
    return pd.DataFrame(rows)
