"""An interval for a number that lies between 0 and 1."""

from typing import Any

import numpy as np

from fjlib.intervals import Interval, decimal_places


class Share(Interval):
    """A share or a chance, whose interval stays within 0 and 1."""

    @property
    def half_width(self) -> Any:
        return np.minimum(super().half_width, np.maximum(self.mean, 1 - self.mean))

    @property
    def low(self) -> Any:
        return np.maximum(super().low, 0.0)

    @property
    def high(self) -> Any:
        return np.minimum(super().high, 1.0)

    @staticmethod
    def in_words(mean: float, half_width: float) -> str:
        if not half_width >= min(mean, 1 - mean) or not half_width:
            return Interval.in_words(mean, half_width)
        ends = mean, max(mean - half_width, 0), min(mean + half_width, 1)
        return "{:.{d}f} ({:.{d}f} to {:.{d}f})".format(*ends, d=decimal_places(half_width))
