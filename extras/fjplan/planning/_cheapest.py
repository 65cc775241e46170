"""The cheapest numbers of servers that pass a test, given that one more server never hurts.

A quick search finds numbers from which no server can be taken. Branch and bound then looks for
cheaper ones: if the most servers that a range can afford fail the test, so does the whole range.
"""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from fjlib.checks import Floats, Ints

_MOST_TESTS = 150  # in the branch and bound
_CHEAPER = 1 - 1e-9  # a cost must fall by more than rounding


class Cheapest:
    """``servers`` are the cheapest found from ``fewest`` to ``plenty``, which must pass.

    ``proven`` says whether all cheaper ones in that range were ruled out.
    """

    def __init__(
        self, test: Callable[[Ints], bool], prices: Floats, fewest: Ints, plenty: Ints
    ) -> None:
        self._test, self._prices = test, prices
        self._passed, self._failed = [plenty], list[Ints]()
        needed = self._needed(fewest, plenty)
        self.servers = self._trimmed(needed, plenty)
        ranges, limit = [(needed, plenty)], self._tests + _MOST_TESTS
        while ranges and self._tests < limit:
            ranges += self._narrowed(*ranges.pop())
        self.proven = not ranges

    @property
    def _tests(self) -> int:
        return len(self._passed) + len(self._failed)

    def _passes(self, servers: Ints) -> bool:
        if any((servers >= known).all() for known in self._passed):
            return True
        if any((servers <= known).all() for known in self._failed):
            return False
        passes = self._test(servers)
        (self._passed if passes else self._failed).append(servers)
        return passes

    def _least_at(self, k: int, low: int, servers: Ints) -> int:
        """The fewest at station k, from ``low`` up, with which these servers still pass."""
        here = np.arange(len(servers)) == k
        counts = range(low, servers[k])
        return low + bisect_left(
            counts, True, key=lambda c: self._passes(np.where(here, c, servers))
        )

    def _needed(self, low: Ints, high: Ints) -> Ints:
        """What each station needs even if all the others have their most."""
        return np.array([self._least_at(k, least, high) for k, least in enumerate(low)])

    def _trimmed(self, low: Ints, high: Ints) -> Ints:
        """Add alike to every station until they pass, and then take away, the dearest first."""
        extra = 0
        while not self._passes(servers := np.minimum(low + extra, high)):
            extra += 1 + extra // 2
        servers = servers.copy()
        for k in np.argsort(-self._prices, kind="stable").tolist():
            servers[k] = self._least_at(k, low[k], servers)
        return servers

    def _narrowed(self, low: Ints, high: Ints) -> list[tuple[Ints, Ints]]:
        """The parts of a range that may still hold cheaper servers that pass."""
        spare = _CHEAPER * (self._prices @ self.servers) - self._prices @ low
        high = np.minimum(high, low + spare // self._prices).astype(np.int64)
        if spare < 0 or not self._passes(high):
            return []
        needed = self._needed(low, high)
        if (needed > low).any():  # which leaves less to spare
            return [(needed, high)]
        if self._passes(low):
            self.servers = low
            return []
        split = np.arange(len(low)) == np.argmax(self._prices * (high > low))
        return [(low + split, high), (low, np.where(split, low, high))]
