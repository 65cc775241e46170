"""Each job's task times, from a wide or a long table."""

import itertools
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from fjlib.checks import Floats
from fjlib.errors import InputValueError

from .._logs.clock import sharpened
from .._logs.tasks import Tasks
from ._jobs import JobRows
from ._options import Options, as_list
from ._record import TaskInstants
from ._sheet import Sheet, find, in_all, labels
from ._values.clues import are_unix_times, runs_one_way, unix_unit
from ._values.durations import Durations, read_durations
from ._wide import refuse_counters, refuse_totals, station_columns

_FINE_UNIT = re.compile(r"(?i)nano|micro|(?<![a-z])[nuµ]s(?![a-z])")


class Entries(NamedTuple):
    """The usable tasks that a file gives."""

    tasks: Tasks
    names: list[str]  # of the stations
    plain: list[str]  # the columns whose times are numbers without a unit
    has_spans: bool  # whether any column's times have one


def read_entries(jobs: JobRows, options: Options, record: TaskInstants) -> Entries:
    return _read_long(jobs, options, record) if options.is_long else _read_wide(jobs, options)


def _read_times(sheet: Sheet, columns: list[int], options: Options) -> Durations:
    read = read_durations(sheet, columns, options)
    plain = read.plain & np.nan_to_num(read.values).any(axis=0)
    for column, values in zip(np.array(columns)[plain], read.values.T[plain], strict=True):
        # Unix seconds are the size of a second or two in nanoseconds.
        fine_unit = _FINE_UNIT.search(sheet.names[column]) or (options.unit or 1) <= 1e-6
        excused = fine_unit and unix_unit(values) == 1 and not runs_one_way(values)
        if are_unix_times(values) and not excused:
            raise InputValueError(
                f"{sheet.origin}: column {sheet.names[column]!r} holds Unix times, not task times; "
                "choose other columns with stations= or duration=, or pass start= and end=. "
                "If they really are task times, pass the table to JointEmpirical"
            )
    return read


def _read_wide(jobs: JobRows, options: Options) -> Entries:
    sheet, columns = jobs.sheet, station_columns(jobs, options)
    read, names = _read_times(sheet, columns, options), [sheet.names[i] for i in columns]
    times = read.scaled(options.unit)
    refuse_totals(sheet, times)
    if options.stations is None:
        refuse_counters(sheet, columns, read.values)
    rows, places = np.nonzero(~np.isnan(times))
    tasks = Tasks(rows, places, times[rows, places])
    return Entries(tasks, names, [*itertools.compress(names, read.plain)], not read.plain.all())


def _read_long(jobs: JobRows, options: Options, record: TaskInstants) -> Entries:
    argument = "end" if options.duration is None else "duration"
    timing = jobs.sheet.find(getattr(options, argument), argument)
    places, names = _stations(jobs.sheet, options, timing)
    chosen = places >= 0
    sheet, job = jobs.sheet.rows(chosen), jobs.of_row[chosen]
    times = {name: instants.values[chosen] for name, instants in record.items()}
    if options.duration is None:
        sizes = _time_between(times["start"], times["end"], sheet, timing, options)
        plain = not record["end"].in_seconds
    else:
        read = _read_times(sheet, [timing], options)
        sizes, plain = read.scaled(options.unit)[:, 0], bool(read.plain.all())
    tasks = Tasks(job, places[chosen], sizes, **times)
    if options.repeated == "error":
        _refuse_repeats(jobs, sheet, tasks, names, options)
    blank = np.isnan(sizes)
    if options.ready is not None:
        blank |= tasks.lack_instants()
    if options.repeated == "keep":  # the job's other tasks there would hide the loss
        sheet.leave_out(blank, timing, "the task has no time", options.incomplete)
        blank = np.isin(job, job[blank]) if options.incomplete == "drop" else blank
    return Entries(tasks.take(~blank), names, [sheet.names[timing]] if plain else [], not plain)


def _time_between(
    start: Floats, end: Floats, sheet: Sheet, column: int, options: Options
) -> Floats:
    sizes = np.diff(sharpened(np.array([start, end])), axis=0)[0]
    problem = "the task ends before it starts"
    if "days" in sheet.applied and options.days != "consecutive":
        problem += " (for times of day that pass midnight, pass date= or days='consecutive')"
    sheet.leave_out(sizes < 0, column, problem, options.incomplete)
    return np.where(sizes < 0, np.nan, sizes)


def _refuse_repeats(
    jobs: JobRows, sheet: Sheet, tasks: Tasks, names: list[str], options: Options
) -> None:
    """Refuse a job with two tasks at one station. ``sheet`` has a row for each of the tasks."""
    cells = pd.Series(tasks.job * len(names) + tasks.station, sheet.cells.index)
    if (repeats := cells.duplicated()).any():
        job, station = divmod(cells[repeats].iloc[0], len(names))
        first, again, *_ = cells.index[cells == cells[repeats].iloc[0]]
        unnamed = "" if options.station else "name the column of stations with station=, or "
        raise InputValueError(
            f"{sheet.origin}, row {again}: {jobs.name(job)} has {names[station]!r} twice, here and "
            f"in row {first}{in_all(repeats)}; {unnamed}pass repeated='keep' to read_log if each "
            "is a task of its own, or else repeated='first', 'last' or 'sum'"
        )


def _stations(sheet: Sheet, options: Options, timing: int) -> tuple[np.ndarray, list[str]]:
    """For each row its station's place, or -1 if that was not picked; and the stations' names."""
    ids = [sheet.find(name, "job") for name in as_list(options.job)]
    column = None if options.station is None else sheet.find(options.station, "station")
    if column == timing or ids in ([column], [timing]):
        raise InputValueError("job=, station= and duration= must name three different columns")
    if column is None:
        name = (
            sheet.names[timing]
            if options.duration is not None
            else f"{options.start} to {options.end}"
        )
        places, names = np.zeros(len(sheet.cells), np.int64), [name]
    else:
        places, names = labels(sheet, column)
    if not (picked := as_list(options.stations)):
        return places, names
    order = [
        find(name, names, f"{sheet.origin}: {name!r} in stations=", "stations") for name in picked
    ]
    if len(set(order)) < len(order):
        raise InputValueError(f"stations={picked} names a station twice")
    return pd.Index(order).get_indexer(places), [names[i] for i in order]
