"""Read columns of timestamps of any kind on one clock."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._checks import Floats
from .._options import Options
from .._sheet import MISSING, Sheet, label
from .clues import DAY, refuse_strays, unix_unit, within
from .dates import holds_dates, read_timestamps
from .durations import Durations, read_durations

_NO_TIME = {*MISSING, "unknown", "0001-01-01t00:00:00z"}  # as Slurm and Go write "not yet"
_MOST_DISORDER = 900  # seconds by which a row may simply be out of order
_SPREADSHEET_DAYS = (36_000, 60_000)  # 1998 to 2064
_SPREADSHEET_1970 = 25_569


class Instants(NamedTuple):
    values: Floats  # (rows, columns), with NaN where a cell has no time
    start: datetime.datetime | None  # the date at 0, if there are dates
    in_seconds: bool  # false for plain numbers of an unknown unit


@dataclass(frozen=True, eq=False)
class _Stacked(Sheet):
    """Some columns' cells as one column, so that one spelling, zone and unit is found for all."""

    places: Any = None  # for each cell, its row and its column in the whole sheet
    whole: Any = None

    def error(self, row: Any, column: int, problem: str) -> ValueError:
        rows, columns = self.places
        return self.whole.error(self.whole.cells.index[rows[row]], columns[row], problem)


def has_time(sheet: Sheet, column: int) -> np.ndarray:
    """For each row, whether its cell holds anything."""
    cells = sheet.cells[column]
    if cells.dtype.kind != "O":
        return cells.notna().to_numpy()
    codes, values = pd.factorize(cells, use_na_sentinel=False)
    filled = [str(value).strip().lower() not in _NO_TIME for value in values.tolist()]
    return np.array(filled)[codes]


def read_instants(
    sheet: Sheet, columns: Sequence[int], options: Options, unit: float | None, argument: str
) -> Instants:
    """``unit`` is the seconds in a plain number, and ``argument`` the name by which it is given."""
    given = np.array([has_time(sheet, column) for column in columns])
    for column, filled in zip(columns, given, strict=True):
        if not filled.any():
            raise ValueError(f"{sheet.origin}: column {sheet.names[column]!r} holds no times")
    parts = [sheet.cells[column][rows] for column, rows in zip(columns, given, strict=True)]
    if len({part.dtype for part in parts}) > 1:
        parts = [part.astype(object) for part in parts]
    positions, rows = np.nonzero(given)
    stacked = _Stacked(
        pd.DataFrame({0: pd.concat(parts, ignore_index=True)}),
        [sheet.names[columns[0]]],
        sheet.origin,
        sheet.delimiter,
        places=(rows, np.array(columns)[positions]),
        whole=sheet,
    )
    values = np.full(given.T.shape, np.nan)
    if holds_dates(stacked, 0):
        values[rows, positions], start = read_timestamps(stacked, 0, options)
        return Instants(values, start, in_seconds=True)
    numbers = read_durations(stacked, [0], options, signed=True)
    if len({unix_unit(numbers.values[positions == i]) for i in range(len(columns))} - {None}) > 1:
        raise ValueError(
            f"{sheet.origin}: the columns {[sheet.names[i] for i in columns]} hold Unix times in "
            "different units; convert one of them, and pass the DataFrame"
        )
    values[rows, positions], start, in_seconds = _from_numbers(stacked, numbers, unit, argument)
    if _holds_clock_times(stacked):
        values = _on_their_days(sheet, columns[0], values, options.days)
    return Instants(values, start, in_seconds)


def _from_numbers(
    sheet: Sheet, numbers: Durations, unit: float | None, argument: str
) -> tuple[Floats, datetime.datetime | None, bool]:
    values = numbers.values[:, 0]
    if not numbers.plain.all():
        return values, None, True
    if seconds := unix_unit(values):
        refuse_strays(sheet, 0, values * seconds)
        start = pd.Timestamp(values.min() * seconds, unit="s") if unit in (None, seconds) else None
        return _since_earliest(sheet, values) * (unit or seconds), start, True
    if unit == DAY and np.median(values) > _SPREADSHEET_1970:
        refuse_strays(sheet, 0, (values - _SPREADSHEET_1970) * DAY)
        start = pd.Timestamp(values.min() - _SPREADSHEET_1970, unit="D")
        return (values - values.min()) * DAY, start, True
    if unit is None and len(dated := values[values > 0]) > 1 and within(dated, _SPREADSHEET_DAYS):
        raise ValueError(
            f"{sheet.origin}: column {sheet.names[0]!r} looks like a spreadsheet's dates, in days; "
            f"pass {argument}=86400 to get seconds, or {argument}=1 to keep the unit"
        )
    return values * (unit or 1.0), None, unit is not None


def _since_earliest(sheet: Sheet, values: Floats) -> Floats:
    """Unix nanoseconds have more digits than a float, so subtract them as whole numbers."""
    if values.max() > 2**53:
        with suppress(ValueError, TypeError, OverflowError):
            whole = sheet.cells[0].astype("int64").to_numpy()
            return (whole - whole.min()).astype(float)
    return values - values.min()


def _holds_clock_times(sheet: Sheet) -> bool:
    return any(re.search(r"\d:\d", label(cell)) for cell in sheet.cells[0].head(20))


def _on_their_days(sheet: Sheet, column: int, times: Floats, days: str | None) -> Floats:
    """The first column settles a row's day. Its other times follow within 24 hours."""
    first, known = times[:, :1].copy(), ~np.isnan(times[:, 0])
    later = (times - first) % DAY if days == "consecutive" else times - first
    first[known, 0] = _with_days(sheet.rows(known), column, times[known, 0], days)
    return np.where(known[:, None], first + later, times)


def _with_days(sheet: Sheet, column: int, times: Floats, days: str | None) -> Floats:
    """Times of day as instants. Where the clock runs back, only the user knows the day."""
    steps = np.diff(times)
    steps = -steps if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0) else steps
    # A small step back is a row out of order; a large one may be a new day.
    back = steps < -min(0.25 * np.ptp(times), _MOST_DISORDER)
    if days == "one" or times.max() >= DAY or not back.any():
        return times
    if days is None:
        raise sheet.error(
            sheet.cells.index[np.argmax(back) + 1],
            column,
            "these are times of day without dates, and here the clock runs back; add the dates, "
            "or pass days='consecutive' if each such step begins the next day, or days='one' if "
            "all rows are from one day",
        )
    return times - DAY * np.append(0, np.cumsum(np.sign(np.diff(times)) * back))
