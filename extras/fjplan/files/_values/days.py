"""Put times of day on their days: by a column of dates, or by the order of the rows.

A row's first time settles its day. Each of its other times follows the one before within 24 hours,
so a task may end after midnight.
"""

import re
from collections.abc import Container, Mapping, Sequence

import numpy as np
import pandas as pd

from fjlib.checks import Floats
from fjlib.errors import InputValueError

from .._options import Options
from .._sheet import Sheet
from .clues import DAY, first_times, has_time
from .dates import are_dates
from .forms import SECOND, Instants, Stamps, as_span
from .zones import on_the_wall

_MOST_DISORDER = 900  # seconds by which a time may simply be early, and not of the next day
_DISORDER_AT_MIDNIGHT = 60  # rows at 0:05 and then 23:55 may well be of one day, so this is less
_NAMES_OF_DATES = ("date", "day")  # a column of this name surely dates the times beside it
_CLOCK_IN_DATE = re.compile(r"(?<![-+:\d])(?!00?:00)\d\d?:\d\d")


def on_their_dates(
    sheet: Sheet,
    columns: Sequence[int],
    of_day: Mapping[int, Floats],
    others: Mapping[int, Stamps | Instants],
    midnights: np.ndarray,
    options: Options,
) -> dict[int, Stamps]:
    """Whole stamps for those of the ``columns`` that hold times of day."""
    in_a_row = {}
    for column in columns:
        if column in of_day:
            in_a_row[column] = of_day[column]
        elif isinstance(stamps := others[column], Stamps):
            since = (on_the_wall(stamps, options.timezone) - midnights) / SECOND
            in_a_row[column] = np.where(since >= 0, since, np.nan)  # an earlier day moves nothing
    undated = np.isnat(midnights) & ~np.isnan([*of_day.values()]).all(axis=0)
    date_column = sheet.find(options.date, "date")
    sheet.leave_out(undated, date_column, "the row has a time but no date", options.incomplete)
    placed = _in_their_order(sheet, in_a_row, movable=of_day)
    return {column: Stamps.of(midnights + as_span(times)) for column, times in placed.items()}


def on_their_days(
    sheet: Sheet, columns: Sequence[int], of_day: Mapping[int, Floats], options: Options
) -> dict[int, Instants]:
    """Seconds since the first midnight, for those of the ``columns`` that hold times of day."""
    sheet.applied.add("days")
    if options.days is None and columns[0] in of_day:
        _require_one_day(sheet, columns, of_day[columns[0]])
    placed = _in_their_order(sheet, of_day, of_day, has_days=options.days == "consecutive")
    if options.days == "consecutive":
        placed = _on_consecutive_days(sheet, columns, placed)
    return {column: Instants(times, in_seconds=True) for column, times in placed.items()}


def runs_back(times: Floats) -> np.ndarray:
    """For each row, whether it goes against the file's direction by more than mere disorder."""
    steps = np.diff(times, prepend=times[0])
    return _direction(steps) * steps < -min(0.25 * np.ptp(times), _MOST_DISORDER)


# Within a row.


def _in_their_order(
    sheet: Sheet, in_a_row: Mapping[int, Floats], movable: Container[int], has_days: bool = True
) -> dict[int, Floats]:
    """The ``movable`` columns' times, each moved by whole days to follow the time before it.

    Unless the user said that the file ``has_days``, a time only moves to a nearer next day.
    """
    before, placed, far = np.full(len(sheet.cells), np.nan), {}, []
    for column, times in in_a_row.items():
        if column in movable:
            days = np.nan_to_num(np.ceil((before - _MOST_DISORDER - times) / DAY))
            days[times > DAY] = 0  # a clock that goes on past 24:00 says the day itself
            if not has_days:
                days[(days < 0) | _is_moved_far(times, days, before)] = 0
            far.append(_is_moved_far(times, days, before))
            times = placed[column] = times + DAY * days
        before = np.where(np.isnan(times), before, times)
    if np.any(far):
        problem = (
            "was put on the next day, many hours after the time before it in its row; if it is a "
            "mistake or stands for no time, correct it, or leave such rows out with without="
        )
        sheet.cautions.append(str(sheet.cell_error(np.transpose(far), [*placed], problem)))
    return placed


def _is_moved_far(times: Floats, days: Floats, before: Floats) -> np.ndarray:
    """Whether the same day would be nearer, or a 0:00 comes later than any time of another row."""
    lags = times + DAY * days - before
    longest = np.nanmax(lags[times != 0], initial=0)
    return (days > 0) & ((lags > DAY / 2) | ((times == 0) & (lags > longest)))


# From row to row.


def _on_consecutive_days(
    sheet: Sheet, columns: Sequence[int], placed: Mapping[int, Floats]
) -> dict[int, Floats]:
    leading, *_ = placed.values()
    known = ~np.isnan(leading)
    days = np.full(len(leading), np.nan)
    days[known] = _count_days(leading[known])
    _doubt_the_count(sheet, columns, len(np.unique(days[known])))
    # A row that lacks the leading time takes the day that brings it nearest to the row above.
    nearby = pd.Series(leading + DAY * days).ffill().bfill().to_numpy()
    days = np.where(known, days, np.rint((nearby - np.fmin.reduce([*placed.values()])) / DAY))
    return {column: times + DAY * days for column, times in placed.items()}


def _count_days(times: Floats) -> Floats:
    """For each row the days since the first, if the next begins wherever the clock runs back."""
    back = runs_back(times)
    if times.max() > DAY or not back.any():
        return np.zeros(len(times))
    steps = np.diff(times, prepend=times[0])
    # Rows at 23:59:59 and 0:00:01 may have swapped, and then midnight seems to pass twice.
    swapped = np.abs(steps) > DAY - _DISORDER_AT_MIDNIGHT
    return -np.cumsum(np.sign(steps) * (back | swapped))


def _direction(steps: Floats) -> int:
    """1 if the oldest row is first, and -1 if the newest is."""
    return -1 if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0) else 1


def _require_one_day(sheet: Sheet, columns: Sequence[int], times: Floats) -> None:
    """Where the clock runs back, or another column has several dates, only the user knows."""
    known = ~np.isnan(times)
    if times[known].max() > DAY:
        return
    name, dates = _unnamed_dates(sheet, columns)
    named = f"date={name!r} if that column holds their dates"
    by_dates = f"pass {named if dates else 'date= with a column of dates'}"
    if (back := runs_back(times[known])).any():
        raise sheet.rows(known).error(
            back,
            columns[0],
            f"these are times of day without dates, and here the clock runs back; {by_dates}, "
            "or pass days='consecutive' if each such step begins the next day, or days='one' if "
            "all rows are from one day",
        )
    if dates > 1:
        question = (
            f"the times of day have no dates, and column {name!r} has {dates:,} different ones; "
            f"{by_dates}, or days='one' if all rows are from one day"
        )
        if name.lower() in _NAMES_OF_DATES:
            raise InputValueError(f"{sheet.origin}: {question}")
        sheet.doubt(f"{question}. They were read as of one day")  # those may be dates of birth


def _doubt_the_count(sheet: Sheet, columns: Sequence[int], days: int) -> None:
    name, dates = _unnamed_dates(sheet, columns)
    if dates > 1 and dates != days:
        sheet.doubt(
            f"the order of the rows shows {days:,} day{'s' * (days > 1)}, but column {name!r} has "
            f"{dates:,} dates; pass date={name!r} if it holds the dates of these times"
        )


def _unnamed_dates(sheet: Sheet, named: Sequence[int]) -> tuple[str, int]:
    """The column that is likeliest to hold the times' dates, and how many it has; 0 if none."""
    found = []
    for column, name in enumerate(sheet.names):
        if column not in named and _holds_dates_alone(sheet, column):
            found.append((name, sheet.cells[column][has_time(sheet, column)].nunique()))
    return min(found, key=lambda one: one[0].lower() not in _NAMES_OF_DATES, default=("", 0))


def _holds_dates_alone(sheet: Sheet, column: int) -> bool:
    cells = first_times(sheet, column)
    if cells and all(re.fullmatch(r"\d{5,6}", cell) for cell in cells):  # 990101, or in days
        return bool(re.search(r"(?i)date|^day$", sheet.names[column]))
    return are_dates(cells) and not any(map(_CLOCK_IN_DATE.search, cells))
