"""The tables and the text in which a result shows itself, with its approximations and cautions."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats
from .intervals import Interval

PER_STATION = ("waiting", "in_station", "unsynchronized", "gradient")
QUANTITIES = ("sojourn", *PER_STATION)
_FEW_EVENTS = 100


def summary_table(
    result: Any, names: Sequence[str], intervals: dict[str, Interval], few_events: ArrayLike
) -> pd.DataFrame:
    rows = [
        (quantity, name)
        for quantity, interval in intervals.items()
        for name in (names if np.ndim(interval.mean) else ["job"])
    ]
    columns = {
        column: np.hstack([getattr(interval, column) for interval in intervals.values()])
        for column in ("mean", "half_width", "low", "high")
    }
    table = pd.DataFrame(columns, pd.MultiIndex.from_tuples(rows, names=["quantity", "station"]))
    at_a_random_time = ("in_station", "unsynchronized")
    table["seen"] = ["time average" if q in at_a_random_time else "on arrival" for q, _ in rows]
    if np.any(few_events):
        table["note"] = np.where(few_events, "rests on few events", "")
    return marked(table, result.approximations, result.cautions)


def is_seldom(events: np.ndarray, blocks: float = np.inf) -> np.ndarray:
    """Whether outputs rest on few events. In a very short run, half of the blocks are not few."""
    return events < min(_FEW_EVENTS, blocks / 2)


def rests_on_few(seldom: np.ndarray, allowance: Floats, standard_error: Floats) -> np.ndarray:
    """Which rows of a summary to mark. An output with no allowance is fixed by the laws."""
    return allowance > np.where(seldom, 0, standard_error)


def quantile(values: Floats, q: Any) -> Any:
    """The least of the values that a share q of them stay within."""
    return np.quantile(values, q, method="inverted_cdf")


def quantile_table(sojourn: Floats, q: ArrayLike, ranks: Callable[[Floats, Floats], Any]) -> Any:
    """A Series for one q, and a DataFrame for several.

    Given the q and their values, ``ranks`` gives the ranks of the sojourn times that bound them
    below and above. Rank 0 stands for 0, and the rank after the last for infinity.
    """
    probs = np.array([checks.fraction("q", p) for p in np.ravel(q).tolist()])
    ordered = np.concatenate([[0.0], np.sort(sojourn), [np.inf]])
    values = quantile(ordered[1:-1], probs)
    low, high = ordered[np.clip(ranks(probs, values), 0, len(ordered) - 1).astype(int)]
    table = pd.DataFrame({"value": values, "low": low, "high": high}, pd.Index(probs, name="q"))
    return table if np.ndim(q) else table.iloc[0]


def quantiles_of_draws(sojourn: Floats, q: ArrayLike, level: float) -> Any:
    """The `quantile_table` of independent draws, of which a binomial number lie below each."""
    from scipy.stats import binom  # slow to load

    miss, n = (1 - checks.fraction("level", level)) / 2, len(sojourn)

    def ranks(probs: Floats, _: Floats) -> tuple[Floats, Floats]:
        return binom.ppf(miss, n, probs), binom.ppf(1 - miss, n, probs) + 1

    return quantile_table(sojourn, q, ranks)


def job_table(result: Any, names: Sequence[str], quantities: Sequence[str]) -> pd.DataFrame:
    """One row per job: its sojourn time, and each of the quantities at each station."""
    columns = {
        f"{quantity}_{name}": getattr(result, quantity)[:, k]
        for quantity in quantities
        for k, name in enumerate(names)
    }
    frame = pd.DataFrame({"sojourn": result.sojourn, **columns})
    frame.attrs.update(approximations=result.approximations, cautions=result.cautions)
    return frame


def marked(table: Any, approximations: Sequence[str], cautions: Sequence[str]) -> Any:
    """Name an approximation or a caution where the user reads the result."""
    if table.ndim == 1 and (approximations or cautions):
        table = table.astype(object)  # a Series of numbers cannot take a sentence
    if approximations:
        table["approximation"] = "tabulated law"
    if cautions:
        table["caution"] = " ".join(cautions)
    table.attrs.update(approximations=approximations, cautions=cautions)
    return table


def described(result: Any, *values: str, name: str = "") -> str:
    """A repr: the class with these values, and a line for each approximation and caution."""
    head = f"{name or type(result).__name__}({', '.join(values)})"
    cautions = (f"Caution: {caution}" for caution in result.cautions)
    return "\n".join([head, *getattr(result, "approximations", ()), *cautions])
