"""What `allocate` returns, for a network and for a log."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._checks import Floats
from ..intervals import Interval, _described, _marked
from ..network import Network
from ..replays import Replay

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Allocation:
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
    notes
        The network's approximations, and then the cautions.
    cautions
        Reasons to doubt the result, a sentence each; empty if all is well.
    """

    network: Network
    sojourn: Interval
    equal_load: Network
    equal_load_sojourn: Interval
    notes: tuple[str, ...]
    cautions: tuple[str, ...] = ()

    @property
    def rates(self) -> Floats:
        return self.network.rates

    @property
    def convex(self) -> bool:
        """Whether the problem is convex, so that the rates are the best of all."""
        return self.network._waits_for_all and not self.network._has_pools

    @property
    def approximations(self) -> tuple[str, ...]:
        """A sentence for each tabulated law in the network; empty if the draws are exact."""
        return self.network.approximations

    def summary(self) -> "pd.DataFrame":
        """Rates and loads, a row a station."""
        return _rates_and_loads(self, self.network)

    def __repr__(self) -> str:
        return _described(_head(self, self.sojourn, self.equal_load_sojourn), self)


@dataclass(frozen=True, eq=False)
class LogAllocation:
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
    """

    replay: Replay
    equal_load: Replay
    second_half: dict[str, float]
    convex: bool
    cautions: tuple[str, ...]

    @property
    def rates(self) -> Floats:
        return self.replay.rates

    @property
    def sojourn(self) -> Interval:
        """The replay's mean sojourn time, with its interval for other logs."""
        return self.replay.mean_sojourn

    @property
    def equal_load_sojourn(self) -> Interval:
        return self.equal_load.mean_sojourn

    @property
    def approximations(self) -> tuple[str, ...]:
        return self.replay.approximations

    def summary(self) -> "pd.DataFrame":
        """Rates and loads, a row a station."""
        return _rates_and_loads(self, self.replay)

    def __repr__(self) -> str:
        head = _head(self, f"{self.sojourn.mean:.6g}", f"{self.equal_load_sojourn.mean:.6g}")
        tested = (
            "On the second half, rates fitted on the first give {fitted_on_first_half:.6g}, equal "
            "loads {equal_load:.6g}, and hindsight {fitted_on_second_half:.6g}."
        )
        return _described(f"{head}\n{tested.format_map(self.second_half)}", self)


def _rates_and_loads(result: Allocation | LogAllocation, best: Network | Replay) -> "pd.DataFrame":
    import pandas as pd

    columns = {
        "rate": best.rates,
        "load": best.loads,
        "equal_load_rate": result.equal_load.rates,
        "equal_load": result.equal_load.loads,
    }
    table = pd.DataFrame(columns, pd.Index(best.names, name="station"))
    return _marked(table, result.approximations, result.cautions)


def _head(result: Allocation | LogAllocation, best: Any, equal: Any) -> str:
    return (
        f"{type(result).__name__}(rates {np.array2string(result.rates, precision=4)}, "
        f"mean sojourn {best}, against {equal} at equal load)"
    )
