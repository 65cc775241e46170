"""Empirical laws that remember where their values came from."""

from collections.abc import Sequence
from typing import Any

from fjlib import Empirical, JointEmpirical, Network

from ._capacity import unit_hint
from ._cautions import Origin, Witness


class MeasuredGaps(Empirical):
    """``dropped`` is the number of jobs without a time that `read_arrivals` left out."""

    def __init__(self, values: Any, origin: Origin) -> None:
        super().__init__(values)
        self.cautions, self.dropped = origin.cautions, origin.dropped


class MeasuredJobs(JointEmpirical):
    """``dropped`` is the number of incomplete jobs that `read_tasks` left out."""

    def __init__(self, table: Any, names: Sequence[str], origin: Origin) -> None:
        super().__init__(table, names=names, missing="skip")
        self.cautions, self.dropped, self._origin = origin.cautions, origin.dropped, origin

    def explain_overload(self, load: float) -> str:
        return unit_hint(load, self._origin.unit_in_doubt)

    def __repr__(self) -> str:
        dropped = f", {self.dropped:,} incomplete jobs dropped" if self.dropped else ""
        return f"{super().__repr__().removesuffix(')')}{dropped})"


def witness_of(system: Any) -> Witness:
    """The evidence that came with a replay, or with the jobs of a network."""
    if not isinstance(system, Network):
        return system._witness
    return system.joint._origin.witness if isinstance(system.joint, MeasuredJobs) else Witness()
