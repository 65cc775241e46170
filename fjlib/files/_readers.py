"""The three readers. Each picks what it needs from the same steps."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .. import _checks
from .._series.patterns import doubts_about_gaps, doubts_about_tasks
from ..joint import JointEmpirical
from ..laws import Empirical
from ..replays import Log
from ._arrivals import (
    arrivals_of,
    detect_kind,
    doubt_a_long_pause,
    earliest,
    read_gaps,
    with_a_time,
)
from ._jobs import open_jobs, unnamed_columns
from ._options import Options
from ._sheet import Sheet
from ._tasks import Tasks, read_task_entries, task_table
from ._values.instants import Instants, read_instants

_NOT_SECONDS = re.compile(
    r"(?i)milli|micro|nano|minutes|hours|(?<![a-z])(?:[mnuµ]s|mins)\b|(?-i:[a-z][MN]s$)"
)


def read_log(
    source: Any,
    *,
    job: str | Sequence[str] | None = None,
    arrival: str | None = None,
    station: str | None = None,
    duration: str | None = None,
    start: str | None = None,
    end: str | None = None,
    stations: Sequence[str] | None = None,
    where: Mapping[str, Any] | None = None,
    without: Mapping[str, Any] | None = None,
    incomplete: str = "error",
    repeated: str = "error",
    unit: float | None = None,
    timestamp_unit: float | None = None,
    dayfirst: bool | None = None,
    timezone: str | None = None,
    days: str | None = None,
    decimal: str | None = None,
    clock: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    sheet: str | int | None = None,
) -> Log:
    """Read each job's arrival and tasks together, in order of arrival.

    A wide table has a row a job and a column a station. A long one has a row a task; name its
    ``job`` and ``station`` columns, and its ``duration`` or its ``start`` and ``end``. Dates, Unix
    times and spans such as 1:02:03 or 340ms become seconds. Plain numbers keep their unit.

    Parameters
    ----------
    source
        A DataFrame, or a CSV, TSV, xlsx, JSON, JSON Lines or Parquet file. It may be compressed,
        and may hold up to 500 MB unpacked.
    job
        The column, or the columns, that name a row's job.
    arrival
        The column of its arrival; by default that is its earliest ``start``.
    station
        Without it, a table with a ``duration`` or an ``end`` has a single station.
    duration, start, end
        The time in service. A time that includes queueing is not a task time.
    stations
        The stations to keep, in this order; all by default.
    where, without
        Keep only the rows that match in all these columns, and leave out those that match in any.
        Each maps a column to a value, a pattern with * or ?, or a list of them.
    incomplete : "error", "drop" or "skip"
        For jobs that lack a task: refuse the file, leave them out, or take them to skip that
        station. The last two both leave out jobs with no arrival or no task at all. The result's
        ``dropped`` and a caution count the jobs left out.
    repeated : "error", "first", "last" or "sum"
        For a task given twice in a long table.
    unit
        The seconds in a task time, start or end that is a plain number: 0.001 for milliseconds.
    timestamp_unit
        The same for an arrival that is a plain number. Unix times need none.
    dayfirst
        Whether 01/02/2025 is 1 February.
    timezone
        The zone of timestamps that name none, such as "Europe/Paris". Without it they are read as
        a clock with no summer time.
    days : "one" or "consecutive"
        For times of day without dates: whether all are from one day, or the rows are in order and
        the next day begins wherever the clock runs back.
    decimal : "." or ","
    clock : "h:mm" or "mm:ss"
    delimiter, encoding, sheet
    header
        The header's row number, from 1, or False if there is none. These last six are detected; an
        error asks for one where the file leaves it open.
    """
    options = Options.among(locals())
    if arrival is None and start is None:
        raise ValueError("name the column of arrivals with arrival=, or that of starts with start=")
    jobs = open_jobs(source, options)
    table = jobs.sheet
    column = table.find(start, "start") if arrival is None else table.find(arrival, "arrival")
    ends = None if end is None else _starts_and_ends(table, options, unit or timestamp_unit)
    if ends and column == table.find(start, "start"):
        instants = ends
    else:
        instants = read_instants(table, [column], options, timestamp_unit, "timestamp_unit")
    times = instants.values[:, 0]
    doubt_a_long_pause(table, times)
    arrivals = earliest(jobs, times) if arrival is None else arrivals_of(jobs, column, times)
    tasks = read_task_entries(jobs, options, ends)
    wanted = with_a_time(jobs, column, arrivals, incomplete)
    task_times, kept = task_table(jobs, tasks, incomplete, wanted)
    _doubt_units(table, options, instants, tasks)
    origin = _report(table, kept, instants.start)
    return Log(arrivals[kept], task_times, tasks.names, _origin=origin)


def read_tasks(
    source: Any,
    *,
    job: str | Sequence[str] | None = None,
    station: str | None = None,
    duration: str | None = None,
    start: str | None = None,
    end: str | None = None,
    stations: Sequence[str] | None = None,
    where: Mapping[str, Any] | None = None,
    without: Mapping[str, Any] | None = None,
    incomplete: str = "error",
    repeated: str = "error",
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
) -> JointEmpirical:
    """Read measured task times into a joint law that keeps each job's tasks together.

    The arguments are those of `read_log`. The model takes jobs to be independent and alike, so a
    caution says if, in the file's order, a station's times are clearly autocorrelated or drifting.
    """
    options = Options.among(locals())
    jobs = open_jobs(source, options)
    ends = None if end is None else _starts_and_ends(jobs.sheet, options, unit)
    tasks = read_task_entries(jobs, options, ends)
    times, kept = task_table(jobs, tasks, incomplete, np.ones(len(jobs.ids), bool))
    for doubt in doubts_about_tasks(times, tasks.names):
        jobs.sheet.doubt(doubt)
    origin = _report(jobs.sheet, kept)
    return JointEmpirical(times, names=tasks.names, missing="skip", _origin=origin)


def read_arrivals(
    source: Any,
    column: str | None = None,
    *,
    job: str | Sequence[str] | None = None,
    kind: str | None = None,
    where: Mapping[str, Any] | None = None,
    without: Mapping[str, Any] | None = None,
    incomplete: str = "error",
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

    Timestamps may be unsorted, tied (a gap of 0) and in several time zones. The model takes gaps to
    be independent and alike, so a caution says if they are clearly autocorrelated or drifting.
    The arguments that are not listed here are those of `read_log`.

    Parameters
    ----------
    column
        The column to read; needed if there are several.
    job
        The column, or the columns, of job ids if a job has several rows. Its arrival is its
        earliest timestamp.
    kind : "gaps" or "timestamps"
    unit
        The seconds in a plain number, such as 86400 for days.
    """
    options = Options.among({**locals(), "arrival": column})
    _checks.choice("kind", kind, None, "gaps", "timestamps")
    jobs = open_jobs(source, options)
    table = jobs.sheet
    position = _only_other(table, options) if column is None else table.find(column, "column")
    if (kind or detect_kind(table, position, options)) == "gaps":
        gaps = read_gaps(jobs, position, options)
        kept = with_a_time(jobs, position, gaps, incomplete)
        gaps = gaps[kept]
    else:
        times = read_instants(table, [position], options, unit, "unit").values[:, 0]
        doubt_a_long_pause(table, times)
        times = arrivals_of(jobs, position, times)
        kept = with_a_time(jobs, position, times, incomplete)
        gaps = np.diff(np.sort(times[kept]))
    if not gaps.any():
        raise ValueError(
            f"{table.origin}: column {table.names[position]!r} needs at least two "
            "arrivals at different times"
        )
    if job is None and np.mean(gaps == 0) > 0.45:
        table.doubt(
            f"{np.mean(gaps == 0):.0%} of the gaps are 0; if a job has several rows, "
            "name its id column with job="
        )
    for doubt in doubts_about_gaps(gaps):
        table.doubt(doubt)
    return Empirical(gaps, _origin=_report(table, kept))


def _report(sheet: Sheet, kept: np.ndarray, start: Any = None) -> _checks.Origin:
    """Warn of the sheet's cautions, and return what the result should keep."""
    _checks.warn(sheet.cautions, depth=2)
    return _checks.Origin(tuple(sheet.cautions), int((~kept).sum()), start)


def _only_other(sheet: Sheet, options: Options) -> int:
    others = unnamed_columns(sheet, options)
    if len(others) != 1:
        raise ValueError(f"{sheet.origin} has the columns {sheet.names}; name one with column=")
    return others[0]


def _starts_and_ends(sheet: Sheet, options: Options, unit: float | None) -> Instants:
    columns = [sheet.find(options.start, "start"), sheet.find(options.end, "end")]
    return read_instants(sheet, columns, options, unit, "unit")


def _doubt_units(sheet: Sheet, options: Options, instants: Instants, tasks: Tasks) -> None:
    """Arrivals and tasks in different units would make every load wrong."""
    if not instants.in_seconds and (options.unit or not tasks.plain):
        sheet.doubt(
            "the task times are in seconds, and the arrivals are plain numbers that are taken as "
            "seconds too; pass timestamp_unit=1 to confirm that, or 0.001 for milliseconds"
        )
    named = next(filter(_NOT_SECONDS.search, tasks.plain), None)
    if instants.in_seconds and options.unit is None and named:
        sheet.doubt(
            f"the arrivals are in seconds, and so the numbers in {named!r} are taken as seconds "
            "despite that name; pass unit=, such as 0.001 for milliseconds or 60 for minutes"
        )
