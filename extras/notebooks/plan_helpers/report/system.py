"""What the sections of the report are given, and what they give back."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

import fjplan as fj

from helpers import notebook as nb


@dataclass(frozen=True)
class Finding:
    """A section's part in the answer, and in the files results/your_network.csv and .json."""

    sentence: str = ""
    cautions: tuple[str, ...] = ()
    by_station: pd.DataFrame | None = None  # with a column `station`
    values: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class System:
    """The user's system as a replay, as a model, or as both.

    ``no_model`` is the refusal, if a model of the log was tried in vain.
    """

    replay: fj.Replay | None
    network: fj.Network | None
    no_model: fj.Refusal | None = None

    @property
    def present(self) -> Any:
        """Either, for the names, rates, servers and loads that they share."""
        return self.replay or self.network

    @property
    def unit(self) -> str:
        return "seconds" if self.replay and self.replay.log.start else "time units"

    def time(self, value: float) -> str:
        return f"{nb.rounded(value)} {self.unit}"

    def stations(self, **columns: Any) -> pd.DataFrame:
        return pd.DataFrame({"station": self.present.names, **columns})

    def show(self, table: pd.DataFrame, *times: str) -> None:
        """With the unit in the heads of the columns that are ``times``."""
        nb.show(
            table.rename(columns={name: f"{name} ({self.unit})" for name in times}), digits=None
        )


@dataclass(frozen=True)
class Belief:
    """The model's results, if there is one, and which of the two answers the report believes."""

    system: System
    means: fj.Estimate | None
    drawn: fj.Sample | None
    order: fj.OrderCheck | None

    @property
    def in_replay(self) -> bool:
        return not self.system.network or bool(self.order and self.order.matters)

    @property
    def source(self) -> str:
        return "replay" if self.in_replay else "model"

    @property
    def believed(self) -> Any:
        """The replay or the network, to ask "what if" of."""
        return self.system.replay if self.in_replay else self.system.network

    @property
    def result(self) -> Any:
        """The replay or the model's means, for a summary."""
        return self.system.replay if self.in_replay else self.means
