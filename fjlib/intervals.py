"""Means with confidence intervals, and the tables that results share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from . import _checks
from ._checks import Floats

if TYPE_CHECKING:
    import pandas as pd

_QUANTITIES = ("sojourn", "waiting", "in_station", "unsynchronized", "gradient")


@dataclass(frozen=True, eq=False)
class Interval:
    """A mean of ``n`` independent values with Student's interval; floats, or arrays of shape (K,).

    The mean is unbiased. The interval rests on the central limit theorem, so it needs some hundreds
    of values to hold its ``level``.
    """

    mean: Any
    standard_error: Any
    n: Any
    level: float = 0.95

    @classmethod
    def of(cls, values: ArrayLike, level: float = 0.95) -> "Interval":
        """The interval for the mean of independent values, along the first axis.

        NaN, which marks the wait at a skipped station, is left out; ``n`` is then one a column.
        """
        values, level = np.asarray(values), _checks.fraction("level", level)
        if values.dtype.kind == "f" and np.isnan(values).any():
            n = np.count_nonzero(~np.isnan(values), axis=0)
            with np.errstate(invalid="ignore", divide="ignore"):  # a column may have no values
                mean = np.nansum(values, axis=0) / n
                variance = np.nansum((values - mean) ** 2, axis=0) / (n - 1)
                return cls(mean, np.sqrt(variance / n), n, level)
        n, mean = len(values), values.mean(axis=0)
        spread = values.std(axis=0, ddof=1) if n > 1 else mean * np.nan
        return cls(mean, spread / np.sqrt(n), n, level)

    @classmethod
    def stack(cls, intervals: Sequence["Interval"]) -> "Interval":
        """Intervals of one level, as arrays with a new first axis."""
        means = np.array([one.mean for one in intervals])
        errors = np.array([one.standard_error for one in intervals])
        return cls(means, errors, int(min(np.min(one.n) for one in intervals)), intervals[0].level)

    @property
    def half_width(self) -> Any:
        return stdtrit(self.n - 1, (1 + self.level) / 2) * self.standard_error

    @property
    def low(self) -> Any:
        return self.mean - self.half_width

    @property
    def high(self) -> Any:
        return self.mean + self.half_width

    def covers(self, value: ArrayLike) -> Any:
        """Whether the interval holds ``value``."""
        return np.abs(self.mean - np.asarray(value)) <= self.half_width

    def __repr__(self) -> str:
        texts = [*map(_plus_minus, np.ravel(self.mean), np.ravel(self.half_width))]
        return f"[{', '.join(texts)}]" if np.ndim(self.mean) else texts[0]


def _plus_minus(mean: float, half_width: float) -> str:
    """Both numbers to the second significant digit of the half-width."""
    if not 1e-8 < half_width < 1e12:
        return f"{mean:.6g} ± {half_width:.2g}"
    places = max(1 - int(np.floor(np.log10(half_width))), 0)
    return f"{mean:,.{places}f} ± {half_width:,.{places}f}"


def _summary(
    result: Any, names: Sequence[str], intervals: dict[str, Interval], few_events: ArrayLike
) -> "pd.DataFrame":
    import pandas as pd

    rows = [
        (quantity, name)
        for quantity in intervals
        for name in (["job"] if quantity == "sojourn" else names)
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
    return _marked(table, result.approximations, result.cautions)


def _quantile_table(result: Any, q: ArrayLike, columns: Callable[[Floats], dict]) -> Any:
    """A Series for one q, and a DataFrame for several."""
    import pandas as pd

    probs = np.array([_checks.fraction("q", p) for p in np.ravel(q).tolist()])
    table = pd.DataFrame(columns(probs), index=pd.Index(probs, name="q"))
    table = _marked(table, result.approximations, result.cautions)
    return table if np.ndim(q) else table.iloc[0]


def _frame(result: Any, names: Sequence[str], quantities: Sequence[str]) -> "pd.DataFrame":
    """A row a job: its sojourn time, and each of the quantities at each station."""
    import pandas as pd

    columns = {
        f"{quantity}_{name}": getattr(result, quantity)[:, k]
        for quantity in quantities
        for k, name in enumerate(names)
    }
    frame = pd.DataFrame({"sojourn": result.sojourn, **columns})
    frame.attrs.update(approximations=result.approximations, cautions=result.cautions)
    return frame


def _marked(table: Any, approximations: Sequence[str], cautions: Sequence[str]) -> Any:
    """Name an approximation or a doubt where the user meets it."""
    if approximations:
        table["approximation"] = "tabulated law"
    if cautions:
        table["caution"] = " ".join(cautions)
    table.attrs.update(approximations=approximations, cautions=cautions)
    return table


def _described(head: str, result: Any) -> str:
    """A result's repr: its head, and a line for each approximation and caution."""
    cautions = (f"Caution: {caution}" for caution in result.cautions)
    return "\n".join([head, *result.approximations, *cautions])
