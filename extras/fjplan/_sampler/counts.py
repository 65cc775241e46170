"""What is kept of any number of draws of slow jobs: a few sums, and a histogram."""

from typing import NamedTuple

import numpy as np

from fjlib.checks import Floats

from .compiled.slow_jobs import SLOW


class Counts(NamedTuple):
    """The sums run over the draws. They have an entry for each row that `by_kind` names."""

    n: int
    sums: Floats
    squares: Floats
    with_slow: Floats  # of the products with the row SLOW
    bins: np.ndarray

    @classmethod
    def of(cls, rows: Floats, bins: np.ndarray) -> "Counts":
        products = np.einsum("rn,rn->r", rows, rows), np.einsum("rn,n->r", rows, rows[SLOW])
        return cls(rows.shape[1], rows.sum(axis=1), *products, bins)

    def merged(self, other: "Counts") -> "Counts":
        bins = self.bins.copy()
        for field, merge in ("weight", np.add), ("least", np.minimum), ("most", np.maximum):
            bins[field] = merge(bins[field], other.bins[field])
        sums = self.sums + other.sums, self.squares + other.squares
        return Counts(self.n + other.n, *sums, self.with_slow + other.with_slow, bins)

    def noise(self, slopes: Floats | float = 0.0) -> Floats:
        """The standard deviation of each sum, less its slope times the sum of SLOW."""
        total = self.sums - slopes * self.sums[SLOW]
        squares = self.squares - 2 * slopes * self.with_slow + slopes**2 * self.squares[SLOW]
        return np.sqrt(np.maximum(squares - total**2 / self.n, 0) * self.n / max(self.n - 1, 1))


def by_kind(rows: Floats) -> tuple[Floats, Floats]:
    """Views of the job's three rows, and of the stations' two each, as in a `Tally`."""
    return rows[:3], rows[3:].reshape(2, -1, *rows.shape[1:])
