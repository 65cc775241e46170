"""The rows of a file that are wanted, and the job to which each belongs."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _checks
from ._cells import Sheet, distinct, label, labels, listed
from ._sheets import open_sheet

_JOB_ID = re.compile(r"(?i)job.?id")
_STEP = re.compile(r"(.+)[./:]\w+")  # 501.batch
_ROWS_CHECKED = 10_000  # for steps


@dataclass(frozen=True)
class Options:
    """The arguments of the readers, which `read_log` and `read_arrivals` describe."""

    job: Any
    incomplete: str
    where: Mapping[str, Any] | None
    without: Mapping[str, Any] | None
    unit: float | None
    dayfirst: bool | None
    timezone: str | None
    days: str | None
    decimal: str | None
    clock: str | None
    delimiter: str | None
    encoding: str | None
    header: int | None
    sheet: str | int | None
    arrival: str | None = None
    station: str | None = None
    duration: str | None = None
    start: str | None = None
    end: str | None = None
    stations: Any = None
    repeated: str = "error"
    timestamp_unit: float | None = None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Options":
        return cls(**{name: arguments[name] for name in cls.__annotations__ if name in arguments})

    def __post_init__(self) -> None:
        _checks.choice("incomplete", self.incomplete, "error", "drop", "skip")
        _checks.choice("repeated", self.repeated, "error", "first", "last", "sum")
        _checks.choice("days", self.days, None, "one", "consecutive")
        for name in ("unit", "timestamp_unit"):
            if getattr(self, name) is not None:
                _checks.number(name, getattr(self, name))
        for name in ("job", "stations"):
            if getattr(self, name) is not None and not listed(getattr(self, name)):
                raise ValueError(f"{name} is empty; name at least one, or leave it out")
        for name in ("where", "without"):
            if not isinstance(getattr(self, name), Mapping | None):
                raise TypeError(f"{name} must map columns to values, as in {{'status': 'ok'}}")
        for one, other in ("start", "end"), ("start", "duration"), ("arrival", "duration"):
            if getattr(self, one) is not None and getattr(self, one) == getattr(self, other):
                raise ValueError(f"{one}= and {other}= must name different columns")
        if self.end is not None and (self.start is None or self.duration is not None):
            raise ValueError("give the task times by duration=, or by both start= and end=")
        if self.station is not None and (self.job is None or not self.is_long):
            raise ValueError(
                "a long table needs all three of job=, station= and duration=, "
                "or start= and end= in place of the last"
            )

    @property
    def is_long(self) -> bool:
        """Whether a row is a task."""
        return self.duration is not None or self.end is not None

    @property
    def columns(self) -> list[Any]:
        """The columns that are named as anything but stations."""
        named = [self.arrival, self.station, self.duration, self.start, self.end]
        filters = [*(self.where or {}), *(self.without or {})]
        return [*listed(self.job), *(name for name in named if name is not None), *filters]


class Jobs(NamedTuple):
    sheet: Sheet  # with the wanted rows only
    of_row: np.ndarray  # the number of each row's job, in order of appearance
    ids: Sequence[Any]  # what the file calls each job
    noun: str  # "job" or "row", to go with that

    def first(self, chosen: np.ndarray) -> str:
        """The first of the chosen jobs, for a message."""
        return self.name(int(np.argmax(chosen)))

    def name(self, job: int) -> str:
        return f"job {self.ids[job]!r}" if self.noun == "job" else f"row {self.ids[job]}"


def open_jobs(source: Any, options: Options) -> Jobs:
    wanted = [*options.columns, *([] if options.is_long else listed(options.stations))]
    sheet = open_sheet(
        source, wanted, options.encoding, options.delimiter, options.header, options.sheet
    )
    for argument, keep in ("where", True), ("without", False):
        for name, values in (getattr(options, argument) or {}).items():
            sheet = _filtered(sheet, sheet.find(name, argument), values, keep)
    id_columns = [sheet.find(name, "job") for name in listed(options.job)]
    for column in id_columns or [i for i, name in enumerate(sheet.names) if _JOB_ID.match(name)]:
        _doubt_steps(sheet, column)
    if not id_columns:
        return Jobs(sheet, np.arange(len(sheet.cells)), sheet.cells.index, "row")
    codes, names = zip(*(labels(sheet, column) for column in id_columns), strict=True)
    if len(id_columns) == 1:
        return Jobs(sheet, codes[0], names[0], "job")
    of_row, ids = pd.MultiIndex(levels=names, codes=codes).factorize()
    return Jobs(sheet, of_row, ids, "job")


def unnamed_columns(sheet: Sheet, options: Options) -> list[int]:
    """The columns that are not among ``options.columns``."""
    named = {sheet.find(name, "a column") for name in options.columns}
    return [i for i in range(len(sheet.names)) if i not in named]


def _filtered(sheet: Sheet, column: int, values: Any, keep: bool) -> Sheet:
    """The rows whose cell matches one of the values, or else the other rows."""
    codes, cells = distinct(sheet, column)
    matches, asked = np.zeros(len(cells), bool), "where" if keep else "without"
    for given in listed("" if values is None else values):
        value = label(given)
        pattern = re.compile(re.escape(value).replace(r"\*", ".*").replace(r"\?", "."), re.I)
        found = np.array([bool(pattern.fullmatch(cell)) for cell in cells])
        if isinstance(given, Real) and not isinstance(given, bool):  # 1 also matches 1.0
            found |= pd.to_numeric(cells, errors="coerce") == given
        matches |= found
        if not found.any() and (near := difflib.get_close_matches(value, cells[:1000], 1, 0.85)):
            sheet.doubt(f"no row has {value!r}, which {asked}= names, but some have {near[0]!r}")
    chosen = matches[codes] == keep
    if not chosen.any():
        raise ValueError(
            f"{sheet.origin}: {asked}={{{sheet.names[column]!r}: {values!r}}} leaves no row; "
            f"that column holds {cells[:30]}"
        )
    return sheet.rows(chosen)


def _doubt_steps(sheet: Sheet, column: int) -> None:
    ids = dict.fromkeys(map(label, sheet.cells[column].head(_ROWS_CHECKED)))
    steps = [step for step in map(_STEP.fullmatch, ids) if step and step[1] in ids]
    if len(steps) > 0.02 * len(ids):
        step, job = steps[0].group(0, 1)
        sheet.doubt(
            f"ids such as {step!r} look like steps of jobs such as {job!r}, but count as jobs; "
            f"leave them out with without={{{sheet.names[column]!r}: '*{step[len(job)]}*'}}"
        )
