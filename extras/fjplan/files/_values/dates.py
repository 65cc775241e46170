"""Read cells as dates and times, in any common spelling. Never guess day against month."""

import re
import warnings
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from .._options import Options
from .._sheet import DATE, Sheet, by_pandas, label
from .clues import first_times, refuse_strays
from .forms import NO_TIME, SECOND, Stamps
from .zones import split_zone

# The error for some of the texts, given by their index, and what is wrong with each.
_Fault = Callable[[pd.Index, str], ValueError]

_YEARS = (1900, 2200)
_DIGITS_ONLY = re.compile(r"^((?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d)(\d{4}|\d{6})?$")  # 20250331
_DAY_AND_MONTH = r"^(?:[A-Za-z]+,? )?(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)(?!\d)[.,]?"
_ISO = re.compile(r"(\d{4}-\d\d-\d\d[ T]\d\d:[\d:.]+)(Z|[-+]\d\d:?\d\d|)")
_RESPELLINGS: list[tuple[re.Pattern[str], Any]] = [
    (re.compile(r"(:\d\d:\d\d),(\d+)(?![\d/.]|-\d\d?-)"), r"\1.\2"),  # older pandas drops that
    (re.compile(r"(?i)([ap])(?<=[\d ].)\. ?m\b\.?"), r"\1m"),  # 9:05 p. m.
    (re.compile(r"^(\d\d?:\d\d.*?),? (\d+[-/.]\d\d?[-/.]\d+)$"), r"\2 \1"),  # the time first
    (re.compile(r"(/\d{4}):"), r"\1 "),  # as in web servers' logs
    (_DIGITS_ONLY, lambda digits: f"{digits[1]}T{digits[2] or '0000'}"),
]


def holds_dates(sheet: Sheet, column: int) -> bool:
    return are_dates(first_times(sheet, column))


def are_dates(cells: list[str]) -> bool:
    spelled = sum(bool(DATE.search(cell)) for cell in cells)
    return bool(cells) and (2 * spelled >= len(cells) or all(map(_DIGITS_ONLY.match, cells)))


def read_stamps(sheet: Sheet, columns: Sequence[int], options: Options) -> dict[int, Stamps]:
    """Each column's stamps. One order of day and month is found for them all."""
    stamps = {one: _typed(sheet.cells[one]) for one in columns if _is_typed(sheet.cells[one])}
    if spelled := [column for column in columns if column not in stamps]:
        is_alone = not stamps and options.timezone is None
        stamps |= _from_texts(sheet, spelled, options.dayfirst, is_alone)
    if stamps:
        walls = np.column_stack([stamps[column].wall for column in columns])
        refuse_strays(sheet, columns, (walls - np.datetime64("1970")) / SECOND)
    return stamps


def _is_typed(cells: pd.Series) -> bool:
    is_stamp = isinstance(cells.array, pd.arrays.DatetimeArray)
    return is_stamp and cells.dropna().dt.year.between(*_YEARS).all()


def _typed(cells: pd.Series) -> Stamps:
    wall = pd.to_datetime(cells, utc=True).dt.tz_localize(None).dt.as_unit("ns")
    return Stamps.of(wall.to_numpy(), "" if cells.dt.tz is None else "Z")


def _from_texts(
    sheet: Sheet, columns: list[int], dayfirst: bool | None, is_alone: bool
) -> dict[int, Stamps]:
    """``is_alone`` says that no zone and no other column depends on which day a date means."""
    codes, cells = pd.factorize(sheet.cells[columns].to_numpy(object).ravel())
    codes = codes.reshape(-1, len(columns))

    def fault(faulty: pd.Index, problem: str) -> ValueError:
        return sheet.cell_error(np.isin(codes, faulty), columns, problem)

    pairs = [_respelled(label(cell)) for cell in cells.tolist()]
    respelled = pd.DataFrame(pairs, columns=["text", "zone"], dtype=object)
    if dayfirst is None:
        dayfirst = _settled_order(respelled.text, fault, is_alone, sheet.cautions)
    wall = _parse(_year_first(respelled.text, dayfirst))
    for column, own in zip(columns, codes.T, strict=True):
        if (unread := np.isin(own, wall.index[wall.isna()])).any():
            problem = (
                "is not a date and time that can be read; write it as 2025-03-31 14:05:00, with a "
                f"zone as +02:00, or {by_pandas(sheet.names[column])}"
            )
            raise sheet.cell_error(unread[:, np.newaxis], [column], problem)
    # An empty cell has the code -1, and so gets the value that is appended.
    walls, zones = np.append(wall, NO_TIME)[codes], np.append(respelled.zone, "")[codes]
    return dict(zip(columns, map(Stamps, walls.T, zones.T), strict=True))


def _respelled(text: str) -> tuple[str, ...]:
    """The text in a spelling that pandas reads rightly, and apart from it the zone."""
    if usual := _ISO.fullmatch(text):
        return usual.groups()
    for spelling, plainer in _RESPELLINGS:
        if spelling.search(text):  # which is quicker than a substitution that finds nothing
            text = spelling.sub(plainer, text)
    return split_zone(text)


def _settled_order(texts: pd.Series, fault: _Fault, is_alone: bool, cautions: list[str]) -> bool:
    """Whether dates such as 31/03/2025 have their day first."""
    dates = texts.str.extract(_DAY_AND_MONTH).dropna().astype(int)
    dates.columns = ["lead", "middle", "year"]
    if dates.year.max() < 100 and dates.year.nunique() > dates[["lead", "middle"]].nunique().max():
        raise fault(
            dates.index,
            "may begin with its year; "
            "write four-digit years, or pass dayfirst=True or False if the year is last",
        )
    by_first, by_second = (dates.lead > 12).any(), (dates.middle > 12).any()
    if by_first != by_second or (dates.lead == dates.middle).all():
        return bool(by_first)
    question = fault(
        dates.index[dates.lead != dates.middle],
        "may have the day or the month first, "
        "and the other dates do not settle it; pass dayfirst=True or False",
    )
    if len(dates.drop_duplicates()) > 1:
        raise question
    if not (is_alone and len(dates) == len(texts)):  # else the gaps are the same in either order
        cautions.append(f"{question}. It was read with the month first")
    return False


def _year_first(texts: pd.Series, dayfirst: bool) -> pd.Series:
    @cache
    def in_full(year: str) -> int:
        return pd.to_datetime(year, format="%y").year if len(year) == 2 else int(year)

    def respell(match: re.Match[str]) -> str:
        lead, middle, year = match.groups()
        day, month = (lead, middle) if dayfirst else (middle, lead)
        return f"{in_full(year)}-{month:0>2}-{day:0>2}"

    return texts.str.replace(_DAY_AND_MONTH, respell, regex=True)


def _parse(texts: pd.Series) -> pd.Series:
    """The times; NaT where unreadable. The fast formats go first."""
    times = pd.Series(pd.NaT, texts.index, dtype="datetime64[ns, UTC]")
    left = texts[texts.str.contains(DATE)]
    with warnings.catch_warnings(action="ignore"):  # pandas warns of every guess
        for spelling in ("ISO8601", None, "mixed"):
            if left.empty:
                break
            spelling = spelling or _common_spelling(left)
            parsed = pd.to_datetime(left, format=spelling, utc=True, errors="coerce")
            parsed = parsed[parsed.dt.year.between(*_YEARS)]  # not so a date without a year
            times[parsed.index] = parsed.dt.as_unit("ns")
            left = left.drop(parsed.index)
            left = left[~left.str.match(r"\d{4}[-/.](?:1[3-9]|[23]\d)")]  # or 2025-13-01 is January
    return times.dt.tz_localize(None)


def _common_spelling(texts: pd.Series) -> str:
    """A format that reads some cells as the slow general parser does."""
    some = texts.iloc[:: len(texts) // 50 + 1]
    read = partial(pd.to_datetime, some, utc=True, errors="coerce")
    guesses = dict.fromkeys(filter(None, map(guess_datetime_format, some)))
    slowly = read(format="mixed")
    return next((one for one in guesses if read(format=one).equals(slowly)), "mixed")
