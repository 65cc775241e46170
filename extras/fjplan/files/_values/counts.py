"""Instants that count from some zero: Unix times, a spreadsheet's days, spans and plain numbers."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal

import numpy as np
import pandas as pd

from fjlib.checks import Floats
from fjlib.errors import InputValueError

from ..._logs.clock import sharpened
from .._options import Options
from .._sheet import Sheet, label
from .clock_digits import doubt_clock_digits
from .clues import (
    DAY,
    HOUR,
    SPREADSHEET_1970,
    SPREADSHEET_DAYS,
    first_times,
    refuse_strays,
    runs_one_way,
    unix_unit,
    within,
)
from .days import runs_back
from .durations import read_durations
from .forms import NO_TIME, Instants, Stamps, as_span
from .numbers import plain, settled_mark
from .times_of_day import lacks_hours


def read_counts(
    sheet: Sheet, columns: Sequence[int], options: Options, argument: str
) -> Mapping[int, Stamps | Instants]:
    """Each column's instants. The ``argument`` of this name gives the seconds in a number."""
    unit = getattr(options, argument)
    read = read_durations(sheet, columns, options, signed=True)
    if read.plain.any():
        sheet.applied.add(argument)
    if read.plain.all():
        if stamps := _as_unix_times(sheet, columns, read.values, options, unit):
            return stamps
        if stamps := _as_spreadsheet_days(sheet, columns, read.values, argument, unit):
            return stamps
        doubt_clock_digits(sheet, columns, read.values, options)
    elif lacks_hours(first_times(sheet, columns[0]), options):
        _doubt_the_hours(sheet, columns[0], read.values[:, 0], options)
    return {
        column: Instants(times, in_seconds=unit is not None or not is_plain)
        for column, times, is_plain in zip(columns, read.scaled(unit).T, read.plain, strict=True)
    }


def _as_unix_times(
    sheet: Sheet, columns: Sequence[int], numbers: Floats, options: Options, unit: float | None
) -> dict[int, Stamps]:
    """Nothing, unless all columns hold Unix times, in the unit that the user gave if any."""
    units = np.array([unix_unit(own) or 0 for own in numbers.T])
    if not units.all() or (unit is not None and (units != unit).any()):
        return {}
    refuse_strays(sheet, columns, numbers * units)
    stamps = {}
    for column, own, own_unit in zip(columns, numbers.T, units.tolist(), strict=True):
        known, wall = ~np.isnan(own), np.full(len(own), NO_TIME)
        cells, per_unit = sheet.cells[column][known], round(1e9 * own_unit)
        wall[known] = _nanoseconds(cells, own[known], per_unit, options.decimal)
        stamps[column] = Stamps.of(wall, "Z", own_unit)
    return stamps


def _nanoseconds(cells: pd.Series, numbers: Floats, per_unit: int, mark: str | None) -> np.ndarray:
    """The numbers as whole nanoseconds, with the digits of the cells that a float would lose."""
    if cells.dtype.kind == "f" or (numbers.max() < 2**53 and not (numbers % 1).any()):
        sharp, first = sharpened(numbers), int(Decimal(str(numbers.min())) * per_unit)
        whole, rest = np.divmod(sharp - sharp.min(), 1)
        return first + whole.astype(np.int64) * per_unit + np.rint(rest * per_unit).astype(np.int64)
    if per_unit == 1:
        with suppress(ValueError, TypeError, OverflowError):  # far quicker, if they are whole
            return cells.astype("int64").to_numpy()
    mark = mark or settled_mark(cell for cell in cells if isinstance(cell, str)) or "."
    texts = (plain(label(cell), mark) if isinstance(cell, str) else str(cell) for cell in cells)
    return np.array([int(Decimal(text) * per_unit) for text in texts])


def _as_spreadsheet_days(
    sheet: Sheet, columns: Sequence[int], numbers: Floats, argument: str, unit: float | None
) -> dict[int, Stamps]:
    """Nothing, unless the user says that the numbers are days."""
    if unit is None and len(dated := numbers[numbers > 0]) > 1 and within(dated, SPREADSHEET_DAYS):
        raise InputValueError(
            f"{sheet.origin}: column {sheet.names[columns[0]]!r} looks like a spreadsheet's dates, "
            f"in days; pass {argument}=86400 to get seconds, or {argument}=1 to keep the unit"
        )
    if unit != DAY or not SPREADSHEET_1970 < np.nanmedian(numbers) < 2 * SPREADSHEET_DAYS[1]:
        return {}
    since_1970 = (numbers - SPREADSHEET_1970) * DAY
    refuse_strays(sheet, columns, since_1970)
    walls = np.datetime64("1970") + as_span(since_1970)
    return dict(zip(columns, map(Stamps.of, walls.T), strict=True))


def _doubt_the_hours(sheet: Sheet, column: int, times: Floats, options: Options) -> None:
    """A spreadsheet shows a timestamp with fractions as mm:ss.0, and saves what it shows."""
    sheet, times = sheet.rows(~np.isnan(times)), times[~np.isnan(times)]
    if (options.clock, options.days) == ("mm:ss", "one"):
        sheet.applied.add("days")
        return
    if times.max() >= HOUR:
        return
    problem = (
        "the hours are missing from these times, as when a spreadsheet saves timestamps as "
        "mm:ss.0; format them as yyyy-mm-dd hh:mm:ss.000 in the original, and export it again"
    )
    back = runs_back(times)
    if not (back.any() and runs_one_way(times)):
        problem += ", or pass clock='mm:ss' and days='one' if they all lie within one hour"
    if back.any():
        raise sheet.error(back, column, f"the clock runs back here, and {problem}")
    if options.clock is None:
        sheet.doubt(f"in {sheet.names[column]!r}, {problem}")
