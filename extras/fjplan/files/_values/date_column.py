"""The column that date= names, which gives the days of other columns' times."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from fjlib.errors import InputValueError

from .._options import Options
from .._sheet import Sheet, label
from .clues import DAY, SPREADSHEET_1970, SPREADSHEET_DAYS, unix_unit, within
from .forms import Instants, Stamps
from .zones import on_the_wall

_THREE_PAIRS = re.compile(r"(\d\d?)(\d\d)(\d\d)")  # a spreadsheet drops the 0 of 070425
_YEAR_FIRST = "%y%m%d"


def with_spelled_dates(sheet: Sheet, column: int, options: Options) -> Sheet:
    """The sheet with this column as text, in which no date is a mere number."""
    codes, dates = pd.factorize(sheet.cells[column])
    cells = sheet.cells.copy(deep=False)
    cells[column] = np.array([*_spelled([*map(label, dates)], options), None], object)[codes]
    return replace(sheet, cells=cells)


def local_midnights(
    sheet: Sheet, column: int, dates: Stamps | Instants | None, options: Options, is_instant: bool
) -> np.ndarray:
    """The start of each row's day, on the clock of its times of day; NaT where it has no date.

    ``is_instant`` says whether the column is also read as the rows' arrivals, starts or ends.
    """
    named = f"column {sheet.names[column]!r}"
    if not isinstance(dates, Stamps):
        raise InputValueError(
            f"{sheet.origin}: {named} holds no dates; name one that does with date="
        )
    sheet.applied.add("date")
    as_written = dates.wall.astype("datetime64[D]")
    if not is_instant and not (dates.wall > as_written).any():
        return as_written  # mere dates, to which a program may have added any zone
    if not is_instant and options.timezone is None and (dates.zone != "").any():
        sheet.doubt(
            f"{named} has Unix times or a time zone, and its dates were taken as they stand; "
            "name the zone of the times of day with timezone="
        )
    return on_the_wall(dates, options.timezone).astype("datetime64[D]")


def _spelled(texts: list[str], options: Options) -> list[str]:
    """Dates that are mere numbers, in a spelling that cannot be taken for anything else."""
    if not all(map(str.isdecimal, texts)):
        return texts
    numbers = np.array(texts, float)
    if within(numbers, SPREADSHEET_DAYS) and all(len(text) == 5 for text in texts):
        return [str(pd.Timestamp(days * DAY, unit="s")) for days in numbers - SPREADSHEET_1970]
    if seconds := unix_unit(numbers):
        return [f"{pd.Timestamp(time, unit='s')}Z" for time in np.rint(numbers * seconds)]
    if not all(map(_THREE_PAIRS.fullmatch, texts)):
        return texts
    padded = [text.zfill(6) for text in texts]
    spans = {order: _span(padded, order) for order in (_YEAR_FIRST, "%d%m%y", "%m%d%y")}
    # Read in the wrong order, a log's days lie months or years apart.
    if options.dayfirst is None and spans[_YEAR_FIRST] == min(spans.values()) < np.inf:
        return [*pd.to_datetime(padded, format=_YEAR_FIRST).astype(str)]
    return [_THREE_PAIRS.sub(r"\1/\2/\3", text) for text in padded]


def _span(texts: list[str], order: str) -> float:
    """The days from the first to the last; infinite if they are no dates in this order."""
    dates = pd.to_datetime(texts, format=order, errors="coerce")
    return np.inf if dates.isna().any() else (dates.max() - dates.min()).days
