"""Columns that hold times without dates, in seconds since midnight."""

import re
from dataclasses import replace

import numpy as np

from fjlib.checks import Floats
from fjlib.errors import InputValueError

from .._options import Options
from .._sheet import Sheet
from .clock_digits import ONE_O_CLOCK, clock_digit_seconds
from .clues import DAY, first_times
from .dates import are_dates, read_stamps
from .durations import read_durations
from .forms import SECOND
from .twelve_hours import is_twelve_hour

_TWO_PARTS = re.compile(r"\d\d?:\d\d(?:[.,]\d+)?")
_HOURS_AND_MINUTES = re.compile(r"(?:[01]?\d|2[0-4]):\d\d")
_DOTTED = re.compile(r"(?:[01]?\d|2[0-4])(?:[.,]\d\d?)?")  # 07.50, which a spreadsheet makes 7.5
_SMALL_NUMBER = re.compile(r"-?\d{1,8}(?:[.,]\d+)?")  # a Unix time has more digits
_DAY_NUMBER = re.compile(r"\d{5}(?:[.,]\d+)?")
_NO_DATE = "1900-01-01"  # which Python and pandas give to a time that has none
_ON_NO_DATE = re.compile(rf"{_NO_DATE}[ T][\d:.]+")


def holds_times_of_day(sheet: Sheet, column: int, options: Options, unit: float | None) -> bool:
    """``unit`` is the seconds in a plain number, if the user gave that."""
    cells = first_times(sheet, column)
    if are_dates(cells):
        return _mostly(_ON_NO_DATE, cells)
    if _mostly(_SMALL_NUMBER, cells):
        is_dotted = options.clock == "h:mm" and unit is None and _mostly(_DOTTED, cells)
        has_own_date = unit == DAY and _mostly(_DAY_NUMBER, cells)
        is_beside_a_date = options.date is not None and not has_own_date
        return options.clock in ONE_O_CLOCK or is_dotted or is_beside_a_date
    has_clock = any(re.search(r"\d:\d", cell) or is_twelve_hour(cell) for cell in cells)
    return has_clock and not lacks_hours(cells, options)


def lacks_hours(cells: list[str], options: Options) -> bool:
    """Whether times such as 41:07.5 may be minutes and seconds."""
    return all(map(_TWO_PARTS.fullmatch, cells)) and _clock_for(cells, options) != "h:mm"


def read_times_of_day(sheet: Sheet, column: int, options: Options, argument: str) -> Floats:
    """Each row's seconds since midnight, or NaN. The ``argument`` gives the seconds in a number."""
    cells, unit = first_times(sheet, column), getattr(options, argument)
    if are_dates(cells):
        stamps = read_stamps(sheet, [column], options)[column]
        return (stamps.wall - np.datetime64(_NO_DATE)) / SECOND
    clock = _clock_for(cells, options)
    read = read_durations(sheet, [column], replace(options, clock=clock), signed=True)
    numbers = read.values[:, 0]
    if not read.plain.all():
        return numbers
    if clock in ONE_O_CLOCK or (clock == "h:mm" and unit is None):
        is_dotted = _mostly(_DOTTED, cells) and (clock == "h:mm" or any(numbers % 1 > 0))
        return clock_digit_seconds(sheet, column, numbers, clock, is_dotted)
    if unit is None:
        raise InputValueError(
            f"{sheet.origin}: column {sheet.names[column]!r} holds numbers beside the dates; pass "
            "clock='hhmm' or 'hhmmss' if they are times of day such as 0850, clock='h:mm' for "
            f"08.50, or else their unit, such as {argument}=1 for seconds since midnight"
        )
    if (negative := read.values < 0).any():
        raise sheet.cell_error(negative, [column], "is no time of day; correct it")
    sheet.applied.add(argument)
    return numbers * unit


def _mostly(pattern: re.Pattern[str], cells: list[str]) -> bool:
    """A few other cells, such as a -1 for no time, must not change how a column is read."""
    return 2 * sum(map(bool, map(pattern.fullmatch, cells))) >= len(cells)


def _clock_for(cells: list[str], options: Options) -> str | None:
    """The user's clock=, or "h:mm" beside a date, where 9:05 can mean nothing else."""
    is_settled = options.date is not None and all(map(_HOURS_AND_MINUTES.fullmatch, cells))
    return options.clock or ("h:mm" if is_settled else None)
