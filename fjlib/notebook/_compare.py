"""Judge results against a truth."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import binom, binomtest

from ..intervals import Interval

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
    errors = ours.standard_error, truth.standard_error if simulated else 0.0
    spreads = [_ERRORS_PER_HALF_WIDTH * error for error in errors]
    table["z"] = errors_apart(table.ours, spreads[0], table.truth, spreads[1])
    return table


def stack(tables: Mapping[str, pd.DataFrame] | Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Tables one under another; a mapping's keys become a ``case`` column."""
    if isinstance(tables, Mapping):
        return pd.concat(tables, names=["case"]).reset_index("case").reset_index(drop=True)
    return pd.concat(tables, ignore_index=True)


def check(z: Any) -> float:
    """Fail unless every distance is within the tolerance; return the largest."""
    largest = float(np.max(np.abs(np.asarray(z, dtype=float))))
    if not largest <= TOLERANCE:
        raise AssertionError(f"a result is {largest:.1f} standard errors from the truth")
    return largest


def verdict(table: pd.DataFrame) -> str:
    """Whether a table's ``printed`` values replicate, judged by its ``large`` run."""
    printed = table.dropna(subset="printed")
    if printed.empty:
        return "The paper prints nothing for these rates."
    z = errors_apart(
        printed.printed, printed.printed_half_width, printed.large, printed.large_half_width
    ).abs()
    wrong = [
        f" The printed {row.quantity} = {row.printed} **does not replicate**: it is "
        f"{z[row.Index]:.0f} standard errors from our {row.large:.3f} ± {row.large_half_width:.3f}."
        for row in printed[z > TOLERANCE].itertuples()
    ]
    if len(wrong) == len(printed):
        return "".join(wrong).strip()
    count = f"{len(printed) - len(wrong)} of the" if wrong else "All"
    return (
        f"{count} {len(printed)} printed values **replicate**, to within "
        f"{z[z <= TOLERANCE].max():.1f} standard errors.{''.join(wrong)}"
    )


def coverage(figures: Mapping[str, tuple[Interval, float]]) -> pd.DataFrame:
    """For each array of independent intervals and its truth: the hits against the binomial law."""
    rows = []
    for name, (interval, truth) in figures.items():
        covered, runs = int(interval.covers(truth).sum()), len(interval.mean)
        low, high = binom.interval(0.95, runs, interval.level)
        rows.append(
            {
                "quantity": name,
                "truth": truth,
                "covered": covered,
                "of": runs,
                "expected": f"{low:.0f} to {high:.0f}",
                "p": binomtest(covered, runs, interval.level).pvalue,
                "z": compare(name, interval.mean, truth).z[0],
            }
        )
    return pd.DataFrame(rows)


def coverage_verdict(table: pd.DataFrame) -> str:
    """A table from `coverage` in words, allowing for the number of its rows."""
    counts = " to ".join(str(count) for count in sorted({table.covered.min(), table.covered.max()}))
    p = min(table.p.min() * len(table), 1)
    judged = (
        "as the binomial law expects"
        if p > 0.01
        else "which is **unlikely** under the binomial law"
    )
    adjusted = ", after Bonferroni's correction" if len(table) > 1 else ""
    return (
        f"{counts} of {table['of'][0]} intervals hold the truth, {judged} (p = {p:.2g}{adjusted})."
    )
