"""Measured arrivals, from gaps or timestamps to the law of the gaps."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Floats
from ..laws import Empirical
from ._cells import Sheet, labels
from ._durations import holds_clock_times, read_durations
from ._instants import (
    DAY,
    are_unix_times,
    refuse_strays,
    runs_one_way,
    unix_unit,
    with_days,
    within,
)
from ._order import doubts_about_gaps
from ._sheets import open_sheet
from ._timestamps import holds_dates, read_timestamps

_GAP_NAME = re.compile(r"(?i)gap|inter.?arrival|interval|delta|between|\biat")
_INSTANT_NAME = re.compile(r"(?i)stamp|created|submitted|arrived|arrival.?time|epoch|unix|[ _]at$")
_TIME_NAME = re.compile(r"(?i)time|arriv|date|start|^ts?$")
_SPREADSHEET_DAYS = (36_000, 60_000)  # 1998 to 2064
_SPREADSHEET_1970 = 25_569


def read_arrivals(
    source: Any,
    column: str | None = None,
    *,
    job: str | None = None,
    kind: str | None = None,
    unit: float | None = None,
    dayfirst: bool | None = None,
    timezone: str | None = None,
    days: str | None = None,
    decimal: str | None = None,
    clock: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    sheet: str | int | None = None,
) -> Empirical:
    """Read the gaps between jobs, or their timestamps, into an empirical law of the gaps.

    Timestamps may be unsorted, tied (a gap of 0) and in several time zones. Dates, Unix times and
    h:mm:ss give seconds; other numbers keep their unit. The model takes gaps to be independent and
    alike, so a caution says if they are clearly autocorrelated or drifting.

    Parameters
    ----------
    column
        The column to read; needed if there are several.
    job
        A column of job ids, if a job has several rows. Its arrival is its earliest timestamp.
    kind : "gaps" or "timestamps"
    unit
        A factor for plain numbers, such as 86400 to turn days into seconds.
    dayfirst
        Whether 01/02/2025 is 1 February.
    timezone
        The zone of timestamps that name none, such as "Europe/Paris". Without it they are read as
        a clock with no summer time.
    days : "one" or "consecutive"
        For times of day without dates: whether all are from one day, or the rows are in order and
        the next day begins wherever the clock runs back.
    source, decimal, clock, delimiter, encoding, header, sheet
        As in `read_tasks`.
    """
    if kind not in (None, "gaps", "timestamps"):
        raise ValueError(f"kind must be 'gaps' or 'timestamps', not {kind!r}")
    if days not in (None, "one", "consecutive"):
        raise ValueError(f"days must be 'one' or 'consecutive', not {days!r}")
    unit = None if unit is None else _checks.number("unit", unit)
    wanted = [name for name in (column, job) if name is not None]
    table = open_sheet(source, wanted, encoding, delimiter, header, sheet)
    ids = None if job is None else table.find(job, "job")
    others = [i for i in range(len(table.names)) if i != ids]
    if column is None and len(others) != 1:
        raise ValueError(f"{table.origin} has the columns {table.names}; name one with column=")
    position = others[0] if column is None else table.find(column, "column")

    if kind != "gaps" and holds_dates(table, position):
        values, kind = read_timestamps(table, position, dayfirst, timezone), "timestamps"
    else:
        values = read_durations(table, [position], decimal, clock, signed=True)[:, 0]
        kind = kind or _detect_kind(table, position, values)
        bad = np.isnan(values) | ((values < 0) & (kind == "gaps"))
        if bad.any():
            raise table.error(
                table.cells.index[np.argmax(bad)],
                position,
                "the cell is empty or negative; correct it or remove the row",
            )
        if kind == "timestamps":
            values = _as_instants(table, position, values, unit, days)
        else:
            values = values * (unit or 1.0)
    if kind == "timestamps":
        _doubt_a_long_pause(table, values)
    if ids is not None:
        values = _once_a_job(table, position, ids, values, kind)
    gaps = np.diff(np.sort(values)) if kind == "timestamps" else values
    if not gaps.any():
        raise ValueError(
            f"{table.origin}: column {table.names[position]!r} needs at least two "
            "arrivals at different times"
        )
    if ids is None and np.mean(gaps == 0) > 0.45:
        table.doubt(
            f"{np.mean(gaps == 0):.0%} of the gaps are 0; if a job has several rows, "
            "name its id column with job="
        )
    for doubt in doubts_about_gaps(gaps):
        table.doubt(doubt)
    law = Empirical(gaps)
    law._cautions = tuple(table.cautions)
    _checks.warn(law.cautions)
    return law


def _detect_kind(sheet: Sheet, column: int, values: Floats) -> str:
    """The values decide where they can. The column's name only tips the balance."""
    name, steps = sheet.names[column], np.diff(values[~np.isnan(values)])
    in_order = steps.any() and ((steps >= 0).all() or (steps <= 0).all())
    about_time = bool(_TIME_NAME.search(name))
    if _GAP_NAME.search(name):
        if are_unix_times(values) and (in_order or runs_one_way(values)):
            return "timestamps"
        if not (are_unix_times(values) or runs_one_way(values)):
            return "gaps"
    elif unix_unit(values) or (about_time and in_order) or _INSTANT_NAME.search(name):
        return "timestamps"
    elif not (about_time or in_order or runs_one_way(values)):
        return "gaps"
    raise ValueError(
        f"{sheet.origin}: column {name!r} may hold gaps or timestamps; "
        "pass kind='gaps' or kind='timestamps'"
    )


def _as_instants(
    sheet: Sheet, column: int, values: Floats, unit: float | None, days: str | None
) -> Floats:
    """Timestamps that are plain numbers or clock times, from the earliest on."""
    if holds_clock_times(sheet, column):
        values = with_days(sheet, column, values, days)
    elif seconds := unix_unit(values):
        refuse_strays(sheet, column, values * seconds)
        unit = unit or seconds
    elif unit == DAY and np.median(values) > _SPREADSHEET_1970:
        refuse_strays(sheet, column, (values - _SPREADSHEET_1970) * DAY)
    elif unit is None and len(dated := values[values > 0]) > 1 and within(dated, _SPREADSHEET_DAYS):
        raise ValueError(
            f"{sheet.origin}: column {sheet.names[column]!r} looks like a spreadsheet's "
            "dates, in days; pass unit=86400 to get seconds, or unit=1 to keep the unit"
        )
    return (values - values.min()) * (unit or 1.0)


def _doubt_a_long_pause(sheet: Sheet, instants: Floats) -> None:
    order = np.argsort(instants, kind="stable")
    gaps = np.diff(instants[order])
    if np.count_nonzero(gaps) >= 20 and gaps.max() > gaps.sum() / 2:
        before, after = sheet.cells.index[order[np.argmax(gaps) + np.arange(2)]]
        sheet.doubt(
            f"the one gap from row {before} to row {after} is {gaps.max() / gaps.sum():.0%} of the "
            "whole log, and so sets the arrival rate; check those rows, or use one side of it"
        )


def _once_a_job(sheet: Sheet, column: int, ids: int, values: Floats, kind: str) -> Floats:
    codes, names = labels(sheet, ids)
    earliest = pd.Series(values).groupby(codes).min().to_numpy()
    differs = values != earliest[codes]
    if differs.any():
        i = int(np.argmax(differs))
        problem = sheet.error(
            sheet.cells.index[i], column, f"the rows of job {names[codes[i]]!r} differ"
        )
        if kind == "gaps":
            raise ValueError(f"{problem}; give each job one gap")
        sheet.cautions.append(f"{problem}; each job's earliest time is taken as its arrival")
    return earliest
