"""Means with confidence intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from . import checks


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

        NaN, which marks the wait at a skipped station, is left out; ``n`` is then one per column.
        """
        values, level = np.asarray(values), checks.fraction("level", level)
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

    def wider_by(self, error: Any) -> Self:
        """This interval with a further standard error, which is independent of its own."""
        return replace(self, standard_error=(self.standard_error**2 + error**2) ** 0.5)

    def __repr__(self) -> str:
        texts = [*map(self.in_words, np.ravel(self.mean), np.ravel(self.half_width))]
        return f"[{', '.join(texts)}]" if np.ndim(self.mean) else texts[0]

    @staticmethod
    def in_words(mean: float, half_width: float) -> str:
        """Both numbers to the half-width's second significant digit, or an exact mean alone."""
        if np.isnan(mean) or half_width == 0:
            return f"{mean:z.6g}"
        if not 1e-8 < half_width < 1e12:
            return f"{mean:.6g} ± {half_width:.2g}"
        places = decimal_places(half_width)
        return f"{mean:,.{places}f} ± {half_width:,.{places}f}"


def decimal_places(half_width: float) -> int:
    return max(1 - int(np.floor(np.log10(half_width))), 0)
