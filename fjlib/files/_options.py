"""The arguments of the readers, checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _checks


@dataclass(frozen=True)
class Options:
    """`read_log` and `read_arrivals` describe them."""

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
        _checks.choice("decimal", self.decimal, None, ".", ",")
        _checks.choice("clock", self.clock, None, "h:mm", "mm:ss")
        header = self.header
        if header is not None and (header is True or not isinstance(header, int) or header < 0):
            raise ValueError(
                f"header must be a row number from 1, or False for none, not {header!r}"
            )
        for name in ("unit", "timestamp_unit"):
            if getattr(self, name) is not None:
                _checks.number(name, getattr(self, name))
        for name in ("job", "stations"):
            if getattr(self, name) is not None and not as_list(getattr(self, name)):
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
