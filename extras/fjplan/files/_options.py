"""The arguments of the readers, checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fjlib import checks
from fjlib.errors import InputTypeError, InputValueError

_DISTINCT = [("start", "end"), ("ready", "end")]
_DISTINCT += [(instant, "duration") for instant in ("arrival", "ready", "start", "end")]


@dataclass(frozen=True)
class Options:
    """The arguments of a reader, as `read_log` and `read_arrivals` describe them."""

    job: Any
    incomplete: str
    where: Mapping[str, Any] | None
    without: Mapping[str, Any] | None
    unit: float | None
    dayfirst: bool | None
    timezone: str | None
    date: str | None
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
    ready: str | None = None
    start: str | None = None
    end: str | None = None
    stations: Any = None
    repeated: str = "error"
    timestamp_unit: float | None = None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Options":
        return cls(**{name: arguments[name] for name in cls.__annotations__ if name in arguments})

    def __post_init__(self) -> None:
        checks.choice("incomplete", self.incomplete, "error", "drop", "skip")
        checks.choice("repeated", self.repeated, "error", "first", "last", "sum", "keep")
        checks.choice("days", self.days, None, "one", "consecutive")
        checks.choice("decimal", self.decimal, None, ".", ",")
        checks.choice("clock", self.clock, None, "h:mm", "mm:ss", "hhmm", "hhmmss", "plain")
        header = self.header
        if header is not None and (header is True or not isinstance(header, int) or header < 0):
            raise InputValueError(
                f"header must be a row number from 1, or False for none, not {header!r}"
            )
        for name in ("unit", "timestamp_unit"):
            if getattr(self, name) is not None:
                checks.number(name, getattr(self, name))
        for name in ("job", "stations"):
            if getattr(self, name) is not None and not as_list(getattr(self, name)):
                raise InputValueError(f"{name} is empty; name at least one, or leave it out")
        for name in ("where", "without"):
            if not isinstance(getattr(self, name), Mapping | None):
                raise InputTypeError(f"{name} must map columns to values, as in {{'status': 'ok'}}")
        self._check_timezone()
        self._check_columns()

    def _check_timezone(self) -> None:
        try:
            pd.Timestamp(0, tz=self.timezone)
        except (LookupError, TypeError, ValueError):
            raise InputValueError(
                f"timezone={self.timezone!r} is unknown; try 'UTC' or 'Europe/Paris'"
            ) from None

    def _check_columns(self) -> None:
        for one, other in _DISTINCT:
            if getattr(self, one) is not None and getattr(self, one) == getattr(self, other):
                raise InputValueError(f"{one}= and {other}= must name different columns")
        if self.end is not None and (self.start is None) == (self.duration is None):
            raise InputValueError("give the task times by duration=, or by both start= and end=")
        if self.station is not None and not self.is_long:
            raise InputValueError(
                "station= needs the task times, by duration= or by start= and end="
            )
        if self.ready is not None and not {"start", "end"} & set(self.task_instants):
            raise InputValueError(
                "ready= needs one row per task with its start= and its end=, or with one of them "
                "and its duration=, to tell which tasks had ended by then"
            )

    @property
    def task_instants(self) -> dict[str, str]:
        """The columns that say when a row's task became ready, started and ended, if named."""
        named = {"ready": self.ready, "start": self.start, "end": self.end}
        return {key: name for key, name in named.items() if name is not None and self.is_long}

    @property
    def is_long(self) -> bool:
        """Whether a row is a task."""
        return self.duration is not None or self.end is not None

    @property
    def columns(self) -> list[Any]:
        """The columns that are named as anything but stations."""
        named = [self.arrival, self.station, self.duration, self.ready, self.start, self.end]
        named += [self.date]
        filters = [*(self.where or {}), *(self.without or {})]
        return [*as_list(self.job), *(name for name in named if name is not None), *filters]

    @property
    def wanted(self) -> list[Any]:
        """The names that the header is known to contain."""
        return [*self.columns, *([] if self.is_long else as_list(self.stations))]


def as_list(names: Any) -> list[Any]:
    """One name or several as a list; an empty one for None."""
    if names is None:
        return []
    return [names] if isinstance(names, str) or not np.iterable(names) else [*names]
