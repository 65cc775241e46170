"""Joint laws of a job's K task requirements, for tasks that are correlated.

All are cases of one scheme: pick a class of job, then add a part common to all stations to
independent parts of their own.
"""

import itertools
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats
from .errors import InputTypeError, InputValueError
from .laws import Deterministic, Law, Qualified, _law_list, _one_law
from .pieces import ATOM, Pieces


class _NoTask(Deterministic):
    """In place of a law where a class of job skips a station: it brings no work."""

    def __repr__(self) -> str:
        return "None"


class JointLaw(Qualified):
    """What every joint law offers. Build one with a subclass.

    Attributes
    ----------
    probs
        The chance of each class of job, or of each row of a table.
    own
        For each class, the law of each task's own part. It is empty for a table.
    common
        The law of the part that all of a job's tasks share, or None.
    """

    def __init__(self, probs: Floats, own: list[list[Law]], common: Law | None = None) -> None:
        self.probs = probs[probs > 0]
        self.own = [row for row, p in zip(own, probs, strict=True) if p > 0]
        self.common = common
        self._inherit_from(*([common] if common else []), *itertools.chain(*self.own))

    def __len__(self) -> int:
        """The number of stations."""
        return len(self.own[0])

    @property
    def names(self) -> tuple[str, ...] | None:
        """Station names, if the law carries any."""
        return None

    @property
    def mean(self) -> Floats:
        """The mean requirement that a job brings to each station, 0 if it skips it; shape (K,)."""
        return np.array([sum(part.moments.mean for part in parts) for parts in self.marginals])

    @property
    def visits(self) -> Floats:
        """The share of the jobs that have a task at each station, shape (K,)."""
        return 1 - (self.probs[:, None] * ~self.visited).sum(axis=0)

    @cached_property
    def visited(self) -> np.ndarray:
        """For each class of job and each station, whether there is a task."""
        return np.array([[not isinstance(law, _NoTask) for law in row] for row in self.own])

    def log_mgf_by_class(self, k: int, s: float) -> Floats:
        """For each class, log E[exp(s Y)] of the own part Y at station k."""
        return np.array([laws[k].pieces.log_mgf(s) for laws in self.own])

    def explain_overload(self, load: float) -> str:
        """Sentences, each after a space, for the refusal of a network with this load."""
        return ""

    def _refuse_unvisited_stations(self) -> None:
        for k in np.flatnonzero(~self.visited.any(axis=0)):
            name = repr(self.names[k]) if self.names else f"number {k + 1}"
            raise InputValueError(f"every job skips station {name}; leave that station out")

    @cached_property
    def marginals(self) -> list[tuple[Pieces, ...]]:
        """For each station, the independent parts whose sum is its requirement."""
        common = (self.common.pieces,) if self.common else ()
        if len(self.own) == 1:
            return [(law.pieces, *common) for law in self.own[0]]
        return [
            (Pieces.mix(self.probs, [law.pieces for law in column]), *common)
            for column in zip(*self.own, strict=True)
        ]


class JobMix(JointLaw):
    """With probability ``probs[c]`` a job is of class c, with independent tasks ``tasks[c]``.

    None in place of a law means that the class skips the station. A task of 0 would still queue.
    """

    def __init__(self, *, probs: ArrayLike, tasks: Sequence[Sequence[Law | None]]) -> None:
        if not isinstance(tasks, Iterable):
            raise InputTypeError(
                "tasks must hold, for each class of job, a list of one law per station"
            )
        rows = [_class_of_job(f"tasks[{c}]", row) for c, row in enumerate(tasks)]
        if len({len(row) for row in rows}) > 1:
            raise InputValueError(
                f"the classes have {[len(row) for row in rows]} tasks; each needs one "
                "per station (None where it skips the station)"
            )
        super().__init__(checks.probabilities(probs, one_per="tasks", length=len(rows)), rows)
        self._refuse_unvisited_stations()

    def __repr__(self) -> str:
        return f"JobMix(probs={self.probs.tolist()}, tasks={self.own})"


def _class_of_job(name: str, laws: Any) -> list[Law]:
    if isinstance(laws, Iterable) and not isinstance(laws, str):
        laws = [_NoTask(value=0) if law is None else law for law in laws]
    row = _law_list(name, laws)
    if all(isinstance(law, _NoTask) for law in row):
        raise InputValueError(
            f"{name} skips every station; a job needs a task, so leave that class out"
        )
    return row


class CommonShock(JointLaw):
    """Task k is one draw from ``common``, shared by all tasks, plus a draw from ``own[k]``."""

    def __init__(self, *, common: Law, own: Sequence[Law]) -> None:
        super().__init__(np.ones(1), [_law_list("own", own)], _one_law("common", common))

    def __repr__(self) -> str:
        return f"CommonShock(common={self.common}, own={self.own[0]})"


class JointEmpirical(JointLaw):
    """One whole row of ``table`` (one row per job, one column per station), each equally likely.

    A DataFrame's column labels name the stations, unless ``names`` is given. With
    ``missing="skip"``, NaN means that the job skips the station; by default it is refused.
    """

    def __init__(
        self,
        table: Any,
        *,
        names: Sequence[str] | None = None,
        missing: str = "error",
    ) -> None:
        checks.choice("missing", missing, "error", "skip")
        self._table = checks.array("table", table, ndim=2, zero_ok=True, nan_ok=True)
        rows, stations = self._table.shape
        names = checks.column_names(table) if names is None else names
        self._names = None if names is None else checks.station_names(names, stations)
        self.probs, self.own, self.common = np.full(rows, 1 / rows), [], None
        self._refuse_blanks(missing)

    def __len__(self) -> int:
        return self._table.shape[1]

    @property
    def table(self) -> Floats:
        """The observed requirements, shape (jobs, K); NaN where a job skips a station."""
        return self._table

    @property
    def names(self) -> tuple[str, ...] | None:
        return self._names

    @cached_property
    def visited(self) -> np.ndarray:
        return ~np.isnan(self._table)

    def log_mgf_by_class(self, k: int, s: float) -> Floats:
        return s * np.nan_to_num(self._table[:, k])

    def _refuse_blanks(self, missing: str) -> None:
        if missing == "error" and not self.visited.all():
            raise InputValueError(
                f"table{np.argwhere(~self.visited)[0].tolist()} is nan; it must be finite and "
                "zero or more. If that job skips the station, pass missing='skip'"
            )
        for row in np.flatnonzero(~self.visited.any(axis=1)):
            raise InputValueError(
                f"table[{row}] is all NaN; a job needs a task, so leave that row out"
            )
        self._refuse_unvisited_stations()

    @cached_property
    def marginals(self) -> list[tuple[Pieces, ...]]:
        columns = (np.unique(column, return_counts=True) for column in np.nan_to_num(self._table).T)
        return [(Pieces.of(repeats, ATOM, offset=atoms),) for atoms, repeats in columns]

    def __repr__(self) -> str:
        return f"JointEmpirical({len(self.table):,} jobs, {len(self)} stations)"
