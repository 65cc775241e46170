"""The three readers. Each picks what it needs from the same steps."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fjlib import checks
from fjlib.errors import InputValueError

from .. import _cautions
from .._cautions import Origin
from .._logs.clock import sharpened
from .._logs.given import Given
from .._logs.patterns import cautions_about_gaps, cautions_about_tasks
from .._measured import MeasuredGaps, MeasuredJobs
from .._running import TABLES_PER_LAW, memory_for_tables
from ..replays import Log
from ._arguments import doubt_idle_arguments, doubt_units
from ._arrivals import (
    arrivals_of,
    detect_kind,
    doubt_a_long_pause,
    earliest,
    read_gaps,
    with_a_time,
)
from ._incomplete import keep_complete
from ._jobs import open_jobs, unnamed_columns
from ._options import Options
from ._record import arrivals_and_instants, task_instants, with_record
from ._sheet import Sheet
from ._tasks import Entries, read_entries
from ._values.instants import Group, read_instants

_MANY_TIES = 0.45  # of the gaps; just under the half that two rows for each job would give


def read_log(
    source: Any,
    *,
    job: str | Sequence[str] | None = None,
    arrival: str | None = None,
    station: str | None = None,
    duration: str | None = None,
    ready: str | None = None,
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
    date: str | None = None,
    days: str | None = None,
    decimal: str | None = None,
    clock: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    sheet: str | int | None = None,
) -> Log:
    """Read each job's arrival and tasks together, in order of arrival.

    A wide table has one row per job and one column per station. A long one has one row per task;
    name its ``job`` and ``station`` columns, and its ``duration`` or its ``start`` and ``end``.
    Dates, Unix times and spans such as 1:02:03 or 340ms become seconds. Plain numbers keep their
    unit. With starts or ends, every result from the log is checked against what it recorded. A
    caution names any argument that had nothing to act on.

    Parameters
    ----------
    source
        A DataFrame, or a CSV, TSV, xlsx, JSON, JSON Lines or Parquet file. It may be compressed,
        and may hold up to 500 MB unpacked.
    job
        The column, or the columns, that name a row's job. Without it, each row is a job.
    arrival
        The column of its arrival; by default that is its earliest ``ready`` or ``start``.
    station
        Where a task queues, such as a pool of runners. Without it, a table with a ``duration`` or
        an ``end`` has a single station.
    duration, start, end
        The time in service. A time that includes queueing is not a task time. ``duration`` may
        come with one of the other two.
    ready
        When a task joined its queue, if not at its job's arrival. It is taken to wait for all tasks
        of its job that had ended by then, and after them for the same delay as in the file.
    stations
        The stations to keep, in this order; all by default.
    where, without
        Keep only the rows that match in all these columns, and leave out those that match in any.
        Each maps a column to a value, a pattern with * or ?, or a list of them.
    incomplete : "error", "drop" or "skip"
        For jobs that lack a task: refuse the file, leave them out, or take them to skip that
        station. The last two both leave out tasks that end before they start, stations with no
        task, and jobs with no arrival or no task. Cautions count them, and ``dropped`` the jobs.
    repeated : "error", "keep", "first", "last" or "sum"
        For several tasks of a job at one station. With "keep", each queues and is served apart.
    unit
        The seconds in a task time that is a plain number, or in the start and end that give it:
        0.001 for milliseconds. Beside clock times, a caution asks for it unless the file tells.
    timestamp_unit
        The same for any other instant that is a plain number. Unix times need none.
    dayfirst
        Whether 01/02/2025 is 1 February.
    timezone
        The zone of the times that give no offset, such as "Europe/Paris". If no time has a zone,
        they are read as a clock with no summer time.
    date
        The column of dates, for columns that hold times of day alone. It dates the first of a row's
        times, and each of the others follows within 24 hours, so a task may end after midnight.
    days : "one" or "consecutive"
        For times of day with no ``date``: whether all are from one day, or the rows are in order
        and the next day begins wherever the clock runs back.
    decimal : "." or ","
    clock : "h:mm", "mm:ss", "hhmm", "hhmmss" or "plain"
        How to read 12:30; with "h:mm", an instant such as 12.30 too. The last three say whether
        instants such as 0850 are times of day.
    delimiter, encoding, sheet
    header
        The header's row number, from 1, or False if there is none. These last six are detected; an
        error asks for one where the file leaves it open.

    Returns
    -------
    Log
        The jobs, with what the reader doubted in its ``cautions``.

    Examples
    --------
    >>> import fjplan as fj
    >>> from io import StringIO
    >>> file = StringIO("came,began,ended\\n9:00:00,9:00:00,9:02:00\\n9:01:00,9:02:00,9:03:30")
    >>> fj.read_log(file, arrival="came", start="began", end="ended").recorded_sojourn
    array([120., 150.])
    """
    options = Options.among(locals())
    if arrival is None and ready is None and start is None:
        raise InputValueError(
            "name the column of arrivals with arrival=, or that of starts with start="
        )
    jobs = open_jobs(source, options)
    table = jobs.sheet
    column, came, record = arrivals_and_instants(table, options)
    times = came.values
    doubt_a_long_pause(table, times)
    arrivals = earliest(jobs, times) if arrival is None else arrivals_of(jobs, column, times)
    entries = read_entries(jobs, options, record)
    wanted = with_a_time(jobs, column, arrivals, incomplete)
    entries, kept = keep_complete(jobs, entries, options, wanted)
    instants = [came] if duration is None else [came, *record.values()]
    doubt_units(table, options, entries, instants, arrivals[kept])
    tasks = with_record(table, entries.tasks, options, came, record)
    on_arrivals_clock = duration is None and tasks.start is not None
    bare = not on_arrivals_clock and _bare(options, entries)
    origin = _origin(table, options, kept, came.unit if bare else None, came.start)
    ids, names = jobs.ids.to_numpy()[kept], checks.station_names(entries.names, len(entries.names))
    only_starts = start is not None and start == (ready or arrival or start)
    log = Log._of(Given(ids, arrivals[kept], tasks, names, origin, repeated, only_starts))
    _cautions.warn(log.cautions)
    return log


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
    date: str | None = None,
    days: str | None = None,
    decimal: str | None = None,
    clock: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    sheet: str | int | None = None,
) -> MeasuredJobs:
    """Read measured task times into a joint law that keeps each job's tasks together.

    The arguments are those of `read_log`. The model takes jobs to be independent and alike, so a
    caution says if, in the file's order, a station's times are clearly autocorrelated or drifting.

    Returns
    -------
    JointEmpirical
        A law with one row for each job, and one column for each station.

    Examples
    --------
    >>> import fjplan as fj
    >>> from io import StringIO
    >>> law = fj.read_tasks(StringIO("build,test\\n1m,20s\\n2m,40s"))
    >>> law.names, law.mean
    (('build', 'test'), array([90., 30.]))
    """
    options = Options.among(locals())
    if repeated == "keep":
        raise InputValueError(
            "a law has one task per station, so repeated='keep' is only for read_log and replay"
        )
    jobs = open_jobs(source, options)
    record = task_instants(jobs.sheet, options) if options.is_long and duration is None else {}
    entries = read_entries(jobs, options, record)
    entries, kept = keep_complete(jobs, entries, options, np.ones(len(jobs.ids), bool))
    doubt_units(jobs.sheet, options, entries, instants=[], arrivals=np.empty(0))
    tasks, names = entries.tasks.merged(repeated), entries.names
    tasks = tasks.take(np.argsort(tasks.job, kind="stable"))
    columns = [tasks.size[own] for own in tasks.by_station(len(names))]
    for caution in cautions_about_tasks(columns, names):
        jobs.sheet.doubt(caution)
    origin = _origin(jobs.sheet, options, kept, 1.0 if _bare(options, entries) else None)
    _cautions.warn(origin.cautions)
    with memory_for_tables(TABLES_PER_LAW, kept.sum(), len(names)):
        times = tasks.table(kept.sum(), len(names))
        return MeasuredJobs(times, names, origin)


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
    date: str | None = None,
    days: str | None = None,
    decimal: str | None = None,
    clock: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    sheet: str | int | None = None,
) -> MeasuredGaps:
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

    Returns
    -------
    Empirical
        A law whose ``values`` are the gaps.

    Examples
    --------
    >>> import fjplan as fj
    >>> from io import StringIO
    >>> fj.read_arrivals(StringIO("came\\n2025-04-07 09:00\\n2025-04-07 09:05")).values
    array([300.])
    """
    options = Options.among({**locals(), "arrival": column})
    checks.choice("kind", kind, None, "gaps", "timestamps")
    jobs = open_jobs(source, options)
    table = jobs.sheet
    position = _only_other(table, options) if column is None else table.find(column, "column")
    if (kind or detect_kind(table, position, options)) == "gaps":
        gaps = read_gaps(jobs, position, options)
        kept = with_a_time(jobs, position, gaps, incomplete)
        gaps = gaps[kept]
    else:
        times = read_instants(table, options, Group([position], "unit"))[position].values
        doubt_a_long_pause(table, times)
        times = arrivals_of(jobs, position, times)
        kept = with_a_time(jobs, position, times, incomplete)
        gaps = np.diff(np.sort(sharpened(times[kept])))
    if not gaps.any():
        raise InputValueError(
            f"{table.origin}: column {table.names[position]!r} needs at least two "
            "arrivals at different times"
        )
    if job is None and np.mean(gaps == 0) > _MANY_TIES:
        table.doubt(
            f"{np.mean(gaps == 0):.0%} of the gaps are 0; if a job has several rows, "
            "name its id column with job="
        )
    for caution in cautions_about_gaps(gaps):
        table.doubt(caution)
    origin = _origin(table, options, kept)
    _cautions.warn(origin.cautions)
    return MeasuredGaps(gaps, origin)


def _origin(
    sheet: Sheet,
    options: Options,
    kept: np.ndarray,
    unit_in_doubt: float | None = None,
    start: Any = None,
) -> Origin:
    """What the result should keep."""
    doubt_idle_arguments(sheet, options)
    cautions = dict.fromkeys(sheet.cautions)  # a column that is read twice may repeat one
    return Origin(_cautions.of_kind("data", cautions), int((~kept).sum()), start, unit_in_doubt)


def _bare(options: Options, entries: Entries) -> bool:
    """Whether the task times are mere numbers, with no unit in the file or in the call."""
    return options.unit is None and bool(entries.plain)


def _only_other(sheet: Sheet, options: Options) -> int:
    others = unnamed_columns(sheet, options) if len(sheet.names) > 1 else [0]
    if len(others) != 1:
        raise InputValueError(
            f"{sheet.origin} has the columns {sheet.names}; name one with column="
        )
    return others[0]
