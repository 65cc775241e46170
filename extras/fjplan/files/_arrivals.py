"""Each job's arrival or gap, from one value per row."""

import re

import numpy as np
import pandas as pd

from fjlib.checks import Floats
from fjlib.errors import InputValueError

from ._jobs import JobRows
from ._options import Options
from ._sheet import Sheet
from ._values.clock_digits import ONE_O_CLOCK
from ._values.clues import are_unix_times, first_times, has_time, runs_one_way, unix_unit
from ._values.dates import holds_dates
from ._values.durations import read_durations
from ._values.times_of_day import holds_times_of_day
from ._values.twelve_hours import is_twelve_hour

_GAP_NAME = re.compile(r"(?i)gap|inter.?arrival|interval|delta|between|\biat")
_INSTANT_NAME = re.compile(r"(?i)stamp|created|submitted|arrived|arrival.?time|epoch|unix|[ _]at$")
_TIME_NAME = re.compile(r"(?i)time|arriv|date|start|^ts?$")


def detect_kind(sheet: Sheet, column: int, options: Options) -> str:
    """Gaps or timestamps. The values decide where they can; the name only tips the balance."""
    sheet = sheet.rows(has_time(sheet, column))
    if holds_dates(sheet, column) or _are_times_of_day(sheet, column, options):
        return "timestamps"
    values = read_durations(sheet, [column], options, signed=True).values[:, 0]
    name, steps = sheet.names[column], np.diff(values)
    in_order = steps.any() and ((steps >= 0).all() or (steps <= 0).all())
    about_time, one_way = bool(_TIME_NAME.search(name)), runs_one_way(values)
    if _GAP_NAME.search(name):
        unix_times = are_unix_times(values)
        if unix_times and (in_order or one_way):
            return "timestamps"
        if not (unix_times or one_way):
            return "gaps"
    elif unix_unit(values) or (about_time and in_order) or _INSTANT_NAME.search(name):
        return "timestamps"
    elif not (about_time or in_order or one_way):
        return "gaps"
    raise InputValueError(
        f"{sheet.origin}: column {name!r} may hold gaps or timestamps; "
        "pass kind='gaps' or kind='timestamps'"
    )


def _are_times_of_day(sheet: Sheet, column: int, options: Options) -> bool:
    """Whether that is certain, from the arguments or an AM. 9:05:00 alone could be a gap."""
    is_said = options.date is not None or options.days is not None or options.clock in ONE_O_CLOCK
    if is_said and holds_times_of_day(sheet, column, options, options.unit):
        return not _GAP_NAME.search(sheet.names[column])
    return any(map(is_twelve_hour, first_times(sheet, column)))


def read_gaps(jobs: JobRows, column: int, options: Options) -> Floats:
    """One gap per job; NaN where none of its rows has one."""
    durations = read_durations(jobs.sheet, [column], options)
    gaps = durations.scaled(options.unit)[:, 0]
    least = earliest(jobs, gaps)
    if problem := _disagreement(jobs, column, gaps, least):
        raise InputValueError(f"{problem}; give each job one gap")
    return least


def arrivals_of(jobs: JobRows, column: int, instants: Floats) -> Floats:
    """As `earliest`, for a column in which a job's rows should agree."""
    least = earliest(jobs, instants)
    if problem := _disagreement(jobs, column, instants, least):
        jobs.sheet.cautions.append(f"{problem}; each job's earliest time is taken as its arrival")
    return least


def earliest(jobs: JobRows, values: Floats) -> Floats:
    """For each job the least value in its rows; NaN where they have none."""
    return pd.Series(values).groupby(jobs.of_row).min().to_numpy()


def with_a_time(jobs: JobRows, column: int, times: Floats, incomplete: str) -> np.ndarray:
    """Which jobs have a time in the column. A caution counts the others, if they may be dropped."""
    lacks, sheet = np.isnan(times), jobs.sheet
    if lacks.any():
        problem = f"{lacks.sum():,} of {len(times):,} jobs have no time"
        if incomplete == "error":
            raise sheet.error(
                lacks[jobs.of_row],
                column,
                f"the cell is empty, and {problem}; pass incomplete='drop' to leave them out",
            )
        sheet.doubt(
            f"{problem} in {sheet.names[column]!r} (first {jobs.first(lacks)}) and were dropped"
        )
    return ~lacks


def doubt_a_long_pause(sheet: Sheet, instants: Floats) -> None:
    order = np.argsort(instants, kind="stable")[: np.count_nonzero(~np.isnan(instants))]
    gaps = np.diff(instants[order])
    if np.count_nonzero(gaps) >= 20 and gaps.max() > gaps.sum() / 2:
        before, after = sheet.cells.index[order[np.argmax(gaps) + np.arange(2)]]
        sheet.doubt(
            f"the one gap from row {before} to row {after} is {gaps.max() / gaps.sum():.0%} of the "
            "whole log, and so sets the arrival rate; check those rows, or use one side of it"
        )


def _disagreement(jobs: JobRows, column: int, values: Floats, least: Floats) -> ValueError | None:
    differs = values > least[jobs.of_row]
    if not differs.any():
        return None
    job = jobs.name(jobs.of_row[differs][0])
    return jobs.sheet.error(differs, column, f"the rows of {job} differ")
