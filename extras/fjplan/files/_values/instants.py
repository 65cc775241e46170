"""Read all of a row's instants, however each is written, and put them on one clock."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fjlib.errors import InputValueError

from .._options import Options
from .._sheet import Sheet
from .clues import has_time
from .counts import read_counts
from .date_column import local_midnights, with_spelled_dates
from .dates import holds_dates, read_stamps
from .days import on_their_dates, on_their_days
from .forms import SECOND, Instants, Stamps
from .times_of_day import holds_times_of_day, read_times_of_day
from .zones import in_utc


class Group(NamedTuple):
    """Some columns of instants, and the argument that gives the unit of their plain numbers."""

    columns: Sequence[int]
    argument: str


def read_instants(sheet: Sheet, options: Options, *groups: Group) -> dict[int, Instants]:
    """The instants of each column. The columns must come in the order of their times in a row."""
    columns = [column for group in groups for column in group.columns]
    sheet = _with_blanks(sheet, columns)
    of_day = {
        column: read_times_of_day(sheet, column, options, group.argument)
        for group in groups
        for column in group.columns
        if holds_times_of_day(sheet, column, options, getattr(options, group.argument))
    }
    spelled = [column for column in columns if column not in of_day and holds_dates(sheet, column)]
    date = sheet.find(options.date, "date") if of_day and options.date is not None else None
    if date is not None and date not in columns:
        sheet = with_spelled_dates(_with_blanks(sheet, [date]), date, options)
        spelled.append(date)

    read: dict[int, Stamps | Instants] = {**read_stamps(sheet, spelled, options)}
    for group in groups:
        if others := [column for column in group.columns if column not in (*of_day, *spelled)]:
            read |= read_counts(sheet, others, options, group.argument)
    if date is not None:
        midnights = local_midnights(sheet, date, read.get(date), options, date in columns)
        read |= on_their_dates(sheet, columns, of_day, read, midnights, options)
    elif of_day:
        read |= on_their_days(sheet, columns, of_day, options)
    return _on_one_clock(sheet, {column: read[column] for column in columns}, options)


def _with_blanks(sheet: Sheet, columns: Sequence[int]) -> Sheet:
    """The sheet with NaN in those cells of the columns that stand for no time."""
    cells = sheet.cells.copy(deep=False)
    for column in columns:
        if not (filled := has_time(sheet, column)).any():
            raise InputValueError(f"{sheet.origin}: column {sheet.names[column]!r} holds no times")
        cells[column] = cells[column].where(filled)
    return replace(sheet, cells=cells)


def _on_one_clock(
    sheet: Sheet, read: dict[int, Stamps | Instants], options: Options
) -> dict[int, Instants]:
    """The columns that have dates become seconds since the earliest of their times."""
    instants = {column: one for column, one in read.items() if isinstance(one, Instants)}
    stamps = {column: one for column, one in read.items() if isinstance(one, Stamps)}
    if not stamps:
        return instants
    sheet.applied.update(["timezone", "dayfirst"])
    times = in_utc(sheet, stamps, options.timezone)
    zero = np.nanmin(times)
    is_local = next(iter(stamps.values())).lacks_zone.any()
    start = pd.Timestamp(zero, tz="UTC").tz_convert(options.timezone if is_local else None)
    for (column, one), own in zip(stamps.items(), times.T, strict=True):
        instants[column] = Instants((own - zero) / SECOND, True, start, one.unit)
    return instants
