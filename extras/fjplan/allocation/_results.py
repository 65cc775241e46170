"""What `allocate` returns, for a network and for a log."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fjlib.checks import Floats
from fjlib.intervals import Interval
from fjlib.network import Network
from fjlib.results import described, marked

from .._capacity import Capacity
from .._cautions import Caution
from .._logs.stretches import mean_of_slowest
from ..replays import Replay
from ._reasons import not_convex

if TYPE_CHECKING:
    import pandas as pd


class _BestRates:
    """What both results offer. Each sets a network or a replay beside one at equal load."""

    equal_load: Network | Replay
    cautions: tuple[Caution, ...]
    q: float | None

    @property
    def _best(self: Any) -> Network | Replay:
        return self.replay if isinstance(self, LogAllocation) else self.network

    @property
    def rates(self) -> Floats:
        return self._best.rates

    @property
    def approximations(self) -> tuple[str, ...]:
        """A sentence for each tabulated law in the network; empty if the draws are exact."""
        return self._best.approximations

    def summary(self) -> "pd.DataFrame":
        """Rates and loads, one row per station."""
        import pandas as pd

        columns = {"rate": self.rates, "load": self._best.loads}
        columns |= {"equal_load_rate": self.equal_load.rates, "equal_load": self.equal_load.loads}
        table = pd.DataFrame(columns, pd.Index(self._best.names, name="station"))
        return marked(table, self.approximations, self.cautions)

    def _described(self, best: Any, equal: Any) -> str:
        rates = np.array2string(self.rates, precision=4)
        jobs = "" if self.q is None else f" of the slowest {100 * (1 - self.q):.6g}%"
        found = f"mean sojourn{jobs} {best}, against {equal} at equal load"
        return described(self, f"rates {rates}", found)


@dataclass(frozen=True, eq=False)
class Allocation(_BestRates):
    """The rates found, beside the allocation that gives every station the same load.

    Attributes
    ----------
    network
        The network at the rates found.
    sojourn
        Its mean sojourn time, from draws that the search never saw.
    equal_load
        The network at equal load.
    equal_load_sojourn
        Its mean sojourn time.
    cautions
        Reasons to doubt the result, a sentence each; empty if all is well.
    q
        As given. If it is not None, every mean here is that of the slowest share 1 - q of the jobs.
    """

    network: Network
    sojourn: Interval
    equal_load: Network
    equal_load_sojourn: Interval
    cautions: tuple[Caution, ...] = ()
    q: float | None = None

    @property
    def convex(self) -> bool:
        """Whether the problem is convex, so that the rates are the best of all."""
        network = self.network
        return not not_convex(network.names, Capacity.of(network), network.most_tasks)

    def __repr__(self) -> str:
        return self._described(self.sojourn, self.equal_load_sojourn)


@dataclass(frozen=True, eq=False)
class LogAllocation(_BestRates):
    """The rates that serve one log best, beside those that give every station the same load.

    Attributes
    ----------
    replay
        The log at the rates found. They were fitted to it, so its mean flatters them.
    equal_load
        The log at equal load.
    second_half
        A fairer test: the mean sojourn time of the second half of the jobs, replayed from empty.
        The keys name the rates: ``fitted_on_first_half``, ``equal_load`` (in the first half too)
        and ``fitted_on_second_half``, which needs hindsight.
    convex
        Whether the problem is convex, so that the rates are the best of all.
    cautions
        Reasons to doubt the result, a sentence each; empty if all is well.
    q
        As given. If it is not None, every mean here is that of the slowest share 1 - q of the jobs.
    """

    replay: Replay
    equal_load: Replay
    second_half: dict[str, float]
    convex: bool
    cautions: tuple[Caution, ...]
    q: float | None = None

    @property
    def sojourn(self) -> Interval:
        """The replay's mean sojourn time, with its interval for other logs."""
        return self._mean(self.replay)

    @property
    def equal_load_sojourn(self) -> Interval:
        return self._mean(self.equal_load)

    def _mean(self, replay: Replay) -> Interval:
        if self.q is None:
            return replay.mean_sojourn
        return mean_of_slowest(replay.sojourn, self.q, level=0.95)

    def __repr__(self) -> str:
        means = (f"{one.mean:.6g}" for one in (self.sojourn, self.equal_load_sojourn))
        tested = (
            "On the second half, rates fitted on the first give {fitted_on_first_half:.6g}, equal "
            "loads {equal_load:.6g}, and hindsight {fitted_on_second_half:.6g}."
        )
        return f"{self._described(*means)}\n{tested.format_map(self.second_half)}"
