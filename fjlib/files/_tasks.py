"""Each job's task times, from a wide or a long table."""

import itertools
import re
import string
import unicodedata
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._checks import Floats
from ._jobs import Jobs
from ._options import Options, as_list
from ._sheet import Sheet, find, labels
from ._values.clues import are_unix_times, runs_one_way, unix_unit
from ._values.durations import Durations, read_durations
from ._values.instants import Instants
from ._wide import refuse_counters, refuse_totals, station_columns

_FINE_UNIT = re.compile(r"(?i)nano|micro|(?<![a-z])[nuµ]s(?![a-z])")
_MOST_CELLS = 10**8  # of a table that is mostly skips


class Tasks(NamedTuple):
    """The tasks that a file gives, one entry each, since a full table might not fit in memory."""

    entries: pd.DataFrame  # its job and its place among the stations, by number, and its time
    names: list[str]  # of the stations
    plain: list[str]  # the columns whose times are numbers without a unit


def read_task_entries(jobs: Jobs, options: Options, ends: Instants | None) -> Tasks:
    """``ends`` holds each row's start and end, where those give the task times."""
    return _read_long(jobs, options, ends) if options.is_long else _read_wide(jobs, options)


def task_table(
    jobs: Jobs, tasks: Tasks, incomplete: str, wanted: np.ndarray
) -> tuple[Floats, np.ndarray]:
    """A row for each wanted job that is kept, with NaN where it skips; and which jobs those are."""
    entries = tasks.entries[wanted[tasks.entries.job]]
    sheet, stations = jobs.sheet, len(tasks.names)
    kept = _kept(jobs, tasks._replace(entries=entries), incomplete, wanted)
    if kept.sum() * stations > max(_MOST_CELLS, len(entries)):
        raise ValueError(
            f"{sheet.origin} has {kept.sum():,} jobs at {stations:,} stations, too large a table; "
            "check that station= names the right column, or choose fewer with stations="
        )
    entries, times = entries[kept[entries.job]], np.full((kept.sum(), stations), np.nan)
    times[(np.cumsum(kept) - 1)[entries.job], entries.place] = entries.time
    _doubt_names(sheet, times, tasks.names)
    return times, kept


def _kept(jobs: Jobs, tasks: Tasks, incomplete: str, wanted: np.ndarray) -> np.ndarray:
    entries, sheet, count, stations = tasks.entries, jobs.sheet, len(wanted), len(tasks.names)
    kept = np.bincount(entries.job, minlength=count) >= (1 if incomplete == "skip" else stations)
    visits = np.bincount(entries.place, minlength=stations)
    rarest = int(np.argmin(visits))
    if not visits[rarest]:
        raise ValueError(
            f"{sheet.origin}: no job has a time for {tasks.names[rarest]!r}; "
            "choose the other stations with stations="
        )
    if (lost := wanted & ~kept).any():
        problem = f"{sheet.origin}: {lost.sum():,} of {count:,} jobs"
        if incomplete == "skip":
            problem += f" have no task at all (first {jobs.first(lost)})"
        else:
            lacks = wanted & ~np.isin(np.arange(count), entries.job[entries.place == rarest])
            problem += (
                f" are incomplete ({tasks.names[rarest]!r} is missing from {lacks.sum():,}, "
                f"first from {jobs.first(lacks)})"
            )
        skip = "pass incomplete='skip' if those jobs skip the station"
        if not kept.any():
            raise ValueError(
                f"{problem}; choose stations that every job visits with stations=, or {skip}"
            )
        if incomplete == "error":
            raise ValueError(
                f"{problem}; {skip}, pass incomplete='drop' to leave them out, or choose "
                "fewer stations with stations="
            )
        sheet.cautions.append(f"{problem} and were dropped")
    return kept


def _doubt_names(sheet: Sheet, times: Floats, names: list[str]) -> None:
    """Where jobs may skip stations, a second spelling of a name passes for a further station."""
    first_with: dict[str, int] = {}
    for k, name in enumerate(names):
        spelling = unicodedata.normalize("NFKC", name).casefold().strip(string.punctuation)
        other = first_with.setdefault(spelling, k)
        if other != k and np.isnan(times[:, k] + times[:, other]).all():
            sheet.doubt(
                f"{names[other]!r} and {name!r} are read as two stations, and no job visits both; "
                "if they are one station, spell them alike in the file"
            )
            return


def _read_times(sheet: Sheet, columns: list[int], options: Options) -> Durations:
    read = read_durations(sheet, columns, options)
    plain = read.plain & np.nan_to_num(read.values).any(axis=0)
    for column, values in zip(np.array(columns)[plain], read.values.T[plain], strict=True):
        # Unix seconds are the size of a second or two in nanoseconds.
        fine_unit = _FINE_UNIT.search(sheet.names[column]) or (options.unit or 1) <= 1e-6
        excused = fine_unit and unix_unit(values) == 1 and not runs_one_way(values)
        if are_unix_times(values) and not excused:
            raise ValueError(
                f"{sheet.origin}: column {sheet.names[column]!r} holds Unix times, not task times; "
                "choose other columns with stations= or duration=, or pass start= and end=. "
                "If they really are task times, pass the table to JointEmpirical"
            )
    if options.unit is None and plain.any() and not read.plain.all():
        sheet.doubt(
            "it has columns of spans such as 1:02:03 and columns of plain numbers; "
            "the plain numbers are taken as seconds, unless you pass unit="
        )
    return read


def _read_wide(jobs: Jobs, options: Options) -> Tasks:
    sheet, columns = jobs.sheet, station_columns(jobs, options)
    read, names = _read_times(sheet, columns, options), [sheet.names[i] for i in columns]
    times = read.scaled(options.unit)
    refuse_totals(sheet, times)
    if options.stations is None:
        refuse_counters(sheet, columns, read.values)
    rows, places = np.nonzero(~np.isnan(times))
    entries = pd.DataFrame({"job": rows, "place": places, "time": times[rows, places]})
    return Tasks(entries, names, [*itertools.compress(names, read.plain)])


def _read_long(jobs: Jobs, options: Options, ends: Instants | None) -> Tasks:
    sheet = jobs.sheet
    timing = sheet.find(options.duration if ends is None else options.end, "duration")
    places, names = _stations(sheet, options, timing)
    chosen = places >= 0
    if ends is None:
        read = _read_times(sheet.rows(chosen), [timing], options)
        times, plain = read.scaled(options.unit), bool(read.plain.all())
    else:
        times, plain = np.diff(ends.values[chosen])[:, 0], not ends.in_seconds
        if (times < 0).any():
            raise sheet.error(
                sheet.cells.index[chosen][np.argmax(times < 0)],
                timing,
                "the task ends before it starts; correct it, or leave it out with without=. "
                "For times of day that pass midnight, pass days='consecutive'",
            )
    columns = {"job": jobs.of_row[chosen], "place": places[chosen], "time": times.ravel()}
    entries = pd.DataFrame(columns)
    if options.repeated == "error":
        _refuse_repeats(jobs, entries.set_axis(sheet.cells.index[chosen]), names, options)
    else:
        entries = entries.dropna().groupby(["job", "place"], as_index=False).agg(options.repeated)
    return Tasks(entries.dropna(), names, [sheet.names[timing]] if plain else [])


def _refuse_repeats(jobs: Jobs, entries: pd.DataFrame, names: list[str], options: Options) -> None:
    """The entries are indexed by their rows."""
    repeats = entries[entries.duplicated(["job", "place"])]
    if len(repeats):
        again = next(repeats.itertuples())
        first = entries.index[(entries.job == again.job) & (entries.place == again.place)][0]
        unnamed = "name the column of stations with station=, " if options.station is None else ""
        raise ValueError(
            f"{jobs.sheet.origin}, row {again.Index}: {jobs.name(again.job)} has "
            f"{names[again.place]!r} twice, here and in row {first}; {unnamed}remove one, or pass "
            "repeated='first', 'last' or 'sum'"
        )


def _stations(sheet: Sheet, options: Options, timing: int) -> tuple[np.ndarray, list[str]]:
    """For each row its station's place, or -1 if that was not picked; and the stations' names."""
    ids = [sheet.find(name, "job") for name in as_list(options.job)]
    column = None if options.station is None else sheet.find(options.station, "station")
    if column == timing or ids in ([column], [timing]):
        raise ValueError("job=, station= and duration= must name three different columns")
    if column is None:
        name = sheet.names[timing] if options.end is None else f"{options.start} to {options.end}"
        places, names = np.zeros(len(sheet.cells), np.int64), [name]
    else:
        places, names = labels(sheet, column)
    if not (picked := as_list(options.stations)):
        return places, names
    order = [
        find(name, names, f"{sheet.origin}: {name!r} in stations=", "stations") for name in picked
    ]
    if len(set(order)) < len(order):
        raise ValueError(f"stations={picked} names a station twice")
    return pd.Index(order).get_indexer(places), [names[i] for i in order]
